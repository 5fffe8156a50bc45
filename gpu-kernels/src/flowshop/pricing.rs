//! Prices a pack of moves at once. Each lane follows its own order, which differs from the
//! current one by a shift, so its times are a choice among a few rows.
//!
//! All start from the current order's profile, at the first place that any of them changes.

use super::model::Dates;
use super::strips::{FORWARD, Front, Strip, broadcast, each_machine};
use super::{Model, Rule};
use crate::{Element, Index, Lanes, Mask, Team, Vector, Word};

/// The places that a pack's moves reach.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// The first that any changes.
    pub first: Index,
    /// If all take the job from this place, and put it at consecutive ones from `to` on.
    pub one_job: Option<OneJob>,
}

#[derive(Clone, Copy)]
pub(super) struct OneJob {
    pub from: Index,
    pub to: Index,
}

impl<W: Word> Model<W> {
    /// The objective of the first `length` jobs after each of `count` moves. One that is above the
    /// `limit` may get any cost above that.
    #[inline(always)]
    pub(super) fn price_moves<T: Team>(
        &self,
        team: T,
        length: Index,
        count: Index,
        reach: Reach,
        limit: W,
    ) {
        self.learn_prefix(team, reach.first);
        if self.shop.setups.exists() || self.shop.rule != Rule::Buffered {
            return self.price_moves_singly(team, length, count, reach.first, limit);
        }
        let span = team.span::<W>();
        for lane in team.vectors::<W>(count) {
            let (mut front, heads) =
                (Front::new(team, self, lane, count - lane), self.head_row(reach.first));
            front.start(team, inlined!(|r: Index| broadcast(team, heads.array, heads.first + r)));
            let mut cost = self.profile.costs.broadcast(team, reach.first);
            let moved_dates = self.moved_dates(team, lane, count, reach);
            let moves =
                [self.from.load_as::<T, W>(team, lane), self.to.load_as::<T, W>(team, lane)];
            let alive = Vector::<T, W>::within(lane, 0, count);
            for k in reach.first..length {
                // The lanes that run together differ only among their own places.
                let common = reach.one_job.and_then(inlined!(|OneJob { from, to }| {
                    let first = to + (lane & !(span - 1));
                    let shortened = if k < first { k } else { k.max(1) - 1 };
                    (k < first || k >= (first + span).min(to + count))
                        .then_some(shortened + Index::from(shortened >= from))
                }));
                let (dates, done) = match common {
                    Some(place) => self.append_common(team, &mut front, place),
                    None => self.append_own(team, &mut front, [k, length], moves, moved_dates),
                };
                cost = if self.shop.sums == 0 {
                    done
                } else if !self.shop.dates.exists() {
                    cost + done
                } else {
                    cost + (done - dates.due).max(team.zero::<W>()) * dates.weight
                };
                if team.splat(limit).below(cost).bits() & alive == alive {
                    break;
                }
            }
            self.costs.store(team, lane, cost);
        }
        team.sync();
    }

    /// Adds the job of one place to every lane. Returns its dates and its ends.
    #[inline(always)]
    fn append_common<T: Team>(
        &self,
        team: T,
        front: &mut Front<T, W>,
        place: Index,
    ) -> (Dates<Vector<T, W>>, Vector<T, W>) {
        let (dates, row) = (self.dates_at(team, place), self.row(team, place));
        let mut done = dates.release;
        let append = inlined!(|r: Index, heads: &mut Strip<T, W>, _: &Strip<T, W>| {
            let times = broadcast(team, self.shop.times, row + r);
            each_machine::<T, FORWARD>(inlined!(|q: usize| {
                done = done.max(heads[q]) + times[q];
                heads[q] = done;
            }));
        });
        front.sweep::<FORWARD>(team, append);
        (dates, done)
    }

