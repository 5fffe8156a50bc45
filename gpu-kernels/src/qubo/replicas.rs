//! The sweeps of `Anneal` for a pack of searches, with a bit per spin.
//!
//! On sparse rows this is far faster: it sums each field afresh for the whole pack, and has no
//! branch that depends on a flip. The searches take the same paths as in `Anneal`.
//!
//! The workers share out one stretch of variables at a time. In a narrow stretch each worker takes a
//! variable, with the searches in bytes. In a wide one each group does, with a word per search.

use super::Couplings;
use super::anneal::{Sweep, draw_of};
use super::gated::{Gated, gated_sum};
use super::limits::Limits;
use super::stretches::{LONGEST_STRETCH, Stretches};
use crate::{
    Bytes, Element, Index, Isa, Kernel, Lanes, Lanes32, Layout, MOST_THREADS, Mask, Metropolis,
    One, PACK, Resident, Scalar, Search, Share, Staged, State, Team, Vector, Word,
};
use core::ops::Range;

/// A pack of annealing searches. A step is a proposal in each of them.
///
/// [`Layout::best`] has a word per variable, whose bit k is x in search k.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Replicas<W> {
    input: Couplings,
    stretches: Stretches,
    best: State<i32>,
    /// x, in the form of `best`.
    values: Resident<i32>,
    /// A search's cost is the sum of a part that each group keeps.
    costs: Resident<i64>,
    /// Each search's best cost, as pairs of words.
    pub best_costs: State<i32>,
    changes: Staged<W>,
    limits: Limits<W>,
    /// See [`Replicas::summable`].
    summable: u32,
}

impl<W: Word> Kernel for Replicas<W> {
    const NAME: &'static str = "qubo_replicas";
    type Word = W;
    type Progress = Sweep;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, sweep: &mut Sweep) {
        let n = self.input.size as Index;
        // A variable's cost in element operations, with its share of the random draws.
        let work = PACK as Index / 2 * (self.input.row_length as Index + 8);
        if search.status.setup == 0 {
            team.each(self.costs.length()).for_each(inlined!(|k| self.costs.set(team, k, 0)));
            self.best.copy_to(team, self.values, n);
            team.sync();
        }
        while search.status.setup < n as i64 && search.running() {
            let from = search.status.setup.index();
            let end = n.min(from + self.summable as Index);
            self.price_starts(team, from..end);
            search.status.setup = end as i64;
            search.spend(end - from, work);
            if end == n {
                team.sync();
                self.keep_best(team, search);
            }
        }
        while search.running() {
            let rule =
                Metropolis::at(search.stream, &search.slice.cooling, sweep.first_step(search));
            let (mut from, stop) = (sweep.next, sweep.stop(search, n));
            while from < stop && search.slice.fuel > 0 {
                let stretch = self.stretches.get(team, sweep.stretch);
                let end = stop.min(stretch.end);
                match stretch.is_narrow {
                    true => self.propose_in_bytes(team, rule, from..end),
                    false => self.propose_in_words(team, rule, from..end),
                }
                team.sync();
                search.spend(end - from, work);
                sweep.stretch =
                    if end == n { 0 } else { sweep.stretch + Index::from(end == stretch.end) };
                from = end;
            }
            sweep.move_to(search, from, n);
            if from == stop && (search.slice.last_only == 0 || search.keeps_last()) {
                self.keep_best(team, search);
            }
        }
    }
}

/// The draws of a range of variables, which rise or fall.
#[derive(Clone, Copy)]
struct Draws {
    key: u64,
    lowest: i32,
    count: Index,
}

impl Draws {
    #[inline(always)]
    fn of(rule: Metropolis, variables: &Range<Index>) -> Self {
        let draw = |i: Index| draw_of(Scalar, rule.key, One(i32::of(i))).0;
        let lowest = draw(variables.start).min(draw(variables.end - 1));
        Self { key: rule.key, lowest, count: variables.end - variables.start + PACK as Index }
    }

    /// Where the limits of variable i start.
    #[inline(always)]
    fn first(self, i: Index) -> Index {
        (draw_of(Scalar, self.key, One(i32::of(i))).0 - self.lowest).index()
    }
}

impl<W: Word> Replicas<W> {
    /// No flip changes the cost by more than `flip_bound`. The rows must be sparse.
    pub fn new(
        input: Couplings,
        stretches: Stretches,
        flip_bound: i64,
        layout: &mut Layout,
    ) -> Self {
        Self {
            input,
            stretches,
            best: layout.best,
            best_costs: layout.result(2 * PACK),
            values: layout.resident(input.size as usize),
            costs: layout.resident(MOST_THREADS),
            changes: layout.staged(PACK),
            limits: Limits::new(flip_bound, layout),
            summable: Self::summable(flip_bound) as u32,
        }
    }

    /// The changes of this many variables add up within a word. No wide stretch may be longer.
    pub fn summable(flip_bound: i64) -> usize {
        (W::MAX.wide() / flip_bound.max(1)).clamp(1, LONGEST_STRETCH as i64) as usize
    }

