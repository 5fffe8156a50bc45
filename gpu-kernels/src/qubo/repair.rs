//! Annealing under linear constraints, with moves that repair what they break.
//!
//! A proposal flips a random variable. While that is refused and leaves one of its rows violated,
//! it adds a flip that repairs the row. So it swaps within a one-hot or cardinality row, exchanges
//! two items of a knapsack, or, with four flips, two places of an assignment. What stays violated
//! costs a penalty, whose weight adapts.

use super::Model;
use super::rows::{Activities, Breach, INFEASIBLE, PENALTY_PARTS, Rows};
use crate::{Element, Index, Kernel, Layout, One, Scalar, Search, Share, Team, Word, allowance};

/// A row is searched for a repairing flip in groups of this many entries, until one leaves nothing
/// worse than before the proposal, or this many groups had a candidate.
const GROUP: Index = 32;
const GROUPS: u32 = 4;
/// An accepted uphill move lowers a self-tuned temperature by this share.
const TUNING: f32 = 0.02;
/// A self-tuned temperature stays above this, where a delta of 1 is never accepted.
const COLDEST: f32 = 0.01;
/// About the element operations of a flip that is tried.
const TRIAL_COST: Index = 200;

/// What the slice's schedule gives.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Temperature {
    /// The temperature itself.
    Given,
    /// The share of the uphill moves to accept. Each search tunes its temperature to that, since the
    /// sizes of compound moves are not known beforehand.
    SelfTuned,
}

/// The search. A step is a proposal.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Repairing<W> {
    model: Model<W>,
    activities: Activities,
    temperature: Temperature,
    /// Proposals between two adaptations of the weights.
    round: u32,
    inverse_count: f32,
}

progress! {
    /// Where a search is.
    Walk {
        /// The current solution's, over all rows.
        violation: i64,
        /// The bits of the self-tuned temperature, or 0 before the rows are set up.
        temperature: u32,
        /// Proposals since the weights were adapted.
        in_round: u32,
    }
}

/// Up to four variables, the last first. Each takes 32 bits, and counts from 1.
#[derive(Clone, Copy, Default)]
struct Chain(u128);

impl Chain {
    #[inline(always)]
    fn with(self, variable: Index) -> Self {
        Self(self.0 << 32 | (variable as u128 + 1))
    }

    #[inline(always)]
    fn is_full(self) -> bool {
        self.0 >> 96 != 0
    }

    #[inline(always)]
    fn has(self, variable: Index) -> bool {
        let [a, b, c, d] = four!(|k| (self.0 >> (32 * k)) as u32 == variable as u32 + 1);
        a | b | c | d
    }
}

impl Iterator for Chain {
    type Item = Index;

    #[inline(always)]
    fn next(&mut self) -> Option<Index> {
        let number = self.0 as u32;
        self.0 >>= 32;
        (number as Index).checked_sub(1)
    }
}

/// Flips that the rows have seen and the fields have not.
#[derive(Default)]
struct Proposal {
    chain: Chain,
    delta: i64,
    breach: Breach,
}

impl<W: Word> Kernel for Repairing<W> {
    const NAME: &'static str = "qubo_repairing";
    type Word = W;
    type Progress = Walk;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, walk: &mut Walk) {
        let model = &self.model;
        if search.status.setup == 0 {
            model.clear(team);
        }
        if model.walk_to(team, search, model.best) && walk.temperature == 0 {
            walk.violation = self.activities.start(team, inlined!(|i| self.sign(team, i) < 0));
            walk.temperature = self.activities.rows.gain.to_bits();
            self.keep_if_best(team, search, walk);
        }
        while search.running() {
            self.propose(team, search, walk);
            search.status.steps += 1;
            walk.in_round += 1;
            if walk.in_round == self.round {
                self.activities.adapt_weights(team, self.inverse_count);
                walk.in_round = 0;
            }
        }
    }
}

impl<W: Word> Repairing<W> {
    /// Lays out the arrays. Sparse couplings must be sorted within each row.
    pub fn new(model: Model<W>, rows: Rows, temperature: Temperature, layout: &mut Layout) -> Self {
        // An adaptation looks at every row, and must cost less than the proposals.
        let round = model.input.size.max(rows.count / 4);
        let inverse_count = 1.0 / rows.count.max(1) as f32;
        Self { model, activities: Activities::new(rows, layout), temperature, round, inverse_count }
    }

    /// By how much a flip raises x.
    #[inline(always)]
    fn sign<T: Team>(&self, team: T, variable: Index) -> i64 {
        self.model.signs.get(team, variable).wide()
    }