    /// The same for the job that each lane has at place k.
    #[inline(always)]
    fn append_own<T: Team>(
        &self,
        team: T,
        front: &mut Front<T, W>,
        [k, length]: [Index; 2],
        [from, to]: [Vector<T, W>; 2],
        moved_dates: Dates<Vector<T, W>>,
    ) -> (Dates<Vector<T, W>>, Vector<T, W>) {
        let (times, here) = (self.shop.times, team.splat(W::of(k)));
        let (pulled, pushed) =
            (!here.below(from) & here.below(to), to.below(here) & !from.below(here));
        let (earlier, later) = (k.max(1) - 1, (k + 1).min(length - 1));
        let (before, row, after) =
            (self.row(team, earlier), self.row(team, k), self.row(team, later));
        let mut dates = moved_dates;
        if self.shop.dates.exists() {
            let own = Dates::select(pulled, self.dates_at(team, later), self.dates_at(team, k));
            let own = Dates::select(pushed, self.dates_at(team, earlier), own);
            dates = Dates::select(here.equals(to), moved_dates, own);
        }
        let mut done = dates.release;
        let append = inlined!(|r: Index, heads: &mut Strip<T, W>, moved: &Strip<T, W>| {
            let before = broadcast(team, times, before + r);
            let own = broadcast(team, times, row + r);
            let after = broadcast(team, times, after + r);
            each_machine::<T, FORWARD>(inlined!(|q: usize| {
                let time = Lanes::select(pulled, after[q], own[q]);
                let time = Lanes::select(pushed, before[q], time);
                done = done.max(heads[q]) + Lanes::select(here.equals(to), moved[q], time);
                heads[q] = done;
            }));
        });
        front.sweep::<FORWARD>(team, append);
        (dates, done)
    }

    #[inline(always)]
    fn dates_at<T: Team>(&self, team: T, position: Index) -> Dates<Vector<T, W>> {
        let Dates { release, due, weight } = self.shop.dates(team, self.job(team, position));
        Dates { release: team.splat(release), due: team.splat(due), weight: team.splat(weight) }
    }

    /// The dates of the jobs that one vector of lanes moves.
    #[inline(always)]
    fn moved_dates<T: Team>(
        &self,
        team: T,
        lane: Index,
        count: Index,
        reach: Reach,
    ) -> Dates<Vector<T, W>> {
        if let Some(OneJob { from, .. }) = reach.one_job {
            return self.dates_at(team, from);
        }
        let mut dates = self.dates_at(team, 0);
        for k in
            0..if self.shop.dates.exists() { Vector::<T, W>::COUNT.min(count - lane) } else { 0 }
        {
            let is_own = team.indices::<W>(0).equals(team.splat(W::of(k)));
            dates = Dates::select(
                is_own,
                self.dates_at(team, self.from.get(team, lane + k).index()),
                dates,
            );
        }
        dates
    }

    /// With set-ups or without buffers, a worker takes one move at a time.
    #[inline(always)]
    fn price_moves_singly<T: Team>(
        &self,
        team: T,
        length: Index,
        count: Index,
        known: Index,
        limit: W,
    ) {
        let own = self.own_frontier(team);
        for lane in team.each(count) {
            let (from, to) = (self.from.get(team, lane).index(), self.to.get(team, lane).index());
            let (mut prefix, mut frontier) = (self.prefix(team, known), self.head_row(known));
            for k in known..length {
                let shifted =
                    k + Index::from(from <= k && k < to) - Index::from(to < k && k <= from);
                let job = self.job(team, if k == to { from } else { shifted });
                (prefix, frontier) = (self.shop.append(team, prefix, job, [frontier, own]), own);
                if prefix.cost > limit {
                    break;
                }
            }
            self.costs.set(team, lane, prefix.cost);
        }
        team.sync();
    }
}

impl<V: Lanes> Dates<V> {
    #[inline(always)]
    fn select(mask: V::Mask, yes: Self, no: Self) -> Self {
        Self {
            release: V::select(mask, yes.release, no.release),
            due: V::select(mask, yes.due, no.due),
            weight: V::select(mask, yes.weight, no.weight),
        }
    }
}
