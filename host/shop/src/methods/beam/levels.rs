//! The loop of every beam: it builds the nodes of a depth, expands them, and keeps the best children.

use super::shortlist::Shortlist;
use super::table::LANES;
use fearless_simd::Simd;
use warpsearch_runtime::backend::Vectorized;
use warpsearch_runtime::engine::{Flow, Run};

/// Vector operations between two looks at the clock: some milliseconds.
const STRETCH: usize = 1 << 21;
/// A depth of fewer operations is not worth sharing among threads.
const THREADED_FROM: usize = 20_000;
/// One of fewer still looks at the clock only at every so many depths.
const CHECKED_FROM: usize = 5000;
const CHECK_PERIOD: usize = 16;

/// How a node comes from its parent: by one more job on one side.
#[derive(Clone, Copy)]
pub struct Step {
    pub parent: u32,
    pub column: u32,
    pub side: u8,
}

/// The nodes of one depth. Each has some floats, and a bit for each column whose job is open.
#[derive(Default)]
pub struct Level {
    floats: Vec<f32>,
    pub open: Vec<u16>,
}

impl Level {
    /// Writes the child that a step makes of one of these nodes. With no step, it is the root.
    #[inline(always)]
    pub fn build(
        &self,
        tree: &impl Tree,
        step: Option<Step>,
        floats: &mut [f32],
        open: &mut [u16],
    ) {
        let parent = step.map_or(0, |step| step.parent as usize);
        floats.copy_from_slice(&self.floats[parent * floats.len()..][..floats.len()]);
        open.copy_from_slice(&self.open[parent * open.len()..][..open.len()]);
        if let Some(step) = step {
            tree.append(floats, step);
            open[step.column as usize / LANES] &= !(1 << (step.column as usize % LANES));
        }
    }
}

/// The nodes that are about to be built.
pub struct Frontier {
    pub parents: Level,
    /// Empty for the root.
    pub steps: Vec<Step>,
    /// The place of the best step.
    pub leader: usize,
}

pub struct Shape {
    pub jobs: usize,
    /// A child's id in a [`Shortlist`] is (parent · stride + column) · 2 + side.
    pub stride: usize,
    /// A node's words of open columns.
    pub words: usize,
    /// The vector operations that expand a node.
    pub work: usize,
}

/// The partial orders of a shop, and how they are ranked.
pub trait Tree: Sync {
    /// What ranks the children of one depth.
    type Depth: Sync;
    type Workspace;

    fn shape(&self) -> Shape;
    /// The root's floats.
    fn root(&self) -> Vec<f32>;
    fn job(&self, column: usize) -> usize;
    /// Prepares for the nodes with so many jobs. It may renumber the columns.
    fn enter(&mut self, placed: usize, frontier: &mut Frontier) -> Self::Depth;
    fn workspace(&self) -> Self::Workspace;
    /// Makes a step from a copy of its parent's floats.
    fn append(&self, floats: &mut [f32], step: Step);
    /// Offers the children of the node with this number, floats and open columns.
    fn expand<S: Simd>(
        &self,
        simd: S,
        node: (usize, &[f32], &[u16]),
        depth: &Self::Depth,
        space: &mut Self::Workspace,
        list: &mut Shortlist,
    );
}

/// Counts nodes as steps of the run.
pub struct NodeCount {
    per_step: u64,
    uncounted: u64,
}

impl NodeCount {
    pub fn per_step(per_step: u64) -> Self {
        Self { per_step, uncounted: 0 }
    }

    fn add(&mut self, run: &mut Run<'_>, nodes: usize) {
        self.uncounted += nodes as u64;
        run.count_steps(self.uncounted / self.per_step);
        self.uncounted %= self.per_step;
    }
}

/// How far a beam came.
pub struct Descent {
    /// `None` if a depth had no child left.
    pub order: Option<Vec<i32>>,
    pub depth: usize,
    /// No child was dropped for want of room.
    pub is_complete: bool,
}

