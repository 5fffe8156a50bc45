//! Taillard's method: the best place for a job in O(nm), here for one job per lane.
//!
//! Without its job, a lane's order has *heads* (when each machine is free after the first k jobs)
//! and *tails* (how long the jobs from k on keep it busy). The makespan with the job at place k
//! follows from those two rows. The lanes' jobs stand side by side in a window. Before it, all
//! lanes have the heads of the current order, and after it its tails. So each lane carries one
//! row of its own outwards from the window, and only within the window needs a table.

use super::strips::{BACKWARD, FORWARD, Front, LaneTable, Strip, broadcast, each_machine};
use super::wavefront::wavefront;
use super::{MOVES, Model, Shop};
use crate::{Element, Index, Lanes, Layout, Resident, State, Team, Vector, Word};
use core::ops::Range;

/// Rows of one time per machine.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Tables<W> {
    /// The current order's heads for k in row k, and its tails for k in row k + `MOVES`.
    /// A pack needs only those on either side of its window, so the two never meet.
    common: Resident<W>,
    /// Each lane's own tails within the window.
    pub window: State<W>,
}

impl<W: Word> Tables<W> {
    /// They are empty unless Taillard's method applies. With set-ups, the window is the whole order.
    pub fn new(shop: Shop<W>, layout: &mut Layout) -> Self {
        let (n, row) =
            (shop.jobs as usize, if shop.suits_taillard() { shop.pitch as usize } else { 0 });
        let (common, window) =
            if shop.setups.exists() { (0, n) } else { (n + MOVES + 1, n.min(MOVES)) };
        Self { common: layout.resident(common * row), window: layout.state(window * row * MOVES) }
    }

    #[inline(always)]
    pub fn exist(&self) -> bool {
        self.window.exists()
    }
}

/// Each lane's first place with the least makespan so far.
pub(super) struct BestPlace<V> {
    pub makespan: V,
    pub place: V,
}

/// One vector of lanes at work.
struct Pricer<'a, T: Team, W: Word> {
    team: T,
    model: &'a Model<W>,
    tables: &'a Tables<W>,
    front: Front<T, W>,
    /// Where each lane's job stands.
    from: Vector<T, W>,
    best: BestPlace<Vector<T, W>>,
}

impl<W: Word> Model<W> {
    /// Gives each job of `jobs`, a range of places, a lane: its first place with the least
    /// makespan in the first `length` jobs. Its own place counts only if it `may_stay`.
    #[inline(always)]
    pub(super) fn price_jobs<T: Team>(
        &self,
        team: T,
        tables: &Tables<W>,
        length: Index,
        jobs: Range<Index>,
        may_stay: bool,
    ) {
        let (count, span) = (jobs.end - jobs.start, team.span::<W>());
        for lane in team.each(count) {
            self.from.set(team, lane, i32::of(jobs.start + lane));
        }
        // The lanes that run together share a window, and the last of them need the most heads.
        let last_window = jobs.start + ((count - 1) & !(span - 1));
        self.fill_common::<T, FORWARD>(team, tables, 0..last_window);
        self.fill_common::<T, BACKWARD>(team, tables, jobs.end.min(jobs.start + span)..length);
        for lane in team.vectors::<W>(count) {
            let first = jobs.start + (lane & !(span - 1));
            let mut pricer = Pricer {
                team,
                model: self,
                tables,
                front: Front::new(team, self, lane, count - lane),
                from: team.indices::<W>(jobs.start + lane),
                best: BestPlace { makespan: team.splat(W::MAX), place: team.zero::<W>() },
            };
            let window = first..jobs.end.min(first + span);
            pricer.go_backward(&window);
            pricer.go_forward(&window, length, may_stay);
            self.store_best(team, lane, pricer.best);
        }
        team.sync();
    }

    /// Makes one vector's best places the lanes' moves.
    #[inline(always)]
    pub(super) fn store_best<T: Team>(&self, team: T, lane: Index, best: BestPlace<Vector<T, W>>) {
        self.costs.store(team, lane, best.place);
        for k in lane..lane + Vector::<T, W>::COUNT {
            self.to.set(team, k, self.costs.get(team, k).to());
        }
        self.costs.store(team, lane, best.makespan);
    }

    /// Where the common heads for k start, or backwards the tails.
    #[inline(always)]
    fn common_row<const DIRECTION: bool>(&self, k: Index) -> Index {
        (k + if DIRECTION == BACKWARD { MOVES as Index } else { 0 }) * self.shop.pitch as Index
    }

    /// The current order's heads over the jobs at `places`, or backwards its tails.
    #[inline(always)]
    fn fill_common<T: Team, const DIRECTION: bool>(
        &self,
        team: T,
        tables: &Tables<W>,
        places: Range<Index>,
    ) {
        let (table, m) =
            (tables.common, self.shop.size().1.next_multiple_of(T::POLICY.access_words));
        let machine =
            inlined!(|column: Index| if DIRECTION == BACKWARD { m - 1 - column } else { column });
        // Where the row lies that has seen this many jobs.
        let after = inlined!(|jobs: Index| {
            self.common_row::<DIRECTION>(if DIRECTION == BACKWARD {
                places.end - jobs
            } else {
                jobs
            })
        });
        for column in team.each(m) {
            table.set(team, after(0) + machine(column), W::ZERO);
        }
        let filled =
            inlined!(|row: Index, column: Index| table.get(team, after(row + 1) + machine(column)));
        let fill_row = inlined!(|row: Index| {
            let place = if DIRECTION == BACKWARD { places.end - 1 - row } else { row };
            let times = self.row(team, place);
            inlined!(move |column: Index, left: W| {
                let r = machine(column);
                let done = left
                    .max(table.get(team, after(row) + r))
                    .plus(self.shop.times.get(team, times + r));
                table.set(team, after(row + 1) + r, done);
                done
            })
        });
        wavefront(team, places.end - places.start, m, filled, fill_row);
    }
}

