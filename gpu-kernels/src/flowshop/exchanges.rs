//! Estimates a pack of exchanges at once.
//!
//! In each, a few jobs at one place trade places with a few that stand later, one place further on in each
//! lane. So a lane either has the same job as the others, or the one next to its neighbour's.
//! A few places after the change, the factors stand for the rest of the order.

use super::columns::Columns;
use super::{Arrival, MOVES, Model, Stay};
use crate::{Index, Lanes, Mask, State, Team, Vector, Word};

/// The exchanges of a pack.
pub const EXCHANGES: Index = 16;
/// A sum is followed for so many places after the change. It meets the tangent at the first, and then at one in so many.
pub const HORIZON: Index = 12;
const TANGENT_PERIOD: Index = 4;

/// The `pushed` jobs from `first` on trade places with the `pulled` ones from `second` on. One of
/// the two counts may be 0, and at least one job lies between.
#[derive(Clone, Copy)]
pub(super) struct Exchange {
    pub first: Index,
    pub pushed: Index,
    pub second: Index,
    pub pulled: Index,
}

impl Exchange {
    #[inline(always)]
    pub fn in_lane(self, lane: Index) -> Self {
        Self { second: self.second + lane, ..self }
    }

    #[inline(always)]
    pub fn end(self) -> Index {
        self.second + self.pulled
    }

    #[inline(always)]
    pub fn undoing(self) -> Self {
        let (pushed, pulled) = (self.pulled, self.pushed);
        Self { pushed, pulled, second: self.end() - pulled, ..self }
    }

    /// By reversing the three parts, and then the whole.
    #[inline(always)]
    pub fn make<T: Team, W: Word>(self, team: T, model: &Model<W>) {
        let reverse = inlined!(|from: Index, end: Index| {
            for k in 0..(end - from) / 2 {
                model.order.swap(team, from + k, end - 1 - k);
            }
        });
        if team.leads() {
            reverse(self.first, self.first + self.pushed);
            reverse(self.first + self.pushed, self.second);
            reverse(self.second, self.end());
            reverse(self.first, self.end());
        }
        team.sync();
    }
}

type Truths<T, W> = <Vector<T, W> as Lanes>::Mask;

/// One vector of exchanges, on their way along the order.
pub(super) struct Trial<'a, T: Team, W: Word> {
    team: T,
    model: &'a Model<W>,
    columns: &'a Columns<W>,
    /// The first of its lanes in the pack.
    lane: Index,
    cost: Vector<T, W>,
    /// The next job follows another than it does now, and has its set-ups in `model.moved`.
    is_at_seam: bool,
}

impl<'a, T: Team, W: Word> Trial<'a, T, W> {
    #[inline(always)]
    pub fn new(team: T, model: &'a Model<W>, columns: &'a Columns<W>, lane: Index) -> Self {
        Self { team, model, columns, lane, cost: team.zero::<W>(), is_at_seam: false }
    }

    /// What each exchange would add to the cost, or `W::MAX` where that is above its limit.
    #[inline(always)]
    pub fn estimate(mut self, pack: Exchange, limits: Vector<T, W>) -> Vector<T, W> {
        let (team, model, columns, (n, m)) =
            (self.team, self.model, self.columns, self.model.shop.size());
        let own @ Exchange { first, pushed, second, pulled } = pack.in_lane(self.lane);
        let (everywhere, seconds) =
            (Vector::<T, W>::mask(team.isa(), !0), team.indices::<W>(second));
        for r in 0..m {
            self.set_free(r, columns.heads.broadcast(team, columns.at(r, first)));
        }
        self.cost = columns.costs.broadcast(team, first);
        for k in 0..pulled {
            self.join(k == 0, inlined!(|lane: Index| [first, second + lane]));
            self.append::<false>(second + k, everywhere);
        }
        let between = first + pushed;
        for place in between..n.min(second + Vector::<T, W>::COUNT - 1) {
            let end = inlined!(|lane: Index| if pulled > 0 { own.end() + lane } else { first });
            self.join(place == between, inlined!(|lane: Index| [end(lane), between]));
            self.append::<true>(place, team.splat(W::of(place)).below(seconds));
        }
        for place in first..between {
            self.join(place == first, inlined!(|lane: Index| [second + lane, first]));
            self.append::<true>(place, everywhere);
        }
        let (mut alive, mut passed) = (self.changes_something(own), 0);
        loop {
            let end = inlined!(|lane: Index| if pushed > 0 { between } else { second + lane });
            self.join(passed == 0, inlined!(|lane: Index| [end(lane), own.end() + lane]));
            self.append::<false>(own.end() + passed, everywhere);
            passed += 1;
            let is_last = passed == HORIZON || model.shop.sums == 0 || pack.end() + passed >= n;
            if is_last || passed == 1 || passed % TANGENT_PERIOD == 0 {
                let delta = self.delta(own.end() + passed);
                alive = alive & !limits.below(delta);
                if is_last || alive.bits() == 0 {
                    return Lanes::select(alive, delta, team.splat(W::MAX));
                }
            }
        }
    }

