//! Flips of strongly tied clusters. The best solution is contracted along its strongest satisfied
//! couplings, and the small model that is left is annealed.

use super::Energy;
use super::energy::Graph;
use super::spins::Spins;
use crate::Sampling;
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
/// The small model is annealed for this many sweeps, from the median cost of a flip down to this share of it.
const SWEEPS: u64 = 24;
const COLD_SHARE: f64 = 0.02;
const CONTRACTIONS_PER_TURN: usize = 4;

pub struct Coarsening<'a> {
    linear: &'a [i64],
    graph: Graph,
    ties: Vec<(usize, usize, i64)>,
    breeder: Breeder,
    /// The last cost that it improved the run's best to.
    gained: i64,
}

/// The representative of a variable's cluster.
fn root(parents: &mut [usize], mut variable: usize) -> usize {
    while parents[variable] != variable {
        parents[variable] = parents[parents[variable]];
        variable = parents[variable];
    }
    variable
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
        Ok(Self { linear: &energy.linear, graph, ties, breeder, gained: i64::MAX })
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
        let (mut parents, mut count) = (Vec::from_iter(0..n), n);
        for (_, i, j) in satisfied {
            let (a, b) = (root(&mut parents, i), root(&mut parents, j));
            if a != b && count > wanted {
                (parents[a], count) = (b, count - 1);
            }
        }
        let mut clusters = vec![Vec::new(); n];
        (0..n).for_each(|variable| clusters[root(&mut parents, variable)].push(variable));
        clusters.retain(|members| !members.is_empty());
        clusters
    }

    /// The model whose variables say which clusters are flipped.
    fn contract(&self, spins: &Spins<'_>, clusters: &[Vec<usize>]) -> (Graph, Vec<i64>) {
        let mut cluster_of = vec![0; spins.signs.len()];
        (0..).zip(clusters).for_each(|(cluster, members)| {
            members.iter().for_each(|&member| cluster_of[member] = cluster)
        });
        let (mut sums, mut touched) = (vec![0; clusters.len()], Vec::new());
        let row = |(own, members): (usize, &Vec<usize>)| {
            for &i in members {
                for &(j, coupling) in &self.graph[i] {
                    let other = cluster_of[j as usize];
                    touched.extend((sums[other] == 0).then_some(other));
                    sums[other] += coupling * i64::from(spins.signs[i] * spins.signs[j as usize]);
                }
            }
            let rise = std::mem::take(&mut sums[own]) / 2
                + members.iter().map(|&i| spins.rise(i)).sum::<i64>();
            (
                touched
                    .drain(..)
                    .map(|other| (other as u32, std::mem::take(&mut sums[other])))
                    .filter(|entry| entry.1 != 0)
                    .collect(),
                rise,
            )
        };
        clusters.iter().enumerate().map(row).unzip()
    }

    /// Flips the clusters that an anneal of the small model flips, unless that costs more.
    fn improve(&self, spins: &mut Spins<'_>, stream: Stream) {
        let clusters = self.clusters(&spins.signs, stream.fork(0));
        let (graph, rises) = self.contract(spins, &clusters);
        let mut sizes: Vec<i64> = rises.iter().map(|rise| rise.abs()).collect();
        let hot = (*sizes.select_nth_unstable(rises.len() / 2).1).max(1) as f64;
        let mut small = Spins::new(&graph, &rises, &vec![1; rises.len()]);
        for sweep in 1..=SWEEPS {
            small.sweep(
                &Sampling::default(),
                hot * libm::pow(COLD_SHARE, sweep as f64 / SWEEPS as f64),
                stream.fork(sweep),
            );
        }
        small.descend();
        if small.cost <= 0 {
            clusters
                .iter()
                .zip(&small.signs)
                .filter(|(_, sign)| **sign < 0)
                .flat_map(|(members, _)| members)
                .for_each(|&i| spins.flip(i));
            spins.descend();
        }
    }
}

impl Method for Coarsening<'_> {
    fn turn(&mut self, run: &mut Run<'_>) -> Flow<Option<i64>> {
        self.breeder.steps_left(run)?;
        let mut spins = Spins::new(&self.graph, self.linear, &run.best().solution);
        for _ in 0..CONTRACTIONS_PER_TURN {
            let (stream, before) = (self.breeder.stream(), spins.cost);
            self.improve(&mut spins, stream);
            if spins.cost < before {
                self.gained = spins.cost;
                run.offer(spins.cost, u64::MAX, &spins.signs);
            }
            run.count_steps(1);
            run.check()?;
        }
        Ok(Some(self.gained))
    }

    fn step_cost(&self) -> f64 {
        self.graph.iter().map(|row| 200.0 + 4.0 * row.len() as f64).sum()
    }
}
