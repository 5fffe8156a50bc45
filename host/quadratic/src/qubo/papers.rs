//! The methods that `--alg` names.

use super::energy::Energy;
use super::landscape::schedule;
use super::programs::Programs;
use super::settings::{rank_weights, tabu_settings, tabu_word_bound};
use super::signs::random_signs;
use super::{bifurcation, mms, pebts, sampling, tiles};
use bytemuck::Pod;
use warpsearch_base::{Algorithm, Options, StopReason};
use warpsearch_kernels::qubo::TabuSettings;
use warpsearch_kernels::{Cooling, PACK, Word};
use warpsearch_runtime::engine::{Flow, Run, Schedule, multistart, multistart_program, with_word};

pub fn search(run: &mut Run<'_>, energy: &Energy, options: &Options) -> Flow<StopReason> {
    if options.algorithm == Algorithm::SbQubo {
        let packs = bifurcation::program(energy, &mut || run.check())?;
        let searches = run.searches(|| run.natural_searches(&packs.program, PACK as u64))?;
        let (open, schedule) = (
            |run: &Run<'_>, count| packs.clone().open(run, count),
            Schedule::Anneal(Cooling::default()),
        );
        return multistart(run, searches, &open, schedule, &|stream| {
            random_signs(energy.size(), stream)
        });
    }
    let settings = tabu_settings(options.algorithm, &options.tuning, energy.size());
    let bound = match options.algorithm {
        Algorithm::SaQubo => energy.word_bound(),
        Algorithm::MmsQubo => tiles::word_bound(energy),
        _ => tabu_word_bound(energy, settings),
    };
    with_word!(run, bound, search_in(run, energy, options, settings))
}

fn search_in<W: Word + Pod>(
    run: &mut Run<'_>,
    energy: &Energy,
    options: &Options,
    settings: TabuSettings,
) -> Flow<StopReason> {
    let (algorithm, n) = (options.algorithm, energy.size());
    let weights = (settings.strength > 0).then(|| rank_weights(&options.tuning, n));
    let programs = Programs::<W>::new(energy, weights, &mut || run.check())?;
    let start = |stream| random_signs(n, stream);
    match algorithm {
        Algorithm::MmsQubo => mms::search(run, energy, &programs, &options.tuning),
        Algorithm::PebtsQubo => pebts::search(run, programs.tabu(settings), &options.tuning),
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
            if let Some(betas) = options.sampling.as_ref().and_then(|rules| rules.betas.as_ref()) {
                return sampling::in_kernels(run, energy, &programs.annealers(run, energy), betas);
            }
            let usual = schedule(energy, &mut || run.check())?;
            run.show_temperatures(usual);
            let cooling = Schedule::Anneal(run.cooling_or(|| usual));
            let annealers = programs.annealers(run, energy);
            let searches = run.searches(|| annealers.natural(run, run.machine().has_gpu()))?;
            multistart(run, searches, &|run, count| annealers.open(run, count), cooling, &start)
        }
    }
}