    /// It must fit the order, and must not only shuffle identical jobs.
    #[inline(always)]
    fn changes_something(&self, own: Exchange) -> Truths<T, W> {
        let (team, kinds, n) = (self.team, self.columns.kinds, self.model.shop.size().0);
        let (kind, ends, mut run_end) =
            (kinds.get(team, own.first), team.indices::<W>(own.end()), own.first + 1);
        while run_end < n && kinds.get(team, run_end) == kind {
            run_end += 1;
        }
        let fits = team.splat(W::of(run_end)).below(ends) & ends.below(team.splat(W::of(n + 1)));
        match own.pushed * own.pulled {
            1 => fits & !kinds.load(team, own.second).equals(team.splat(kind)),
            _ => fits,
        }
    }

    #[inline(always)]
    fn free(&self, machine: Index) -> Vector<T, W> {
        self.model.heads.load(self.team, machine * MOVES as Index + self.lane)
    }

    #[inline(always)]
    fn set_free(&self, machine: Index, times: Vector<T, W>) {
        self.model.heads.store(self.team, machine * MOVES as Index + self.lane, times);
    }

    /// At a seam, fetches each lane's set-ups from the job before one place to the job at another.
    #[inline(always)]
    fn join(&mut self, is_at_seam: bool, places: impl Fn(Index) -> [Index; 2]) {
        let (team, model) = (self.team, self.model);
        self.is_at_seam = is_at_seam && model.shop.setups.exists();
        for lane in 0..if self.is_at_seam { Vector::<T, W>::COUNT } else { 0 } {
            let [end, start] = places(lane);
            let (before, after) = (model.job_before(team, end), model.job_or_none(team, start));
            for r in 0..model.shop.size().1 {
                let setup = model.shop.setup(team, r, before, after);
                model.moved.set(team, r * MOVES as Index + self.lane + lane, setup);
            }
        }
    }

    /// Adds a job to the lanes that `take` it: the one at `place` if it is `SHARED`, and else those from there on.
    #[inline(always)]
    fn append<const SHARED: bool>(&mut self, place: Index, take: Truths<T, W>) {
        let (team, model, columns) = (self.team, self.model, self.columns);
        let cell = inlined!(|table: State<W>, r: Index| match SHARED {
            true => table.broadcast(team, columns.at(r, place)),
            false => table.load(team, columns.at(r, place)),
        });
        let done = match self.is_at_seam {
            true => self.pass::<SHARED>(
                cell,
                take,
                inlined!(|r: Index| self.free(r)
                    + model.moved.load(team, r * MOVES as Index + self.lane)),
            ),
            false if model.shop.setups.exists() => self.pass::<SHARED>(
                cell,
                take,
                inlined!(|r: Index| self.free(r) + cell(columns.setups, r)),
            ),
            false => self.pass::<SHARED>(cell, take, inlined!(|r: Index| self.free(r))),
        };
        let lateness = (done - cell(columns.dues, 0)).max(team.zero::<W>());
        self.cost = Lanes::select(take, self.cost + lateness * cell(columns.weights, 0), self.cost);
    }

    #[inline(always)]
    fn pass<const SHARED: bool>(
        &self,
        cell: impl Fn(State<W>, Index) -> Vector<T, W>,
        take: Truths<T, W>,
        ready: impl Fn(Index) -> Vector<T, W>,
    ) -> Vector<T, W> {
        let arrival = Arrival {
            machines: self.model.shop.size().1,
            release: cell(self.columns.releases, 0),
            time: inlined!(|r: Index| cell(self.columns.times, r)),
            ready,
            later: inlined!(|a: Vector<T, W>, b: Vector<T, W>| a.max(b)),
        };
        let leave = inlined!(|r: Index, Stay { leave, .. }: Stay<Vector<T, W>>| {
            self.set_free(r, if SHARED { Lanes::select(take, leave, self.free(r)) } else { leave })
        });
        self.model.shop.rule.pass(arrival, leave)
    }

    /// With the factors of the places from `place` on.
    #[inline(always)]
    fn delta(&self, place: Index) -> Vector<T, W> {
        let (team, columns, (n, m)) = (self.team, self.columns, self.model.shop.size());
        let cell = inlined!(|table: State<W>, r: Index| table.load(team, columns.at(r, place)));
        if self.model.shop.sums == 0 {
            let longest =
                inlined!(|most: Vector<T, W>, r| most.max(self.free(r) + cell(columns.factors, r)));
            return (0..m).fold(team.zero::<W>(), longest) - columns.costs.broadcast(team, n);
        }
        let tangent = inlined!(
            |sum, r| sum + cell(columns.factors, r) * (self.free(r) - cell(columns.heads, r))
        );
        (0..m).fold(self.cost - cell(columns.costs, 0), tangent)
    }
}
