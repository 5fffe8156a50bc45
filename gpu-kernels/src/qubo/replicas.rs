//! The sweeps of `Anneal` with a search in each lane: of a CPU's vectors, or of a GPU's warp.
//!
//! On sparse rows this is far faster: it sums each field afresh for a whole pack, and has no
//! branch that depends on a flip. The searches take the same paths as in `Anneal`.

use super::anneal::{Sweep, draw_of};
use super::{Couplings, PACK};
use crate::{
    Element, Gated, Index, Kernel, Lanes, Layout, Mask, Metropolis, One, Reals, Resident, Scalar,
    Search, Staged, State, Team, Vector, Word,
};

/// The most variables whose random limits are drawn at once. A GPU keeps those in shared memory.
const LONGEST_STRETCH: usize = 512;

/// A pack of annealing searches on a team of one group. A step is a proposal in each of them.
///
/// [`Layout::best`] has a word per variable, whose bit k is x in search k.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Replicas<W> {
    input: Couplings,
    best: State<i32>,
    /// x, in the form of `best`.
    values: Resident<i32>,
    costs: State<i64>,
    /// Each search's best cost, as pairs of words.
    pub best_costs: State<i32>,
    changes: Staged<W>,
    /// One vector of allowances per worker, as bits.
    allowances: Staged<i32>,
    /// The largest rise that each draw of a stretch accepts.
    limits: Staged<W>,
    /// The changes of this many variables add up within a word.
    stretch: u32,
}

impl<W: Word> Kernel for Replicas<W> {
    const NAME: &'static str = "qubo_replicas";
    type Word = W;
    type Progress = Sweep;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, sweep: &mut Sweep) {
        let (n, stretch) = (self.input.size as Index, self.stretch as Index);
        // A variable's cost in element operations, with its share of the random draws.
        let work = PACK as Index / 2 * (self.input.row_length as Index + 8);
        if search.status.setup == 0 {
            team.each(PACK as Index).for_each(inlined!(|k| self.costs.set(team, k, 0)));
            self.best.copy_to(team, self.values, n);
            team.sync();
        }
        while search.status.setup < n as i64 && search.running() {
            let from = search.status.setup.index();
            let end = n.min(from + stretch);
            self.price_starts(team, from, end);
            search.status.setup = end as i64;
            search.spend(end - from, work);
            if end == n {
                self.keep_best(team, search);
            }
        }
        while search.running() {
            let rule =
                Metropolis::at(search.stream, &search.slice.cooling, sweep.first_step(search));
            let (from, stop) = (sweep.next, sweep.stop(search, n));
            let end = stop.min(from + stretch);
            self.propose(team, rule, from, end);
            search.spend(end - from, work);
            sweep.move_to(search, end, n);
            if end == stop && (search.slice.last_only == 0 || search.keeps_last()) {
                self.keep_best(team, search);
            }
        }
    }
}

impl<W: Word> Replicas<W> {
    /// No flip changes the cost by more than `flip_bound`. The rows must be sparse.
    pub fn new(input: Couplings, flip_bound: i64, layout: &mut Layout) -> Self {
        Self {
            input,
            best: layout.best,
            best_costs: layout.result(2 * PACK),
            values: layout.resident(input.size as usize),
            costs: layout.state(PACK),
            changes: layout.staged(PACK),
            allowances: layout.staged(PACK),
            limits: layout.staged(LONGEST_STRETCH + PACK),
            stretch: (W::MAX.wide() / flip_bound.max(1)).clamp(1, LONGEST_STRETCH as i64) as u32,
        }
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
        team.gated_sum(lane, row.start, row.end, coupling) * team.splat(self.input.unit.to::<W>())
            + team.splat(self.input.linear.get(team, i).to::<W>())
    }

    #[inline(always)]
    fn add_to_costs<T: Team>(&self, team: T, lane: Index, changes: Vector<T, W>) {
        self.changes.store(team, lane, changes);
        for k in lane..lane + Vector::<T, W>::COUNT {
            self.costs.add(team, k, self.changes.get(team, k).wide());
        }
    }

    /// Adds what the variables from `from` to `end` cost, with those before them.
    #[inline(always)]
    fn price_starts<T: Team>(&self, team: T, from: Index, end: Index) {
        for lane in team.vectors::<W>(PACK as Index) {
            let mut changes = team.zero::<W>();
            for i in from..end {
                let x = Gated { lanes: self.values.get(team, i) as u32, value: W::wrap(1) };
                changes = changes + team.gate(lane, x) * self.field(team, i, lane, |j| j < i);
            }
            self.add_to_costs(team, lane, changes);
        }
    }

