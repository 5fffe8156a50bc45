//! Taillard's robust tabu search.

use super::deltas::PendingUpdate;
use super::model::{Model, Swap};
use super::triangle::Triangle;
use crate::{
    Choice, Element, Index, Kernel, Lanes, Layout, Mask, Search, State, Team, Vector, Word,
};
use core::mem::take;

/// The guess at the next delta fades by one part in 2 to this power per move.
const GUESS_FADING: u32 = 5;
/// Move numbers are 32 bits and wrap, so no age may come near half of that.
const LONGEST_HORIZON: u64 = 1 << 29;

/// How long the search remembers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TabuSettings {
    /// Tenures are ⌊u³ · this⌋ for uniform u.
    pub longest_tenure: u32,
    /// After this many moves, an assignment that has not been possible is overdue.
    pub horizon: u64,
}

progress! {
    /// Where a tabu search is.
    TabuProgress {
        /// Set-up: the rows of the tabu table that are ready.
        rows_ready: Index,
        /// No swap is overdue before this step.
        next_overdue: i64,
        /// A little above the recent moves' deltas. It spares most looks at the tabu table.
        guess: i64,
    }
}

/// Robust tabu search. A step is a move.
///
/// A swap is tabu when both facilities would return to locations that they left recently.
/// It is made all the same if it gives a new best. Failing that, a swap that puts a facility
/// where it has not been for `horizon` moves goes before all others.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tabu<W> {
    model: Model<W>,
    /// The last move at which a facility (row) is barred from a location (column).
    barred_until: State<i32>,
    /// The inverse of p.
    occupant: State<i32>,
    longest_tenure: u32,
    horizon: i32,
}

impl<W: Word> Kernel for Tabu<W> {
    const NAME: &'static str = "qap_tabu";
    type Word = W;
    type Progress = TabuProgress;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, progress: &mut TabuProgress) {
        let (model, mut pending) = (&self.model, PendingUpdate::default());
        model.take_start(team, search);
        model.build_deltas(team, search);
        self.fill_tabu_table(team, search, progress);
        while search.running() {
            let mut choice = self.cheapest_allowed(team, search, progress, take(&mut pending));
            let gives_best = choice.value.wide() < search.status.best - search.status.cost;
            if !gives_best && search.status.steps >= progress.next_overdue {
                let overdue = self.cheapest_overdue(team.wide(), search, progress);
                if overdue.value != W::MAX {
                    choice = overdue;
                }
            }
            if let Some(swap) = Swap::chosen(choice) {
                if team.leads() {
                    self.bar_return(team, search, swap);
                }
                pending = model.make(team, search, swap);
            }
            search.status.steps += 1;
            search.spend(model.size(), model.size());
        }
        model.update(team, pending);
    }
}

impl<W: Word> Tabu<W> {
    /// Lays out the arrays.
    pub fn new(model: Model<W>, settings: TabuSettings, layout: &mut Layout) -> Self {
        let (n, stride) = (model.size() as usize, model.row(1) as usize);
        Self {
            model,
            barred_until: layout.state(n * stride + 16),
            occupant: layout.state(n),
            longest_tenure: settings.longest_tenure,
            horizon: settings.horizon.min(LONGEST_HORIZON) as i32,
        }
    }

