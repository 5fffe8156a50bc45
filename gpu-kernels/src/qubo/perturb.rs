//! Between two rounds of tabu search: the elite pool, and the perturbation by scores.

use super::tabu::{Round, Tabu};
use crate::{Element, Index, One, Scalar, Search, Stream, Team, Word, exponential};

/// The two sorts cost about this many element operations per variable.
const PERTURBATION_COST: Index = 400;

impl<W: Word> Tabu<W> {
    /// Sets the goal for the next round, and clears the tabu list.
    #[inline(always)]
    pub(super) fn end_round<T: Team>(&self, team: T, search: &mut Search, round: &mut Round) {
        let (n, stream) = (self.model.size(), search.stream.fork(!(search.status.steps as u64)));
        let (mut base, mut row) = (self.model.best, 0);
        if self.settings.pool > 0 {
            self.update_pool(team, round);
            let member = stream.below(0, round.pool_members as u32) as Index;
            (base, row, round.to_beat) = (self.pool, self.pool_row(member), i64::MAX);
        }
        let mut most_flips = 1;
        for i in team.each(n) {
            self.goal.set(team, i, base.get(team, row + i));
            self.free_from.set(team, i, W::ZERO);
            most_flips = most_flips.max(self.flips.get(team, i));
        }
        let most_flips = -team.minimum(-most_flips.wide());
        if self.keys.exists() {
            self.draw_variables(team, search, round, stream, most_flips);
        }
        for j in team.each(self.settings.strength as Index) {
            let i = self.keys.get(team, j).index();
            self.goal.set(team, i, -self.goal.get(team, i));
        }
        team.sync();
        (search.status.setup, round.idle_moves) = (0, 0);
        search.spend(n, PERTURBATION_COST);
    }

    /// Puts the variables to flip first in `keys`. The first sort ranks by score. The second draws
    /// ranks without replacement, rank j with weight j^−λ: it orders them by j^λ times an
    /// exponential variate.
    #[inline(always)]
    fn draw_variables<T: Team>(
        &self,
        team: T,
        search: &Search,
        round: &Round,
        stream: Stream,
        most_flips: i64,
    ) {
        let n = self.model.size();
        let slots = (1u64 << (32 - (n as u32 - 1).leading_zeros())) as Index;
        for pass in 0..2 {
            for j in team.each(slots) {
                let key = if j >= n {
                    i64::MAX
                } else if pass == 0 {
                    -self.score(team, search, round, j, most_flips) << 32 | j as i64
                } else {
                    let weight = self.rank_weights.real(team, j);
                    let draw = exponential(Scalar, stream.at(1), One(i32::of(j)), weight);
                    i64::from(draw.to_bits()) << 32 | self.keys.get(team, j).index() as i64
                };
                self.keys.set(team, j, key);
            }
            self.sort(team, slots);
        }
    }

    #[inline(always)]
    fn pool_row(&self, member: Index) -> Index {
        member * self.model.best.length()
    }

    /// The round's best joins the pool if it is new, and better than the worst of a full pool.
    #[inline(always)]
    fn update_pool<T: Team>(&self, team: T, round: &mut Round) {
        let (n, cost, members) = (self.model.size(), round.to_beat, round.pool_members);
        let (mut worst, mut worst_cost) = (0, i64::MIN);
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
            if member_cost > worst_cost {
                (worst, worst_cost) = (member, member_cost);
            }
        }
        if members < self.settings.pool as Index {
            (worst, worst_cost) = (members, i64::MAX);
            round.pool_members += 1;
        }
        if cost < worst_cost {
            for i in team.each(n) {
                self.pool.set(team, self.pool_row(worst) + i, self.round_best.get(team, i));
            }
            if team.leads() {
                self.pool_costs.set(team, worst, cost);
            }
            team.sync();
        }
    }

    /// Equation 2 (D²TS) or 4 (PEBTS) of Shi et al., times 2¹⁶.
    #[inline(always)]
    fn score<T: Team>(
        &self,
        team: T,
        search: &Search,
        round: &Round,
        i: Index,
        most_flips: i64,
    ) -> i64 {
        let members = round.pool_members as i64;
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
