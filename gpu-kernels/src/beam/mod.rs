//! A beam search over partial orders, as stages. A node is a prefix and a suffix, which are its two
//! *sides*. Each depth builds its nodes, gives each child a *guide*, and keeps the lowest guides.
//!
//! The items that a node has not placed are its open *columns*. They come in groups of sixteen.

mod expansion;
mod narrowing;
mod selection;

pub use expansion::{Children, Expand, Ranking};
pub use narrowing::{Repack, Unite};
pub use selection::{BINS, Count, Cut, Histogram, Place, Retrace, guide_of, key_of};

use crate::{GROUP, Index, Layout, Staged, State, Worker};

/// The nodes of one depth.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Level {
    /// What the ranking keeps of each node.
    pub floats: State<i32>,
    /// For each node and group, a bit per open column.
    pub open: State<i16>,
}

/// How a node comes from its parent: by one more column on one side.
#[derive(Clone, Copy)]
pub struct Step {
    /// Its number within its depth.
    pub parent: Index,
    /// As the columns are numbered at the node's own depth.
    pub column: Index,
    /// 0 for the prefix, and 1 for the suffix.
    pub side: Index,
}

/// The places in [`Beam::tallies`].
pub struct Tally;

impl Tally {
    /// The number of children.
    pub const ALIVE: Index = 0;
    /// The complement of their lowest key.
    pub const LOWEST: Index = 1;
    /// The last of the kept children that have it.
    pub const LEADER: Index = 2;
    /// How many places there are.
    pub const WORDS: Index = 3;
}

/// The arrays of one pass, and how far it has come.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Beam {
    /// The most nodes of a depth.
    pub width: u32,
    /// The columns that each of the present nodes has placed.
    pub depth: u32,
    /// A node's floats, which fill whole groups.
    pub floats: u32,
    /// A node's groups of columns.
    pub groups: u32,
    /// The low bits of a stored step, which hold its column and its side.
    step_bits: u32,
    /// At depth 0 it holds the root.
    pub parents: Level,
    /// The present nodes.
    pub nodes: Level,
    /// By group, the columns that may be placed only after the column before them.
    pub followers: State<i16>,
    /// See [`Tally`].
    pub tallies: State<i32>,
    /// What [`Histogram`], [`Unite`] or [`Retrace`] tells the host.
    pub answer: State<i32>,
    /// For [`Repack`]: the columns that stay.
    pub kept: State<i32>,
    /// For [`Count`]: two sums for each section of nodes.
    pub sections: State<i32>,
    /// And for each node.
    counts: State<i32>,
    /// The steps to the nodes of each depth from 1 on.
    trail: State<i32>,
    /// By node and column. A child that does not exist has an infinite guide.
    guides: State<i32>,
    /// Each node's lowest guide, and the side on which it grows.
    heads: State<i32>,
    /// The node that a worker has built, and the columns that it may place.
    pub node: Staged<i32>,
    eligible: Staged<i16>,
    /// A worker's part of the answer.
    part: Staged<i32>,
}

impl Beam {
    /// Lays out a pass, whose width must be within [`Beam::widest`].
    pub fn new(columns: usize, floats: usize, width: usize) -> (Self, Layout) {
        let (groups, floats) = (columns.div_ceil(16), floats.next_multiple_of(16));
        let (mut layout, answer) = (Layout::new(0), columns.max(BINS as usize));
        let (tallies, answer) = (layout.result(Tally::WORDS as usize), layout.result(answer));
        let [parents, nodes] = [(); 2].map(|()| Level {
            floats: layout.state(width * floats),
            open: layout.state(width * groups),
        });
        let beam = Self {
            width: width as u32,
            depth: 0,
            floats: floats as u32,
            groups: groups as u32,
            step_bits: Self::step_bits(columns),
            parents,
            nodes,
            followers: layout.state(groups),
            tallies,
            answer,
            kept: layout.state(columns),
            sections: layout.state(Count::section_words(width)),
            counts: layout.state(2 * width),
            trail: layout.state(width * columns),
            guides: layout.state(width * groups * 16),
            heads: layout.state(2 * width),
            // A ranking may read a whole group from any of a node's floats on.
            node: layout.staged(floats + 16),
            eligible: layout.staged(groups),
            part: layout.staged(groups.max(BINS as usize)),
        };
        (beam, layout)
    }

    fn step_bits(columns: usize) -> u32 {
        (2 * columns.max(16)).next_power_of_two().ilog2()
    }

    /// The widest pass whose steps and indices fit their words.
    pub fn widest(columns: usize, floats: usize) -> usize {
        1 << (32 - Self::step_bits(columns.max(floats)))
    }

    /// What each unit of width takes.
    pub fn node_bytes(columns: usize, floats: usize) -> usize {
        8 * floats.next_multiple_of(16) + (64 + 4) * columns.div_ceil(16) + 4 * columns + 16
    }

    /// From its stored form.
    #[inline(always)]
    pub fn unpack(&self, word: i32) -> Step {
        let (word, low) = (word as u32 as Index, (1 << self.step_bits) - 1);
        Step { parent: word >> self.step_bits, column: (word & low) / 2, side: word % 2 }
    }

    #[inline(always)]
    fn step<T: Worker>(&self, worker: T, node: Index) -> Step {
        self.unpack(self.trail.get(worker, (self.depth as Index - 1) * self.width as Index + node))
    }

    /// Stores the step to a node of this `depth`.
    #[inline(always)]
    fn set_step<T: Worker>(&self, worker: T, depth: u32, node: Index, step: Step) {
        let word = step.parent << self.step_bits | step.column << 1 | step.side;
        self.trail.set(worker, (depth as Index - 1) * self.width as Index + node, word as i32);
    }

    /// Makes a present node's floats in [`Beam::node`]. The root has no step.
    #[inline(always)]
    pub fn build<T: Worker>(&self, worker: T, ranking: &impl Ranking, node: Index) -> Option<Step> {
        let step = if self.depth == 0 { None } else { Some(self.step(worker, node)) };
        let first = step.map_or(0, |step| step.parent) * self.floats as Index;
        for at in groups_of(self.floats as Index) {
            self.node.set_sixteen(worker, at, self.parents.floats.sixteen(worker, first + at));
        }
        if let Some(step) = step {
            ranking.append(worker, self.node, step);
        }
        step
    }
}

/// Where each group of `0..end` starts.
#[inline(always)]
pub fn groups_of(end: Index) -> impl Iterator<Item = Index> {
    (0..end.div_ceil(GROUP)).map(|group| group * GROUP)
}
