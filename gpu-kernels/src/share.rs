//! A worker's part of a loop.

use crate::{Index, Rank};
use core::ops::Range;

/// The indices that fall to one worker.
#[derive(Clone, Copy)]
pub struct Share {
    next: Index,
    end: Index,
    step: Index,
}

impl Share {
    /// The workers take turns, `lanes` indices at a time.
    #[inline(always)]
    pub fn new(rank: Rank, lanes: Index, range: Range<Index>) -> Self {
        Self { next: range.start + rank.worker * lanes, end: range.end, step: rank.workers * lanes }
    }

    /// Without the indices before `start`. The others stay with the same worker.
    #[inline(always)]
    pub fn starting_at(mut self, start: Index) -> Self {
        while self.next < start {
            self.next += self.step;
        }
        self
    }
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
