//! What the searches of a tree share: the best solutions so far, and the work that is left.

use super::integers::Integer;
use std::collections::BinaryHeap;

/// Operations between two calls of the watcher: about a millisecond.
const STRETCH: i64 = 1 << 19;

/// Hears the best solution if that is new. It returns false to give up.
pub type Watcher<'a> = &'a mut dyn FnMut(Option<&[i32]>) -> bool;

/// What is wanted of a search.
pub struct Request<'a> {
    /// So many of the best solutions.
    pub keep: usize,
    /// It gives up after about this many operations.
    pub work: i64,
    pub watcher: Watcher<'a>,
}

/// The best solutions, the best first. `None` if the search gave up.
pub type Ranked = Option<Vec<Vec<i32>>>;

pub struct Tree<'a, N> {
    request: Request<'a>,
    next_watch: i64,
    /// The worst is on top.
    kept: BinaryHeap<(N, Vec<i32>)>,
    /// The cost that a solution must be below, once enough are kept.
    cutoff: Option<N>,
    least: Option<N>,
    untold: Option<Vec<i32>>,
}

impl<'a, N: Integer> Tree<'a, N> {
    pub fn new(request: Request<'a>) -> Self {
        let next_watch = (request.work - STRETCH).max(0);
        Self {
            request,
            next_watch,
            kept: BinaryHeap::new(),
            cutoff: None,
            least: None,
            untold: None,
        }
    }

    /// Whether a branch with this lower bound can hold a solution to keep.
    #[inline]
    pub fn admits(&self, bound: N) -> bool {
        self.cutoff.is_none_or(|cutoff| bound < cutoff)
    }

    /// Keeps a solution whose cost it admits.
    pub fn keep(&mut self, cost: N, solution: Vec<i32>) {
        self.request.work -= 10 * solution.len() as i64;
        if self.least.is_none_or(|least| cost < least) {
            (self.least, self.untold) = (Some(cost), Some(solution.clone()));
        }
        self.kept.push((cost, solution));
        if self.kept.len() > self.request.keep {
            self.kept.pop();
        }
        self.cutoff =
            self.kept.peek().filter(|_| self.kept.len() == self.request.keep).map(|worst| worst.0);
    }

    /// `None` if the search must give up.
    #[inline]
    pub fn spend(&mut self, operations: usize) -> Option<()> {
        self.request.work -= operations as i64;
        if self.request.work > self.next_watch { Some(()) } else { self.watch() }
    }

    #[cold]
    fn watch(&mut self) -> Option<()> {
        self.next_watch = (self.request.work - STRETCH).max(0);
        ((self.request.watcher)(self.untold.take().as_deref()) && self.request.work > 0)
            .then_some(())
    }

    pub fn ranked(self) -> Ranked {
        Some(self.kept.into_sorted_vec().into_iter().map(|(_, solution)| solution).collect())
    }
}
