//! Variables of many values, with costs that are never negative.

use super::searches::{Bars, Change, Landscape, first_of};
use crate::{
    Choice, Element, Floats, Index, Input, Lanes, Layout, Mask, Metropolis, Rank, Reals, Resident,
    Search, Share, Team, Vector, Word,
};
use core::ops::Range;

/// A row has a cell for each value of its variable, and is padded to a multiple of this.
pub const ROW_CELLS: usize = 16;

/// The factors of two or more variables. The others show only in the first costs.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Network<W> {
    /// The cost of the solution of zeros.
    pub first_cost: i64,
    /// The number of variables.
    pub size: u32,
    /// The number of cells.
    pub cells: u32,
    /// For each variable, its first cell and the number of its values.
    pub rows: Input<i32>,
    /// The cells in the solution of zeros, padded with the largest word.
    pub first_costs: Input<W>,
    /// For each variable and one more, its first equality and its first table.
    pub starts: Input<i32>,
    /// The other variable, which has as many values, and its first cell. No variable has one twice.
    pub equalities: Input<i32>,
    /// What each costs more if the two values are equal.
    pub weights: Input<W>,
    /// The other variable, and the table's first entry.
    pub tables: Input<i32>,
    /// A table has a padded row of the other variable's for each value of this one.
    pub entries: Input<W>,
    /// For each cell and one more, its first entry in `tuples`. It is left out if there are none.
    pub first_tuples: Input<i32>,
    /// A *tuple* costs if all its variables have given values. It is its first member and the end of those.
    pub tuples: Input<i32>,
    /// What each entry of `tuples` costs.
    pub tuple_costs: Input<W>,
    /// A variable and its value.
    pub members: Input<i32>,
}

/// A cell holds what its variable's factors would cost if that had the cell's value.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tables<W> {
    network: Network<W>,
    values: Resident<i32>,
    costs: Resident<W>,
    /// For each variable, the cell of its current value.
    current: Resident<W>,
}

/// The entries from one start to the next.
#[inline(always)]
fn between(first: i32, end: i32) -> Range<Index> {
    first.index()..end.index()
}

impl<W: Word> Tables<W> {
    /// Lays out the arrays.
    pub fn new(network: Network<W>, layout: &mut Layout) -> Self {
        let (values, current) =
            (layout.resident(network.size as usize), layout.resident(network.size as usize));
        Self { network, values, current, costs: layout.resident(network.cells as usize) }
    }

    /// A variable's first cell, and the number of its values.
    #[inline(always)]
    fn row<T: Team>(&self, team: T, variable: Index) -> (Index, Index) {
        let [first, count] = team.read_two(self.network.rows, 2 * variable);
        (first.index(), count.index())
    }

    /// Adds the tuples of a variable's cell to the cells of their other variables, times `sign`.
    #[inline(always)]
    fn add_tuples<T: Team>(&self, team: T, variable: Index, cell: Index, sign: W) {
        let Network { first_tuples, tuples, tuple_costs, members, .. } = self.network;
        for at in between(first_tuples.get(team, cell), first_tuples.get(team, cell + 1)) {
            let ([first, end], mut misses) = (team.read_two(tuples, 2 * at), 0);
            for member in between(first, end) {
                let [other, value] = team.read_two(members, 2 * member);
                let differs = self.values.get(team, other.index()) != value;
                misses += u32::from(differs & (other.index() != variable));
            }
            let cost = tuple_costs.get(team, at).times(sign);
            for member in between(first, if misses <= 1 { end } else { first }) {
                let [other, value] = team.read_two(members, 2 * member);
                let (other, differs) =
                    (other.index(), self.values.get(team, other.index()) != value);
                if other != variable && misses == u32::from(differs) {
                    self.costs.add(team, self.row(team, other).0 + value.index(), cost);
                    self.current.add(team, other, if differs { W::ZERO } else { cost });
                }
            }
        }
    }

    /// The deltas that are allowed, from a cell of this variable on.
    #[inline(always)]
    fn allowed<T: Team>(
        &self,
        team: T,
        bars: Bars<W>,
        variable: Index,
    ) -> impl Fn(Index) -> Vector<T, W> {
        let (row, current) = (self.row(team, variable).0, self.current.broadcast(team, variable));
        let value = team.splat(self.values.get(team, variable).to::<W>());
        inlined!(move |first| {
            let deltas =
                bars.allowed(team, row + first, self.costs.load(team, row + first) - current);
            Lanes::select(team.indices::<W>(first).equals(value), team.splat(W::MAX), deltas)
        })
    }
}

