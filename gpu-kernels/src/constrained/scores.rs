//! Each variable's next jump, and what that would do to the cost and to the weighted rows.
//!
//! A move brings the scores of all the variables that share a row with it up to date, so choosing
//! the next one is a plain scan.

use super::model::{Integers, RowRecord};
use crate::{Element, Index, Layout, Resident, Share, State, Stream, Team};

/// A variable with a longer column aims again only at some of the moves that touch it.
const EAGER_COLUMN: Index = 32;

/// The sums over all rows.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub cost: i64,
    pub violation: i64,
    /// The length of the list of broken rows.
    pub broken: Index,
    /// The element operations so far.
    pub work: Index,
}

/// What a jump changes.
#[derive(Clone, Copy)]
pub(super) struct Score {
    pub penalty: i64,
    pub delta: i64,
}

impl Score {
    /// `urgency` is the penalty that one unit of cost is worth.
    #[inline(always)]
    pub fn weighed(self, urgency: f32) -> f32 {
        self.penalty as f32 + self.delta as f32 * urgency
    }
}

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scores {
    pub model: Integers,
    pub values: Resident<i32>,
    /// By how much each variable would change.
    pub jumps: Resident<i32>,
    pub penalties: Resident<i64>,
    pub deltas: Resident<i64>,
    pub sums: Resident<i64>,
    pub weights: Resident<i32>,
    /// The rows that do not hold, and each one's place among them.
    pub broken: State<i32>,
    places: State<i32>,
    /// For each entry of a quadratic row, the row's derivative by its variable.
    slopes: State<i64>,
}

impl Scores {
    pub fn new(model: Integers, layout: &mut Layout) -> Self {
        let (size, rows) = (model.size as usize, model.rows as usize);
        Self {
            model,
            values: layout.resident(size),
            jumps: layout.resident(size),
            penalties: layout.resident(size),
            deltas: layout.resident(size),
            sums: layout.resident(rows),
            weights: layout.resident(rows),
            broken: layout.state(rows),
            places: layout.state(rows),
            slopes: layout.state(model.entry_squares.length() as usize),
        }
    }

    #[inline(always)]
    fn value<T: Team>(&self, team: T, variable: Index) -> i64 {
        self.values.get(team, variable).wide()
    }

    #[inline(always)]
    pub fn variable_of<T: Team>(&self, team: T, entry: Index) -> Index {
        self.model.by_row.places.get(team, entry).index()
    }

    #[inline(always)]
    pub fn score<T: Team>(&self, team: T, variable: Index) -> Score {
        Score {
            penalty: self.penalties.get(team, variable),
            delta: self.deltas.get(team, variable),
        }
    }

    /// A row's derivative by the variable of one of its entries.
    #[inline(always)]
    pub fn slope<T: Team>(&self, team: T, row: Index, entry: Index) -> i64 {
        match self.model.is_quadratic(row) {
            true => self.slopes.get(team, entry),
            false => self.model.by_row.values.get(team, entry),
        }
    }

    /// By how much a jump of an entry's variable changes the row's sum.
    #[inline(always)]
    pub fn change<T: Team>(&self, team: T, row: Index, entry: Index, jump: i64) -> i64 {
        let square = if self.model.is_quadratic(row) {
            self.model.entry_squares.get(team, entry)
        } else {
            0
        };
        jump * (self.slope(team, row, entry) + square * jump)
    }

    /// The same from a column, with the row.
    #[inline(always)]
    fn change_in_column<T: Team>(&self, team: T, at: Index, jump: i64) -> (Index, i64) {
        let column = self.model.by_variable;
        let (row, value) = (column.places.get(team, at).index(), column.values.get(team, at));
        let is_quadratic = self.model.is_quadratic(row);
        (row, if is_quadratic { self.change(team, row, value.index(), jump) } else { jump * value })
    }

    /// The cost's derivative, without the reliefs.
    #[inline(always)]
    fn field<T: Team>(&self, team: T, variable: Index) -> i64 {
        let Integers { costs, squares, couplings, .. } = self.model;
        let mut field = costs.get(team, variable)
            + 2 * squares.get(team, variable) * self.value(team, variable);
        for at in couplings.span(team, variable) {
            field += couplings.values.get(team, at)
                * self.value(team, couplings.places.get(team, at).index());
        }
        field
    }