    /// Variable i's field in one vector of searches, over the neighbours that `count`.
    #[inline(always)]
    fn field<T: Team>(
        &self,
        team: T,
        i: Index,
        lane: Index,
        counts: impl Fn(Index) -> bool,
    ) -> Vector<T, W> {
        let row = self.input.span(team, i);
        let coupling = inlined!(|entry: Index| {
            let (j, value) = self.input.sparse::<T, W>(team, entry);
            Gated { lanes: if counts(j) { self.values.get(team, j) as u32 } else { 0 }, value }
        });
        gated_sum(team, lane, row.start, row.end, coupling) * team.splat(self.input.unit.to::<W>())
            + team.splat(self.input.linear.get(team, i).to::<W>())
    }

    #[inline(always)]
    fn add_to_cost<T: Team>(&self, team: T, lane: Index, change: i64) {
        self.costs.add(team, team.group().worker * PACK as Index + lane, change);
    }

    #[inline(always)]
    fn add_to_costs<T: Team>(&self, team: T, lane: Index, changes: Vector<T, W>) {
        if Vector::<T, W>::COUNT == 1 {
            return self.add_to_cost(team, lane, changes.sum().wide());
        }
        self.changes.store(team, lane, changes);
        for k in lane..lane + Vector::<T, W>::COUNT {
            self.add_to_cost(team, k, self.changes.get(team, k).wide());
        }
    }

    /// Adds what these variables cost, with those before them.
    #[inline(always)]
    fn price_starts<T: Team>(&self, team: T, variables: Range<Index>) {
        for lane in team.columns::<W>(0, PACK as Index) {
            let mut changes = team.zero::<W>();
            for i in team.rows(variables.start, variables.end) {
                let x = Gated { lanes: self.values.get(team, i) as u32, value: W::wrap(1) };
                changes = changes + x.vector(team, lane) * self.field(team, i, lane, |j| j < i);
            }
            self.add_to_costs(team, lane, changes);
        }
    }

    #[inline(always)]
    fn propose_in_bytes<T: Team>(&self, team: T, rule: Metropolis, variables: Range<Index>) {
        let (draws, shift) = (Draws::of(rule, &variables), self.stretches.shift);
        self.limits.draw_bytes(team, rule, draws.lowest, draws.count, shift);
        let mut changes = <T::Isa as Isa>::Bytes::tally(team.isa());
        for i in Share::new(team.in_team(), 1, variables) {
            let ones = self.values.get(team, i);
            let deltas = self.stretches.field(team, self.values, i).negated_where(ones as u32);
            let flipped = deltas.admit(team, self.limits.bytes, draws.first(i), &mut changes);
            self.values.set(team, i, ones ^ flipped as i32);
        }
        let take =
            inlined!(|lane, change: i16| self.add_to_cost(team, lane, change.wide() << shift));
        <T::Isa as Isa>::Bytes::total(team, changes, take);
    }

    #[inline(always)]
    fn propose_in_words<T: Team>(&self, team: T, rule: Metropolis, variables: Range<Index>) {
        let (draws, zero) = (Draws::of(rule, &variables), team.zero::<W>());
        self.limits.draw_words(team, rule, draws.lowest, draws.count);
        let propose_in = inlined!(|lane: Index| {
            let mut changes = zero;
            for i in team.rows(variables.start, variables.end) {
                let (ones, field) = (self.values.get(team, i), self.field(team, i, lane, |_| true));
                let falls = Vector::<T, W>::mask(team.isa(), ones as u32 >> lane);
                let delta = Lanes::select(falls, zero - field, field);
                let refused = self.limits.words.load(team, draws.first(i) + lane).below(delta);
                let flipped = team.ballot((!refused).bits(), lane);
                if team.in_group().worker == 0 {
                    self.values.set(team, i, ones ^ flipped as i32);
                }
                changes = changes + Lanes::select(refused, zero, delta);
            }
            self.add_to_costs(team, lane, changes);
        });
        // Two vectors are written out, so that each reads its half of the values with no shift.
        if 2 * Vector::<T, W>::COUNT == PACK as Index {
            propose_in(0);
            propose_in(Vector::<T, W>::COUNT);
        } else {
            for lane in team.columns::<W>(0, PACK as Index) {
                propose_in(lane);
            }
        }
    }

    /// Keeps each search's solution if it is that search's best so far. The team must be in step.
    #[inline(always)]
    fn keep_best<T: Team>(&self, team: T, search: &mut Search) {
        let (best_costs, mut improved) = (self.best_costs.cast::<i64>(), 0);
        let (replaces, mut least) = (search.status.steps == 0 || search.keeps_last(), i64::MAX);
        let is_first = team.group().worker == 0;
        for k in Share::new(team.in_group(), 1, 0..if is_first { PACK as Index } else { 0 }) {
            let mut cost = 0;
            for group in 0..team.group().workers {
                cost += self.costs.get(team, group * PACK as Index + k);
            }
            let improves = replaces || cost < best_costs.get(team, k);
            if improves {
                best_costs.set(team, k, cost);
                least = least.min(cost);
            }
            improved |= team.ballot(improves.into(), k);
        }
        // The other groups learn it from the first.
        let improved = !team.lowest(!improved);
        if improved == 0 {
            return;
        }
        search.status.best = search.status.best.min(team.minimum(least));
        let team = team.wide();
        for i in team.vectors::<i32>(self.input.size as Index) {
            let best = self.best.load(team, i);
            let news = self.values.load(team, i).xor(best).and(team.splat(improved as i32));
            self.best.store(team, i, best.xor(news));
        }
    }
}
