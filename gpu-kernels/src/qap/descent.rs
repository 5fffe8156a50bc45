//! Hill climbing: the best swap, until none improves.

use super::Model;
use super::deltas::chosen;
use crate::{Kernel, Search, Team, Word};

/// Steepest descent. A step is a move.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Descent<W>(pub Model<W>);

impl<W: Word> Kernel for Descent<W> {
    const NAME: &'static str = "qap_descent";
    type Word = W;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search) {
        let model = &self.0;
        model.take_start(team, search);
        model.build_deltas(team, search);
        while search.running() {
            let Some(swap) = chosen(model.best_swap(team, W::wrap(0), |_, _, _| true)) else {
                search.status.converged = 1;
                return;
            };
            model.apply(team, search, swap);
            search.status.steps += 1;
            search.spend(model.size(), model.size());
        }
    }
}
