//! The sweeps of `Anneal` with a search in each lane, as a warp runs them on the GPU.
//!
//! On sparse rows this is far faster on a CPU: it sums each field afresh for a whole pack, and
//! has no branch that depends on a flip. The searches take the same paths as in `Anneal`.

use super::anneal::draw_of;
use super::{Couplings, PACK};
use crate::{
    Element, Index, Kernel, Lanes, Layout, Mask, One, Reals, Scalar, Search, Staged, State, Team,
    Vector, Word, allowance,
};

const LONGEST_STRETCH: usize = 1024;

/// A pack of annealing searches on a team of one worker. A step is a proposal in each of them.
///
/// [`Layout::best`] has a word per variable, whose bit k is x in search k.
#[derive(Clone, Copy, Debug)]
pub struct Replicas<W> {
    input: Couplings,
    best: State<i32>,
    /// x, in the form of `best`.
    values: State<i32>,
    costs: State<i64>,
    /// Each search's best cost, as pairs of words.
    pub best_costs: State<i32>,
    rises: Staged<W>,
    /// One vector of allowances, as bits.
    allowances: Staged<i32>,
    /// The largest rise that each draw of a stretch accepts.
    limits: Staged<W>,
    /// The changes of this many variables add up within a word.
    stretch: u32,
}

impl<W: Word> Replicas<W> {
    /// No flip changes the cost by more than `flip_bound`. The rows must be sparse.
    pub fn new(input: Couplings, flip_bound: i64, layout: &mut Layout) -> Self {
        Self {
            input,
            best: layout.best,
            values: layout.state(input.size as usize),
            costs: layout.state(PACK),
            best_costs: layout.state(2 * PACK),
            rises: layout.staged(PACK),
            allowances: layout.staged(PACK),
            limits: layout.staged(LONGEST_STRETCH + PACK),
            stretch: (W::MAX.wide() / flip_bound.max(1)).clamp(1, LONGEST_STRETCH as i64) as u32,
        }
    }

    /// `value` in those of one vector of searches that have xᵢ = 1, and 0 in the others.
    #[inline(always)]
    fn times_x<T: Team>(&self, team: T, i: Index, lane: Index, value: W) -> Vector<T, W> {
        let ones = self.values.get(team, i) as u32 >> lane;
        Lanes::select(
            Vector::<T, W>::mask(team.isa(), ones),
            team.splat(value),
            team.splat(W::wrap(0)),
        )
    }

    /// Variable i's field in one vector of searches, over the neighbours before `limit`.
    #[inline(always)]
    fn field<T: Team>(&self, team: T, i: Index, lane: Index, limit: Option<Index>) -> Vector<T, W> {
        let (start, end) = self.input.span(team, i);
        let mut sum = team.splat(W::wrap(0));
        for entry in start..end {
            let (j, value) = self.input.sparse::<T, W>(team, entry);
            if limit.is_none_or(|limit| j < limit) {
                sum = sum + self.times_x(team, j, lane, value);
            }
        }
        sum * team.splat(self.input.unit.to::<W>())
            + team.splat(self.input.linear.get(team, i).to::<W>())
    }

    #[inline(always)]
    fn add_to_costs<T: Team>(&self, team: T, lane: Index, changes: Vector<T, W>) {
        self.rises.store(team, 0, changes);
        for k in 0..Vector::<T, W>::COUNT {
            self.costs.add(team, lane + k, self.rises.get(team, k).wide());
        }
    }

    /// Sets the variables from `from` to `end` to their starts.
    #[inline(always)]
    fn take_starts<T: Team>(&self, team: T, lane: Index, from: Index, end: Index) {
        let mut changes = team.splat(W::wrap(0));
        for i in from..end {
            self.values.set(team, i, self.best.get(team, i));
            changes = changes
                + self.times_x(team, i, lane, W::wrap(1)) * self.field(team, i, lane, Some(i));
        }
        self.add_to_costs(team, lane, changes);
    }

