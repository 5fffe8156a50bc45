//! One pass of the beam, depth by depth.

use super::paths::{PathGuide, PathWeights};
use super::ranking::{Guide, Ranking};
use super::shortlist::Shortlist;
use super::table::{LANES, Step, Table};
use super::{flowtime, makespan};
use crate::methods::model::Model;
use crate::methods::times::Times;
use std::borrow::Cow;
use warpsearch_base::limits;
use warpsearch_runtime::backend::Vectorized;
use warpsearch_runtime::engine::{Flow, Pace, Run};

/// Vector operations between two looks at the clock: some milliseconds.
const STRETCH: usize = 1 << 21;

/// The depths between two tries to narrow the table.
const NARROWING_PERIOD: usize = 8;

/// The nodes of one depth.
#[derive(Default)]
struct Level {
    floats: Vec<f32>,
    open: Vec<u16>,
}

impl Level {
    /// Writes the child that a step makes of one of these nodes. With no step, it is the root.
    #[inline(always)]
    fn build(&self, table: &Table, step: Option<Step>, floats: &mut [f32], open: &mut [u16]) {
        let parent = step.map_or(0, |step| step.parent as usize);
        floats.copy_from_slice(&self.floats[parent * floats.len()..][..floats.len()]);
        open.copy_from_slice(&self.open[parent * open.len()..][..open.len()]);
        if let Some(step) = step {
            table.append(floats, open, step);
        }
    }

    /// Drops the columns that no parent of these `steps` has open, if that saves a group. The nodes of
    /// a beam share most of their jobs, so this nearly halves the work of a pass.
    fn narrow(&mut self, table: &Table, steps: &mut [Step]) -> Option<Table> {
        let words = table.node_words();
        let mut open = vec![0; words];
        for step in &*steps {
            let own = &self.open[step.parent as usize * words..];
            open.iter_mut().zip(own).for_each(|(any, own)| *any |= own);
        }
        let has = |open: &[u16], column: usize| open[column / LANES] >> (column % LANES) & 1;
        let kept: Vec<usize> =
            (0..words * LANES).filter(|&column| has(&open, column) == 1).collect();
        if kept.len().div_ceil(LANES) == words {
            return None;
        }
        let repack = |node: &[u16], group: &[usize]| {
            group.iter().rev().fold(0, |word, &column| word << 1 | has(node, column))
        };
        let nodes = self.open.chunks(words);
        self.open =
            nodes.flat_map(|node| kept.chunks(LANES).map(|group| repack(node, group))).collect();
        for step in steps {
            step.column = kept.partition_point(|&column| column < step.column as usize) as u32;
        }
        Some(table.narrowed(&kept))
    }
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
    /// This many nodes count as one step of the run.
    nodes_per_step: u64,
    uncounted: u64,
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
            nodes_per_step,
            uncounted: 0,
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
        let (mut table, n, began) = (Cow::Borrowed(&self.table), self.table.jobs, run.mark());
        let (floats, words) = (table.node_floats(), table.node_words());
        let (floor, ceiling) = (ceiling, (ceiling as f64 / table.divisor) as f32);
        let root_open =
            (0..words).map(|word| u16::MAX >> ((word + 1) * LANES).saturating_sub(n)).collect();
        let (mut parents, mut level) =
            (Level { floats: vec![0.0; floats], open: root_open }, Level::default());
        // Each depth's nodes, as (parent · n + job) · 2 + side. The root has none.
        let (mut trail, mut complete) = (Vec::<Vec<u32>>::new(), table.divisor == 1.0);
        let (mut steps, mut leader) = (Vec::new(), 0);
        for depth in 0..n {
            if depth > 0
                && depth % NARROWING_PERIOD == 0
                && let Some(narrower) = parents.narrow(&table, &mut steps)
            {
                table = Cow::Owned(narrower);
            }
            let (table, words) = (&*table, table.node_words());
            let rules = match ranking {
                _ if table.flowtime => {
                    Rules::Flowtime(flowtime::guide(table, ranking, depth + 1), n - depth)
                }
                Ranking::Paths(tilt) if depth + 1 < n => {
                    let (mut node, mut open) = (vec![0.0; floats], vec![0; words]);
                    parents.build(table, steps.get(leader).copied(), &mut node, &mut open);
                    Rules::Paths(PathGuide::new(table, &node, depth + 1, tilt))
                }
                _ => Rules::Bounds(makespan::guide(table, ranking, depth + 1)),
            };
            let count = steps.len().max(1);
            let work = words * table.machines + 20;
            let threads = if count * work > 20_000 { run.machine().cpu.threads() } else { 1 };
            let mut lists: Vec<_> = (0..threads)
                .map(|_| Shortlist::new(if depth + 1 == n { 1 } else { width }))
                .collect();
            level.floats.resize(count * floats, 0.0);
            level.open.resize(count * words, 0);
            let stretch = (STRETCH / work).max(1) * threads;
            for first in (0..count).step_by(stretch) {
                let nodes = stretch.min(count - first);
                let each = nodes.div_ceil(threads);
                let parts = level.floats[first * floats..][..nodes * floats]
                    .chunks_mut(each * floats)
                    .zip(level.open[first * words..].chunks_mut(each * words));
                let tasks = parts.zip(&mut lists).zip((first..).step_by(each)).map(
                    |(((floats, open), list), first)| Task {
                        table,
                        parents: &parents,
                        steps: &steps,
                        first,
                        floats,
                        open,
                        rules: &rules,
                        ceiling,
                        list,
                    },
                );
                let cpu = &run.machine().cpu;
                cpu.for_each(tasks.collect(), |task| cpu.vectorize(task));
                self.uncounted += nodes as u64;
                run.count_steps(self.uncounted / self.nodes_per_step);
                self.uncounted %= self.nodes_per_step;
                if nodes * work > 5000 || depth % 16 == 0 {
                    run.check()?;
                }
            }
            let list = Shortlist::joined(lists);
            complete &= !list.overflowed || depth + 1 == n;
            let mut ids: Vec<u32> = list.keys.iter().map(|&key| key as u32).collect();
            ids.sort_unstable();
            let Some(&best) = list.keys.iter().min() else { break };
            leader = ids.partition_point(|&id| id < best as u32);
            steps = ids.iter().map(|&id| table.step(id)).collect();
            for (id, step) in ids.iter_mut().zip(&steps) {
                *id = *id - 2 * step.column + 2 * table.columns[step.column as usize] as u32;
            }
            trail.push(ids);
            std::mem::swap(&mut parents, &mut level);
        }
        // A pass that died early has left out the cheap depths, where few jobs are open.
        let left = 1.0 - (trail.len() + 1).min(n) as f64 / n as f64;
        let pace = run.pace_since(began, width as f64 * (1.0 - left * left).max(0.5));
        let cost = (trail.len() == n).then(|| {
            let order = retrace(&trail);
            let cost = self.times.cost(&order);
            run.offer(cost, 0, &order);
            cost
        });
        // Having kept every node proves that nothing is better than its best or the ceiling.
        if complete {
            run.bound_below(cost.map_or(floor, |cost| cost.min(floor)));
        }
        run.check().map(|()| Pass { cost, pace })
    }
}

