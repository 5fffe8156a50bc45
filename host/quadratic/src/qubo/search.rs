//! From a QUBO to its searches: presolve, and then the CPU and the GPU part.

use super::energy::Energy;
use super::model::Model;
use super::presolve::classes::{Order, renumber};
use super::presolve::steps::{Presolved, presolve};
use super::signs::{signs_of, values_of};
use super::stretches::suits_packs;
use super::{list, papers, sampling};
use crate::Qubo;
use warpsearch_base::{Algorithm, Options, StopReason};
use warpsearch_runtime::engine::{Flow, Run, run_portfolio, with_partner};

pub fn search(run: &mut Run<'_>, qubo: &Qubo, options: &Options) -> Flow<StopReason> {
    let energy = Energy::new(qubo, &mut || run.check())?;
    let low = qubo.low();
    run.translate(energy.units, signs_of, move |signs| values_of(signs, low));
    minimise(run, energy, options)
}

/// The run's costs must be those of `energy`.
pub fn minimise(run: &mut Run<'_>, mut energy: Energy, options: &Options) -> Flow<StopReason> {
    if let Some(rules) = &options.sampling
        && (rules.gibbs
            || rules.random_order
            || energy.pairs == 0
            || rules.betas.as_ref().is_some_and(Vec::is_empty))
    {
        return sampling::plainly(run, &energy, rules);
    }
    if energy.pairs == 0 {
        return take_gains(run, &energy);
    }
    if options.algorithm == Algorithm::SaQubo && suits_packs(&energy) {
        // A sampler promises sweeps in the variables' order.
        let order = if options.sampling.is_some() { Order::Kept } else { Order::Free };
        renumber(run, &mut energy, order)?;
    }
    if options.algorithm != Algorithm::Auto {
        return with_partner(run, &|run| papers::search(run, &energy, options));
    }
    let presolved = presolve(run, energy)?;
    search_presolved(run, &presolved)
}

pub fn search_presolved(run: &mut Run<'_>, presolved: &Presolved) -> Flow<StopReason> {
    if presolved.energy.pairs == 0 {
        return take_gains(run, &presolved.energy);
    }
    run.bound_below(presolved.energy.lower_bound());
    with_partner(run, &|run| {
        let model = Model::new(run, presolved)?;
        run_portfolio(run, &model, list::methods(), model.fixed_width())
    })
}

/// Without couplings, each variable goes its own way.
fn take_gains(run: &mut Run<'_>, energy: &Energy) -> Flow<StopReason> {
    let signs: Vec<i32> = energy.linear.iter().map(|&h| if h < 0 { -1 } else { 1 }).collect();
    run.settle(energy.floor(), &signs)
}
