//! From a QAP to its searches: presolve, and then the CPU and the GPU part.

use super::list;
use super::model::Model;
use super::presolve::roles::exchanged;
use super::presolve::steps::presolve;
use super::presolve::twins::Twins;
use super::programs::Programs;
use super::temperature::schedule;
use super::terms::Terms;
use crate::Qap;
use bytemuck::Pod;
use warpsearch_base::permutation::inverse;
use warpsearch_base::{Algorithm, StopReason};
use warpsearch_kernels::Word;
use warpsearch_kernels::qap::TabuSettings;
use warpsearch_runtime::engine::{
    FIXED_WIDTH, Flow, Run, Schedule, multistart_program, random_permutation, run_portfolio,
    with_partner, with_word,
};

/// Taillard's settings: tenures up to 8n, and a horizon of 5n² moves.
pub fn tabu_settings(size: usize) -> TabuSettings {
    TabuSettings { longest_tenure: 8 * size as u32, horizon: 5 * (size as u64).pow(2) }
}

pub fn search(run: &mut Run<'_>, qap: &Qap, algorithm: Algorithm) -> Flow<StopReason> {
    let other = if algorithm == Algorithm::Auto { exchanged(qap) } else { None };
    if other.is_some() {
        run.translate(run.units(), inverse, inverse);
    }
    let qap = other.as_ref().unwrap_or(qap);
    let terms = Terms::new(qap, &mut || run.check())?;
    run.translate(terms.units, |start| qap.free_part(start), qap.completion());
    if let Some(forbidding) = terms.forbidding {
        run.bound_feasible(
            ((i128::from(forbidding / 2) - terms.units.offset) / terms.units.step) as i64,
        );
    }
    if terms.size < 2 || terms.delta_bound == 0 {
        let any: Vec<i32> = (0..terms.size as i32).collect();
        return run.settle(terms.cost(&any), &any);
    }
    if algorithm != Algorithm::Auto {
        return with_partner(run, &|run| {
            with_word!(run, terms.word_bound(), search_in(run, &terms, algorithm))
        });
    }
    for start in run.initial().to_vec() {
        run.adopt(terms.cost(&start), 0, &start);
    }
    let presolved = presolve(run, qap, &terms)?;
    with_partner(run, &|run| {
        let model = Model::new(run, &presolved)?;
        run_portfolio(run, &model, list::methods(), FIXED_WIDTH)
    })
}

/// The methods that `--alg` names.
fn search_in<W: Word + Pod>(
    run: &mut Run<'_>,
    terms: &Terms<'_>,
    algorithm: Algorithm,
) -> Flow<StopReason> {
    let programs = Programs::<W>::new(run, terms, &Twins::default())?;
    let (program, schedule) = match algorithm {
        Algorithm::HcQap => (programs.descent(), Schedule::Descent),
        Algorithm::TsQap => (programs.tabu(tabu_settings(terms.size)), Schedule::Endless(None)),
        _ => (programs.anneal(), Schedule::Anneal(run.cooling_or(|| schedule(terms)))),
    };
    multistart_program(run, &program, schedule, &|stream| random_permutation(terms.size, stream))
}