pub fn descend(
    run: &mut Run<'_>,
    tree: &mut impl Tree,
    width: usize,
    counted: &mut NodeCount,
) -> Flow<Descent> {
    let Shape { jobs: n, stride, words, .. } = tree.shape();
    let open = (0..words).map(|word| u16::MAX >> ((word + 1) * LANES).saturating_sub(n)).collect();
    let parents = Level { floats: tree.root(), open };
    let (floats, mut level) = (parents.floats.len(), Level::default());
    let mut frontier = Frontier { parents, steps: Vec::new(), leader: 0 };
    // Each depth's ids, with jobs in place of columns. The root has none.
    let (mut trail, mut is_complete) = (Vec::<Vec<u32>>::new(), true);
    for placed in 0..n {
        let depth = tree.enter(placed, &mut frontier);
        let (tree, Shape { words, work, .. }) = (&*tree, tree.shape());
        let (count, is_last) = (frontier.steps.len().max(1), placed + 1 == n);
        let threads = if count * work > THREADED_FROM { run.machine().cpu.threads() } else { 1 };
        let mut lists: Vec<_> =
            (0..threads).map(|_| Shortlist::new(if is_last { 1 } else { width })).collect();
        level.floats.resize(count * floats, 0.0);
        level.open.resize(count * words, 0);
        let stretch = (STRETCH / work).max(1) * threads;
        for first in (0..count).step_by(stretch) {
            let nodes = stretch.min(count - first);
            let (each, cpu) = (nodes.div_ceil(threads), &run.machine().cpu);
            let parts = level.floats[first * floats..][..nodes * floats]
                .chunks_mut(each * floats)
                .zip(level.open[first * words..].chunks_mut(each * words));
            let (frontier, depth, sizes) = (&frontier, &depth, [floats, words]);
            let task =
                |((part, list), first)| Task { tree, depth, frontier, sizes, first, part, list };
            let tasks = parts.zip(&mut lists).zip((first..).step_by(each)).map(task);
            cpu.for_each(tasks.collect(), |task| cpu.vectorize(task));
            counted.add(run, nodes);
            if nodes * work > CHECKED_FROM || placed % CHECK_PERIOD == 0 {
                run.check()?;
            }
        }
        let list = Shortlist::joined(lists);
        is_complete &= !list.overflowed || is_last;
        let Some(&best) = list.keys.iter().min() else { break };
        let mut ids: Vec<u32> = list.keys.iter().map(|&key| key as u32).collect();
        ids.sort_unstable();
        frontier.leader = ids.partition_point(|&id| id < best as u32);
        let step = |id: &mut u32| {
            let (parent, column) = (*id / 2 / stride as u32, *id / 2 % stride as u32);
            *id = *id - 2 * column + 2 * tree.job(column as usize) as u32;
            Step { parent, column, side: (*id % 2) as u8 }
        };
        frontier.steps = ids.iter_mut().map(step).collect();
        trail.push(ids);
        std::mem::swap(&mut frontier.parents, &mut level);
    }
    let order = (trail.len() == n).then(|| retrace(&trail, stride));
    Ok(Descent { order, depth: trail.len(), is_complete })
}

/// The order of the one node at full depth.
fn retrace(trail: &[Vec<u32>], stride: usize) -> Vec<i32> {
    let (mut node, mut sides) = (0, [Vec::new(), Vec::new()]);
    for ids in trail.iter().rev() {
        let id = ids[node] as usize;
        sides[id % 2].push((id / 2 % stride) as i32);
        node = id / 2 / stride;
    }
    sides[0].reverse();
    sides.concat()
}

/// Builds a part of one level from the parents, and expands it.
struct Task<'a, T: Tree> {
    tree: &'a T,
    depth: &'a T::Depth,
    frontier: &'a Frontier,
    /// A node's floats and words.
    sizes: [usize; 2],
    first: usize,
    part: (&'a mut [f32], &'a mut [u16]),
    list: &'a mut Shortlist,
}

impl<T: Tree> Vectorized for Task<'_, T> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let (tree, Frontier { parents, steps, .. }) = (self.tree, self.frontier);
        let mut space = tree.workspace();
        let nodes =
            self.part.0.chunks_mut(self.sizes[0]).zip(self.part.1.chunks_mut(self.sizes[1]));
        for (node, (floats, open)) in (self.first..).zip(nodes) {
            parents.build(tree, steps.get(node).copied(), floats, open);
            tree.expand(simd, (node, floats, open), self.depth, &mut space, self.list);
            self.list.trim_if_full();
        }
    }
}
