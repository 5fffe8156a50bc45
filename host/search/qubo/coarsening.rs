//! Flips of strongly tied clusters. A solution is contracted along its strongest satisfied
//! couplings, and the small model that is left is annealed.

use super::contraction::{Partition, flip_clusters};
use super::energy::Graph;
use super::spins::Spins;
use super::{Energy, random_signs};
use crate::search::breeder::Breeder;
use crate::search::portfolio::Method;
use crate::search::{Check, Flow, Run};
use warpsearch_kernels::Stream;

/// Clusters grow along this many of each variable's strongest couplings.
const TIES: usize = 4;
/// A tie's strength is scaled by a random factor from this to 1, so that the clusters vary.
const LEAST_FACTOR: f64 = 0.25;
/// The number of clusters is drawn from this to half the variables, evenly on a logarithmic scale.
const FEWEST_CLUSTERS: f64 = 8.0;
/// After this many contractions without a gain it starts again, from the best and at random in turn.
const PATIENCE: usize = 24;
const CONTRACTIONS_PER_TURN: usize = 4;

pub struct Coarsening<'a> {
    linear: &'a [i64],
    graph: Graph,
    ties: Vec<(usize, usize, i64)>,
    breeder: Breeder,
    current: Vec<i32>,
    /// Contractions since the last gain.
    idle: usize,
    restarts: usize,
    /// The least cost that it has improved a solution to.
    gained: i64,
}

fn uniform(stream: Stream, index: usize) -> f64 {
    f64::from(stream.below(index as u64, 1 << 20)) / f64::from(1 << 20)
}

impl<'a> Coarsening<'a> {
    pub fn new(energy: &'a Energy<'_>, breeder: Breeder, check: Check<'_>) -> Flow<Self> {
        let (graph, mut ties) = (energy.graph(check)?, Vec::new());
        for (i, row) in graph.iter().enumerate() {
            let mut row = row.clone();
            if row.len() > TIES {
                row.select_nth_unstable_by_key(TIES, |&(j, coupling)| (-coupling.abs(), j));
            }
            ties.extend(
                row.into_iter()
                    .take(TIES)
                    .map(|(j, coupling)| (i.min(j as usize), i.max(j as usize), coupling)),
            );
        }
        ties.sort_unstable();
        ties.dedup();
        Ok(Self {
            linear: &energy.linear,
            graph,
            ties,
            breeder,
            current: Vec::new(),
            idle: 0,
            restarts: 0,
            gained: i64::MAX,
        })
    }

    /// The members of each cluster.
    fn clusters(&self, signs: &[i32], stream: Stream) -> Vec<Vec<usize>> {
        let n = signs.len();
        let wanted = (FEWEST_CLUSTERS
            * libm::pow(n as f64 / 2.0 / FEWEST_CLUSTERS, uniform(stream, self.ties.len())))
            as usize;
        let strength = |(index, &(i, j, coupling)): (usize, &(usize, usize, i64))| {
            (
                -(coupling * i64::from(signs[i] * signs[j])) as f64
                    * (LEAST_FACTOR + (1.0 - LEAST_FACTOR) * uniform(stream, index)),
                i,
                j,
            )
        };
        let mut satisfied: Vec<_> =
            self.ties.iter().enumerate().map(strength).filter(|tie| tie.0 > 0.0).collect();
        satisfied.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut partition = Partition::singletons(n);
        for (_, i, j) in satisfied {
            if partition.count > wanted {
                partition.join(i, j);
            }
        }
        partition.clusters(0..n)
    }

    /// Gives the run's best those tied parts of the current solution that pay.
    fn merge_into_best(&mut self, run: &mut Run<'_>) {
        let mut best = Spins::new(&self.graph, self.linear, &run.best().solution);
        let differs = |variable: usize| {
            self.current.get(variable).is_some_and(|&sign| sign != best.signs[variable])
        };
        let mut partition = Partition::singletons(best.signs.len());
        self.ties
            .iter()
            .filter(|tie| differs(tie.0) && differs(tie.1))
            .for_each(|tie| partition.join(tie.0, tie.1));
        let (parts, before) = (
            partition.clusters((0..best.signs.len()).filter(|&variable| differs(variable))),
            best.cost,
        );
        if parts.len() > 1 {
            flip_clusters(&mut best, &parts, self.breeder.stream());
            best.descend();
        }
        if best.cost < before {
            self.gained = best.cost;
            run.offer(best.cost, u64::MAX, &best.signs);
        }
    }
}

impl Method for Coarsening<'_> {
    fn turn(&mut self, run: &mut Run<'_>) -> Flow<Option<i64>> {
        if self.current.is_empty() || self.idle >= PATIENCE {
            self.merge_into_best(run);
            let is_fresh = self.restarts % 2 == 1;
            self.current = if is_fresh {
                random_signs(self.graph.len(), self.breeder.stream())
            } else {
                run.best().solution.clone()
            };
            (self.idle, self.restarts) = (0, self.restarts + 1);
        }
        let mut spins = Spins::new(&self.graph, self.linear, &self.current);
        for _ in 0..CONTRACTIONS_PER_TURN {
            let (stream, before) = (self.breeder.stream(), spins.cost);
            let clusters = self.clusters(&spins.signs, stream.fork(0));
            flip_clusters(&mut spins, &clusters, stream);
            spins.descend();
            self.idle = if spins.cost < before { 0 } else { self.idle + 1 };
            if spins.cost < before {
                self.gained = self.gained.min(spins.cost);
                run.offer(spins.cost, u64::MAX, &spins.signs);
            }
            self.breeder.count(run, 1)?;
        }
        self.current = spins.signs;
        Ok(Some(self.gained))
    }

    fn step_cost(&self) -> f64 {
        self.graph.iter().map(|row| 200.0 + 4.0 * row.len() as f64).sum()
    }
}
