//! Simulated annealing over random insertions.
//!
//! The next proposals are priced together. The first that is accepted is made and the rest are
//! dropped, so the path is that of pricing them one by one.

use super::pricing::Reach;
use super::{MOVES, Model};
use crate::{Element, Index, Kernel, Metropolis, One, Scalar, Search, Team, Word};

/// Annealing. A step is a proposal.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anneal<W>(pub Model<W>);

impl<W: Word> Kernel for Anneal<W> {
    const NAME: &'static str = "flowshop_anneal";
    type Word = W;
    type Progress = ();

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, _: &mut ()) {
        let (model, (n, m)) = (&self.0, self.0.shop.size());
        if search.status.setup == 0 {
            model.take_start(team, search);
        }
        let lanes = team.span::<W>().min(MOVES as Index);
        while search.running() {
            let count = (search.slice.until - search.status.steps).min(lanes as i64).index();
            self.draw_moves(team, search, count);
            model.price_moves(team, n, count, Reach { first: 0, one_job: None }, W::MAX);
            let lane = self.first_accepted(team, search, count);
            search.status.steps += (lane + 1).min(count) as i64;
            if lane < count {
                let (from, to) = (model.from.get(team, lane), model.to.get(team, lane));
                search.status.cost = model.costs.get(team, lane).wide();
                model.relocate(team, from.index(), to.index());
                model.keep_if_best(team, search);
            }
            search.spend(n * m, lanes);
        }
    }
}

impl<W: Word> Anneal<W> {
    /// Gives each lane the move of one of the next `count` steps.
    #[inline(always)]
    fn draw_moves<T: Team>(&self, team: T, search: &Search, count: Index) {
        let (model, n) = (&self.0, self.0.shop.jobs);
        for lane in team.each(count) {
            let draws = search.stream.fork(search.status.steps as u64 + lane as u64);
            let (from, other) = (draws.below(0, n), draws.below(1, n - 1));
            model.from.set(team, lane, from as i32);
            model.to.set(team, lane, (other + u32::from(other >= from)) as i32);
        }
    }

    /// The first lane whose move is accepted, or `count`.
    #[inline(always)]
    fn first_accepted<T: Team>(&self, team: T, search: &Search, count: Index) -> Index {
        let mut first = count;
        for lane in team.each(count) {
            let step = search.status.steps + lane as i64;
            let rule = Metropolis::at(search.stream, &search.slice.cooling, step);
            let delta = self.0.costs.get(team, lane).wide() - search.status.cost;
            if delta as f32 <= rule.allowance(Scalar, One(0)) {
                first = lane;
                break;
            }
        }
        team.lowest(first as u32) as Index
    }
}
