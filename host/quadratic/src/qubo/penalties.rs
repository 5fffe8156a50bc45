//! Turns a QUBO's penalties back into constraints, for the search that repairs its moves.

use super::model::Model;
use super::recovery::recover;
use super::signs::random_signs;
use crate::constrained::presolve::lowering::Lowered;
use crate::constrained::presolve::reduction::Reduced;
use crate::constrained::presolve::scaling::Scaled;
use crate::constrained::repair;
use crate::{Constrained, Constraint};
use warpsearch_runtime::engine::{
    Allowance, FIXED_WIDTH, Flow, Individual, LocalSearch, Method, Opened, Prospect, Run, Turn,
};

/// Constraints are read from this many good solutions, the better half of some anneals of this many sweeps.
const MINIMA: usize = 4;
const SAMPLING_SWEEPS: u64 = 64;
/// More are sampled after this many turns without a gain, and again each time that count has doubled.
const PATIENCE: u32 = 2;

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
    let Some(repair) = repair_under(run, model, &recovered)? else { return Ok(None) };
    let constraints = recovered.constraints().to_vec();
    Ok(Some(Box::new(Penalties { model, minima, constraints, repair, stagnation: 0 })))
}

struct Penalties<'a> {
    model: &'a Model<'a>,
    minima: Vec<Individual>,
    constraints: Vec<Constraint>,
    repair: Box<dyn Method + 'a>,
    /// Turns in a row without a gain.
    stagnation: u32,
}

impl Method for Penalties<'_> {
    fn turn(&mut self, run: &mut Run<'_>, allowance: Allowance) -> Flow<Turn> {
        let before = run.best().cost;
        let turn = self.repair.turn(run, allowance)?;
        self.stagnation = if run.best().cost < before { 0 } else { self.stagnation + 1 };
        if self.stagnation >= PATIENCE && self.stagnation.is_power_of_two() {
            self.look_again(run)?;
        }
        Ok(turn)
    }

    fn step_nanoseconds(&self) -> f64 {
        self.repair.step_nanoseconds()
    }
}

impl Penalties<'_> {
    /// A few solutions may agree by chance, and so suggest a constraint that bars the optimum.
    fn look_again(&mut self, run: &mut Run<'_>) -> Flow<()> {
        self.minima.extend(sample_minima(run, self.model)?);
        self.minima.push(run.best().clone());
        if let Some(recovered) = recover(self.model.energy, &self.minima, &mut || run.check())?
            && recovered.constraints() != self.constraints
            && let Some(repair) = repair_under(run, self.model, &recovered)?
        {
            (self.repair, self.constraints) = (repair, recovered.constraints().to_vec());
        }
        Ok(())
    }
}

fn repair_under<'a>(
    run: &mut Run<'_>,
    model: &'a Model<'a>,
    recovered: &Constrained,
) -> Opened<'a> {
    log::debug!("the penalties stand for {} constraints", recovered.constraints().len());
    let scaled = Scaled::new(recovered.discrete()?, &mut || run.check())?;
    let reduced = Reduced::new(scaled.model, &mut || run.check())?;
    let lowered = Lowered::new(&reduced.model, &mut || run.check())?;
    if lowered.is_unconstrained() {
        return Ok(None);
    }
    repair::open_for_penalties(run, lowered, reduced.way_back, model.energy)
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
