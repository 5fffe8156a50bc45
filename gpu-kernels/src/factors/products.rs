//! A polynomial over binaries or spins. The value 0 stands for 1, and the value 1 for 0 or −1.

use super::searches::{Bars, Change, Landscape, first_of};
use crate::{
    Element, Index, Input, Lanes, Layout, Metropolis, Reals, Resident, Search, Share, Team, Word,
};

/// The terms of two or more variables. The others show only in the first deltas.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Terms<W> {
    /// The cost of the solution of zeros.
    pub first_cost: i64,
    /// The number of variables.
    pub size: u32,
    /// 1 for spins, and 0 for binaries.
    pub has_spins: u32,
    /// In the solution of zeros, padded with the largest word.
    pub first_deltas: Input<W>,
    /// For each term, what its cost gains when a variable leaves the solution of zeros.
    pub gains: Input<W>,
    /// For each variable and one more: its first entry in `terms`, and its first round.
    pub starts: Input<i32>,
    /// The terms of each variable.
    pub terms: Input<i32>,
    /// For each round and one more, its first link. No round has a variable twice.
    pub rounds: Input<i32>,
    /// A *link* is a term of the variable, and another variable of that term.
    pub links: Input<i32>,
}

/// A cell is a variable.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Products<W> {
    terms: Terms<W>,
    values: Resident<i32>,
    deltas: Resident<W>,
    /// For each term: with spins, what any flip would add to it, and else how many of its variables are 0.
    states: Resident<W>,
}

impl<W: Word> Products<W> {
    /// Lays out the arrays.
    pub fn new(terms: Terms<W>, layout: &mut Layout) -> Self {
        let (values, deltas) =
            (layout.resident(terms.size as usize), layout.resident(terms.size as usize));
        Self { terms, values, deltas, states: layout.resident(terms.gains.length() as usize) }
    }

    /// Adds to the deltas of the links' variables, given each link's term and variable.
    #[inline(always)]
    fn spread<T: Team>(&self, team: T, [first, end]: [i32; 2], gain: impl Fn(Index, Index) -> W) {
        let (Terms { rounds, links, .. }, end) = (self.terms, end.index());
        // Only several workers need the rounds.
        let stride = if T::POLICY.scope.has_warps() { 1 } else { end - first.index() };
        let mut round = first.index();
        while round < end {
            let range = rounds.get(team, round).index()..rounds.get(team, round + stride).index();
            for link in Share::new(team.in_team(), 1, range) {
                let [term, other] = team.read_two(links, 2 * link);
                self.deltas.add(team, other.index(), gain(term.index(), other.index()));
            }
            team.sync();
            round += stride;
        }
    }
}

impl<W: Word> Landscape for Products<W> {
    const NAMES: [&'static str; 2] = ["products_anneal", "products_tabu"];
    type Word = W;

    #[inline(always)]
    fn size(&self) -> Index {
        self.terms.size as Index
    }

    #[inline(always)]
    fn cells(&self) -> Index {
        self.size()
    }

    #[inline(always)]
    fn values(&self) -> Resident<i32> {
        self.values
    }

    #[inline(always)]
    fn reset<T: Team>(&self, team: T) -> i64 {
        for first in team.vectors::<W>(self.deltas.length()) {
            self.deltas.store(team, first, self.terms.first_deltas.load(team, first));
        }
        let factor = team.splat(W::wrap(self.terms.has_spins.into()));
        for first in team.vectors::<W>(self.states.length()) {
            self.states.store(team, first, self.terms.gains.load(team, first) * factor);
        }
        self.terms.first_cost
    }

    #[inline(always)]
    fn cell<T: Team>(&self, _: T, (variable, _): Change) -> Index {
        variable
    }

    #[inline(always)]
    fn make<T: Team>(&self, team: T, search: &mut Search, (variable, value): Change) {
        let (Self { terms, values, deltas, states }, has_spins) = (self, self.terms.has_spins != 0);
        team.sync();
        let [first_term, first_round] = team.read_two(terms.starts, 2 * variable);
        let [end_term, end_round] = team.read_two(terms.starts, 2 * variable + 2);
        let (delta, is_low) = (deltas.get(team, variable), W::of(value));
        let direction = is_low.plus(is_low).minus(W::wrap(1));
        for at in Share::new(team.in_team(), 1, first_term.index()..end_term.index()) {
            let term = terms.terms.get(team, at).index();
            let state = states.get(team, term);
            states.set(
                team,
                term,
                if has_spins { W::ZERO.minus(state) } else { state.plus(direction) },
            );
        }
        team.sync();
        if team.leads() {
            values.set(team, variable, value as i32);
            deltas.set(team, variable, W::ZERO.minus(delta));
        }
        let rounds = [first_round, end_round];
        if has_spins {
            self.spread(team, rounds, inlined!(|term, _| states.get(team, term).times(W::wrap(2))));
        } else {
            // The term counts for the other variable only while no third one is 0.
            let gain = inlined!(|term, other| {
                let other_is_low = values.get(team, other).to::<W>();
                let counts = states.get(team, term) == is_low.plus(other_is_low);
                let sign = other_is_low.plus(other_is_low).minus(W::wrap(1)).times(direction);
                terms.gains.get(team, term).times(sign).times(W::wrap(counts.into()))
            });
            self.spread(team, rounds, gain);
        }
        team.sync();
        search.status.cost += delta.wide();
        search.spend((end_term - first_term).index(), 24);
    }

    #[inline(always)]
    fn first_accepted<T: Team>(&self, team: T, first: Index, rule: Metropolis) -> Option<Change> {
        let accepts = inlined!(|first| {
            let allowance = rule.allowance(team.isa(), team.indices::<i32>(first));
            self.deltas.load_reals(team, first).at_most(allowance)
        });
        let variable = first_of(team, (first, self.size()), accepts)?;
        Some((variable, 1 - self.values.get(team, variable).index()))
    }

    #[inline(always)]
    fn best_allowed<T: Team>(&self, team: T, bars: Bars<W>) -> Option<(Change, u32)> {
        let allowed = inlined!(|first| bars.allowed(team, first, self.deltas.load(team, first)));
        let mut least = team.splat(W::MAX);
        for first in team.vectors::<W>(self.size()) {
            least = least.min(allowed(first));
        }
        let least = W::wrap(team.minimum(least.least().wide()));
        if least == W::MAX {
            return None;
        }
        let from = (((bars.draw >> 32) * self.size() as u64) >> 32) as Index;
        let variable = Bars::least_after(team, (from, self.size()), least, allowed);
        Some(((variable, 1 - self.values.get(team, variable).index()), 0))
    }
}
