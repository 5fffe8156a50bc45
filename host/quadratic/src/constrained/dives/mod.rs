//! Depth-first searches with propagation. They find solutions where equations leave a local search
//! little room, improve parts of the best one, and may prove it optimal.

mod diver;
mod guide;
mod tree;

use super::duals::DualBoard;
use super::presolve::integers::IntegerModel;
use diver::Diver;
use guide::Guide;
use std::sync::Arc;
use warpsearch_kernels::qubo::INFEASIBLE;
use warpsearch_runtime::engine::{Allowance, Flow, Method, Opened, Prospect, Random, Run, Turn};

/// The entries that a thread looks at in one step of the run, and the steps of a turn.
const STEP_WORK: u64 = 20_000;
const TURN_STEPS: usize = 10;
const ENTRY_NANOSECONDS: f64 = 5.0;

pub fn suits(model: &IntegerModel) -> Option<Prospect> {
    let first_turn_nanoseconds = 20.0 * ENTRY_NANOSECONDS * model.entries() as f64;
    model.has_linear_rows().then_some(Prospect { share: 1.0, first_turn_nanoseconds })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a IntegerModel, board: &'a DualBoard) -> Opened<'a> {
    let (guide, mut divers) = (Arc::new(Guide::new(model, None)), Vec::new());
    for _ in 0..run.host_width() {
        divers.push(Diver::new(model, Arc::clone(&guide), Random::new(run.new_stream())));
        run.check()?;
    }
    Ok(Some(Box::new(Dives { model, board, divers })))
}

struct Dives<'a> {
    model: &'a IntegerModel,
    board: &'a DualBoard,
    divers: Vec<Diver<'a>>,
}

impl Method for Dives<'_> {
    fn turn(&mut self, run: &mut Run<'_>, _: Allowance) -> Flow<Turn> {
        if let Some(duals) = self.board.replace(None) {
            let guide = Arc::new(Guide::new(self.model, Some(&duals)));
            self.divers.iter_mut().for_each(|diver| diver.follow(Arc::clone(&guide)));
        }
        if run.best().cost < INFEASIBLE {
            // A quadratic cost gives it nothing to prune by.
            if !self.model.is_linear() {
                return Ok(Turn::Finished);
            }
            self.divers.iter_mut().for_each(|diver| diver.learn(run.best()));
        }
        run.repeat_on_each(&mut self.divers, TURN_STEPS, |diver| diver.advance(STEP_WORK));
        for diver in self.divers.iter().filter(|diver| diver.best.cost < INFEASIBLE) {
            run.offer(diver.best.cost, u64::MAX, &diver.best.solution);
        }
        if let Some(done) = self.divers.iter().find(|diver| diver.is_done) {
            match done.best.cost < INFEASIBLE {
                true => run.bound_below(done.best.cost),
                false => run.declare_infeasible(),
            }
            return Ok(Turn::Finished);
        }
        run.spend(TURN_STEPS as u64).map(|()| Turn::Continues)
    }

    fn step_nanoseconds(&self) -> f64 {
        ENTRY_NANOSECONDS * STEP_WORK as f64
    }
}

#[cfg(test)]
mod tests {
    use super::super::duals::Duals;
    use super::super::presolve::reduction::Reduced;
    use super::super::testing::{least_rank, random_model};
    use super::*;
    use warpsearch_kernels::Stream;
    use warpsearch_runtime::engine::unchecked;

    #[test]
    fn with_any_duals_a_whole_search_ends_at_the_optimum_and_no_bound_passes_it() {
        for seed in 0..2000 {
            let model =
                unchecked(|check| Reduced::new(random_model(seed, false), check)).unwrap().model;
            let (mut dice, least) = (Random::new(Stream::new(seed, 1)), least_rank(&model));
            let of_rows = model.rows.iter().map(|_| 6.0 * dice.share() - 3.0).collect();
            let duals = Duals::new(&model, vec![0.0; model.size()], of_rows);
            assert!(duals.bound(&model).unwrap() <= least, "seed {seed}");
            let guide = Guide::new(&model, (seed % 2 == 0).then_some(&duals));
            let mut diver = Diver::new(&model, Arc::new(guide), dice);
            diver.advance(10 * STEP_WORK);
            assert!(diver.is_done && diver.best.cost.min(INFEASIBLE) == least, "seed {seed}");
            assert!(
                least == INFEASIBLE || model.rank(&diver.best.solution) == least,
                "seed {seed}"
            );
        }
    }
}
