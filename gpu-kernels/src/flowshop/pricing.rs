//! Prices a pack of moves at once. Each lane follows its own order, which differs from the
//! current one by a shift, so its times are a choice among a few rows.

use super::{MOVES, Model};
use crate::{Element, Index, Lanes, State, Team, Vector, Word};

impl<W: Word> Model<W> {
    /// Lanes from one row of a table to the next. A CPU's vectors use the tables one after another.
    #[inline(always)]
    fn pitch<T: Team>() -> Index {
        if T::CPU { Vector::<T, W>::COUNT } else { MOVES as Index }
    }

    /// Fetches the moved jobs' times, and clears the heads. Returns the lanes' column in the tables.
    #[inline(always)]
    fn begin_lanes<T: Team>(&self, team: T, lane: Index, count: Index) -> Index {
        let (m, pitch, column) =
            (self.shop.size().1, Self::pitch::<T>(), if T::CPU { 0 } else { lane });
        for k in 0..Vector::<T, W>::COUNT.min(count - lane) {
            let row = self.row(team, self.from.get(team, lane + k).index());
            for r in 0..m {
                self.moved.set(team, r * pitch + column + k, self.shop.times.get(team, row + r));
            }
        }
        for r in 0..m {
            self.heads.store(team, r * pitch + column, team.splat(W::wrap(0)));
        }
        column
    }

    /// Either objective of the first `length` jobs after each of `count` moves, in O(nm).
    #[inline(always)]
    pub(super) fn price_moves<T: Team>(&self, team: T, length: Index, count: Index) {
        let (m, pitch, times, zero) =
            (self.shop.size().1, Self::pitch::<T>(), self.shop.times, team.splat(W::wrap(0)));
        for lane in team.vectors::<W>(count) {
            let column = self.begin_lanes(team, lane, count);
            let (from, to) =
                (self.from.load_as::<T, W>(team, lane), self.to.load_as::<T, W>(team, lane));
            let mut cost = zero;
            for k in 0..length {
                let here = team.splat(W::of(k));
                let (pulled, pushed) =
                    (!here.below(from) & here.below(to), to.below(here) & !from.below(here));
                let (before, row, after) = (
                    self.row(team, k.max(1) - 1),
                    self.row(team, k),
                    self.row(team, (k + 1).min(length - 1)),
                );
                let mut done = zero;
                for r in 0..m {
                    let cell = r * pitch + column;
                    let time = Lanes::select(
                        pulled,
                        times.broadcast(team, after + r),
                        times.broadcast(team, row + r),
                    );
                    let time = Lanes::select(pushed, times.broadcast(team, before + r), time);
                    let time = Lanes::select(here.equals(to), self.moved.load(team, cell), time);
                    done = done.max(self.heads.load(team, cell)) + time;
                    self.heads.store(team, cell, done);
                }
                cost = if self.shop.flowtime != 0 { cost + done } else { done };
            }
            self.costs.store(team, lane, cost);
        }
        team.sync();
    }

    /// Taillard's method: the first place with the least makespan for each of `count` jobs,
    /// from tables of heads and tails, in O(nm). Its own place counts only if it `may_stay`.
    #[inline(always)]
    pub(super) fn price_jobs<T: Team>(
        &self,
        team: T,
        tails: State<W>,
        length: Index,
        count: Index,
        may_stay: bool,
    ) {
        let (m, pitch, times, zero) =
            (self.shop.size().1, Self::pitch::<T>(), self.shop.times, team.splat(W::wrap(0)));
        let (last, never) = (length - 1, team.splat(W::MAX));
        for lane in team.vectors::<W>(count) {
            let column = self.begin_lanes(team, lane, count);
            let from = self.from.load_as::<T, W>(team, lane);
            for r in 0..m {
                tails.store(team, (last * m + r) * pitch + column, zero);
            }
            // Without its job, a lane has at place k the job of place k, or else that of k + 1.
            for k in (0..last).rev() {
                let (unshifted, row, after) =
                    (team.splat(W::of(k)).below(from), self.row(team, k), self.row(team, k + 1));
                let mut tail = zero;
                for r in (0..m).rev() {
                    let cell = (k * m + r) * pitch + column;
                    let time = Lanes::select(
                        unshifted,
                        times.broadcast(team, row + r),
                        times.broadcast(team, after + r),
                    );
                    tail = tail.max(tails.load(team, cell + m * pitch)) + time;
                    tails.store(team, cell, tail);
                }
            }
            let (mut least, mut place) = (never, zero);
            for k in 0..length {
                let here = team.splat(W::of(k));
                let (unshifted, row, after) =
                    (here.below(from), self.row(team, k), self.row(team, last.min(k + 1)));
                let (mut inserted, mut makespan, mut done) = (zero, zero, zero);
                for r in 0..m {
                    let cell = r * pitch + column;
                    let head = self.heads.load(team, cell);
                    inserted = inserted.max(head) + self.moved.load(team, cell);
                    makespan = makespan.max(inserted + tails.load(team, k * m * pitch + cell));
                    let time = Lanes::select(
                        unshifted,
                        times.broadcast(team, row + r),
                        times.broadcast(team, after + r),
                    );
                    done = done.max(head) + time;
                    self.heads.store(team, cell, done);
                }
                if !may_stay {
                    makespan = Lanes::select(here.equals(from), never, makespan);
                }
                place = Lanes::select(makespan.below(least), here, place);
                least = least.min(makespan);
            }
            self.costs.store(team, lane, place);
            for k in lane..lane + Vector::<T, W>::COUNT {
                self.to.set(team, k, self.costs.get(team, k).to());
            }
            self.costs.store(team, lane, least);
        }
        team.sync();
    }
}
