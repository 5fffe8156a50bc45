//! From a scaled model to its searches: presolve, and then the CPU and the GPU part.

use super::list::{self, Model};
use super::presolve::lowering::Lowered;
use super::presolve::scaling::Scaled;
use super::repair;
use crate::engine::{FIXED_WIDTH, Flow, Run, run_portfolio, with_partner};
use crate::methods::qubo::energy::Energy;
use crate::methods::qubo::presolve::steps::presolve_packing;
use crate::methods::qubo::search::{minimise, search_presolved};
use crate::{Algorithm, StopReason};
use std::rc::Rc;

pub fn search(run: &mut Run<'_>, scaled: &Scaled<'_>) -> Flow<StopReason> {
    let mut lowered = Lowered::new(scaled, &mut || run.check())?;
    let digits = Rc::new(std::mem::take(&mut lowered.digits));
    let back = Rc::clone(&digits);
    run.translate(lowered.units, |start| digits.encode(start), move |signs| back.decode(signs));
    let is_auto = run.options().algorithm == Algorithm::Auto;
    let energy = Energy::new(&lowered.qubo, &mut || run.check())?;
    if lowered.is_unconstrained() {
        return minimise(run, energy);
    }
    if let Some(packing) = lowered.packing().filter(|_| is_auto) {
        let presolved = presolve_packing(run, packing)?;
        return search_presolved(run, &presolved);
    }
    run.bound_below(lowered.floor);
    let model = Model { lowered: &lowered, energy: &energy };
    with_partner(run, &|run| match is_auto {
        true => run_portfolio(run, &model, list::methods(), FIXED_WIDTH),
        false => repair::anneal_once(run, &lowered, &energy),
    })
}
