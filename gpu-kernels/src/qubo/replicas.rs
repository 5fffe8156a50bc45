//! The sweeps of `Anneal` with a search in each lane, as a warp runs them on the GPU.
//!
//! On sparse rows this is far faster on a CPU: it sums each field afresh for a whole pack, and
//! has no branch that depends on a flip. The searches take the same paths as in `Anneal`.

use super::{Couplings, PACK};
use crate::{
    Element, Index, Kernel, Lanes, Layout, Reals, Search, Staged, State, Team, Vector, Word,
    allowance,
};

/// A pack of annealing searches on a team of one worker. A step is a proposal in each of them.
///
/// [`Layout::best`] has a word per variable, whose bit k is x in search k.
#[derive(Clone, Copy, Debug)]
pub struct Replicas<W> {
    input: Couplings,
    best: State<i32>,
    /// x, by variable and then search.
    values: State<W>,
    costs: State<i64>,
    /// Each search's best cost, as pairs of words.
    pub best_costs: State<i32>,
    rises: Staged<W>,
    /// The changes of this many variables add up within a word.
    stretch: u32,
}

impl<W: Word> Replicas<W> {
    /// No flip changes the cost by more than `flip_bound`. The rows must be sparse.
    pub fn new(input: Couplings, flip_bound: i64, layout: &mut Layout) -> Self {
        Self {
            input,
            best: layout.best,
            values: layout.state(input.size as usize * PACK),
            costs: layout.state(PACK),
            best_costs: layout.state(2 * PACK),
            rises: layout.staged(PACK),
            stretch: (W::MAX.wide() / flip_bound.max(1)).clamp(1, 1024) as u32,
        }
    }

    /// Variable i's field in one vector of searches, over the neighbours before `limit`.
    #[inline(always)]
    fn field<T: Team>(&self, team: T, i: Index, lane: Index, limit: Option<Index>) -> Vector<T, W> {
        let (start, end) = self.input.span(team, i);
        let mut sum = team.splat(W::wrap(0));
        for entry in start..end {
            let (j, value) = self.input.sparse::<T, W>(team, entry);
            if limit.is_none_or(|limit| j < limit) {
                sum = sum + self.values.load(team, j * PACK as Index + lane) * team.splat(value);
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
        let (zero, one) = (team.splat(W::wrap(0)), team.splat(W::wrap(1)));
        let mut changes = zero;
        for i in from..end {
            let ones = Vector::<T, W>::mask(team.isa(), self.best.get(team, i) as u32 >> lane);
            self.values.store(team, i * PACK as Index + lane, Lanes::select(ones, one, zero));
            changes = changes + Lanes::select(ones, self.field(team, i, lane, Some(i)), zero);
        }
        self.add_to_costs(team, lane, changes);
    }

    /// Proposes the variables from `from` to `end`.
    #[inline(always)]
    fn propose<T: Team>(
        &self,
        team: T,
        (key, temperature): (u64, f32),
        lane: Index,
        from: Index,
        end: Index,
    ) {
        let (zero, one) = (team.splat(W::wrap(0)), team.splat(W::wrap(1)));
        let mut changes = zero;
        for i in from..end {
            let at = i * PACK as Index + lane;
            let value = self.values.load(team, at);
            let sign = one - value - value;
            let rise = sign * self.field(team, i, lane, None);
            self.rises.store(team, 0, rise);
            let mut accepted = 0;
            for part in team.vectors::<i32>(Vector::<T, W>::COUNT) {
                let limit = allowance(team.isa(), key, team.indices::<i32>(at + part), temperature);
                accepted |= self.rises.load_reals(team, part).at_most(limit) << part;
            }
            let accepted = Vector::<T, W>::mask(team.isa(), accepted);
            self.values.store(team, at, Lanes::select(accepted, value + sign, value));
            changes = changes + Lanes::select(accepted, rise, zero);
        }
        self.add_to_costs(team, lane, changes);
    }

    /// Keeps each search's solution if it is that search's best so far.
    #[inline(always)]
    fn keep_best<T: Team>(&self, team: T, search: &mut Search) {
        let (best_costs, mut improved) = (self.best_costs.cast::<i64>(), 0u32);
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
            let mut ones = 0;
            for lane in team.vectors::<W>(PACK as Index) {
                let values = self.values.load(team, i * PACK as Index + lane);
                ones |= crate::Mask::bits(team.splat(W::wrap(0)).below(values)) << lane;
            }
            self.best.set(
                team,
                i,
                (ones & improved | self.best.get(team, i) as u32 & !improved) as i32,
            );
        }
    }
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
            for lane in team.vectors::<W>(PACK as Index) {
                self.propose(team, draw, lane, from, end);
            }
            search.spend(end - from, work);
            search.status.steps = sweep_step + end as i64;
            search.status.own[0] = if end == n { 0 } else { end as i64 };
            if end == stop {
                self.keep_best(team, search);
            }
        }
    }
}
