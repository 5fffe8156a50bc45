//! The current solution of a search over moves.

use super::Moves;
use crate::{Index, Layout, Search, State, Team};
use core::ops::Deref;

/// How a kernel holds its problem: by value, or by a pointer that its back end can follow.
pub trait Problem: Deref<Target: Moves> + Copy + PartialEq + Send + Sync + 'static {}

impl<P: Deref<Target: Moves> + Copy + PartialEq + Send + Sync + 'static> Problem for P {}

/// The arrays that all these searches keep. It holds the problem's sizes itself, so that no answer
/// of the problem's can lead outside them.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Walk<P> {
    problem: P,
    size: u32,
    cache_size: u32,
    pub(super) moves: u32,
    /// The element operations that a delta is worth.
    pub(super) delta_cost: u32,
    best: State<i32>,
    /// The solution, and then the cache.
    words: State<i32>,
}

impl<P: Problem> Walk<P> {
    /// Lays out the arrays. `sizes` are those of a solution, the cache and the moves.
    pub fn new(problem: P, sizes: [u32; 3], delta_cost: u32, layout: &mut Layout) -> Self {
        let [size, cache_size, moves] = sizes;
        let words = layout.state(size as usize + cache_size as usize);
        Self { problem, size, cache_size, moves, delta_cost, best: layout.best, words }
    }

    /// Any worker may read the solution and the cache between two barriers.
    #[inline(always)]
    fn read<T: Team, R>(&self, team: T, reader: impl FnOnce(&[i32], &[i32]) -> R) -> R {
        let (start, size) = (team.pointer(self.words), self.size as usize);
        // SAFETY: the array has room for both, and `change` has barriers around its writes.
        unsafe {
            let cache = core::slice::from_raw_parts(start.add(size), self.cache_size as usize);
            reader(core::slice::from_raw_parts(start, size), cache)
        }
    }

    /// One worker changes them, while the others wait.
    #[inline(always)]
    fn change<T: Team>(&self, team: T, writer: impl FnOnce(&mut [i32], &mut [i32])) {
        let (start, size) = (team.pointer(self.words), self.size as usize);
        team.sync();
        if team.leads() {
            // SAFETY: the two parts of the array lie apart, and no other worker is between these barriers.
            unsafe {
                let cache =
                    core::slice::from_raw_parts_mut(start.add(size), self.cache_size as usize);
                writer(core::slice::from_raw_parts_mut(start, size), cache);
            }
        }
        team.sync();
    }

    /// Takes the start, if the search has not begun.
    #[inline(always)]
    pub(super) fn begin<T: Team>(&self, team: T, search: &mut Search) {
        if search.status.best != i64::MAX {
            return;
        }
        let mut cost = 0;
        self.change(
            team,
            inlined!(|solution: &mut [i32], cache: &mut [i32]| {
                (0..).zip(&mut *solution).for_each(|(i, entry)| *entry = self.best.get(team, i));
                cache.fill(0);
                cost = self.problem.cost(solution, cache);
            }),
        );
        search.status.cost = team.total(cost);
        search.status.best = search.status.cost.min(i64::MAX - 1);
    }

    #[inline(always)]
    pub(super) fn delta<T: Team>(&self, team: T, number: Index) -> Option<i64> {
        self.read(
            team,
            inlined!(|solution: &[i32], cache: &[i32]| self.problem.delta(
                solution,
                cache,
                number as usize
            )),
        )
    }

    #[inline(always)]
    pub(super) fn undoing<T: Team>(&self, team: T, number: Index) -> usize {
        self.read(
            team,
            inlined!(|solution: &[i32], _: &[i32]| self.problem.undoing(solution, number as usize)),
        )
    }

    /// Makes a move. `is_unsaved` says that the current solution is a best that has not been stored,
    /// which a run of gains spares many copies.
    #[inline(always)]
    pub(super) fn make<T: Team>(
        &self,
        team: T,
        search: &mut Search,
        (number, delta): (Index, i64),
        is_unsaved: &mut bool,
    ) {
        self.save(team, *is_unsaved && delta >= 0);
        self.change(
            team,
            inlined!(|solution: &mut [i32], cache: &mut [i32]| self.problem.make(
                solution,
                cache,
                number as usize
            )),
        );
        search.status.cost = search.status.cost.wrapping_add(delta);
        *is_unsaved = search.status.cost < search.status.best;
        search.status.best = search.status.best.min(search.status.cost);
        search.spend(1, self.delta_cost as Index + self.size as Index);
    }

    /// A kernel must do this before it pauses.
    #[inline(always)]
    pub(super) fn save<T: Team>(&self, team: T, is_unsaved: bool) {
        if is_unsaved {
            self.read(
                team,
                inlined!(|solution: &[i32], _: &[i32]| {
                    for i in team.each(self.size as Index) {
                        self.best.set(team, i, solution[i as usize]);
                    }
                }),
            );
        }
    }
}