    /// From scratch, by one worker.
    #[inline(always)]
    fn price<T: Team>(&self, team: T, variable: Index, jump: i64, field: i64) -> Score {
        let mut score = Score {
            penalty: 0,
            delta: jump * (field + self.model.squares.get(team, variable) * jump),
        };
        for at in self.model.by_variable.span(team, variable) {
            let (row, change) = self.change_in_column(team, at, jump);
            let (record, sum) = (self.model.record(team, row), self.sums.get(team, row));
            let (before, after) = (record.at(sum), record.at(sum + change));
            score.penalty += self.weights.get(team, row).wide() * (after.level - before.level);
            score.delta += after.cost - before.cost;
        }
        score
    }

    #[inline(always)]
    fn set<T: Team>(&self, team: T, variable: Index, jump: i64, score: Score) {
        self.jumps.set(team, variable, jump as i32);
        self.penalties.set(team, variable, score.penalty);
        self.deltas.set(team, variable, score.delta);
    }

    /// Gives a variable this jump, or as much of it as its bounds allow. One worker does it alone.
    #[inline(always)]
    pub fn aim<T: Team>(&self, team: T, variable: Index, jump: i64) {
        let value = self.value(team, variable);
        let jump = jump.max(-value).min(self.model.range(team, variable) - value);
        if jump != 0 && jump != self.jumps.get(team, variable).wide() {
            self.set(
                team,
                variable,
                jump,
                self.price(team, variable, jump, self.field(team, variable)),
            );
        }
    }

    /// Gives a variable the better of its jumps up and down. Each goes to the nearest value at which
    /// a row begins or ceases to hold, and where there is none, by a random length.
    #[inline(always)]
    pub fn aim_freely<T: Team>(&self, team: T, variable: Index, urgency: f32, draw: u64) {
        let (value, field) = (self.value(team, variable), self.field(team, variable));
        let room = [self.model.range(team, variable) - value, value];
        let (mut up, mut down) = (i64::MAX, i64::MAX);
        let mut stop_at = inlined!(|jump: i64| {
            up = if jump > 0 { up.min(jump) } else { up };
            down = if jump < 0 { down.min(-jump) } else { down };
        });
        let square = self.model.squares.get(team, variable);
        if square > 0 {
            stop_at(-field.signum() * quotient(field.abs() + square, 2 * square));
        }
        for at in self.model.by_variable.span(team, variable) {
            let (row, slope) = self.change_in_column(team, at, 1);
            let (record, sum) = (self.model.record(team, row), self.sums.get(team, row));
            if slope != 0 {
                stop_at(steps_to_side(sum - record.upper, slope));
                stop_at(steps_to_side(record.lower - sum, -slope));
            }
        }
        let length = inlined!(|nearest: i64, room: i64| match nearest <= room {
            true => nearest,
            false => (room >> (((draw & 0xFFFF) * u64::from(65 - room.leading_zeros())) >> 16))
                .max(1)
                .min(room),
        });
        let (up, down) = (length(up, room[0]), -length(down, room[1]));
        let (above, below) =
            (self.price(team, variable, up, field), self.price(team, variable, down, field));
        let goes_up = down == 0 || (up != 0 && above.weighed(urgency) < below.weighed(urgency));
        self.set(
            team,
            variable,
            if goes_up { up } else { down },
            if goes_up { above } else { below },
        );
    }

    /// Sums the rows up from the values, and gives each the first weight.
    #[inline(always)]
    pub fn start<T: Team>(&self, team: T, weight: i32) -> Totals {
        let (model, mut totals) = (&self.model, Totals::default());
        for row in team.each(model.rows as Index) {
            let sum = self.sum_of(team, row);
            let standing = model.record(team, row).at(sum);
            self.sums.set(team, row, sum);
            self.weights.set(team, row, weight);
            (totals.cost, totals.violation) =
                (totals.cost + standing.cost, totals.violation + standing.violation);
        }
        let mut twice_cost = 2 * totals.cost;
        for variable in team.each(model.size as Index) {
            let value = self.value(team, variable);
            twice_cost += value * (model.costs.get(team, variable) + self.field(team, variable));
            self.jumps.set(
                team,
                variable,
                if value > 0 { -1 } else { model.range(team, variable).min(1) as i32 },
            );
        }
        (totals.cost, totals.violation) =
            (model.base_cost + team.total(twice_cost) / 2, team.total(totals.violation));
        for row in 0..model.rows as Index {
            if model.record(team, row).at(self.sums.get(team, row)).violation > 0 {
                self.list(team, row, &mut totals);
            }
        }
        self.price_all(team);
        totals
    }

