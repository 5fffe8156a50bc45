//! The workers that run one search together.
//!
//! A team is `groups` groups of `width` workers, each with a vector of lanes. On a CPU that is
//! one worker with a SIMD vector; in a GPU block or grid, a group is a warp. All workers follow
//! the same path through a search and hold the same scalars. Between a write and another
//! worker's access to the same place there must be a [`Team::sync`].

use crate::{Array, Element, Index, Isa, Lanes, Vector, Word};

/// A value, and a tag that breaks ties and says whose value it is.
pub type Pair = (i64, i64);

/// The indices that fall to one worker.
#[derive(Clone, Copy)]
pub struct Share {
    next: Index,
    end: Index,
    step: Index,
}

impl Iterator for Share {
    type Item = Index;

    #[inline(always)]
    fn next(&mut self) -> Option<Index> {
        let index = self.next;
        self.next += self.step;
        (index < self.end).then_some(index)
    }
}

/// See the module's description.
pub trait Team: Copy {
    /// The lanes of one worker.
    type Isa: Isa;
    /// A CPU core: alone, and with caches that make scattered accesses cheap.
    const CPU: bool = false;
    /// Shares a warp with other searches, and is fast only while it keeps in step with them.
    const LOCKSTEP: bool = false;

    /// The instruction set.
    fn isa(self) -> Self::Isa;
    /// Where an element lies, in those spaces that have plain addresses.
    fn address<E: Element, const SPACE: u8>(self, array: Array<E, SPACE>, index: Index) -> *mut E;

    /// Reads one element.
    #[inline(always)]
    fn read<E: Element, const SPACE: u8>(self, array: Array<E, SPACE>, index: Index) -> E {
        // SAFETY: whoever made the team vouched for its arrays, and kernels index within them.
        unsafe { *self.address(array, index) }
    }
    /// Writes one element.
    #[inline(always)]
    fn write<E: Element, const SPACE: u8>(self, array: Array<E, SPACE>, index: Index, value: E) {
        // SAFETY: as in `read`; no other worker touches the element until the next barrier.
        unsafe { *self.address(array, index) = value }
    }

    /// This worker's number and the number of workers, within its group.
    #[inline(always)]
    fn in_group(self) -> (Index, Index) {
        (0, 1)
    }
    /// The same among the workers that share one copy of the staged arrays.
    #[inline(always)]
    fn in_stage(self) -> (Index, Index) {
        (0, 1)
    }
    /// The same within the whole team.
    #[inline(always)]
    fn in_team(self) -> (Index, Index) {
        self.in_stage()
    }
    /// A barrier for the workers that share the staged arrays.
    #[inline(always)]
    fn sync_stage(self) {}
    /// A barrier for the whole team.
    #[inline(always)]
    fn sync(self) {
        self.sync_stage();
    }
    /// Combines one pair per worker and gives everyone the result. It is a barrier too.
    #[inline(always)]
    fn reduce(self, pair: Pair, _neutral: Pair, _combine: impl Fn(Pair, Pair) -> Pair) -> Pair {
        pair
    }

    /// The smallest pair: by value, then by tag.
    #[inline(always)]
    fn least(self, pair: Pair) -> Pair {
        let smaller = |a: Pair, b: Pair| (a.0 < b.0) | ((a.0 == b.0) & (a.1 < b.1));
        self.reduce(pair, (i64::MAX, i64::MAX), |a, b| if smaller(a, b) { a } else { b })
    }
    /// The sum of one value per worker.
    #[inline(always)]
    fn total(self, value: i64) -> i64 {
        self.reduce((value, 0), (0, 0), |a, b| (a.0.wrapping_add(b.0), 0)).0
    }
    /// True for the one worker that does the serial parts.
    #[inline(always)]
    fn leads(self) -> bool {
        self.in_team().0 == 0
    }
    /// The number of groups.
    #[inline(always)]
    fn groups(self) -> Index {
        self.in_team().1 / self.in_group().1
    }

    /// This worker's elements of `0..end`.
    #[inline(always)]
    fn each(self, end: Index) -> Share {
        share(self.in_team(), 1, 0, end)
    }
    /// This worker's vectors of `0..end`, by their first index.
    #[inline(always)]
    fn vectors<W: Word>(self, end: Index) -> Share {
        share(self.in_team(), Vector::<Self, W>::COUNT, 0, end)
    }
    /// This worker's elements of a staged array.
    #[inline(always)]
    fn each_staged(self, end: Index) -> Share {
        share(self.in_stage(), 1, 0, end)
    }
    /// This worker's vectors of a staged array.
    #[inline(always)]
    fn staged_vectors<W: Word>(self, end: Index) -> Share {
        share(self.in_stage(), Vector::<Self, W>::COUNT, 0, end)
    }
    /// This group's rows of a matrix.
    #[inline(always)]
    fn rows(self, start: Index, end: Index) -> Share {
        share((self.in_team().0 / self.in_group().1, self.groups()), 1, start, end)
    }
    /// This worker's vectors of its group's row.
    #[inline(always)]
    fn columns<W: Word>(self, start: Index, end: Index) -> Share {
        share(self.in_group(), Vector::<Self, W>::COUNT, start, end)
    }

    /// The same value in every lane.
    #[inline(always)]
    fn splat<W: Word>(self, value: W) -> Vector<Self, W> {
        Lanes::splat(self.isa(), value)
    }
    /// `first`, `first + 1` and so on.
    #[inline(always)]
    fn indices<W: Word>(self, first: Index) -> Vector<Self, W> {
        Vector::<Self, W>::iota(self.isa()) + self.splat(W::of(first))
    }
}

#[inline(always)]
fn share((worker, workers): (Index, Index), lanes: Index, start: Index, end: Index) -> Share {
    Share { next: start + worker * lanes, end, step: workers * lanes }
}
