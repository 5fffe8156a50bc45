//! Paul's simulated annealing: scan the swaps in order, and make each one that is accepted.
//!
//! The scan runs over (0, 1), (0, 2), (1, 2), (0, 3) and so on. The swaps with the same second
//! facility are a row. A row has one temperature and one random key, both from its first step.

use super::model::{Model, Swap};
use super::triangle::Triangle;
use crate::{Element, Index, Kernel, Metropolis, One, Reals, Scalar, Scope, Search, Team, Word};

/// Proposals that are priced singly between two looks at the fuel.
const SINGLE_RUN: Index = 128;

/// The rows of proposals that a group scans before the team confers. Searches that share a warp
/// meet again after each.
#[inline(always)]
const fn rows_ahead(scope: Scope) -> Index {
    match scope {
        Scope::Core => 1 << 16,
        Scope::Block => 2,
        Scope::Thread | Scope::Grid => 1,
    }
}

/// Annealing. A step is a proposal.
///
/// Δ pays only at a low acceptance rate. So a CPU that has B′ starts by pricing each proposal
/// in O(n), and builds Δ once swaps have become rare. The path is the same either way.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anneal<W>(pub Model<W>);

progress! {
    /// Where a scan is.
    Cursor {
        /// The next proposal's second facility.
        row: Index,
        /// Its first.
        column: Index,
        /// While proposals are priced singly: the pricings that Δ would have saved lately.
        forgone: i64,
    }
}

impl<W: Word> Kernel for Anneal<W> {
    const NAME: &'static str = "qap_anneal";
    type Word = W;
    type Progress = Cursor;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, at: &mut Cursor) {
        let (model, n) = (&self.0, self.0.size());
        at.row = at.row.max(1);
        model.take_start(team, search);
        if matches!(T::POLICY.scope, Scope::Core)
            && model.permuted.exists()
            && !self.scan_hot(team, search, at)
        {
            return;
        }
        if model.build_deltas(team, search) {
            team.meter_by_steps(search, n * n);
        }
        while search.running() {
            let end = n.min(at.row + rows_ahead(T::POLICY.scope) * team.group().workers);
            self.scan_cold(team, search, at, end);
        }
    }
}

impl<W: Word> Anneal<W> {
    /// Prices proposals one by one while swaps are frequent. True once they are rare.
    #[inline(always)]
    fn scan_hot<T: Team>(&self, team: T, search: &mut Search, at: &mut Cursor) -> bool {
        let (model, n) = (&self.0, self.0.size());
        // A swap under Δ costs as much as pricing n / 2 proposals. The switch comes when what Δ
        // would have saved pays for building it.
        let (swap_cost, building_cost) = (n as i64 / 2, (n * n / 2) as i64);
        while search.running() && at.forgone < building_cost {
            let (s, row_step) = (at.row, search.status.steps - at.column as i64);
            let rule = Metropolis::at(search.stream, &search.slice.cooling, row_step);
            let end = (search.slice.until - row_step).min(s.min(at.column + SINGLE_RUN) as i64);
            let mut r = at.column;
            while r < end.index() && search.status.best > search.slice.target {
                let delta = model.price(team, r, s);
                at.forgone += 1;
                if delta.real() <= rule.allowance(Scalar, One(i32::of(r))) {
                    model.exchange(team, search, Swap { r, s, delta }, true);
                    at.forgone = (at.forgone - swap_cost).max(0);
                    search.spend(16, n);
                }
                r += 1;
            }
            search.spend(2 * (r - at.column), n);
            at.move_to(search, s, r, n);
        }
        at.forgone >= building_cost
    }

    /// Makes the accepted swaps from the cursor up to row `end`, reading their costs from Δ.
    #[inline(always)]
    fn scan_cold<T: Team>(&self, team: T, search: &mut Search, at: &mut Cursor, end: Index) {
        let (model, n) = (&self.0, self.0.size());
        loop {
            let (steps, accepted) =
                (search.status.steps, self.first_accepted(team, search, at, end));
            let (row, column) = accepted.map_or((end, 0), |swap| (swap.s, swap.r + 1));
            at.move_to(search, row, column, n);
            search.spend(2, (search.status.steps - steps).index());
            let Some(swap) = accepted else { break };
            let pending = model.make(team, search, swap);
            model.update(team, pending);
            search.spend(n, n);
            if (row + 1 == end && column == row) || !search.running() {
                break;
            }
        }
    }

    /// The swap that a sequential scan from `at` to row `end` would accept first.
    #[inline(always)]
    fn first_accepted<T: Team>(
        &self,
        team: T,
        search: &Search,
        at: &Cursor,
        end: Index,
    ) -> Option<Swap<W>> {
        let deltas = &self.0.deltas;
        let sweep_step = search.status.steps - at.column as i64 - before(at.row);
        let mut found = u32::MAX;
        for j in team.rows(at.row, end) {
            let (row, row_step) = (deltas.row::<T>(j), sweep_step + before(j));
            let rule = Metropolis::at(search.stream, &search.slice.cooling, row_step);
            let from = if j == at.row { at.column } else { 0 };
            let to = (search.slice.until - row_step).clamp(0, j as i64).index();
            let accepts = inlined!(|first: Index| {
                let limit = rule.allowance(team.isa(), team.indices::<i32>(first));
                deltas.entries.load_reals(team, row + first).at_most(limit)
            });
            if let Some(i) = team.first_passing(from, to, accepts) {
                found = Triangle::<W>::tag(i, j);
                break;
            }
        }
        let found = team.lowest(found);
        if found == u32::MAX {
            return None;
        }
        let (r, s) = Triangle::<W>::pair(found);
        Some(Swap { r, s, delta: deltas.get(team, r, s) })
    }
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
        let left = search.slice.until - search.status.steps;
        search.status.steps += distance.min(left);
        if distance <= left {
            (self.row, self.column) = (row, column);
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
