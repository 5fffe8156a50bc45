//! The QAP searches.

mod auto;
mod bound;
mod genetics;
mod placing;
mod programs;
mod refinement;
mod relaxation;
mod sparse;
mod temperature;
mod terms;
#[cfg(test)]
mod tests;
mod twins;

pub(crate) use temperature::schedule;
pub(crate) use terms::Terms;

use super::multistart::{Schedule, multistart_program};
use super::{Flow, Run, random_permutation, with_word};
use crate::{Algorithm, Qap, StopReason};
use bytemuck::Pod;
use programs::Programs;
use twins::Twins;
use warpsearch_kernels::Word;
use warpsearch_kernels::qap::TabuSettings;

/// Taillard's settings: tenures up to 8n, and a horizon of 5n² moves.
pub(crate) fn tabu_settings(size: usize) -> TabuSettings {
    TabuSettings { longest_tenure: 8 * size as u32, horizon: 5 * (size as u64).pow(2) }
}

pub fn search<'a>(run: &mut Run<'a>, qap: &'a Qap) -> Flow<StopReason> {
    let terms = Terms::new(qap, &mut || run.check())?;
    run.translate(terms.units, |start| qap.free_part(start), |found| qap.complete(found));
    if let Some(forbidding) = terms.forbidding {
        run.bound_feasible(
            ((i128::from(forbidding / 2) - terms.units.offset) / terms.units.step) as i64,
        );
    }
    if run.options().algorithm == Algorithm::Auto
        && terms.size >= 2
        && qap.linear.is_empty()
        && auto::is_matching(qap)
    {
        let bound = bound::rearrangement_bound(qap) * terms.count() as i128 - terms.units.offset;
        run.bound_below(bound.div_euclid(terms.units.step) as i64, false);
    }
    if terms.size < 2 || terms.delta_bound == 0 {
        return Ok(StopReason::Converged);
    }
    with_word!(run, terms.word_bound(), search_in(run, qap, &terms))
}

fn search_in<W: Word + Pod>(run: &mut Run<'_>, qap: &Qap, terms: &Terms<'_>) -> Flow<StopReason> {
    if run.options().algorithm == Algorithm::Auto {
        return auto::search::<W>(run, terms, auto::is_matching(qap));
    }
    let programs = Programs::<W>::new(run, terms, &Twins::default())?;
    let (program, schedule) = match run.options().algorithm {
        Algorithm::HcQap => (programs.descent(), Schedule::Descent),
        Algorithm::TsQap => (programs.tabu(tabu_settings(terms.size)), Schedule::Endless(None)),
        _ => (programs.anneal(), Schedule::Anneal(run.cooling_or(|| schedule(terms)))),
    };
    multistart_program(run, &program, schedule, &|stream| random_permutation(terms.size, stream))
}
