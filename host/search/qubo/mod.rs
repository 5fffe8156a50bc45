//! The QUBO searches.

mod annealing;
mod auto;
mod clusters;
mod coarsening;
mod constrained;
mod contraction;
mod energy;
mod equations;
mod landscape;
mod memetic;
mod mms;
mod packing;
mod packs;
mod pebts;
mod programs;
mod reduce;
mod sampling;
mod selection;
mod settings;
mod spins;
mod surface;
#[cfg(test)]
mod tests;
mod tiles;

pub(crate) use constrained::search as search_constrained;
pub(crate) use energy::{Energy, is_dense};
pub(crate) use landscape::schedule;
pub(crate) use mms::BATCH as MMS_BATCH;
pub(crate) use pebts::PROCESSES as PEBTS_PROCESSES;
pub(crate) use sampling::descend as descend_samples;
pub(crate) use settings::{rank_weights, tabu_settings};
pub(crate) use tiles::Tiles;

use super::multistart::{Schedule, multistart, multistart_program};
use super::{Flow, Run, with_word};
use crate::{Algorithm, Qubo, StopReason};
use auto::Structure;
use bytemuck::Pod;
use packing::Packing;
use programs::Programs;
use std::rc::Rc;
use warpsearch_kernels::qubo::TabuSettings;
use warpsearch_kernels::{Stream, Word};

/// Simplifying a model takes a third of a microsecond per term, and must leave most of the time to
/// the search. So it needs this many seconds per term.
const SECONDS_TO_SIMPLIFY: f64 = 1.5e-6;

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
    run.translate(energy.units, signs_of, solution_of);
    minimise(run, &energy)
}

/// The run's costs must be those of `energy`.
fn minimise(run: &mut Run<'_>, energy: &Energy<'_>) -> Flow<StopReason> {
    let options = run.options();
    if let Some(rules) = &options.sampling
        && (rules.gibbs
            || rules.random_order
            || energy.pairs == 0
            || rules.betas.as_ref().is_some_and(Vec::is_empty))
    {
        return sampling::plainly(run, energy, rules);
    }
    if energy.pairs == 0 {
        return Ok(take_gains(run, energy));
    }
    if options.algorithm != Algorithm::Auto {
        let settings = tabu_settings(options.algorithm, &options.tuning, energy.size());
        let bound = match options.algorithm {
            Algorithm::SaQubo => energy.word_bound(),
            Algorithm::MmsQubo => tiles::word_bound(energy),
            _ => tabu_word_bound(energy, settings),
        };
        return with_word!(run, bound, search_in(run, energy, settings));
    }
    let (structure, terms) = (Structure::of(energy), (energy.pairs + energy.size()) as f64);
    if options.iterations.is_none()
        && options.time_limit.is_some_and(|limit| limit < SECONDS_TO_SIMPLIFY * terms)
    {
        return auto::search(run, energy, structure);
    }
    if let Some(packing) = Packing::find(energy, &mut || run.check())? {
        return pack(run, packing);
    }
    // Removal would blur the penalties of an application, and the faces of a lattice.
    let may_reduce = !energy.is_dense()
        && (energy.is_symmetric() || matches!(structure, Structure::SpinGlass))
        && surface::Lattice::find(energy, &mut || run.check())?.is_none();
    let reduced = if may_reduce { reduce::reduce(energy, &mut || run.check())? } else { None };
    let Some((smaller, reduction)) = reduced else { return auto::search(run, energy, structure) };
    log::debug!("{} of {} variables are left after exact removal", smaller.size, energy.size());
    let (units, reduction) = (run.units().shifted(reduction.constant), Rc::new(reduction));
    let back = Rc::clone(&reduction);
    run.translate(units, |start| reduction.restrict(start), move |signs| back.extend(signs));
    let energy = Energy::new(&smaller, &mut || run.check())?;
    if energy.pairs == 0 {
        Ok(take_gains(run, &energy))
    } else {
        auto::search(run, &energy, structure)
    }
}

/// Without couplings, each variable goes its own way.
fn take_gains(run: &mut Run<'_>, energy: &Energy<'_>) -> StopReason {
    let signs: Vec<i32> = energy.linear.iter().map(|&h| if h < 0 { -1 } else { 1 }).collect();
    run.offer(energy.floor(), 0, &signs);
    StopReason::Converged
}

/// The run's costs must be those of the packing's solutions.
fn pack(run: &mut Run<'_>, packing: Packing) -> Flow<StopReason> {
    let (qubo, structure) = (packing.qubo()?, Structure::Packing(packing.schedule()));
    run.translate(run.units(), <[i32]>::to_vec, move |signs| packing.repair(signs));
    let energy = Energy::new(&qubo, &mut || run.check())?;
    if energy.pairs == 0 {
        Ok(take_gains(run, &energy))
    } else {
        auto::search(run, &energy, structure)
    }
}

/// Tabu search keeps move numbers and places in words too.
fn tabu_word_bound(energy: &Energy<'_>, settings: TabuSettings) -> i128 {
    energy.word_bound().max(settings.word_bound().into()).max(energy.size() as i128 + 128)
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
            if let Some(betas) =
                run.options().sampling.as_ref().and_then(|rules| rules.betas.as_ref())
            {
                return sampling::in_kernels(run, energy, &programs, betas);
            }
            let usual = schedule(energy, &mut || run.check())?;
            run.show_temperatures(usual);
            let cooling = Schedule::Anneal(run.cooling_or(|| usual));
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