    /// Proposes the variables from `from` to `end`.
    #[inline(always)]
    fn propose<T: Team>(&self, team: T, (key, temperature): (u64, f32), from: Index, end: Index) {
        let draw = |i: Index| draw_of(Scalar, key, One(i32::of(i))).0;
        let lowest = draw(from).min(draw(end - 1));
        for at in team.vectors::<i32>(end - from + PACK as Index) {
            let draws = team.indices::<i32>(at) + team.splat(lowest);
            let allowances = allowance(team.isa(), key, draws, temperature);
            self.allowances.store(team, 0, allowances.bit_patterns());
            for k in 0..Vector::<T, i32>::COUNT {
                let limit = f32::from_bits(self.allowances.get(team, k) as u32);
                self.limits.set(team, at + k, largest_within(limit));
            }
        }
        let zero = team.splat(W::wrap(0));
        for lane in team.vectors::<W>(PACK as Index) {
            let mut changes = zero;
            for i in from..end {
                let (limits, ones) = ((draw(i) - lowest).index() + lane, self.values.get(team, i));
                let field = self.field(team, i, lane, None);
                let falls = Vector::<T, W>::mask(team.isa(), ones as u32 >> lane);
                let rise = Lanes::select(falls, zero - field, field);
                let refused = self.limits.load(team, limits).below(rise);
                self.values.set(team, i, ones ^ ((!refused).bits() << lane) as i32);
                changes = changes + Lanes::select(refused, zero, rise);
            }
            self.add_to_costs(team, lane, changes);
        }
    }

    /// Keeps each search's solution if it is that search's best so far.
    #[inline(always)]
    fn keep_best<T: Team>(&self, team: T, search: &mut Search) {
        let (best_costs, mut improved) = (self.best_costs.cast::<i64>(), 0);
        let is_last = search.order.last_only != 0 && search.status.steps == search.order.until;
        let replaces = search.status.steps == 0 || is_last;
        for k in 0..PACK as Index {
            let cost = self.costs.get(team, k);
            if replaces || cost < best_costs.get(team, k) {
                best_costs.set(team, k, cost);
                search.status.best = search.status.best.min(cost);
                improved |= 1 << k;
            }
        }
        for i in 0..if improved == 0 { 0 } else { self.input.size as Index } {
            let (now, best) = (self.values.get(team, i), self.best.get(team, i));
            self.best.set(team, i, now & improved | best & !improved);
        }
    }
}

/// The largest word whose nearest float is at most `limit`, which is not negative.
#[inline(always)]
fn largest_within<W: Word>(limit: f32) -> W {
    if W::BYTES == 2 || limit < (1 << 24) as f32 {
        return W::saturate(limit as i64);
    }
    // Halfway to the next float, a number rounds to the even one of the two.
    let half_step = ((limit.next_up() - limit) / 2.0) as i64;
    W::saturate((limit as i64).saturating_add(half_step - i64::from(limit.to_bits() & 1)))
}

impl<W: Word> Kernel for Replicas<W> {
    const NAME: &'static str = "qubo_replicas";
    type Word = W;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search) {
        let (n, stretch) = (self.input.size as Index, self.stretch as Index);
        let work = 16 * (self.input.row_length as Index + 8);
        if search.status.setup == 0 {
            (0..PACK as Index).for_each(|k| self.costs.set(team, k, 0));
        }
        while search.status.setup < n as i64 && search.running() {
            let (from, end) =
                (search.status.setup.index(), n.min(search.status.setup.index() + stretch));
            for lane in team.vectors::<W>(PACK as Index) {
                self.take_starts(team, lane, from, end);
            }
            search.status.setup = end as i64;
            search.spend(end - from, work);
            if end == n {
                self.keep_best(team, search);
            }
        }
        while search.running() {
            let from = search.status.own[0].index();
            let sweep_step = search.status.steps - from as i64;
            let draw =
                (search.stream.at(sweep_step as u64), search.order.cooling.temperature(sweep_step));
            let stop = (search.order.until - sweep_step).min(n as i64).index();
            let end = stop.min(from + stretch);
            self.propose(team, draw, from, end);
            search.spend(end - from, work);
            search.status.steps = sweep_step + end as i64;
            search.status.own[0] = if end == n { 0 } else { end as i64 };
            if end == stop
                && (search.order.last_only == 0 || search.status.steps == search.order.until)
            {
                self.keep_best(team, search);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::Stream;

    #[test]
    fn a_limit_in_words_accepts_what_the_float_does() {
        for draw in 0..100_000 {
            let limit = (Stream::new(1, 2).at(draw) >> (4 + draw % 56)) as f32 / 3.0;
            let largest: i64 = super::largest_within(limit);
            assert!(largest as f32 <= limit && (largest + 1) as f32 > limit, "{limit}");
        }
    }
}
