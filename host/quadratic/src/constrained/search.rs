//! From a scaled model to its searches: presolve, and then the CPU and the GPU part.

use super::core::Searcher;
use super::duals::DualBoard;
use super::list::{self, Model};
use super::presolve::digits::MOST_DIGITS_RANGE;
use super::presolve::lowering::Lowered;
use super::presolve::reduction::Reduced;
use super::presolve::scaling::Scaled;
use super::presolve::slacks::{find_slacks, searched_ranges};
use super::repair;
use crate::qubo::energy::Energy;
use crate::qubo::presolve::steps::presolve_packing;
use crate::qubo::search::{minimise, search_presolved};
use warpsearch_base::{Options, StopReason};
use warpsearch_kernels::qubo::INFEASIBLE;
use warpsearch_runtime::engine::{
    Code, FIXED_WIDTH, Flow, Run, Units, run_portfolio, with_partner,
};

/// Whether the model is the user's, or the core of that.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Whole,
    Core,
}

pub fn search(run: &mut Run<'_>, mut scaled: Scaled, options: &Options) -> Flow<StopReason> {
    confine(&mut scaled);
    let reduced = Reduced::new(scaled.model, &mut || run.check())?;
    let (units, back) =
        (Units { offset: reduced.constant, ..scaled.units }, reduced.way_back.clone());
    run.translate(units, |start| reduced.way_back.encode(start), move |values| back.decode(values));
    log::debug!(
        "{} variables and {} rows are left after presolve",
        reduced.model.size(),
        reduced.model.rows.len()
    );
    search_reduced(run, &reduced, Scope::Whole, options)
}

/// A kernel's variable counts from 0 in 32 bits. Only without windows can a range be wider.
fn confine(Scaled { model, units, .. }: &mut Scaled) {
    let most = i64::from(i32::MAX);
    if model.variables.iter().any(|own| own.range() > most) {
        let ranges = searched_ranges(model, &find_slacks(model));
        for (own, _) in model.variables.iter_mut().zip(ranges).filter(|(_, range)| *range > most) {
            own.lower = own.lower.max(-most / 2).min(own.upper - most);
            (own.upper, units.is_exact) = (own.lower + most, false);
        }
    }
}

fn search_reduced(
    run: &mut Run<'_>,
    reduced: &Reduced,
    scope: Scope,
    options: &Options,
) -> Flow<StopReason> {
    let (integers, is_auto) = (&reduced.model, run.is_auto());
    if integers.size() == 0 {
        return run.settle(integers.rank(&[]), &[]);
    }
    let is_narrow = integers.variables.iter().all(|own| own.upper <= MOST_DIGITS_RANGE);
    let trivial_floor = integers.cost.reach(&integers.variables).lower;
    let mut binary = None;
    if integers.has_linear_rows() && (is_narrow || !is_auto) {
        let lowered = Lowered::new(integers, &mut || run.check())?;
        let energy = Energy::new(&lowered.qubo, &mut || run.check())?;
        let packing = lowered.packing().filter(|_| is_auto && !lowered.is_unconstrained());
        if lowered.is_unconstrained() || packing.is_some() || !is_auto {
            let back = lowered.digits.clone();
            run.translate(
                run.units(),
                |start| lowered.digits.encode(start),
                move |signs| back.decode(signs),
            );
            if lowered.is_unconstrained() {
                return minimise(run, energy, options);
            }
            let Some(packing) = packing else {
                run.bound_below(trivial_floor);
                return with_partner(run, &|run| repair::anneal_once(run, &lowered, &energy));
            };
            let presolved = presolve_packing(run, packing)?;
            return search_presolved(run, &presolved);
        }
        binary = Some((lowered, energy));
    }
    run.bound_below(trivial_floor);
    for start in run.initial().to_vec() {
        run.adopt(integers.rank(&start), 0, &start);
    }
    let portfolio = |run: &mut Run<'_>| {
        let of_core: Searcher =
            |run, core| search_reduced(run, core, Scope::Core, &Options::default());
        let model = Model {
            integers,
            equations: reduced.equations.as_deref(),
            binary: binary.as_ref().map(|(lowered, energy)| (lowered, energy)),
            core_searcher: (scope == Scope::Whole).then_some(of_core),
            duals: DualBoard::default(),
        };
        // The jump search comes first, and compiles meanwhile.
        if let Some((lowered, energy)) = model.binary.filter(|_| run.machine().has_gpu()) {
            let program = repair::program_for(run, lowered, energy, None)?;
            run.machine().precompile(|| program);
        }
        run_portfolio(run, &model, list::methods(), FIXED_WIDTH)
    };
    if scope == Scope::Core {
        return portfolio(run);
    }
    let ending = with_partner(run, &portfolio);
    if run.units().is_exact && (trivial_floor + 1..INFEASIBLE).contains(&run.floor()) {
        run.show_bound(run.floor());
    }
    ending
}
