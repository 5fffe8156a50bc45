//! Hill climbing: the best swap, until none improves.

use super::deltas::PendingUpdate;
use super::model::{Model, Swap};
use crate::{Kernel, Search, Team, Word};

/// Steepest descent. A step is a move.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Descent<W>(pub Model<W>);

impl<W: Word> Kernel for Descent<W> {
    const NAME: &'static str = "qap_descent";
    type Word = W;
    type Progress = ();

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, _: &mut ()) {
        let (model, mut pending) = (&self.0, PendingUpdate::default());
        model.take_start(team, search);
        model.build_deltas(team, search);
        while search.running() {
            let cheapest = model.cheapest_swap(team, pending, W::ZERO, |_, _, _| true);
            let Some(swap) = Swap::chosen(cheapest) else {
                search.status.converged = true;
                return;
            };
            pending = model.make(team, search, swap);
            search.status.steps += 1;
            search.spend(model.size(), model.size());
        }
        model.update(team, pending);
    }
}
