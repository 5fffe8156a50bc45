//! Builds the nodes of a depth, and gives each child its guide.

use super::{Beam, Step, Tally, groups_of, key_of};
use crate::{GROUP, Index, Merge, Sixteen, Stage, Staged, Worker};
use core::ops::Range;

/// What a problem keeps in a node, and how it ranks a node's children at one depth.
pub trait Ranking: Copy + Sync {
    /// That of its [`Expand`].
    const NAME: &'static str;
    /// A worker's scratch besides its staged arrays, which only a CPU can have.
    type Room: Default;

    /// Makes a step in a copy of its parent's floats.
    fn append<T: Worker>(&self, worker: T, node: Staged<i32>, step: Step);
    /// Offers or skips each group of children, and returns the side on which they grow.
    fn rank<T: Worker>(
        &self,
        node: Staged<i32>,
        children: &mut Children<T>,
        room: &mut Self::Room,
    ) -> Index;
}

/// The children of one node.
pub struct Children<'a, T: Worker> {
    /// Who ranks them.
    pub worker: T,
    beam: &'a Beam,
    /// Where their guides start.
    first: Index,
    least: T::Sixteen,
    alive: u32,
}

impl<T: Worker> Children<'_, T> {
    /// How many groups there are.
    #[inline(always)]
    pub fn groups(&self) -> Index {
        self.beam.groups as Index
    }

    /// A bit for each column of the group that may come next.
    #[inline(always)]
    pub fn eligible(&self, group: Index) -> u16 {
        self.beam.eligible.get(self.worker, group) as u16
    }

    /// Takes the finite guides of a group's `alive` children.
    #[inline(always)]
    pub fn offer(&mut self, group: Index, guides: T::Sixteen, alive: u16) {
        let guides = guides.where_set(alive, self.worker.all(f32::INFINITY));
        self.beam.guides.set_sixteen(self.worker, self.first + group * GROUP, guides);
        (self.least, self.alive) = (self.least.min(guides), self.alive + alive.count_ones());
    }

    /// For a group that has no child.
    #[inline(always)]
    pub fn skip(&mut self, group: Index) {
        let none = self.worker.all(f32::INFINITY);
        self.beam.guides.set_sixteen(self.worker, self.first + group * GROUP, none);
    }
}

/// An item is a node.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Expand<R>(pub Beam, pub R);

impl<R: Ranking> Expand<R> {
    /// Twins go in their order, or the beam would fill with copies of one node.
    #[inline(always)]
    fn open_columns<T: Worker>(&self, worker: T, node: Index, step: Option<Step>) {
        let (beam, groups) = (&self.0, self.0.groups as Index);
        let (parent, placed) = step.map_or((0, Index::MAX), |step| (step.parent, step.column));
        let mut before = 0;
        for group in 0..groups {
            let closed = u32::from(placed / GROUP == group) << (placed % GROUP);
            let open =
                beam.parents.open.get(worker, parent * groups + group) as u16 as u32 & !closed;
            let waiting = (open << 1 | before >> 15) & beam.followers.get(worker, group) as u32;
            beam.nodes.open.set(worker, node * groups + group, open as i16);
            beam.eligible.set(worker, group, (open & !waiting) as i16);
            before = open;
        }
    }
}

impl<R: Ranking> Stage for Expand<R> {
    const NAME: &'static str = R::NAME;

    #[inline(always)]
    fn work<T: Worker>(&self, worker: T, nodes: Range<Index>) {
        let (Self(beam, ranking), mut room) = (self, R::Room::default());
        let (mut alive, mut lowest) = (0, u32::MAX);
        for node in nodes {
            self.open_columns(worker, node, beam.build(worker, ranking, node));
            let (first, least) = (node * beam.groups as Index * GROUP, worker.all(f32::INFINITY));
            let mut children = Children { worker, beam, first, least, alive: 0 };
            let side = ranking.rank(beam.node, &mut children, &mut room);
            let (first, least) = (node * beam.floats as Index, children.least.least());
            for at in groups_of(beam.floats as Index) {
                beam.nodes.floats.set_sixteen(worker, first + at, beam.node.sixteen(worker, at));
            }
            beam.heads.set_real(worker, 2 * node, least);
            beam.heads.set(worker, 2 * node + 1, side as i32);
            (alive, lowest) = (alive + children.alive, lowest.min(key_of(least)));
        }
        worker.merge(beam.tallies, Tally::ALIVE, alive, Merge::Sum);
        worker.merge(beam.tallies, Tally::LOWEST, !lowest, Merge::Maximum);
    }
}
