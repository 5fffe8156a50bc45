//! Prices a pack of moves at once. Each lane follows its own order, which differs from the
//! current one by a shift, so its times are a choice among a few rows.

use super::Model;
use super::strips::{FORWARD, Front, Strip, broadcast, each_machine};
use crate::{Index, Lanes, Team, Word};

impl<W: Word> Model<W> {
    /// Either objective of the first `length` jobs after each of `count` moves, in O(nm).
    #[inline(always)]
    pub(super) fn price_moves<T: Team>(&self, team: T, length: Index, count: Index) {
        let (times, zero) = (self.shop.times, team.zero::<W>());
        for lane in team.vectors::<W>(count) {
            let mut front = Front::new(team, self, lane, count - lane);
            front.sweep::<FORWARD>(
                team,
                inlined!(|_, heads: &mut Strip<T, W>, _: &_| *heads = four!(zero)),
            );
            let from = self.from.load_as::<T, W>(team, lane);
            let (to, mut cost) = (self.to.load_as::<T, W>(team, lane), zero);
            for k in 0..length {
                let here = team.splat(W::of(k));
                let pulled = !here.below(from) & here.below(to);
                let pushed = to.below(here) & !from.below(here);
                let (before, row) = (self.row(team, k.max(1) - 1), self.row(team, k));
                let (after, mut done) = (self.row(team, (k + 1).min(length - 1)), zero);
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
                cost = if self.shop.flowtime != 0 { cost + done } else { done };
            }
            self.costs.store(team, lane, cost);
        }
        team.sync();
    }
}
