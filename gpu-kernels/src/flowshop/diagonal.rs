//! The objective by anti-diagonals, after Bożejko, Smutnicki and Uchroński.
//!
//! The cells with job + machine = d depend only on diagonal d − 1. Two rows take turns at
//! holding the last diagonal, and a barrier follows each, so there is no race for any m.

use super::profile::{Frontier, Prefix};
use super::{Rule, Shop};
use crate::{Array, Element, Index, Kernel, Layout, Rank, Search, Staged, State, Team, Word};

/// The wavefront.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Diagonals<W> {
    shop: Shop<W>,
    /// p: at most this many workers share a diagonal.
    lanes: u32,
    /// Two rows of one completion time per machine.
    fronts: Staged<W>,
}

pub(super) struct Evaluation {
    pub objective: i64,
    /// The steps that p lanes take: Σ ⌈cells of a diagonal / p⌉.
    pub steps: i64,
}

impl<W: Word> Diagonals<W> {
    /// Lays out the arrays, for `lanes` from 1 to m.
    pub fn new(shop: Shop<W>, lanes: u32, layout: &mut Layout) -> Self {
        Self { shop, lanes, fronts: layout.staged(2 * shop.machines as usize) }
    }

    #[inline(always)]
    pub(super) fn evaluate<T: Team, const S: u8>(
        &self,
        team: T,
        order: Array<i32, S>,
    ) -> Evaluation {
        let ((n, m), Rank { worker, workers }) = (self.shop.size(), team.in_stage());
        if self.shop.rule != Rule::Buffered {
            return self.evaluate_in_turn(team, order);
        }
        let lanes = (self.lanes as Index).max(1);
        let (mut objective, mut steps, stride) = (0, 0, lanes.min(workers));
        for diagonal in 0..n + m - 1 {
            let (first, end) = ((diagonal + 1).saturating_sub(n), m.min(diagonal + 1));
            let (old, new) = if diagonal % 2 == 0 { (0, m) } else { (m, 0) };
            let mut machine = if worker < stride { first + worker } else { end };
            while machine < end {
                let position = diagonal - machine;
                let job = order.get(team, position).index();
                let dates = self.shop.dates(team, job);
                let mut start = if machine > 0 {
                    self.fronts.get(team, old + machine - 1)
                } else {
                    dates.release
                };
                let before = if position > 0 { order.get(team, position - 1).index() } else { n };
                let free =
                    if position > 0 { self.fronts.get(team, old + machine) } else { W::ZERO };
                start = start.max(free.plus(self.shop.setup(team, machine, before, job)));
                let done =
                    start.plus(self.shop.times.get(team, job * self.shop.pitch as Index + machine));
                self.fronts.set(team, new + machine, done);
                if machine + 1 == m && (self.shop.sums != 0 || position + 1 == n) {
                    objective += self.shop.add_job(W::ZERO, dates, done).wide();
                }
                machine += stride;
            }
            steps += (end - first).div_ceil(lanes) as i64;
            team.sync_stage();
        }
        Evaluation { objective: team.total(objective), steps }
    }

    /// Without buffers a cell also depends on its own diagonal, so one worker takes job after job.
    #[inline(always)]
    fn evaluate_in_turn<T: Team, const S: u8>(&self, team: T, order: Array<i32, S>) -> Evaluation {
        let ((n, m), frontier) =
            (self.shop.size(), Frontier { array: self.fronts, first: 0, stride: 1 });
        let mut prefix = Prefix { last: n, cost: W::ZERO };
        if team.leads() {
            (0..m).for_each(inlined!(|machine| frontier.set(team, machine, W::ZERO)));
            for place in 0..n {
                prefix =
                    self.shop.append(team, prefix, order.get(team, place).index(), [frontier; 2]);
            }
        }
        Evaluation { objective: team.total(prefix.cost.wide()), steps: n as i64 * m as i64 }
    }
}

/// Evaluates the order in [`Layout::best`]. Its steps are the parallel ones.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evaluate<W> {
    /// How.
    pub diagonals: Diagonals<W>,
    /// [`Layout::best`].
    pub order: State<i32>,
}

impl<W: Word> Kernel for Evaluate<W> {
    const NAME: &'static str = "flowshop_evaluate";
    type Word = W;
    type Progress = ();

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, _: &mut ()) {
        let Evaluation { objective, steps } = self.diagonals.evaluate(team, self.order);
        (search.status.best, search.status.steps) = (objective, steps);
        search.status.converged = true;
    }
}