impl<T: Team, W: Word> Pricer<'_, T, W> {
    /// Builds each lane's tails down to place 0, and prices the places before the window.
    #[inline(always)]
    fn go_backward(&mut self, window: &Range<Index>) {
        let (team, model, tables) = (self.team, self.model, self.tables);
        let zero = team.zero::<W>();
        self.start_from(model.common_row::<BACKWARD>(window.end));
        for k in (window.start..window.end - 1).rev() {
            let (times, mut tail) = (self.shifted_times(k), zero);
            let row = (k - window.start) * model.shop.pitch as Index;
            let prepend = inlined!(|r: Index, tails: &mut Strip<T, W>, _: &Strip<T, W>| {
                let times = times(r);
                each_machine::<T, BACKWARD>(inlined!(|q: usize| {
                    tail = tail.max(tails[q]) + times[q];
                    tails[q] = tail;
                }));
                LaneTable(tables.window).store(team, row + r, tails);
            });
            self.front.sweep::<BACKWARD>(team, prepend);
        }
        for k in (0..window.start).rev() {
            let (row, heads) = (model.row(team, k), model.common_row::<FORWARD>(k));
            let (mut tail, mut inserted, mut makespan) = (zero, zero, zero);
            let prepend = inlined!(|r: Index, tails: &mut Strip<T, W>, moved: &Strip<T, W>| {
                let times = broadcast(team, model.shop.times, row + r);
                let heads = broadcast(team, tables.common, heads + r);
                each_machine::<T, BACKWARD>(inlined!(|q: usize| {
                    tail = tail.max(tails[q]) + times[q];
                    tails[q] = tail;
                    inserted = inserted.max(tail) + moved[q];
                    makespan = makespan.max(inserted + heads[q]);
                }));
            });
            self.front.sweep::<BACKWARD>(team, prepend);
            // The places fall, so an equal makespan wins.
            self.note(k, makespan, !self.best.makespan.below(makespan));
        }
    }

    /// Builds each lane's heads from the window on, and prices those places.
    #[inline(always)]
    fn go_forward(&mut self, window: &Range<Index>, length: Index, may_stay: bool) {
        let (team, model, tables) = (self.team, self.model, self.tables);
        self.start_from(model.common_row::<FORWARD>(window.start));
        for k in window.start..window.end - 1 {
            let row = (k - window.start) * model.shop.pitch as Index;
            let tails = inlined!(|r: Index| LaneTable(tables.window).load(team, row + r));
            self.price_and_append(k, may_stay, tails, self.shifted_times(k));
        }
        for k in window.end - 1..length {
            let (row, tails) =
                (model.row(team, (k + 1).min(length - 1)), model.common_row::<BACKWARD>(k + 1));
            let tails = inlined!(|r: Index| broadcast(team, tables.common, tails + r));
            let times = inlined!(|r: Index| broadcast(team, model.shop.times, row + r));
            self.price_and_append(k, may_stay, tails, times);
        }
    }

    /// Sets every lane's front to a common row.
    #[inline(always)]
    fn start_from(&mut self, row: Index) {
        let (team, common) = (self.team, self.tables.common);
        self.front.start(team, inlined!(|r: Index| broadcast(team, common, row + r)));
    }

    /// Without its job, a lane has at place k the job of place k, or else that of k + 1.
    #[inline(always)]
    fn shifted_times(&self, k: Index) -> impl Fn(Index) -> Strip<T, W> + use<T, W> {
        let (team, times) = (self.team, self.model.shop.times);
        let (row, after) = (self.model.row(team, k), self.model.row(team, k + 1));
        let unshifted = team.splat(W::of(k)).below(self.from);
        inlined!(move |r: Index| {
            let (own, next) = (broadcast(team, times, row + r), broadcast(team, times, after + r));
            four!(|q| Lanes::select(unshifted, own[q], next[q]))
        })
    }

    /// Prices place k, and then adds the job with these `times` to the heads.
    #[inline(always)]
    fn price_and_append(
        &mut self,
        k: Index,
        may_stay: bool,
        tails: impl Fn(Index) -> Strip<T, W>,
        times: impl Fn(Index) -> Strip<T, W>,
    ) {
        let (team, zero) = (self.team, self.team.zero::<W>());
        let (mut done, mut inserted, mut makespan) = (zero, zero, zero);
        let append = inlined!(|r: Index, heads: &mut Strip<T, W>, moved: &Strip<T, W>| {
            let (tails, times) = (tails(r), times(r));
            each_machine::<T, FORWARD>(inlined!(|q: usize| {
                inserted = inserted.max(heads[q]) + moved[q];
                makespan = makespan.max(inserted + tails[q]);
                done = done.max(heads[q]) + times[q];
                heads[q] = done;
            }));
        });
        self.front.sweep::<FORWARD>(team, append);
        if !may_stay {
            let stays = team.splat(W::of(k)).equals(self.from);
            makespan = Lanes::select(stays, team.splat(W::MAX), makespan);
        }
        self.note(k, makespan, makespan.below(self.best.makespan));
    }

    #[inline(always)]
    fn note(&mut self, k: Index, makespan: Vector<T, W>, wins: <Vector<T, W> as Lanes>::Mask) {
        self.best.place = Lanes::select(wins, self.team.splat(W::of(k)), self.best.place);
        self.best.makespan = self.best.makespan.min(makespan);
    }
}