/// The order of the one node at full depth.
fn retrace(trail: &[Vec<u32>]) -> Vec<i32> {
    let (n, mut node, mut sides) = (trail.len(), 0, [Vec::new(), Vec::new()]);
    for ids in trail.iter().rev() {
        let id = ids[node] as usize;
        sides[id % 2].push((id / 2 % n) as i32);
        node = id / 2 / n;
    }
    sides[0].reverse();
    sides.concat()
}

/// Builds a run of one level's nodes from their parents, and expands them.
struct Task<'a> {
    table: &'a Table,
    parents: &'a Level,
    /// Empty for the root.
    steps: &'a [Step],
    first: usize,
    floats: &'a mut [f32],
    open: &'a mut [u16],
    rules: &'a Rules,
    ceiling: f32,
    list: &'a mut Shortlist,
}

impl Vectorized for Task<'_> {
    #[inline(always)]
    fn run<S: fearless_simd::Simd>(self, simd: S) {
        let (table, mut space) = (self.table, self.table.workspace());
        let (mut weights, mut room) =
            (PathWeights::new(table.machines), vec![0; table.node_words()]);
        let nodes = self
            .floats
            .chunks_mut(table.node_floats())
            .zip(self.open.chunks_mut(table.node_words()));
        for (node, (floats, open)) in (self.first..).zip(nodes) {
            self.parents.build(table, self.steps.get(node).copied(), floats, open);
            let (built, list) = ((&*floats, table.eligible(open, &mut room)), &mut *self.list);
            match self.rules {
                Rules::Flowtime(guide, left) => table.expand_prefix(
                    simd,
                    node,
                    built,
                    (self.ceiling, *guide, *left as f32),
                    list,
                ),
                Rules::Bounds(guide) => {
                    table.expand(simd, node, built, (self.ceiling, *guide), &mut space, list)
                }
                Rules::Paths(guide) => guide.expand(simd, table, node, built, &mut weights, list),
            }
            self.list.trim_if_full();
        }
    }
}
