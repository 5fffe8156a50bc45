//! Taillard's method with sequence-dependent set-ups.
//!
//! The lanes hold jobs with consecutive numbers, so that their set-ups beside any other job are
//! one vector. Those jobs stand anywhere in the order, and so every lane needs all its own tails.

use super::Model;
use super::taillard::{BestPlace, Tables};
use crate::{Element, Index, Input, Lanes, State, Team, Vector, Word};
use core::ops::Range;

/// One vector of lanes, whose orders each lack one job.
struct Shortened<'a, T: Team, W: Word> {
    team: T,
    model: &'a Model<W>,
    length: Index,
    /// The first lane's job.
    first: Index,
    /// Where each lane's job stands.
    from: Vector<T, W>,
}

/// What stands at one place of the shortened orders: one of two jobs.
#[derive(Clone, Copy)]
struct Place<M> {
    /// The lanes whose own job stands later, and which so have the `own` job of this place.
    unshifted: M,
    own: Index,
    next: Index,
}

type PlaceOf<T, W> = Place<<Vector<T, W> as Lanes>::Mask>;

impl<W: Word> Model<W> {
    /// As [`Model::price_jobs`], for a range of job numbers. They must all be in the first `length`.
    #[inline(always)]
    pub(super) fn price_jobs_with_setups<T: Team>(
        &self,
        team: T,
        tables: &Tables<W>,
        length: Index,
        jobs: Range<Index>,
        may_stay: bool,
    ) {
        let count = jobs.end - jobs.start;
        for position in team.each(length) {
            let lane = self.job(team, position).wrapping_sub(jobs.start);
            if lane < count {
                self.from.set(team, lane, i32::of(position));
            }
        }
        team.sync();
        for lane in team.vectors::<W>(count) {
            let from = self.from.load_as::<T, W>(team, lane);
            let orders = Shortened { team, model: self, length, first: jobs.start + lane, from };
            orders.fetch_moved(count - lane);
            orders.fill_tails(tables.window);
            self.store_best(team, lane, orders.best_places(tables.window, may_stay));
        }
        team.sync();
    }
}

impl<T: Team, W: Word> Shortened<'_, T, W> {
    /// This worker's vector in a table of rows by machine.
    #[inline(always)]
    fn cell(&self, row: Index, machine: Index) -> Index {
        let lanes = (row * self.model.shop.size().1 + machine) * self.team.in_team().workers;
        (lanes + self.team.in_team().worker) * Vector::<T, W>::COUNT
    }

    #[inline(always)]
    fn fetch_moved(&self, count: Index) {
        let (team, model) = (self.team, self.model);
        for machine in 0..model.shop.size().1 {
            for k in 0..Vector::<T, W>::COUNT.min(count) {
                let time = model
                    .shop
                    .times
                    .get(team, (self.first + k) * model.shop.pitch as Index + machine);
                model.moved.set(team, self.cell(0, machine) + k, time);
            }
            model.heads.store(team, self.cell(0, machine), team.zero::<W>());
        }
    }

    /// Before the first place and past the last stands job n, which has no times and no set-ups.
    #[inline(always)]
    fn place(&self, k: Index) -> PlaceOf<T, W> {
        let (team, model, none) = (self.team, self.model, self.model.shop.size().0);
        let (own, next) = if k < self.length - 1 {
            (model.job(team, k), model.job(team, k + 1))
        } else {
            (none, none)
        };
        Place { unshifted: team.splat(W::of(k)).below(self.from), own, next }
    }

    #[inline(always)]
    fn time(&self, at: PlaceOf<T, W>, machine: Index) -> Vector<T, W> {
        let (times, pitch) = (self.model.shop.times, self.model.shop.pitch as Index);
        let own = times.broadcast(self.team, at.own * pitch + machine);
        Lanes::select(at.unshifted, own, times.broadcast(self.team, at.next * pitch + machine))
    }

    /// The set-up between two neighbouring places.
    #[inline(always)]
    fn setup(&self, before: PlaceOf<T, W>, after: PlaceOf<T, W>, machine: Index) -> Vector<T, W> {
        let shop = &self.model.shop;
        let between = inlined!(|a: Index, b: Index| shop
            .setups
            .broadcast(self.team, shop.setup_row(self.team, a, machine) + b));
        let to_next = Lanes::select(
            before.unshifted,
            between(before.own, after.next),
            between(before.next, after.next),
        );
        Lanes::select(after.unshifted, between(before.own, after.own), to_next)
    }

    /// The set-ups between a place and the lanes' own jobs, in the direction of that `table`.
    #[inline(always)]
    fn setup_beside(&self, table: Input<W>, at: PlaceOf<T, W>, machine: Index) -> Vector<T, W> {
        let shop = &self.model.shop;
        let own = table.load(self.team, shop.setup_row(self.team, at.own, machine) + self.first);
        Lanes::select(
            at.unshifted,
            own,
            table.load(self.team, shop.setup_row(self.team, at.next, machine) + self.first),
        )
    }

    /// Row k is how long the jobs from place k on keep each machine busy, from that job's start.
    #[inline(always)]
    fn fill_tails(&self, tails: State<W>) {
        let (team, m, last) = (self.team, self.model.shop.size().1, self.length - 1);
        for machine in 0..m {
            tails.store(team, self.cell(last, machine), team.zero::<W>());
        }
        for k in (0..last).rev() {
            let (here, after, mut tail) = (self.place(k), self.place(k + 1), team.zero::<W>());
            for machine in (0..m).rev() {
                let later =
                    tails.load(team, self.cell(k + 1, machine)) + self.setup(here, after, machine);
                tail = tail.max(later) + self.time(here, machine);
                tails.store(team, self.cell(k, machine), tail);
            }
        }
    }

    #[inline(always)]
    fn best_places(&self, tails: State<W>, may_stay: bool) -> BestPlace<Vector<T, W>> {
        let (team, model, zero) = (self.team, self.model, self.team.zero::<W>());
        let mut best = BestPlace { makespan: team.splat(W::MAX), place: zero };
        let mut before = self.place(self.length);
        for k in 0..self.length {
            let (here, mut inserted, mut makespan, mut done) = (self.place(k), zero, zero, zero);
            for machine in 0..model.shop.size().1 {
                let cell = self.cell(0, machine);
                let head = model.heads.load(team, cell);
                let free = head + self.setup_beside(model.shop.setups, before, machine);
                inserted = inserted.max(free) + model.moved.load(team, cell);
                let rest = self.setup_beside(model.shop.setups_into, here, machine)
                    + tails.load(team, self.cell(k, machine));
                makespan = makespan.max(inserted + rest);
                done =
                    done.max(head + self.setup(before, here, machine)) + self.time(here, machine);
                model.heads.store(team, cell, done);
            }
            if !may_stay {
                makespan = Lanes::select(
                    team.splat(W::of(k)).equals(self.from),
                    team.splat(W::MAX),
                    makespan,
                );
            }
            best.place =
                Lanes::select(makespan.below(best.makespan), team.splat(W::of(k)), best.place);
            (best.makespan, before) = (best.makespan.min(makespan), here);
        }
        best
    }
}
