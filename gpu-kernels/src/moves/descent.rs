//! Descent: it goes round the moves, and makes each that gains.

use super::{Problem, Walk};
use crate::{Index, Kernel, Search, Team};

/// A step is a move.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Descent<P>(pub Walk<P>);

progress! {
    /// Where a descent is in its round.
    Round {
        /// The move to try.
        next: Index,
        /// The moves that were tried since the last gain.
        tried: Index,
    }
}

impl<P: Problem> Kernel for Descent<P> {
    const NAME: &'static str = "moves_descent";
    type Word = i64;
    type Progress = Round;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, round: &mut Round) {
        let (walk, moves, mut is_unsaved) = (&self.0, self.0.moves as Index, false);
        walk.begin(team, search);
        while search.running() {
            round.tried += 1;
            if let Some(delta) = walk.delta(team, round.next).filter(|&delta| delta < 0) {
                walk.make(team, search, (round.next, delta), &mut is_unsaved);
                (round.tried, search.status.steps) = (0, search.status.steps + 1);
            }
            round.next = if round.next + 1 == moves { 0 } else { round.next + 1 };
            search.status.converged = round.tried == moves;
            search.spend(1, walk.delta_cost as Index);
        }
        walk.save(team, is_unsaved);
    }
}
