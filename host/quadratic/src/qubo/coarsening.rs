//! Flips of strongly tied clusters. A solution is contracted along its strongest satisfied
//! couplings, and the small model that is left is annealed.

use super::contraction::flip_clusters;
use super::energy::{Energy, Graph};
use super::landscape::{MOST_PAIRS, has_outstanding_couplings};
use super::model::Model;
use super::signs::random_signs;
use super::spins::Spins;
use warpsearch_kernels::Stream;
use warpsearch_runtime::engine::{
    Allowance, Check, Flow, Method, Opened, Prospect, Run, Turn, UnionFind,
};

/// Clusters grow along this many of each variable's strongest couplings.
const TIES: usize = 4;
/// A tie's strength is scaled by a random factor from this to 1, so that the clusters vary.
const LEAST_FACTOR: f64 = 0.25;
/// The number of clusters is drawn from this to half the variables, evenly on a logarithmic scale.
const FEWEST_CLUSTERS: f64 = 8.0;
/// After this many contractions without a gain it starts again, from the best and at random in turn.
const PATIENCE: usize = 24;
const CONTRACTIONS_PER_TURN: usize = 4;

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    let first_turn_nanoseconds = CONTRACTIONS_PER_TURN as f64 * model.pass_nanoseconds();
    let is_tied = model.energy.pairs <= MOST_PAIRS
        && has_outstanding_couplings(model.energy)
        && model.energy.is_dense();
    (model.is_application() || is_tied).then_some(Prospect { share: 1.0, first_turn_nanoseconds })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let ties = Ties::new(model.energy, &mut || run.check())?;
    let walk =
        |restarts: usize| Walk { signs: Vec::new(), cost: i64::MAX, idle: PATIENCE, restarts };
    Ok(Some(Box::new(Coarsening { ties, walks: (0..run.host_width()).map(walk).collect() })))
}

struct Coarsening<'a> {
    ties: Ties<'a>,
    /// One per thread.
    walks: Vec<Walk>,
}

struct Walk {
    signs: Vec<i32>,
    cost: i64,
    /// Contractions since the last gain.
    idle: usize,
    restarts: usize,
}

struct Ties<'a> {
    linear: &'a [i64],
    graph: Graph,
    ties: Vec<(usize, usize, i64)>,
}

fn uniform(stream: Stream, index: usize) -> f64 {
    f64::from(stream.below(index as u64, 1 << 20)) / f64::from(1 << 20)
}

impl<'a> Ties<'a> {
    fn new(energy: &'a Energy, check: Check<'_>) -> Flow<Self> {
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
        Ok(Self { linear: &energy.linear, graph, ties })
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
        let mut partition = UnionFind::singletons(n);
        for (_, i, j) in satisfied {
            if partition.set_count() > wanted {
                partition.join(i, j);
            }
        }
        partition.sets(0..n)
    }

    /// Gives the run's best those tied parts of a solution that pay.
    fn merge_into_best(&self, run: &mut Run<'_>, signs: &[i32]) {
        let mut best = Spins::new(&self.graph, self.linear, &run.best().solution);
        let differs = |variable: usize| signs[variable] != best.signs[variable];
        let mut partition = UnionFind::singletons(signs.len());
        for &(i, j, _) in self.ties.iter().filter(|tie| differs(tie.0) && differs(tie.1)) {
            partition.join(i, j);
        }
        let parts = partition.sets((0..signs.len()).filter(|&variable| differs(variable)));
        if parts.len() > 1 {
            flip_clusters(&self.graph, &mut best, &parts, run.new_stream());
            best.descend();
            run.offer(best.cost, u64::MAX, &best.signs);
        }
    }

    fn contract(&self, walk: &mut Walk, stream: Stream) {
        let mut spins = Spins::new(&self.graph, self.linear, &walk.signs);
        let (before, clusters) = (spins.cost, self.clusters(&spins.signs, stream.fork(0)));
        flip_clusters(&self.graph, &mut spins, &clusters, stream);
        spins.descend();
        walk.idle = if spins.cost < before { 0 } else { walk.idle + 1 };
        (walk.cost, walk.signs) = (spins.cost, spins.signs);
    }
}

impl Method for Coarsening<'_> {
    fn turn(&mut self, run: &mut Run<'_>, _: Allowance) -> Flow<Turn> {
        let (ties, n) = (&self.ties, self.ties.graph.len());
        for walk in self.walks.iter_mut().filter(|walk| walk.idle >= PATIENCE) {
            if !walk.signs.is_empty() {
                ties.merge_into_best(run, &walk.signs);
            }
            let is_fresh = walk.restarts % 2 == 1 || run.best().cost == i64::MAX;
            walk.signs = if is_fresh {
                random_signs(n, run.new_stream())
            } else {
                run.best().solution.clone()
            };
            (walk.idle, walk.restarts) = (0, walk.restarts + 1);
        }
        for _ in 0..CONTRACTIONS_PER_TURN {
            let tasks = self.walks.iter_mut().map(|walk| (walk, run.new_stream())).collect();
            run.machine().cpu.for_each(tasks, |(walk, stream)| ties.contract(walk, stream));
            self.walks.iter().for_each(|walk| run.offer(walk.cost, u64::MAX, &walk.signs));
            run.spend(1)?;
        }
        Ok(Turn::Continues)
    }

    fn step_nanoseconds(&self) -> f64 {
        self.ties.graph.iter().map(|row| 200.0 + 4.0 * row.len() as f64).sum()
    }
}
