//! From a flow shop to its searches.

use super::beam::widening::widen_beam;
use super::delays::as_one_machine;
use super::first_orders::first_orders;
use super::model::Model;
use super::programs::Programs;
use super::times::Times;
use super::{annealing, greedy, list, prefix_beam};
use crate::FlowShop;
use bytemuck::Pod;
use warpsearch_base::{Algorithm, Objective, Options, StopReason};
use warpsearch_kernels::Word;
use warpsearch_kernels::flowshop::Method;
use warpsearch_runtime::engine::{
    FIXED_WIDTH, Flow, Phase, Run, Schedule, multistart_program, random_permutation, run_portfolio,
    with_partner, with_word,
};

/// Ruiz and Stützle's number of jobs to take out.
pub const REMOVALS: u32 = 4;

pub fn search(run: &mut Run<'_>, shop: &FlowShop, options: &Options) -> Flow<StopReason> {
    let times = Times::new(shop);
    run.translate(times.units, <[i32]>::to_vec, <[i32]>::to_vec);
    if shop.objective == Objective::Tardiness {
        run.bound_below(0);
    } else if !times.flowtime && times.dates.is_empty() && times.setups.is_empty() {
        let floor = times.lower_bound();
        run.bound_below(floor);
        if shop.scale.exact {
            run.show_bound(floor);
        }
    }
    let times = as_one_machine(times, &mut || run.check())?;
    // With one machine the sorted order is optimal for either objective.
    if times.jobs < 2 || (times.machines < 2 && times.is_plain()) || times.longest_path() == 0 {
        let order = times.insertion_order();
        return run.settle(times.cost(&order), &order);
    }
    let model = &Model { times: &times, tuning: &options.tuning, is_timed: run.is_timed() };
    if options.algorithm == Algorithm::BeamFsp {
        if times.is_plain() {
            return with_partner(run, &|run| widen_beam(run, model));
        }
        if run.machine().has_gpu() {
            log::warn!("running on the CPU: beam-fsp has a GPU kernel only for plain shops");
        }
        return prefix_beam::widen(run, model);
    }
    check_if_large(run, &times)?;
    if options.algorithm != Algorithm::Auto {
        return with_partner(run, &|run| {
            with_word!(run, times.word_bound(), search_in(run, &times, options))
        });
    }
    for start in run.initial().to_vec().into_iter().chain(first_orders(&times)) {
        run.adopt(times.cost(&start), 0, &start);
    }
    check_if_large(run, &times)?;
    with_partner(run, &|run| {
        run.machine().precompile(|| greedy::programs(run, &times)[0].clone());
        if annealing::suits(model).is_some() {
            run.machine().precompile(|| annealing::program(run, &times));
        }
        run_portfolio(run, model, list::methods(), FIXED_WIDTH)
    })
}

/// On a large shop, each stage of the set-up takes long enough to count against a time limit.
fn check_if_large(run: &mut Run<'_>, times: &Times) -> Flow<()> {
    if times.values.len() > 1 << 18 { run.check() } else { Ok(()) }
}

/// The methods that `--alg` names.
fn search_in<W: Word + Pod>(
    run: &mut Run<'_>,
    times: &Times,
    options: &Options,
) -> Flow<StopReason> {
    let (programs, mut common_start) = (Programs::<W>::new(times), None);
    check_if_large(run, times)?;
    let (program, schedule) = match options.algorithm {
        Algorithm::NehFsp => {
            return neh(run, times, &programs, true).map(|_| StopReason::Converged);
        }
        Algorithm::HcFsp => (programs.insertion(Method::Descent, 0), Schedule::Descent),
        Algorithm::TsFsp => (programs.insertion(Method::Tabu, 0), Schedule::Endless(None)),
        Algorithm::SaFsp => {
            (programs.anneal(), Schedule::Anneal(run.cooling_or(|| times.schedule())))
        }
        _ => {
            let start = common_start.insert(neh(run, times, &programs, false)?);
            let removals = options.tuning.removals.unwrap_or(REMOVALS);
            let temperature = run.cooling_or(|| times.greedy_temperature(start));
            (programs.insertion(Method::Greedy, removals), Schedule::Endless(Some(temperature)))
        }
    };
    let start =
        |stream| common_start.clone().unwrap_or_else(|| random_permutation(times.jobs, stream));
    multistart_program(run, &program, schedule, &start)
}

/// The order of Nawaz, Enscore and Ham.
fn neh<W: Word + Pod>(
    run: &mut Run<'_>,
    times: &Times,
    programs: &Programs<W>,
    counts_steps: bool,
) -> Flow<Vec<i32>> {
    let mut group = run.open(programs.neh(), 1, false)?;
    group.restart(0, &[times.insertion_order()])?;
    run.advance(&mut group, if counts_steps { Phase::TO_THE_END } else { Phase::UNCOUNTED })?;
    if counts_steps {
        run.keep_samples(&mut group)?;
    }
    Ok(group.best(0)?)
}