    #[inline(always)]
    fn propose<T: Team>(&self, team: T, search: &mut Search, walk: &mut Walk) {
        let (step, draws) = (search.status.steps, search.stream.fork(search.status.steps as u64));
        let scheduled = search.slice.cooling.temperature(step);
        let tuned = f32::from_bits(walk.temperature);
        let parts_per_cost =
            PENALTY_PARTS / if self.temperature == Temperature::Given { scheduled } else { tuned };
        let limit = allowance(Scalar, draws.at(0), One(0), PENALTY_PARTS);
        let mut proposal = Proposal::default();
        let mut next = draws.below(1, self.model.input.size) as Index;
        let accepted = loop {
            self.extend(team, &mut proposal, next, parts_per_cost);
            search.spend(1, TRIAL_COST);
            if proposal.delta as f32 * parts_per_cost + proposal.breach.penalty as f32 <= limit {
                break true;
            }
            match self.repairing_flip(team, &proposal, draws.at(2 + next as u64)) {
                Some(variable) => next = variable,
                None => break false,
            }
        };
        // Until it has been feasible, the rows alone may be what the temperature must freeze.
        let is_uphill = (proposal.delta > 0 && proposal.breach.violation == 0)
            || (proposal.breach.violation > 0 && search.status.best >= INFEASIBLE);
        if is_uphill {
            let tuned = tuned * (1.0 + TUNING * (scheduled - f32::from(u8::from(accepted))));
            walk.temperature =
                tuned.to_bits().max(COLDEST.to_bits()).min(self.activities.rows.gain.to_bits());
        }
        for variable in proposal.chain {
            if accepted {
                let factor = self.model.flip_sign(team, search, variable);
                self.model.add_row(team, variable, factor);
                search.spend(1, self.model.input.row_length as Index);
            } else {
                self.activities.shift_back(team, variable, self.sign(team, variable));
            }
        }
        if accepted {
            walk.violation += proposal.breach.violation;
            self.keep_if_best(team, search, walk);
        }
    }

    #[inline(always)]
    fn extend<T: Team>(
        &self,
        team: T,
        proposal: &mut Proposal,
        variable: Index,
        parts_per_cost: f32,
    ) {
        let (sign, mut field) =
            (self.sign(team, variable), self.model.fields.get(team, variable).wide());
        for earlier in proposal.chain {
            field += self.sign(team, earlier)
                * self.model.input.between::<T, W>(team, earlier, variable);
        }
        let breach = self.activities.shift(team, variable, sign, parts_per_cost);
        proposal.chain = proposal.chain.with(variable);
        proposal.delta += sign * field;
        proposal.breach.violation += breach.violation;
        proposal.breach.penalty += breach.penalty;
    }

    /// A violated row of the chain's variables: of the earliest that has one, by a random rank.
    #[inline(always)]
    fn violated_row<T: Team>(&self, team: T, chain: Chain, draw: u64) -> Option<Index> {
        let (column, mut least, mut age) = (self.activities.rows.by_variable, i64::MAX, 0);
        for variable in chain {
            age -= 1 << 48;
            for entry in Share::new(team.in_team(), 1, column.span(team, variable)) {
                let row = column.places.get(team, entry);
                if self.activities.excess(team, row.index(), 0) != 0 {
                    let rank = (row as u32)
                        .wrapping_add(draw as u32)
                        .wrapping_mul((draw >> 32) as u32 | 1)
                        >> 16;
                    least = least.min(age | i64::from(rank) << 32 | row.wide());
                }
            }
        }
        let least = team.minimum(least);
        (least != i64::MAX).then_some(least.index())
    }

    /// The flip within a violated row that leaves the least violation, if the chain has room.
    #[inline(always)]
    fn repairing_flip<T: Team>(&self, team: T, proposal: &Proposal, draw: u64) -> Option<Index> {
        const PLACE_BITS: u32 = 26;
        if proposal.chain.is_full() {
            return None;
        }
        let row = self.violated_row(team, proposal.chain, draw)?;
        let (line, is_over) =
            (self.activities.rows.by_row, self.activities.excess(team, row, 0) > 0);
        let entries = line.span(team, row);
        let length = entries.end - entries.start;
        let first = (((draw >> 8 & 0xFFFF_FFFF) * length as u64) >> 32) as Index;
        let entry_at = inlined!(|place: Index| entries.start + first + place
            - if first + place < length { 0 } else { length });
        // A key is the violation that a flip leaves, and then its place from the random first.
        let (mut best, mut groups, mut done) = (i64::MAX, 0, 0);
        while done < length && groups < GROUPS && best >> PLACE_BITS != 0 {
            let mut key = i64::MAX;
            for place in Share::new(team.in_team(), 1, done..length.min(done + GROUP)) {
                let variable = line.places.get(team, entry_at(place)).index();
                let sign = self.sign(team, variable);
                if (sign * line.values.get(team, entry_at(place)) < 0) == is_over
                    && !proposal.chain.has(variable)
                {
                    let left = proposal.breach.violation
                        + self.activities.violation_change(team, variable, sign);
                    key = key.min(
                        left.clamp(0, i64::MAX >> (PLACE_BITS + 1)) << PLACE_BITS | place as i64,
                    );
                    if left <= 0 {
                        break;
                    }
                }
            }
            let key = team.minimum(key);
            (best, groups, done) =
                (best.min(key), groups + u32::from(key != i64::MAX), done + GROUP);
        }
        (best != i64::MAX).then(inlined!(|| line
            .places
            .get(team, entry_at((best & ((1 << PLACE_BITS) - 1)).index()))
            .index()))
    }

    /// A feasible solution beats any other, and among those the least violation wins.
    #[inline(always)]
    fn keep_if_best<T: Team>(&self, team: T, search: &mut Search, walk: &Walk) {
        let rank =
            if walk.violation == 0 { search.status.cost } else { INFEASIBLE + walk.violation };
        if rank < search.status.best {
            search.status.best = rank;
            self.model.save(team, self.model.best);
            search.spend(1, self.model.size());
        }
    }
}
