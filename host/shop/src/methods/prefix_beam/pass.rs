//! One pass, depth by depth.

use super::expansion::{Columns, Node};
use super::outlook::{Depth, Outlook, Weights};
use crate::methods::beam::shortlist::Shortlist;
use crate::methods::beam::table::LANES;
use crate::methods::times::Times;
use warpsearch_runtime::backend::Vectorized;
use warpsearch_runtime::engine::{Flow, Run};

/// Vector operations between two looks at the clock, and from how many on threads pay.
const STRETCH: usize = 1 << 20;
const THREADED_FROM: usize = 20_000;

/// The nodes of one depth.
#[derive(Default)]
struct Level {
    nodes: Vec<Node>,
    free: Vec<f32>,
    open: Vec<u16>,
}

/// A node of the level before, and the column that is added to it.
#[derive(Clone, Copy)]
struct Child {
    parent: u32,
    column: u32,
}

/// The best order that it finds, judging by the run's best.
pub fn pass(
    run: &mut Run<'_>,
    times: &Times,
    width: usize,
    weights: Weights,
    nodes_per_step: u64,
) -> Flow<Vec<i32>> {
    let columns = Columns::new(times, Outlook::new(times, &run.best().solution, weights));
    let (n, m, groups) = (times.jobs, times.machines, columns.groups);
    let open =
        (0..groups).map(|group| u16::MAX >> ((group + 1) * LANES).saturating_sub(n)).collect();
    let mut parents =
        Level { nodes: vec![Node { last: n, ..Node::default() }], free: vec![0.0; m], open };
    let (mut level, mut trail, mut uncounted) = (Level::default(), Vec::<Vec<Child>>::new(), 0);
    for placed in 0..n {
        let (depth, children) =
            (columns.outlook.depth(placed, m), trail.last().map_or(&[][..], |last| last));
        let (count, work) = (children.len().max(1), groups * m + n);
        let threads = if count * work > THREADED_FROM { run.machine().cpu.threads() } else { 1 };
        let mut lists: Vec<_> =
            (0..threads).map(|_| Shortlist::new(if depth.is_last { 1 } else { width })).collect();
        level.nodes.resize(count, Node::default());
        level.free.resize(count * m, 0.0);
        level.open.resize(count * groups, 0);
        let stretch = (STRETCH / work).max(1) * threads;
        for first in (0..count).step_by(stretch) {
            let nodes = stretch.min(count - first);
            let (each, cpu) = (nodes.div_ceil(threads), &run.machine().cpu);
            let parts = level.nodes[first..first + nodes]
                .chunks_mut(each)
                .zip(level.free[first * m..].chunks_mut(each * m));
            let parts = parts
                .zip(level.open[first * groups..].chunks_mut(each * groups))
                .zip(&mut lists)
                .zip((first..).step_by(each));
            let task = |((((nodes, free), open), list), first)| Task {
                columns: &columns,
                depth: &depth,
                parents: &parents,
                children,
                first,
                nodes,
                free,
                open,
                list,
            };
            cpu.for_each(parts.map(task).collect(), |task| cpu.vectorize(task));
            uncounted += nodes as u64;
            run.count_steps(uncounted / nodes_per_step);
            uncounted %= nodes_per_step;
            run.check()?;
        }
        let mut ids: Vec<u32> =
            Shortlist::joined(lists).keys.iter().map(|&key| key as u32 / 2).collect();
        ids.sort_unstable();
        let row = (groups * LANES) as u32;
        trail
            .push(ids.into_iter().map(|id| Child { parent: id / row, column: id % row }).collect());
        std::mem::swap(&mut parents, &mut level);
    }
    let (mut node, mut order) = (0, vec![0; n]);
    for (children, job) in trail.iter().zip(&mut order).rev() {
        let child = children[node];
        (*job, node) =
            (columns.outlook.columns[child.column as usize].job as i32, child.parent as usize);
    }
    Ok(order)
}

/// Builds some of a level's nodes from their parents, and expands them.
struct Task<'a> {
    columns: &'a Columns,
    depth: &'a Depth,
    parents: &'a Level,
    /// Empty for the root.
    children: &'a [Child],
    first: usize,
    nodes: &'a mut [Node],
    free: &'a mut [f32],
    open: &'a mut [u16],
    list: &'a mut Shortlist,
}

impl Vectorized for Task<'_> {
    #[inline(always)]
    fn run<S: fearless_simd::Simd>(self, simd: S) {
        let Self { columns, parents, .. } = self;
        let (m, groups, mut prospects) = (columns.machines, columns.groups, columns.prospects());
        let own =
            self.nodes.iter_mut().zip(self.free.chunks_mut(m)).zip(self.open.chunks_mut(groups));
        for (number, ((node, free), open)) in (self.first..).zip(own) {
            let child = self.children.get(number);
            let parent = child.map_or(0, |child| child.parent as usize);
            *node = parents.nodes[parent];
            free.copy_from_slice(&parents.free[parent * m..][..m]);
            open.copy_from_slice(&parents.open[parent * groups..][..groups]);
            if let Some(column) = child.map(|child| child.column as usize) {
                *node = columns.append(*node, free, column);
                open[column / LANES] &= !(1 << (column % LANES));
            }
            columns.expand(
                simd,
                (number, *node, free, open),
                self.depth,
                &mut prospects,
                self.list,
            );
            self.list.trim_if_full();
        }
    }
}
