//! Taillard's robust tabu search.

use super::Model;
use super::deltas::{chosen, tag};
use crate::{Element, Index, Kernel, Lanes, Layout, Mask, Pair, Search, State, Team, Vector, Word};

/// Robust tabu search. A step is a move.
///
/// A swap is tabu when both facilities would return to locations that they left recently.
/// It is made all the same if it gives a new best. Failing that, a swap that puts a facility
/// where it has not been for `horizon` moves goes before all others.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Tabu<W> {
    model: Model<W>,
    /// The last move at which a facility (row) is barred from a location (column).
    /// Move numbers wrap: the horizon refreshes every entry long before that matters.
    barred_until: State<i32>,
    /// The inverse of p.
    occupant: State<i32>,
    longest_tenure: u32,
    horizon: i32,
}

impl<W: Word> Tabu<W> {
    /// Tenures are ⌊u³ · `longest_tenure`⌋ for uniform u.
    pub fn new(model: Model<W>, longest_tenure: u32, horizon: u64, layout: &mut Layout) -> Self {
        let (n, stride) = (model.input.size as usize, model.input.stride as usize);
        Self {
            model,
            barred_until: layout.state(n * stride + 16),
            occupant: layout.state(n),
            longest_tenure,
            horizon: horizon.min(1 << 29) as i32,
        }
    }

    /// Spreads the entries over the past, so that they fall overdue one at a time.
    #[inline(always)]
    fn forget<T: Team>(&self, team: T, search: &mut Search) {
        let n = self.model.size();
        while search.status.own[1] < n as i64 && search.running() {
            let i = search.status.own[1].index();
            for l in team.each(n) {
                self.barred_until.set(team, self.model.row(i) + l, -i32::of(n * i + l));
            }
            self.bar_twins(team, i);
            if team.leads() {
                self.occupant.set(team, self.model.location(team, i), i32::of(i));
            }
            search.status.own[1] += 1;
            search.spend(1, n);
        }
        team.sync();
    }

    /// No swap changes the delta of two twins, so one that is set out of reach stays there.
    #[inline(always)]
    fn bar_twins<T: Team>(&self, team: T, j: Index) {
        let kinds = self.model.input.kinds;
        for i in team.each(if kinds.exists() { j } else { 0 }) {
            if kinds.get(team, i) == kinds.get(team, j) {
                self.model.deltas.set(team, self.model.row(j) + i, W::MAX);
            }
        }
    }

    /// Moves since `facility` was last barred from the location of `other`.
    #[inline(always)]
    fn age<T: Team>(&self, team: T, now: i32, facility: Index, other: Index) -> i32 {
        let entry = self.model.row(facility) + self.model.location(team, other);
        now.wrapping_sub(self.barred_until.get(team, entry))
    }

    /// The cheapest overdue swap. It also notes the next step at which there can be one.
    #[inline(always)]
    fn overdue_swap<T: Team>(&self, team: T, search: &mut Search) -> Pair {
        let (model, n) = (&self.model, self.model.size());
        let now = team.splat(search.status.steps as i32) + team.splat(1i32);
        let (zero, mut choice) = (team.splat(0i32), (i64::MAX, 0));
        let mut oldest = zero;
        for i in team.rows(0, n) {
            let here = team.splat(model.place.get(team, i));
            for first in team.columns::<i32>(0, n) {
                let locations = team.indices::<i32>(first);
                let elsewhere = locations.below(team.splat(i32::of(n))) & !locations.equals(here);
                let age = now - self.barred_until.load(team, model.row(i) + first);
                let age = Vector::<T, i32>::select(elsewhere, age, zero);
                oldest = oldest.max(age);
                let mut lanes = team.splat(self.horizon).below(age).bits();
                while lanes != 0 {
                    let j =
                        self.occupant.get(team, first + lanes.trailing_zeros() as Index).index();
                    lanes &= lanes - 1;
                    let (i, j) = (i.min(j), i.max(j));
                    let swap = (model.deltas.get(team, model.row(j) + i).wide(), tag(i, j));
                    choice = if swap < choice { swap } else { choice };
                }
            }
        }
        let oldest = -team.least(((zero - oldest).least().wide(), 0)).0;
        search.status.own[0] = search.status.steps + 1 + self.horizon.wide() - oldest;
        team.least(choice)
    }

    /// Bars r and s from their locations, before they leave them.
    #[inline(always)]
    fn bar<T: Team>(&self, team: T, search: &Search, now: i32, r: Index, s: Index) {
        let draw = search.stream.at(search.status.steps as u64);
        let tenure = |bits: u64| {
            let u = bits & 0xFFFF;
            ((((u * u * u) >> 16) * u64::from(self.longest_tenure)) >> 32) as i32
        };
        let (u, v) = (self.model.location(team, r), self.model.location(team, s));
        self.barred_until.set(team, self.model.row(r) + u, now.wrapping_add(tenure(draw)));
        self.barred_until.set(team, self.model.row(s) + v, now.wrapping_add(tenure(draw >> 32)));
        self.occupant.swap(team, u, v);
    }
}

impl<W: Word> Kernel for Tabu<W> {
    const NAME: &'static str = "qap_tabu";
    type Word = W;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search) {
        let model = &self.model;
        model.take_start(team, search);
        model.build_deltas(team, search);
        self.forget(team, search);
        while search.running() {
            let now = (search.status.steps + 1) as i32;
            let to_best = search.status.best - search.status.cost;
            // A guess at the move's delta spares most looks at the tabu table. It rarely fails.
            let mut bound = if T::LOCKSTEP { W::MAX } else { W::saturate(search.status.own[2]) };
            let mut choice = loop {
                let choice = model.best_swap(
                    team,
                    bound,
                    #[inline(always)]
                    |i, j, delta| {
                        (delta.wide() < to_best)
                            | (self.age(team, now, i, j).max(self.age(team, now, j, i)) > 0)
                    },
                );
                if choice.0 != i64::MAX || bound == W::MAX {
                    break choice;
                }
                bound = W::MAX;
            };
            let fading = search.status.own[2] - (search.status.own[2] >> 5);
            search.status.own[2] = fading.max(choice.0.min(W::MAX.wide() / 2) + 1);
            if choice.0 >= to_best && search.status.steps >= search.status.own[0] {
                let overdue = self.overdue_swap(team, search);
                if overdue.0 < W::MAX.wide() {
                    choice = overdue;
                }
            }
            if let Some(swap) = chosen(choice) {
                if team.leads() {
                    self.bar(team, search, now, swap.0, swap.1);
                }
                model.apply(team, search, swap);
            }
            search.status.steps += 1;
            search.spend(model.size(), model.size());
        }
    }
}
