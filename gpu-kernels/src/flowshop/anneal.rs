//! Simulated annealing over random insertions.
//!
//! The next proposals are priced together. The first that is accepted is made and the rest are
//! dropped, so the path is that of pricing them one by one.

use super::{MOVES, Model};
use crate::{Element, Index, Kernel, Lanes, One, Scalar, Search, Team, Vector, Word, allowance};

/// Annealing. A step is a proposal.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Anneal<W>(pub Model<W>);

impl<W: Word> Kernel for Anneal<W> {
    const NAME: &'static str = "flowshop_anneal";
    type Word = W;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search) {
        let (model, (n, m)) = (&self.0, self.0.shop.size());
        if search.status.setup == 0 {
            model.take_start(team, search);
        }
        let lanes = (team.in_team().1 * Vector::<T, W>::COUNT).min(MOVES as Index);
        while search.running() {
            let (step, stream) = (search.status.steps, search.stream);
            let count = (search.order.until - step).min(lanes as i64).index();
            for lane in team.each(count) {
                let draws = stream.fork(step as u64 + lane as u64);
                let (from, other) = (draws.below(0, n as u32), draws.below(1, n as u32 - 1));
                model.from.set(team, lane, from as i32);
                model.to.set(team, lane, (other + u32::from(other >= from)) as i32);
            }
            model.price_moves(team, n, count);
            let mut first = (count as i64, 0);
            for lane in team.each(count) {
                let (step, cost) = (step + lane as i64, model.costs.get(team, lane).wide());
                let limit = allowance(
                    Scalar,
                    stream.at(step as u64),
                    One(0),
                    search.order.cooling.temperature(step),
                );
                if (cost - search.status.cost) as f32 <= limit {
                    first = (lane as i64, cost);
                    break;
                }
            }
            let (lane, cost) = team.least(first);
            search.status.steps += (lane + 1).min(count as i64);
            if lane < count as i64 {
                model.relocate(
                    team,
                    model.from.get(team, lane.index()).index(),
                    model.to.get(team, lane.index()).index(),
                );
                search.status.cost = cost;
                model.keep_if_best(team, search);
            }
            search.spend(n * m, lanes);
        }
    }
}
