//! Drops the columns that every node has placed. The nodes of a beam share most of theirs, so this
//! nearly halves the work of a pass.

use super::{Beam, Step};
use crate::{Element, GROUP, Index, Merge, Stage, Worker};
use core::ops::Range;

/// Adds the open columns of each node's parent to [`Beam::answer`], a word per group. An item is a node.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Unite(pub Beam);

impl Stage for Unite {
    const NAME: &'static str = "beam_unite";

    #[inline(always)]
    fn work<T: Worker>(&self, worker: T, nodes: Range<Index>) {
        let (Self(beam), groups) = (self, self.0.groups as Index);
        (0..groups).for_each(|group| beam.part.set(worker, group, 0));
        for node in nodes {
            let first = beam.step(worker, node).parent * groups;
            for group in 0..groups {
                let open = i32::from(beam.parents.open.get(worker, first + group) as u16);
                beam.part.set(worker, group, beam.part.get(worker, group) | open);
            }
        }
        for group in 0..groups {
            worker.merge(beam.answer, group, beam.part.get(worker, group) as u32, Merge::Union);
        }
    }
}

/// Renumbers the columns by [`Beam::kept`]: in the steps, and in the parents, whose open columns
/// move to the array of the nodes. An item is a parent and a node.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Repack {
    /// With its old number of groups.
    pub beam: Beam,
    /// How many columns stay.
    pub columns: u32,
    /// How many parents there are.
    pub parents: u32,
    /// How many nodes there are.
    pub nodes: u32,
}

impl Repack {
    #[inline(always)]
    fn repack<T: Worker>(&self, worker: T, parent: Index) {
        let (beam, columns) = (&self.beam, self.columns as Index);
        let (from, groups) = (parent * beam.groups as Index, columns.div_ceil(GROUP));
        for group in 0..groups {
            let mut open = 0;
            for column in (group * GROUP..columns.min((group + 1) * GROUP)).rev() {
                let old = beam.kept.get(worker, column).index();
                let word = i32::from(beam.parents.open.get(worker, from + old / GROUP));
                open = open << 1 | word >> (old % GROUP) & 1;
            }
            beam.nodes.open.set(worker, parent * groups + group, open as i16);
        }
    }

    #[inline(always)]
    fn renumber<T: Worker>(&self, worker: T, node: Index) {
        let (beam, step) = (&self.beam, self.beam.step(worker, node));
        let (mut column, mut left) = (0, self.columns as Index);
        while left > 1 {
            let half = left / 2;
            let is_later = beam.kept.get(worker, column + half).index() <= step.column;
            (column, left) = (column + half * Index::from(is_later), left - half);
        }
        beam.set_step(worker, beam.depth, node, Step { column, ..step });
    }
}

impl Stage for Repack {
    const NAME: &'static str = "beam_repack";

    #[inline(always)]
    fn work<T: Worker>(&self, worker: T, items: Range<Index>) {
        for item in items {
            if item < self.parents as Index {
                self.repack(worker, item);
            }
            if item < self.nodes as Index {
                self.renumber(worker, item);
            }
        }
    }
}
