//! Simulated annealing in sweeps over the variables, with fields that each flip updates.
//!
//! A sweep has one temperature and one random key, both from its first step. The best solution
//! is looked for at the end of each sweep.

use super::Model;
use crate::{
    Element, Index, Kernel, Lanes, Lanes32, Reals, Search, Stream, Team, Vector, Word, allowance,
};

/// This many searches share their keys. Each draws with index [`draw_of`] the variable + its place
/// in the pack. So no search sees a draw twice, yet `Replicas` needs only one per variable.
pub const PACK: usize = 32;

/// Sweeps count up or down at random. Searches on a lattice would otherwise meet the same luck
/// at a fixed distance, and become shifted copies of each other.
#[inline(always)]
pub(super) fn draw_of<L: Lanes32>(isa: L::Isa, key: u64, variables: L) -> L {
    variables.xor(L::splat(isa, (key as i64 >> 63) as i32))
}

/// Annealing. A step is a proposal.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Anneal<W>(pub Model<W>);

impl<W: Word> Anneal<W> {
    /// Proposes the variables from `from` to `end`, which lie within one vector per worker.
    #[inline(always)]
    fn window<T: Team>(
        &self,
        team: T,
        search: &mut Search,
        (key, temperature): (u64, f32),
        mut from: Index,
        end: Index,
    ) {
        let (model, lanes) = (&self.0, Vector::<T, i32>::COUNT);
        let mine = from - from % lanes + team.in_team().0 * lanes;
        let place = team.splat((search.number % PACK as u64) as i32);
        let draws = draw_of(team.isa(), key, team.indices::<i32>(mine)) + place;
        let limit = allowance(team.isa(), key, draws, temperature);
        let (mut accepted, mut stale) = (0u32, true);
        while from < end {
            if T::CPU && !stale {
                accepted &= accepted - 1;
            } else if mine < end && from < mine + lanes {
                let rise = model.signs.load_reals(team, mine) * model.fields.load_reals(team, mine);
                let open = |upto: Index| ((1u64 << upto.saturating_sub(mine).min(32)) - 1) as u32;
                accepted = rise.at_most(limit) & if T::CPU { open(end) & !open(from) } else { 1 };
            } else {
                accepted = 0;
            }
            let first = if accepted == 0 { end } else { mine + accepted.trailing_zeros() as Index };
            let k = team.least((first as i64, 0)).0.index();
            if k < end {
                let factor = model.flip_sign(team, search, k);
                // Loading the fields again would wait for all the stores.
                stale = model.add_row(team, k, factor) < lanes;
            }
            // The searches of a warp pay alike, so that they pause at the same variable.
            if k < end || T::LOCKSTEP {
                search.spend(1, model.input.row_length as Index);
            }
            from = k + 1;
        }
    }
}

impl<W: Word> Kernel for Anneal<W> {
    const NAME: &'static str = "qubo_anneal";
    type Word = W;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search) {
        let (model, n, lanes) = (&self.0, self.0.size(), Vector::<T, i32>::COUNT);
        if search.status.setup == 0 {
            model.clear(team);
        }
        if model.walk_to(team, search, model.best) && search.status.steps == 0 {
            search.status.best = search.status.cost;
        }
        let stream = Stream::new(search.order.seed, search.number / PACK as u64);
        while search.running() {
            let mut at = search.status.own[0].index();
            let sweep_step = search.status.steps - at as i64;
            let draw = (stream.at(sweep_step as u64), search.order.cooling.temperature(sweep_step));
            let stop = (search.order.until - sweep_step).min(n as i64).index();
            while at < stop && search.order.fuel > 0 {
                let end = stop.min(at - at % lanes + team.in_team().1 * lanes);
                self.window(team, search, draw, at, end);
                search.spend(1, end - at);
                at = end;
            }
            search.status.steps = sweep_step + at as i64;
            search.status.own[0] = if at == n { 0 } else { at as i64 };
            if at == stop {
                debug_assert!(n > 40 || search.status.cost == model.full_cost(team));
                if search.order.last_only != 0 && search.status.steps == search.order.until {
                    search.status.best = i64::MAX;
                }
                model.keep_if_best(team, search);
            }
        }
    }
}
