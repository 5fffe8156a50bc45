//! One pass of the beam on a plain shop, which may prove an order optimal.

use super::levels::{Frontier, NodeCount, Shape, Step, Tree, descend};
use super::makespan::Workspace;
use super::paths::{PathGuide, PathWeights};
use super::ranking::{Guide, Ranking};
use super::shortlist::Shortlist;
use super::table::{LANES, Table};
use super::{flowtime, makespan};
use crate::methods::model::Model;
use crate::methods::times::Times;
use std::borrow::Cow;
use warpsearch_base::limits;
use warpsearch_runtime::engine::{Flow, Pace, Run};

/// Building a node and listing its children cost about so many vector operations.
const NODE_OVERHEAD: usize = 20;
/// The depths between two tries to narrow the table.
const NARROWING_PERIOD: usize = 8;

/// Drops the columns that no parent of the frontier has open, if that saves a group. The nodes of
/// a beam share most of their jobs, so this nearly halves the work of a pass.
fn narrow(Frontier { parents, steps, .. }: &mut Frontier, table: &Table) -> Option<Table> {
    let words = table.node_words();
    let mut open = vec![0; words];
    for step in &*steps {
        let own = &parents.open[step.parent as usize * words..];
        open.iter_mut().zip(own).for_each(|(any, own)| *any |= own);
    }
    let has = |open: &[u16], column: usize| open[column / LANES] >> (column % LANES) & 1;
    let kept: Vec<usize> = (0..words * LANES).filter(|&column| has(&open, column) == 1).collect();
    if kept.len().div_ceil(LANES) == words {
        return None;
    }
    let repack = |node: &[u16], group: &[usize]| {
        group.iter().rev().fold(0, |word, &column| word << 1 | has(node, column))
    };
    let nodes = parents.open.chunks(words);
    parents.open =
        nodes.flat_map(|node| kept.chunks(LANES).map(|group| repack(node, group))).collect();
    for step in steps {
        step.column = kept.partition_point(|&column| column < step.column as usize) as u32;
    }
    Some(table.narrowed(&kept))
}

/// How the children of one depth are ranked.
enum Rules {
    /// With the number of open jobs.
    Flowtime(Guide, usize),
    Bounds(Guide),
    Paths(PathGuide),
}

/// What a pass found.
pub struct Pass {
    /// Its best cost, if any order beat the ceiling.
    pub cost: Option<i64>,
    /// Per unit of width.
    pub pace: Pace,
}

pub struct Beam<'a> {
    times: &'a Times,
    pub(super) table: Table,
    /// The widest that the memory allows.
    pub widest: usize,
    counted: NodeCount,
}

impl<'a> Beam<'a> {
    pub fn new(run: &Run<'_>, model: &Model<'a>, nodes_per_step: u64) -> Flow<Self> {
        let (times, table) = (model.times, Table::new(model.times));
        // Two levels, the trail, and each thread's shortlist with room to grow.
        let bytes = 8 * table.node_floats()
            + 4 * table.node_words()
            + 4 * times.jobs
            + size_of::<Step>()
            + 40 * run.machine().cpu.threads();
        let widest = (model.beam_bytes() / bytes).clamp(1, (1 << 31) / times.jobs);
        Ok(Self {
            times,
            table,
            widest: limits::fit_in_memory(bytes, widest, "the beam")?,
            counted: NodeCount::per_step(nodes_per_step),
        })
    }

    /// One pass, which keeps only what beats `ceiling`.
    pub fn pass(
        &mut self,
        run: &mut Run<'_>,
        width: usize,
        ranking: Ranking,
        ceiling: i64,
    ) -> Flow<Pass> {
        let (table, n, began) = (Cow::Borrowed(&self.table), self.table.jobs, run.mark());
        let mut tree = Ranked { ceiling: (ceiling as f64 / table.divisor) as f32, table, ranking };
        let descent = descend(run, &mut tree, width, &mut self.counted)?;
        // A pass that died early has left out the cheap depths, where few jobs are open.
        let left = 1.0 - (descent.depth + 1).min(n) as f64 / n as f64;
        let pace = run.pace_since(began, width as f64 * (1.0 - left * left).max(0.5));
        let cost = descent.order.map(|order| {
            let cost = self.times.cost(&order);
            run.offer(cost, 0, &order);
            cost
        });
        // Having kept every node proves that nothing is better than its best or the ceiling.
        if descent.is_complete && self.table.divisor == 1.0 {
            run.bound_below(cost.map_or(ceiling, |cost| cost.min(ceiling)));
        }
        run.check().map(|()| Pass { cost, pace })
    }
}

struct Ranked<'a> {
    table: Cow<'a, Table>,
    ranking: Ranking,
    ceiling: f32,
}

impl Tree for Ranked<'_> {
    type Depth = Rules;
    /// For bounds, for paths, and for the jobs that may come next.
    type Workspace = (Workspace, PathWeights, Vec<u16>);

    fn shape(&self) -> Shape {
        let (jobs, words) = (self.table.jobs, self.table.node_words());
        Shape { jobs, stride: jobs, words, work: words * self.table.machines + NODE_OVERHEAD }
    }

    fn root(&self) -> Vec<f32> {
        vec![0.0; self.table.node_floats()]
    }

    fn job(&self, column: usize) -> usize {
        self.table.columns[column]
    }

    fn enter(&mut self, placed: usize, frontier: &mut Frontier) -> Rules {
        if placed > 0
            && placed.is_multiple_of(NARROWING_PERIOD)
            && let Some(narrower) = narrow(frontier, &self.table)
        {
            self.table = Cow::Owned(narrower);
        }
        let (table, depth) = (&*self.table, placed + 1);
        match self.ranking {
            ranking if table.flowtime => {
                Rules::Flowtime(flowtime::guide(table, ranking, depth), table.jobs - placed)
            }
            Ranking::Paths(tilt) if depth < table.jobs => {
                let (mut node, mut open) = (self.root(), vec![0; table.node_words()]);
                let leader = frontier.steps.get(frontier.leader).copied();
                frontier.parents.build(self, leader, &mut node, &mut open);
                Rules::Paths(PathGuide::new(table, &node, depth, tilt))
            }
            ranking => Rules::Bounds(makespan::guide(table, ranking, depth)),
        }
    }

    fn workspace(&self) -> Self::Workspace {
        let table = &self.table;
        (table.workspace(), PathWeights::new(table.machines), vec![0; table.node_words()])
    }

    #[inline(always)]
    fn append(&self, floats: &mut [f32], step: Step) {
        self.table.append(floats, step);
    }

    #[inline(always)]
    fn expand<S: fearless_simd::Simd>(
        &self,
        simd: S,
        (node, floats, open): (usize, &[f32], &[u16]),
        rules: &Rules,
        (space, weights, room): &mut Self::Workspace,
        list: &mut Shortlist,
    ) {
        let (table, ceiling) = (&*self.table, self.ceiling);
        let built = (floats, table.eligible(open, room));
        match rules {
            Rules::Flowtime(guide, left) => {
                table.expand_prefix(simd, node, built, (ceiling, *guide, *left as f32), list)
            }
            Rules::Bounds(guide) => table.expand(simd, node, built, (ceiling, *guide), space, list),
            Rules::Paths(guide) => guide.expand(simd, table, node, built, weights, list),
        }
    }
}
