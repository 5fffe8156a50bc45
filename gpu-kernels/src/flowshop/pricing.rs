//! Prices a pack of moves at once. Each lane follows its own order, which differs from the
//! current one by a shift, so its times are a choice among a few rows.

use super::Model;
use super::model::Dates;
use super::strips::{FORWARD, Front, Strip, broadcast, each_machine};
use crate::{Element, Index, Lanes, Team, Vector, Word};

impl<W: Word> Model<W> {
    /// Either objective of the first `length` jobs after each of `count` moves, in O(nm).
    #[inline(always)]
    pub(super) fn price_moves<T: Team>(&self, team: T, length: Index, count: Index) {
        if self.shop.setups.exists() {
            return self.price_moves_singly(team, length, count);
        }
        let (times, zero) = (self.shop.times, team.zero::<W>());
        for lane in team.vectors::<W>(count) {
            let mut front = Front::new(team, self, lane, count - lane);
            front.start(team, inlined!(|_| four!(zero)));
            let from = self.from.load_as::<T, W>(team, lane);
            let (to, mut cost) = (self.to.load_as::<T, W>(team, lane), zero);
            let moved_dates = self.moved_dates(team, lane, count);
            for k in 0..length {
                let here = team.splat(W::of(k));
                let pulled = !here.below(from) & here.below(to);
                let pushed = to.below(here) & !from.below(here);
                let (before, row) = (self.row(team, k.max(1) - 1), self.row(team, k));
                let after = self.row(team, (k + 1).min(length - 1));
                let mut dates = moved_dates;
                if self.shop.dates.exists() {
                    let own = self.dates_at(team, k);
                    let own =
                        Dates::select(pulled, self.dates_at(team, (k + 1).min(length - 1)), own);
                    let own = Dates::select(pushed, self.dates_at(team, k.max(1) - 1), own);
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
                cost = if self.shop.sums == 0 {
                    done
                } else if !self.shop.dates.exists() {
                    cost + done
                } else {
                    cost + (done - dates.due).max(zero) * dates.weight
                };
            }
            self.costs.store(team, lane, cost);
        }
        team.sync();
    }

    #[inline(always)]
    fn dates_at<T: Team>(&self, team: T, position: Index) -> Dates<Vector<T, W>> {
        let Dates { release, due, weight } = self.shop.dates(team, self.job(team, position));
        Dates { release: team.splat(release), due: team.splat(due), weight: team.splat(weight) }
    }

    /// The dates of the jobs that one vector of lanes moves.
    #[inline(always)]
    fn moved_dates<T: Team>(&self, team: T, lane: Index, count: Index) -> Dates<Vector<T, W>> {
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

    /// With set-ups, every lane needs its own entry of them, so a worker takes one move at a time.
    #[inline(always)]
    fn price_moves_singly<T: Team>(&self, team: T, length: Index, count: Index) {
        let (shop, (n, m), rank) = (&self.shop, self.shop.size(), team.in_team());
        let head = inlined!(|machine: Index| machine * rank.workers + rank.worker);
        for lane in team.each(count) {
            let (from, to) = (self.from.get(team, lane).index(), self.to.get(team, lane).index());
            for machine in 0..m {
                self.heads.set(team, head(machine), W::ZERO);
            }
            let (mut before, mut cost) = (n, W::ZERO);
            for k in 0..length {
                let shifted =
                    k + Index::from(from <= k && k < to) - Index::from(to < k && k <= from);
                let job = self.job(team, if k == to { from } else { shifted });
                let dates = shop.dates(team, job);
                let mut done = dates.release;
                for machine in 0..m {
                    let free = self
                        .heads
                        .get(team, head(machine))
                        .plus(shop.setup(team, machine, before, job));
                    done = done
                        .max(free)
                        .plus(shop.times.get(team, job * shop.pitch as Index + machine));
                    self.heads.set(team, head(machine), done);
                }
                (before, cost) = (job, shop.add_job(cost, dates, done));
            }
            self.costs.set(team, lane, cost);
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
