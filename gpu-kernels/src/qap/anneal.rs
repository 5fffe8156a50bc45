//! Paul's simulated annealing: scan the swaps in order, and make each one that is accepted.
//!
//! The scan runs over (0, 1), (0, 2), (1, 2), (0, 3) and so on. The swaps with the same second
//! facility are a row. A row has one temperature and one random key, both from its first step.

use super::Model;
use super::deltas::tag;
use crate::{
    Element, Index, Kernel, Lanes, One, Reals, Scalar, Search, Team, Vector, Word, allowance,
};

/// Annealing. A step is a proposal.
///
/// Δ pays only at a low acceptance rate. So a CPU that has B′ starts by pricing each proposal
/// in O(n), and builds Δ once swaps have become rare. The path is the same either way.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Anneal<W>(pub Model<W>);

/// The next proposal.
#[derive(Clone, Copy)]
struct Cursor {
    row: Index,
    column: Index,
}

/// Proposals in the rows before `row`.
#[inline(always)]
fn before(row: Index) -> i64 {
    (row * (row - 1) / 2) as i64
}

impl Cursor {
    /// Moves to a later place in the same sweep, or to the step limit if that comes first.
    #[inline(always)]
    fn move_to(&mut self, search: &mut Search, row: Index, column: Index, n: Index) {
        let distance = before(row) + column as i64 - before(self.row) - self.column as i64;
        let left = search.order.until - search.status.steps;
        search.status.steps += distance.min(left);
        if distance <= left {
            *self = Cursor { row, column };
        } else {
            self.column += left.index();
        }
        while self.column >= self.row {
            self.column -= self.row;
            self.row += 1;
        }
        if self.row == n {
            self.row = 1;
        }
    }
}

impl<W: Word> Anneal<W> {
    /// Prices proposals one by one while swaps are frequent. True once they are rare.
    #[inline(always)]
    fn scan_hot<T: Team>(&self, team: T, search: &mut Search, at: &mut Cursor) -> bool {
        let (model, n) = (&self.0, self.0.size());
        // A swap under Δ costs as much as pricing n / 2 proposals. The balance is what Δ would
        // have saved lately; the switch comes when that would pay for building it.
        let (swap_cost, building_cost) = (n as i64 / 2, (n * n / 2) as i64);
        while search.running() && search.status.own[2] < building_cost {
            let (j, row_step) = (at.row, search.status.steps - at.column as i64);
            let key = search.stream.at(row_step as u64);
            let temperature = search.order.cooling.temperature(row_step);
            let end = (search.order.until - row_step).min(j.min(at.column + 128) as i64).index();
            let mut i = at.column;
            while i < end && search.status.best > search.order.target {
                let delta = model.price(team, i, j);
                search.status.own[2] += 1;
                if delta.real() <= allowance(Scalar, key, One(i32::of(i)), temperature) {
                    model.exchange(team, search, (i, j, delta), true);
                    search.status.own[2] = (search.status.own[2] - swap_cost).max(0);
                    search.spend(16, n);
                }
                i += 1;
            }
            search.spend(2 * (i - at.column), n);
            at.move_to(search, j, i, n);
        }
        search.status.own[2] >= building_cost
    }

    /// The swap that a sequential scan from `at` to row `end` would accept first.
    #[inline(always)]
    fn first_accepted<T: Team>(
        &self,
        team: T,
        search: &Search,
        at: Cursor,
        end: Index,
    ) -> Option<(Index, Index, W)> {
        let sweep_step = search.status.steps - at.column as i64 - before(at.row);
        let mut found = (i64::MAX, 0);
        for j in team.rows(at.row, end) {
            let (row, row_step) = (self.0.row(j), sweep_step + before(j));
            let key = search.stream.at(row_step as u64);
            let temperature = search.order.cooling.temperature(row_step);
            let from = if j == at.row { at.column } else { 0 };
            let to = (search.order.until - row_step).clamp(0, j as i64).index();
            let lanes = Vector::<T, i32>::COUNT;
            for first in team.columns::<i32>(from - from % lanes, to) {
                let limit = allowance(team.isa(), key, team.indices::<i32>(first), temperature);
                let mut accepted = self.0.deltas.load_reals(team, row + first).at_most(limit);
                if T::CPU {
                    let passed = ((1u64 << from.saturating_sub(first)) - 1) as u32;
                    accepted &= Vector::<T, i32>::first(to - first) & !passed;
                }
                if accepted != 0 {
                    let i = first + accepted.trailing_zeros() as Index;
                    found = (tag(i, j), self.0.deltas.get(team, row + i).wide());
                    break;
                }
            }
            if found.0 != i64::MAX {
                break;
            }
        }
        let (tag, delta) = team.least(found);
        (tag != i64::MAX).then_some((tag.index(), (tag >> 32).index(), W::wrap(delta)))
    }
}

impl<W: Word> Kernel for Anneal<W> {
    const NAME: &'static str = "qap_anneal";
    type Word = W;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search) {
        let (model, n) = (&self.0, self.0.size());
        let [row, column, _] = search.status.own;
        let mut at = Cursor { row: row.index().max(1), column: column.index() };
        model.take_start(team, search);
        let cold = !(T::CPU && model.permuted.exists()) || self.scan_hot(team, search, &mut at);
        if cold && model.build_deltas(team, search) && T::LOCKSTEP {
            // All searches of a warp must pause at the same proposal, whatever they accepted.
            let affordable = search.order.fuel.max(0) / (n * n) as i64 + 1;
            search.order.until = search.order.until.min(search.status.steps + affordable);
            search.order.fuel = i64::MAX;
        }
        while cold && search.running() {
            // The searches of a warp meet again after each window of rows.
            let end = if T::CPU { n } else { n.min(at.row + team.groups()) };
            loop {
                let steps = search.status.steps;
                let accepted = self.first_accepted(team, search, at, end);
                let (row, column) = accepted.map_or((end, 0), |(i, j, _)| (j, i + 1));
                at.move_to(search, row, column, n);
                search.spend(2, (search.status.steps - steps).index());
                let Some(swap) = accepted else { break };
                model.apply(team, search, swap);
                search.spend(n, n);
                if (row + 1 == end && column == row) || !search.running() {
                    break;
                }
            }
        }
        search.status.own[0] = at.row as i64;
        search.status.own[1] = at.column as i64;
    }
}