    /// For a quadratic row, it sets the slopes too.
    #[inline(always)]
    fn sum_of<T: Team>(&self, team: T, row: Index) -> i64 {
        let (Integers { by_row, partners, entry_squares, .. }, mut twice_sum) = (self.model, 0);
        for entry in by_row.span(team, row) {
            let (value, factor) =
                (self.value(team, self.variable_of(team, entry)), by_row.values.get(team, entry));
            let mut slope = factor;
            if self.model.is_quadratic(row) {
                slope += 2 * entry_squares.get(team, entry) * value;
                for at in partners.span(team, entry) {
                    let other = self.variable_of(team, partners.places.get(team, at).index());
                    slope += partners.values.get(team, at) * self.value(team, other);
                }
                self.slopes.set(team, entry, slope);
            }
            twice_sum += value * (factor + slope);
        }
        twice_sum / 2
    }

    #[inline(always)]
    pub fn price_all<T: Team>(&self, team: T) {
        team.sync();
        for variable in team.each(self.model.size as Index) {
            let jump = self.jumps.get(team, variable).wide();
            self.set(
                team,
                variable,
                jump,
                self.price(team, variable, jump, self.field(team, variable)),
            );
        }
        team.sync();
    }

    #[inline(always)]
    fn list<T: Team>(&self, team: T, row: Index, totals: &mut Totals) {
        if team.leads() {
            self.broken.set(team, totals.broken, row as i32);
            self.places.set(team, row, totals.broken as i32);
        }
        totals.broken += 1;
    }

    #[inline(always)]
    fn unlist<T: Team>(&self, team: T, row: Index, totals: &mut Totals) {
        totals.broken -= 1;
        if team.leads() {
            let (last, place) = (self.broken.get(team, totals.broken), self.places.get(team, row));
            self.broken.set(team, place.index(), last);
            self.places.set(team, last.index(), place);
        }
    }

    #[inline(always)]
    fn entries<T: Team>(&self, team: T, row: Index, totals: &mut Totals) -> Share {
        let span = self.model.by_row.span(team, row);
        totals.work += span.end - span.start;
        Share::new(team.in_team(), 1, span)
    }

    /// Adds a row's part of its variables' scores, at this sum: so many times its level, and so many
    /// times its cost.
    #[inline(always)]
    pub fn add_row<T: Team>(
        &self,
        team: T,
        row: Index,
        sum: i64,
        times: Score,
        totals: &mut Totals,
    ) {
        let record = self.model.record(team, row);
        let now = record.at(sum);
        for entry in self.entries(team, row, totals) {
            let variable = self.variable_of(team, entry);
            let then = record
                .at(sum + self.change(team, row, entry, self.jumps.get(team, variable).wide()));
            self.penalties.add(team, variable, times.penalty * (then.level - now.level));
            self.deltas.add(team, variable, times.delta * (then.cost - now.cost));
        }
        team.sync();
    }

    /// The usual case of moving a row's part from one sum to another, in one pass.
    #[inline(always)]
    fn shift_plain_row<T: Team>(
        &self,
        team: T,
        row: Index,
        record: &RowRecord,
        [from, to]: [i64; 2],
        totals: &mut Totals,
    ) {
        let level = inlined!(|sum: i64| record.without_relief(sum).level);
        let (weight, own) = (self.weights.get(team, row).wide(), level(to) - level(from));
        let difference =
            inlined!(|change: i64| weight * (level(to + change) - level(from + change) - own));
        let change_of =
            inlined!(|entry: Index, variable: Index| self.model.by_row.values.get(team, entry)
                * self.jumps.get(team, variable).wide());
        if record.swing > 1 {
            for entry in self.entries(team, row, totals) {
                let variable = self.variable_of(team, entry);
                self.penalties.add(team, variable, difference(change_of(entry, variable)));
            }
        } else {
            // Every jump changes such a row by 1, up or down.
            let (up, down) = (difference(1), difference(-1));
            for entry in self.entries(team, row, totals) {
                let variable = self.variable_of(team, entry);
                self.penalties.add(
                    team,
                    variable,
                    if change_of(entry, variable) > 0 { up } else { down },
                );
            }
        }
        team.sync();
    }