    /// Spreads the entries over the past, so that they fall overdue one at a time.
    #[inline(always)]
    fn fill_tabu_table<T: Team>(&self, team: T, search: &mut Search, progress: &mut TabuProgress) {
        let n = self.model.size();
        while progress.rows_ready < n && search.running() {
            let i = progress.rows_ready;
            for l in team.each(self.model.row(1)) {
                self.barred_until.set(team, self.model.row(i) + l, -i32::of(n * i + l));
            }
            self.bar_twins(team, i);
            if team.leads() {
                self.occupant.set(team, self.model.location(team, i), i32::of(i));
            }
            progress.rows_ready += 1;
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
                self.model.deltas.set(team, i, j, W::MAX);
            }
        }
    }

    /// Moves since `facility` was last barred from the location of `other`.
    #[inline(always)]
    fn age<T: Team>(&self, team: T, search: &Search, facility: Index, other: Index) -> i32 {
        let entry = self.model.row(facility) + self.model.location(team, other);
        this_move(search).wrapping_sub(self.barred_until.get(team, entry))
    }

    /// The cheapest swap that is not tabu, or that gives a new best.
    #[inline(always)]
    fn cheapest_allowed<T: Team>(
        &self,
        team: T,
        search: &Search,
        progress: &mut TabuProgress,
        mut pending: PendingUpdate,
    ) -> Choice<W> {
        let to_best = W::saturate(search.status.best - search.status.cost);
        let allowed = inlined!(|i: Index, j: Index, delta: W| {
            delta < to_best || self.age(team, search, i, j).max(self.age(team, search, j, i)) > 0
        });
        // A GPU's scan hardly slows with a loose bound, so it spares itself most second ones.
        let guess = W::wrap(progress.guess);
        let slack = if T::POLICY.overlaps_loads { guess.max(W::ZERO).wide() / 2 } else { 0 };
        let mut bound = guess.plus(W::wrap(slack));
        let choice = loop {
            let choice = self.model.cheapest_swap(team, take(&mut pending), bound, allowed);
            if choice.value != W::MAX || bound == W::MAX {
                break choice;
            }
            bound = W::MAX;
        };
        let faded = progress.guess - (progress.guess >> GUESS_FADING);
        progress.guess = faded.max(choice.value.wide().min(W::MAX.wide() / 2) + 1);
        choice
    }

    /// The cheapest overdue swap. It also notes the next step at which there can be one.
    #[inline(always)]
    fn cheapest_overdue<T: Team>(
        &self,
        team: T,
        search: &Search,
        progress: &mut TabuProgress,
    ) -> Choice<W> {
        let (model, n) = (&self.model, self.model.size());
        let (now, zero) = (team.splat(this_move(search)), team.zero::<i32>());
        let (mut choice, mut oldest) = (Choice::NONE, zero);
        for i in team.rows(0, n) {
            let here = model.place.broadcast(team, i);
            for first in team.columns::<i32>(0, n) {
                let locations = team.indices::<i32>(first);
                let elsewhere = locations.below(team.splat(i32::of(n))) & !locations.equals(here);
                let age = now - self.barred_until.load(team, model.row(i) + first);
                let age = Vector::<T, i32>::select(elsewhere, age, zero);
                oldest = oldest.max(age);
                let mut overdue = team.splat(self.horizon).below(age).bits();
                while overdue != 0 {
                    let location = first + Vector::<T, i32>::lowest(overdue);
                    overdue &= overdue - 1;
                    let j = self.occupant.get(team, location).index();
                    let (i, j) = (i.min(j), i.max(j));
                    let value = model.deltas.get(team, i, j);
                    let swap = Choice { value, tag: Triangle::<W>::tag(i, j) };
                    choice = if swap.beats(choice) { swap } else { choice };
                }
            }
        }
        let oldest = -team.minimum((zero - oldest).least().wide());
        progress.next_overdue = search.status.steps + 1 + self.horizon.wide() - oldest;
        team.best(choice)
    }

    /// Bars r and s from their locations, before they leave them.
    #[inline(always)]
    fn bar_return<T: Team>(&self, team: T, search: &Search, Swap { r, s, .. }: Swap<W>) {
        let draw = search.stream.at(search.status.steps as u64);
        let until = |bits: u64| {
            let u = bits & 0xFFFF;
            let tenure = (((u * u * u) >> 16) * u64::from(self.longest_tenure)) >> 32;
            this_move(search).wrapping_add(tenure as i32)
        };
        let (u, v) = (self.model.location(team, r), self.model.location(team, s));
        self.barred_until.set(team, self.model.row(r) + u, until(draw));
        self.barred_until.set(team, self.model.row(s) + v, until(draw >> 32));
        self.occupant.set(team, u, i32::of(s));
        self.occupant.set(team, v, i32::of(r));
    }
}

/// The number of the move that is being chosen, from 1.
#[inline(always)]
fn this_move(search: &Search) -> i32 {
    (search.status.steps + 1) as i32
}
