//! Turns a QUBO's penalties back into constraints, for the search that repairs its moves.

use super::model::Model;
use super::recovery::recover;
use super::signs::random_signs;
use crate::engine::{FIXED_WIDTH, Flow, Individual, LocalSearch, Opened, Prospect, Run};
use crate::methods::constrained::presolve::lowering::Lowered;
use crate::methods::constrained::presolve::scaling::Scaled;
use crate::methods::constrained::repair;

/// Constraints are read from this many good solutions, the better half of some anneals of this many sweeps.
const MINIMA: usize = 4;
const SAMPLING_SWEEPS: u64 = 64;

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    model
        .is_application()
        .then_some(Prospect { share: 1.0, first_turn_nanoseconds: model.pass_nanoseconds() })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let minima = sample_minima(run, model)?;
    let Some(recovered) = recover(model.energy, &minima, &mut || run.check())? else {
        return Ok(None);
    };
    log::debug!("the penalties stand for {} constraints", recovered.constraints.len());
    let scaled = Scaled::new(&recovered, &mut || run.check())?;
    let lowered = Lowered::new(&scaled, &mut || run.check())?;
    if lowered.is_unconstrained() {
        return Ok(None);
    }
    repair::open_for_penalties(run, lowered, model.energy)
}

fn sample_minima(run: &mut Run<'_>, model: &Model<'_>) -> Flow<Vec<Individual>> {
    let (n, width) = (model.energy.size(), run.width(|| Ok(2 * MINIMA as u64), FIXED_WIDTH)?);
    let (mut annealers, mut minima) = (model.annealers.launcher(run, width)?, Vec::new());
    let anneal = LocalSearch::sweeps(SAMPLING_SWEEPS, n, model.cooling);
    while minima.len() < 2 * MINIMA {
        let starts = annealers.fresh(run, &|stream| random_signs(n, stream));
        minima.extend(annealers.improve(run, &starts, anneal)?);
    }
    minima.sort_by_key(|minimum| minimum.cost);
    minima.truncate(MINIMA);
    Ok(minima)
}
