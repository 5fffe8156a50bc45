//! Tabu search: it makes the best move that undoes no recent one, or that gives a new best.

use super::{Problem, Walk};
use crate::{Choice, Index, Kernel, Layout, Search, Share, State, Team};

/// A scan can pause after about this many element operations.
const STRETCH_COST: u32 = 1 << 16;

/// A step is a move.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tabu<P> {
    walk: Walk<P>,
    /// Tenures are from 1 to this.
    longest_tenure: u32,
    /// The first step at which each move is free again.
    free_from: State<i64>,
}

progress! {
    /// Where a scan of the moves is.
    Scan {
        /// The first move that it has not seen.
        next: Index,
        /// The best before that: its delta, and its tag.
        delta: i64,
        tag: u32,
    }
}

impl<P: Problem> Tabu<P> {
    /// Lays out the arrays.
    pub fn new(walk: Walk<P>, longest_tenure: u32, layout: &mut Layout) -> Self {
        Self { walk, longest_tenure, free_from: layout.state(walk.moves as usize) }
    }

    /// Goes on with the scan. A move's tag is its number with the bits of `salt` flipped, so that
    /// equal moves win in turn.
    #[inline(always)]
    fn scan<T: Team>(&self, team: T, search: &mut Search, scan: &mut Scan, salt: u32) {
        let (walk, status) = (&self.walk, search.status);
        let stretch = (STRETCH_COST / walk.delta_cost).max(1) as Index;
        let end = scan.next + stretch.min(walk.moves as Index - scan.next);
        let mut choice =
            if scan.next == 0 { Choice::NONE } else { Choice { value: scan.delta, tag: scan.tag } };
        for number in Share::new(team.in_team(), 1, scan.next..end) {
            if status.steps == 0 {
                self.free_from.set(team, number, 0);
            }
            let value = walk.delta(team, number).unwrap_or(i64::MAX);
            let candidate = Choice { value, tag: number as u32 ^ salt };
            if value <= choice.value
                && candidate.beats(choice)
                && (self.free_from.get(team, number) <= status.steps
                    || status.cost.saturating_add(value) < status.best)
            {
                choice = candidate;
            }
        }
        let choice = team.best(choice);
        search.spend(end - scan.next, walk.delta_cost as Index);
        (scan.next, scan.delta, scan.tag) = (end, choice.value, choice.tag);
    }
}

impl<P: Problem> Kernel for Tabu<P> {
    const NAME: &'static str = "moves_tabu";
    type Word = i64;
    type Progress = Scan;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, scan: &mut Scan) {
        let (walk, mut is_unsaved) = (&self.walk, false);
        walk.begin(team, search);
        while search.running() {
            let step = search.status.steps;
            let salt = search.stream.at(step as u64) as u32;
            self.scan(team, search, scan, salt);
            if scan.next < walk.moves as Index {
                continue;
            }
            if scan.delta != i64::MAX {
                let number = (scan.tag ^ salt) as Index;
                let undoing = walk.undoing(team, number);
                if team.leads() && undoing < walk.moves as usize {
                    let tenure = 1 + search.stream.below(step as u64, self.longest_tenure);
                    self.free_from.set(team, undoing as Index, step + 1 + i64::from(tenure));
                }
                walk.make(team, search, (number, scan.delta), &mut is_unsaved);
            }
            (scan.next, search.status.steps) = (0, step + 1);
        }
        walk.save(team, is_unsaved);
    }
}