    /// Fills `limits` for `count` draws from `lowest` on.
    #[inline(always)]
    fn draw_limits<T: Team>(&self, team: T, rule: Metropolis, lowest: i32, count: Index) {
        let own = team.in_team().worker * Vector::<T, i32>::COUNT;
        for at in team.vectors::<i32>(count) {
            let draws = team.indices::<i32>(at) + team.splat(lowest);
            self.allowances.store(team, own, rule.allowance(team.isa(), draws).bit_patterns());
            for k in 0..Vector::<T, i32>::COUNT {
                let limit = f32::from_bits(self.allowances.get(team, own + k) as u32);
                self.limits.set(team, at + k, largest_within(limit));
            }
        }
        team.sync();
    }

    /// Proposes the variables from `from` to `end`.
    #[inline(always)]
    fn propose<T: Team>(&self, team: T, rule: Metropolis, from: Index, end: Index) {
        let draw = inlined!(|i: Index| draw_of(Scalar, rule.key, One(i32::of(i))).0);
        let lowest = draw(from).min(draw(end - 1));
        self.draw_limits(team, rule, lowest, end - from + PACK as Index);
        let zero = team.zero::<W>();
        let propose_in = inlined!(|lane: Index| {
            let mut changes = zero;
            for i in from..end {
                let (limits, ones) = ((draw(i) - lowest).index() + lane, self.values.get(team, i));
                let field = self.field(team, i, lane, |_| true);
                let falls = Vector::<T, W>::mask(team.isa(), ones as u32 >> lane);
                let rise = Lanes::select(falls, zero - field, field);
                let refused = self.limits.load(team, limits).below(rise);
                let flipped = team.ballot((!refused).bits(), lane);
                team.sync();
                if team.leads() {
                    self.values.set(team, i, ones ^ flipped as i32);
                }
                team.sync();
                changes = changes + Lanes::select(refused, zero, rise);
            }
            self.add_to_costs(team, lane, changes);
        });
        // Two vectors are written out, so that each reads its half of the values with no shift.
        if 2 * Vector::<T, W>::COUNT == PACK as Index {
            propose_in(0);
            propose_in(Vector::<T, W>::COUNT);
        } else {
            for lane in team.vectors::<W>(PACK as Index) {
                propose_in(lane);
            }
        }
    }

    /// Keeps each search's solution if it is that search's best so far.
    #[inline(always)]
    fn keep_best<T: Team>(&self, team: T, search: &mut Search) {
        let (best_costs, mut improved) = (self.best_costs.cast::<i64>(), 0);
        let (replaces, mut least) = (search.status.steps == 0 || search.keeps_last(), i64::MAX);
        for k in team.each(PACK as Index) {
            let cost = self.costs.get(team, k);
            let improves = replaces || cost < best_costs.get(team, k);
            if improves {
                best_costs.set(team, k, cost);
                least = least.min(cost);
            }
            improved |= team.ballot(improves.into(), k) as i32;
        }
        search.status.best = search.status.best.min(team.minimum(least));
        for i in team.each(if improved == 0 { 0 } else { self.input.size as Index }) {
            let (now, best) = (self.values.get(team, i), self.best.get(team, i));
            self.best.set(team, i, now & improved | best & !improved);
        }
    }
}

/// The largest word whose nearest float is at most `limit`.
#[inline(always)]
fn largest_within<W: Word>(limit: f32) -> W {
    const EXACT: f32 = (1 << 24) as f32;
    if W::BYTES == 2 || limit.abs() < EXACT {
        let whole = limit as i32;
        return W::saturate(i64::from(whole) - i64::from(whole as f32 > limit));
    }
    if limit <= i64::MIN as f32 {
        return W::saturate(i64::MIN);
    }
    // Halfway to the next float, a number rounds to the even one of the two.
    let half_step = ((limit.next_up() - limit) / 2.0) as i64;
    W::saturate((limit as i64).saturating_add(half_step - i64::from(limit.to_bits() & 1)))
}

#[cfg(test)]
mod tests {
    use crate::Stream;

    #[test]
    fn a_limit_in_words_accepts_what_the_float_does() {
        for draw in 0..100_000 {
            let limit = (Stream::new(1, 2).at(draw) >> (4 + draw % 56)) as f32 / 3.0;
            let limit = if draw % 3 == 0 { -limit } else { limit };
            let largest: i64 = super::largest_within(limit);
            assert!(largest as f32 <= limit && (largest + 1) as f32 > limit, "{limit}");
        }
    }
}