impl<W: Word> Landscape for Tables<W> {
    const NAMES: [&'static str; 2] = ["tables_anneal", "tables_tabu"];
    type Word = W;

    #[inline(always)]
    fn size(&self) -> Index {
        self.network.size as Index
    }

    #[inline(always)]
    fn cells(&self) -> Index {
        self.network.cells as Index
    }

    #[inline(always)]
    fn values(&self) -> Resident<i32> {
        self.values
    }

    #[inline(always)]
    fn reset<T: Team>(&self, team: T) -> i64 {
        let first_costs = self.network.first_costs;
        for first in team.vectors::<W>(self.cells()) {
            self.costs.store(team, first, first_costs.load(team, first));
        }
        for variable in team.each(self.current.length()) {
            let cost = if variable < self.size() {
                first_costs.get(team, self.row(team, variable).0)
            } else {
                W::ZERO
            };
            self.current.set(team, variable, cost);
        }
        self.network.first_cost
    }

    #[inline(always)]
    fn cell<T: Team>(&self, team: T, (variable, value): Change) -> Index {
        self.row(team, variable).0 + value
    }

    #[inline(always)]
    fn make<T: Team>(&self, team: T, search: &mut Search, (variable, new): Change) {
        let Self { network, values, costs, current } = self;
        team.sync();
        let (row, old) = (self.row(team, variable).0, values.get(team, variable).index());
        let (cost, before) = (costs.get(team, row + new), current.get(team, variable));
        let [first_equality, first_table] = team.read_two(network.starts, 2 * variable);
        let [end_equality, end_table] = team.read_two(network.starts, 2 * variable + 2);
        for at in Share::new(team.in_team(), 1, between(first_equality, end_equality)) {
            let [other, cells] = team.read_two(network.equalities, 2 * at);
            let (other, cells, weight) =
                (other.index(), cells.index(), network.weights.get(team, at));
            costs.add(team, cells + old, W::ZERO.minus(weight));
            costs.add(team, cells + new, weight);
            current.set(team, other, costs.get(team, cells + values.get(team, other).index()));
        }
        team.sync();
        for at in between(first_table, end_table) {
            let [other, table] = team.read_two(network.tables, 2 * at);
            let (other, table) = (other.index(), table.index());
            let (cells, count) = self.row(team, other);
            let width = count.next_multiple_of(ROW_CELLS as Index);
            let (from, to) = (table + old * width, table + new * width);
            for first in team.vectors::<W>(count) {
                let change = network.entries.load(team, to + first)
                    - network.entries.load(team, from + first);
                costs.store(team, cells + first, costs.load(team, cells + first) + change);
            }
            if team.leads() {
                let value = values.get(team, other).index();
                let change = network
                    .entries
                    .get(team, to + value)
                    .minus(network.entries.get(team, from + value));
                current.add(team, other, change);
            }
            search.slice.fuel -= 2 * width as i64;
        }
        team.sync();
        if team.leads() {
            values.set(team, variable, new as i32);
            current.set(team, variable, cost);
            if network.first_tuples.exists() {
                self.add_tuples(team, variable, row + old, W::wrap(-1));
                self.add_tuples(team, variable, row + new, W::wrap(1));
            }
        }
        team.sync();
        search.status.cost += cost.minus(before).wide();
        search.spend((end_equality - first_equality).index(), 12);
    }

    #[inline(always)]
    fn first_accepted<T: Team>(&self, team: T, first: Index, rule: Metropolis) -> Option<Change> {
        for variable in first..self.size() {
            let ((row, count), value) = (self.row(team, variable), self.values.get(team, variable));
            let current = Floats::<T>::splat(team.isa(), self.current.get(team, variable).real());
            let accepts = inlined!(|first| {
                let allowance = rule.allowance(team.isa(), team.indices::<i32>(row + first));
                let is_current = team.indices::<i32>(first).equals(team.splat(value));
                (self.costs.load_reals(team, row + first) - current).at_most(allowance)
                    & !is_current.bits()
            });
            if let Some(lowest) = first_of(team, (0, count), accepts) {
                // Otherwise the low values would be favoured.
                let draw =
                    (variable as u32 ^ rule.key as u32).wrapping_mul((rule.key >> 32) as u32 | 1);
                let from = ((u64::from(draw) * count as u64) >> 32) as Index;
                let later =
                    if lowest < from { first_of(team, (from, count), accepts) } else { None };
                return Some((variable, later.unwrap_or(lowest)));
            }
        }
        None
    }

    /// As in TabuCol, only a variable that costs something moves, and the tenure grows with the number of those.
    #[inline(always)]
    fn best_allowed<T: Team>(&self, team: T, bars: Bars<W>) -> Option<(Change, u32)> {
        let (alone, salt) = (Rank { worker: 0, workers: 1 }, bars.draw as u32);
        let (mut best, mut costly) = (Choice::NONE, 0);
        for first in team.vectors::<W>(self.size()) {
            let mut bits = team.zero::<W>().below(self.current.load(team, first)).bits();
            while bits != 0 {
                let variable = first + Vector::<T, W>::lowest(bits);
                let (allowed, mut least) = (self.allowed(team, bars, variable), team.splat(W::MAX));
                for value in Share::new(alone, Vector::<T, W>::COUNT, 0..self.row(team, variable).1)
                {
                    least = least.min(allowed(value));
                }
                let own = Choice { value: least.least(), tag: variable as u32 ^ salt };
                best = if own.beats(best) { own } else { best };
                (bits, costly) = (bits & (bits - 1), costly + 1);
            }
        }
        let (best, costly) = (team.best(best), team.total(costly));
        // No real delta comes near the padding's.
        if best.value.wide() > W::MAX.wide() / 2 {
            return None;
        }
        let variable = (best.tag ^ salt) as Index;
        let count = self.row(team, variable).1;
        let from = (((bars.draw >> 32) * count as u64) >> 32) as Index;
        let value =
            Bars::least_after(team, (from, count), best.value, self.allowed(team, bars, variable));
        Some(((variable, value), 3 * costly as u32 / 5))
    }
}
