//! Between two rounds of tabu search: the elite pool, and the perturbation by scores.

use super::Tabu;
use crate::{Element, Index, One, Scalar, Search, Team, Word, allowance};

impl<W: Word> Tabu<W> {
    /// Sets the goal for the next round, and clears the tabu list.
    #[inline(always)]
    pub(super) fn end_round<T: Team>(&self, team: T, search: &mut Search) {
        let (n, stream) = (self.model.size(), search.stream.fork(!(search.status.steps as u64)));
        let (mut base, mut row) = (self.model.best, 0);
        if self.settings.pool > 0 {
            self.update_pool(team, search);
            (base, row) =
                (self.pool, self.pool_row(stream.below(0, search.status.own[2] as u32) as Index));
            search.status.own[1] = i64::MAX;
        }
        let mut most_flips = 1;
        for i in team.each(n) {
            self.goal.set(team, i, base.get(team, row + i));
            self.free_from.set(team, i, W::wrap(0));
            most_flips = most_flips.max(self.flips.get(team, i));
        }
        let most_flips = -team.least((-most_flips.wide(), 0)).0;
        // The first sort ranks by score. The second draws γ ranks without replacement, rank j
        // with weight j^−λ: they are those with the smallest j^λ times an exponential variate.
        let slots = (n as u32 - 1).leading_zeros();
        let slots = (1u64 << (32 - slots)) as Index;
        for pass in 0..if self.keys.exists() { 2 } else { 0 } {
            for j in team.each(slots) {
                let key = if j >= n {
                    i64::MAX
                } else if pass == 0 {
                    -self.score(team, search, j, most_flips) << 32 | j as i64
                } else {
                    let weight = f32::from_bits(self.rank_weights.get(team, j) as u32);
                    let draw = allowance(Scalar, stream.at(1), One(i32::of(j)), weight);
                    i64::from(draw.to_bits()) << 32 | self.keys.get(team, j).index() as i64
                };
                self.keys.set(team, j, key);
            }
            self.sort(team, slots);
        }
        for j in team.each(self.settings.strength as Index) {
            let i = self.keys.get(team, j).index();
            self.goal.set(team, i, -self.goal.get(team, i));
        }
        team.sync();
        (search.status.setup, search.status.own[0]) = (0, 0);
        search.spend(n, 400);
    }

    #[inline(always)]
    fn pool_row(&self, member: Index) -> Index {
        member * self.model.best.length()
    }

    /// The round's best joins the pool if it is new, and better than the worst of a full pool.
    #[inline(always)]
    fn update_pool<T: Team>(&self, team: T, search: &mut Search) {
        let (n, cost, members) =
            (self.model.size(), search.status.own[1], search.status.own[2].index());
        let mut worst = (i64::MIN, 0);
        for member in 0..members {
            let mut differences = 0;
            for i in team.each(n) {
                differences += i64::from(
                    self.pool.get(team, self.pool_row(member) + i) != self.round_best.get(team, i),
                );
            }
            let member_cost = self.pool_costs.get(team, member);
            if team.total(differences) == 0 {
                return;
            }
            if member_cost > worst.0 {
                worst = (member_cost, member);
            }
        }
        if members < self.settings.pool as Index {
            worst = (i64::MAX, members);
            search.status.own[2] += 1;
        }
        if cost < worst.0 {
            for i in team.each(n) {
                self.pool.set(team, self.pool_row(worst.1) + i, self.round_best.get(team, i));
            }
            if team.leads() {
                self.pool_costs.set(team, worst.1, cost);
            }
            team.sync();
        }
    }

    /// Equation 2 (D²TS) or 4 (PEBTS) of Shi et al., times 2¹⁶.
    #[inline(always)]
    fn score<T: Team>(&self, team: T, search: &Search, i: Index, most_flips: i64) -> i64 {
        let members = search.status.own[2];
        let disagreement = if members > 0 {
            let mut ones = 0;
            for member in 0..members.index() {
                ones += i64::from(self.pool.get(team, self.pool_row(member) + i) < 0);
            }
            ratio((ones * (members - ones)) << 16, members * members)
        } else if self.received_cost(team) < search.status.best {
            i64::from(self.received.get(team, i) != self.model.best.get(team, i)) << 16
        } else {
            0
        };
        let rest = most_flips - self.flips.get(team, i).wide();
        disagreement + ratio(i64::from(self.settings.frequency_weight) * rest, most_flips)
    }

    /// A bitonic sort of `slots` keys, a power of two. Its accesses do not depend on the data.
    #[inline(always)]
    fn sort<T: Team>(&self, team: T, slots: Index) {
        team.sync();
        let (mut run, mut gap) = (2, 1);
        while run <= slots {
            for pair in team.each(slots / 2) {
                let low = 2 * pair - (pair & (gap - 1));
                let (a, b) = (self.keys.get(team, low), self.keys.get(team, low + gap));
                let (a, b) = if (a > b) == (low & run == 0) { (b, a) } else { (a, b) };
                self.keys.set(team, low, a);
                self.keys.set(team, low + gap, b);
            }
            team.sync();
            (run, gap) = if gap == 1 { (2 * run, run) } else { (run, gap / 2) };
        }
    }
}

/// A quotient of numbers that are not negative, with no path to a panic.
#[inline(always)]
fn ratio(numerator: i64, denominator: i64) -> i64 {
    (numerator as u64 / (denominator as u64).max(1)) as i64
}
