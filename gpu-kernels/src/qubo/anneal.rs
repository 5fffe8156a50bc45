//! Simulated annealing in sweeps over the variables, with fields that each flip updates.
//!
//! A sweep has one temperature and one random key, both from its first step. The best solution
//! is looked for at the end of each sweep.

use super::Model;
use crate::{
    Element, Index, Kernel, Lanes, Lanes32, Metropolis, PACK, Reals, Search, Stream, Team, Vector,
    Word,
};

/// The searches of a pack share their keys. Each draws with this index of the variable, plus its
/// place in the pack. So no search sees a draw twice, yet `Replicas` needs only one per variable.
///
/// Sweeps count up or down at random. Searches on a lattice would otherwise meet the same luck
/// at a fixed distance, and become shifted copies of each other.
#[inline(always)]
pub(super) fn draw_of<L: Lanes32>(isa: L::Isa, key: u64, variables: L) -> L {
    variables.xor(L::splat(isa, (key as i64 >> 63) as i32))
}

/// Annealing. A step is a proposal.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anneal<W>(pub Model<W>);

progress! {
    /// Where a sweep is.
    Sweep {
        /// The next variable to propose.
        next: Index,
        /// For packs: the stretch in which that lies.
        stretch: Index,
    }
}

impl Sweep {
    /// The step at which it began.
    #[inline(always)]
    pub(super) fn first_step(&self, search: &Search) -> i64 {
        search.status.steps - self.next as i64
    }

    /// Where it must stop: at its end, or at the step limit.
    #[inline(always)]
    pub(super) fn stop(&self, search: &Search, n: Index) -> Index {
        (search.slice.until - self.first_step(search)).min(n as i64).index()
    }

    /// Counts the proposals up to `end`, after which a new sweep may begin.
    #[inline(always)]
    pub(super) fn move_to(&mut self, search: &mut Search, end: Index, n: Index) {
        search.status.steps += (end - self.next) as i64;
        self.next = if end == n { 0 } else { end };
    }
}

impl<W: Word> Kernel for Anneal<W> {
    const NAME: &'static str = "qubo_anneal";
    type Word = W;
    type Progress = Sweep;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, sweep: &mut Sweep) {
        let (model, n, lanes) = (&self.0, self.0.size(), Vector::<T, i32>::COUNT);
        if search.status.setup == 0 {
            model.clear(team);
        }
        if model.walk_to(team, search, model.best) && search.status.steps == 0 {
            search.status.best = search.status.cost;
        }
        let stream = Stream::new(search.slice.seed, search.number / PACK as u64);
        while search.running() {
            let rule = Metropolis::at(stream, &search.slice.cooling, sweep.first_step(search));
            let (mut at, stop) = (sweep.next, sweep.stop(search, n));
            while at < stop && search.slice.fuel > 0 {
                let end = stop.min(at - at % lanes + team.span::<i32>());
                self.propose(team, search, rule, at, end);
                search.spend(1, end - at);
                at = end;
            }
            sweep.move_to(search, at, n);
            if at == stop {
                debug_assert!(n > 40 || search.status.cost == model.full_cost(team));
                if search.keeps_last() {
                    search.status.best = i64::MAX;
                }
                model.keep_if_best(team, search);
            }
        }
    }
}

impl<W: Word> Anneal<W> {
    /// Proposes the variables from `from` to `end`, which lie within one vector per worker.
    #[inline(always)]
    fn propose<T: Team>(
        &self,
        team: T,
        search: &mut Search,
        rule: Metropolis,
        mut from: Index,
        end: Index,
    ) {
        let (model, lanes) = (&self.0, Vector::<T, i32>::COUNT);
        let mine = from - from % lanes + team.in_team().worker * lanes;
        let place = team.splat((search.number % PACK as u64) as i32);
        let draws = draw_of(team.isa(), rule.key, team.indices::<i32>(mine)) + place;
        let limit = rule.allowance(team.isa(), draws);
        let (mut accepted, mut fields_changed) = (0u32, true);
        while from < end {
            if !fields_changed {
                // Loading the fields again would wait for all the stores of the last flip.
                accepted &= accepted - 1;
            } else if mine < end && from < mine + lanes {
                let delta =
                    model.signs.load_reals(team, mine) * model.fields.load_reals(team, mine);
                accepted = delta.at_most(limit) & Vector::<T, i32>::within(mine, from, end);
            } else {
                accepted = 0;
            }
            let first = if accepted == 0 { end } else { mine + Vector::<T, i32>::lowest(accepted) };
            let k = team.lowest(first as u32) as Index;
            if k < end {
                let factor = model.flip_sign(team, search, k);
                fields_changed = model.add_row(team, k, factor) < lanes;
            }
            if team.pays(k < end) {
                search.spend(1, model.input.row_length as Index);
            }
            from = k + 1;
        }
    }
}