    /// Makes a variable's jump. Its next one is the way back.
    #[inline(always)]
    pub fn take_jump<T: Team>(&self, team: T, variable: Index, totals: &mut Totals) {
        let (jump, score) = (self.jumps.get(team, variable).wide(), self.score(team, variable));
        let Integers { by_variable: column, couplings, .. } = self.model;
        totals.cost += score.delta;
        team.sync();
        for at in column.span(team, variable) {
            self.shift_row(team, at, jump, totals);
        }
        let span = couplings.span(team, variable);
        totals.work += span.end - span.start;
        for at in Share::new(team.in_team(), 1, span) {
            let other = couplings.places.get(team, at).index();
            self.deltas.add(
                team,
                other,
                couplings.values.get(team, at) * jump * self.jumps.get(team, other).wide(),
            );
        }
        if team.leads() {
            self.values.add(team, variable, jump as i32);
            self.set(team, variable, -jump, Score { penalty: -score.penalty, delta: -score.delta });
        }
        team.sync();
    }

    /// The part of a jump that falls on one entry of its column.
    #[inline(always)]
    fn shift_row<T: Team>(&self, team: T, at: Index, jump: i64, totals: &mut Totals) {
        let (row, change) = self.change_in_column(team, at, jump);
        let (record, from) = (self.model.record(team, row), self.sums.get(team, row));
        let (to, weight) = (from + change, self.weights.get(team, row).wide());
        totals.work += 4;
        if self.model.is_quadratic(row) || record.relief != 0 {
            self.add_row(team, row, from, Score { penalty: -weight, delta: -1 }, totals);
            if self.model.is_quadratic(row) {
                self.shift_slopes(team, self.model.by_variable.values.get(team, at).index(), jump);
            }
            self.add_row(team, row, to, Score { penalty: weight, delta: 1 }, totals);
        } else if record.is_loose_at(from) & record.is_loose_at(to) {
            team.sync();
        } else {
            self.shift_plain_row(team, row, &record, [from, to], totals);
        }
        if team.leads() {
            self.sums.set(team, row, to);
        }
        let (before, after) = (record.at(from).violation, record.at(to).violation);
        totals.violation += after - before;
        if before == 0 && after > 0 {
            self.list(team, row, totals);
        } else if before > 0 && after == 0 {
            self.unlist(team, row, totals);
        }
    }

    #[inline(always)]
    fn shift_slopes<T: Team>(&self, team: T, entry: Index, jump: i64) {
        let partners = self.model.partners;
        for at in Share::new(team.in_team(), 1, partners.span(team, entry)) {
            self.slopes.add(
                team,
                partners.places.get(team, at).index(),
                partners.values.get(team, at) * jump,
            );
        }
        if team.leads() {
            self.slopes.add(team, entry, 2 * self.model.entry_squares.get(team, entry) * jump);
        }
        team.sync();
    }

    /// After a variable's move, those with more than two values in its rows aim again.
    #[inline(always)]
    pub fn aim_around<T: Team>(
        &self,
        team: T,
        moved: Index,
        urgency: f32,
        draws: Stream,
        totals: &mut Totals,
    ) {
        let Integers { by_row, by_variable: column, .. } = self.model;
        for at in column.span(team, moved) {
            let row = column.places.get(team, at).index();
            let (first, wide) =
                (by_row.span(team, row).start, self.model.record(team, row).wide.index());
            for entry in Share::new(team.in_team(), 1, first..first + wide) {
                let (variable, draw) = (self.variable_of(team, entry), draws.at(entry as u64));
                let span = column.span(team, variable);
                if ((draw >> 32) * (span.end - span.start) as u64) >> 32 < EAGER_COLUMN as u64 {
                    self.aim_freely(team, variable, urgency, draw);
                }
            }
            if wide > 0 {
                totals.work += EAGER_COLUMN * wide;
                team.sync();
            }
        }
    }
}

/// For numbers above 0. Unsigned division needs no check for overflow.
#[inline(always)]
fn quotient(dividend: i64, divisor: i64) -> i64 {
    if divisor <= 1 { dividend } else { (dividend as u64 / divisor as u64) as i64 }
}

/// The jump that just repairs a side whose sum is `excess` too high, or that goes as far as the side
/// still holds. The slope is not 0.
#[inline(always)]
pub(super) fn steps_to_side(excess: i64, slope: i64) -> i64 {
    match excess > 0 {
        true => -slope.signum() * (quotient(excess - 1, slope.abs()) + 1),
        false => slope.signum() * quotient(-excess, slope.abs()),
    }
}
