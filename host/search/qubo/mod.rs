//! The QUBO searches.

mod clusters;
mod dense;
mod energy;
mod mms;
mod packs;
mod pebts;
mod programs;
mod reduce;
mod settings;
mod sparse;
#[cfg(test)]
mod tests;
mod tiles;

pub(crate) use energy::{Energy, is_dense};
pub(crate) use mms::BATCH as MMS_BATCH;
pub(crate) use pebts::PROCESSES as PEBTS_PROCESSES;
pub(crate) use settings::{rank_weights, schedule, tabu_settings};
pub(crate) use tiles::Tiles;

use super::multistart::{Schedule, multistart, multistart_program};
use super::{Flow, Run, Units, with_word};
use crate::{Algorithm, Qubo, StopReason};
use bytemuck::Pod;
use programs::Programs;
use std::rc::Rc;
use warpsearch_kernels::qubo::TabuSettings;
use warpsearch_kernels::{Stream, Word};

/// The kernels' signs: 1 for x = 0, and −1 for x = 1.
pub(crate) fn signs_of(solution: &[i32]) -> Vec<i32> {
    solution.iter().map(|&value| if value == 1 { -1 } else { 1 }).collect()
}

pub(crate) fn random_signs(size: usize, stream: Stream) -> Vec<i32> {
    let word = |word: usize| stream.at(word as u64);
    let bits =
        (0..size.div_ceil(64)).map(word).flat_map(|word| (0..64).map(move |bit| word >> bit & 1));
    bits.take(size).map(|bit| 1 - 2 * bit as i32).collect()
}

/// A cost from its low and high word.
fn join(words: &[i32]) -> i64 {
    i64::from(words[1]) << 32 | i64::from(words[0] as u32)
}

pub fn search<'a>(run: &mut Run<'a>, qubo: &'a Qubo) -> Flow<StopReason> {
    let energy = Energy::new(qubo, &mut || run.check())?;
    let solution_of =
        |signs: &[i32]| signs.iter().map(|&sign| if sign < 0 { 1 } else { qubo.low() }).collect();
    // Removal takes a third of a microsecond per term, and must leave most of the time to the search.
    let rushed = run.options().iterations.is_none()
        && run
            .options()
            .time_limit
            .is_some_and(|limit| limit < 1.5e-6 * (energy.pairs + qubo.size) as f64);
    if run.options().algorithm == Algorithm::Auto
        && !rushed
        && !energy.is_dense()
        && let Some((smaller, reduction)) = reduce::reduce(&energy, &mut || run.check())?
    {
        log::debug!("{} of {} variables are left after exact removal", smaller.size, qubo.size);
        let (units, reduction) = (
            Units { offset: energy.units.offset + i128::from(reduction.constant), ..energy.units },
            Rc::new(reduction),
        );
        let back = Rc::clone(&reduction);
        run.translate(
            units,
            |start| reduction.restrict(&signs_of(start)),
            move |signs| solution_of(&back.extend(signs)),
        );
        let energy = Energy::new(&smaller, &mut || run.check())?;
        return minimise(run, &energy);
    }
    run.translate(energy.units, signs_of, solution_of);
    minimise(run, &energy)
}

fn minimise(run: &mut Run<'_>, energy: &Energy<'_>) -> Flow<StopReason> {
    if energy.pairs == 0 {
        let signs: Vec<i32> = energy.linear.iter().map(|&h| if h < 0 { -1 } else { 1 }).collect();
        run.offer(energy.floor(), 0, &signs);
        return Ok(StopReason::Converged);
    }
    let settings = match run.options().algorithm {
        Algorithm::Auto => dense::tabu_settings(energy.size()),
        named => tabu_settings(named, &run.options().tuning, energy.size()),
    };
    let bound = match run.options().algorithm {
        Algorithm::SaQubo => energy.word_bound(),
        Algorithm::Auto if !energy.is_dense() => energy.word_bound(),
        Algorithm::MmsQubo => tiles::word_bound(energy),
        _ => energy.word_bound().max(settings.word_bound().into()).max(energy.size() as i128 + 128),
    };
    with_word!(run, bound, search_in(run, energy, settings))
}

fn search_in<W: Word + Pod>(
    run: &mut Run<'_>,
    energy: &Energy<'_>,
    settings: TabuSettings,
) -> Flow<StopReason> {
    let (algorithm, n) = (run.options().algorithm, energy.size());
    let weights = (settings.strength > 0).then(|| rank_weights(&run.options().tuning, n));
    let programs = Programs::<W>::new(energy, weights, &mut || run.check())?;
    let start = |stream| random_signs(n, stream);
    match algorithm {
        Algorithm::Auto if energy.is_dense() => dense::search(run, energy, &programs),
        Algorithm::Auto => sparse::search(run, energy, &programs),
        Algorithm::MmsQubo => mms::search(run, energy, &programs),
        Algorithm::PebtsQubo => pebts::search(run, programs.tabu(settings)),
        Algorithm::D2tsQubo => multistart_program(
            run,
            &programs.tabu(settings).program,
            Schedule::Endless(None),
            &start,
        ),
        Algorithm::PitsQubo => {
            let program = programs.tabu(settings).program;
            let open = |run: &Run<'_>, count| run.open(program.clone(), count, false);
            multistart(
                run,
                pebts::processes(run, &program)?,
                &open,
                Schedule::Endless(None),
                &start,
            )
        }
        _ => {
            let cooling = Schedule::Anneal(run.cooling_or(|| schedule(energy)));
            let searches =
                run.searches(|| programs.natural_annealers(run, run.machine().has_gpu()))?;
            multistart(
                run,
                searches,
                &|run, count| programs.open_annealers(run, count),
                cooling,
                &start,
            )
        }
    }
}
