//! The QUBO searches.

mod auto;
mod clusters;
mod energy;
mod mms;
mod packs;
mod pebts;
mod reduce;
mod settings;
#[cfg(test)]
mod tests;
mod tiles;

pub(crate) use energy::Energy;
pub(crate) use settings::{rank_weights, schedule, tabu_settings};
pub(crate) use tiles::Tiles;

use super::multistart::{Course, multistart};
use super::run::Group;
use super::{Flow, Run, Units, with_word};
use crate::backend::{Buffer, Program};
use crate::{Algorithm, Backend, Qubo, StopReason};
use bytemuck::Pod;
use std::rc::Rc;
use std::sync::Arc;
use warpsearch_kernels::qubo::{Anneal, Couplings, Model, PACK, Replicas, Tabu, TabuSettings};
use warpsearch_kernels::{Input, Layout, State, Stream, Word};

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
    run.default_to((qubo.size as f64 / 1000.0).powi(2) * 10.0);
    let energy = Energy::new(qubo, &mut || run.check())?;
    let solution_of =
        |signs: &[i32]| signs.iter().map(|&sign| if sign < 0 { 1 } else { qubo.low() }).collect();
    // Removal takes a third of a microsecond per term, and must leave most of the time to the search.
    let rushed = run.options.iterations.is_none()
        && run.time_limit.is_some_and(|limit| limit < 1.5e-6 * (energy.pairs + qubo.size) as f64);
    if run.options.algorithm == Algorithm::Auto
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
    let settings = match run.options.algorithm {
        Algorithm::Auto => auto::tabu_settings(energy.size()),
        named => tabu_settings(named, &run.options.tuning, energy.size()),
    };
    let bound = match run.options.algorithm {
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
    let (algorithm, n) = (run.options.algorithm, energy.size());
    let weights = (settings.strength > 0).then(|| rank_weights(&run.options.tuning, n));
    let programs = Programs::<W>::new(energy, weights, &mut || run.check())?;
    let start = |stream| random_signs(n, stream);
    match algorithm {
        Algorithm::Auto if energy.is_dense() => auto::dense(run, energy, &programs),
        Algorithm::Auto => auto::sparse(run, energy, &programs),
        Algorithm::MmsQubo => mms::search(run, energy, &programs),
        Algorithm::PebtsQubo => pebts::search(run, programs.tabu(settings)),
        Algorithm::PitsQubo | Algorithm::D2tsQubo => {
            let program = programs.tabu(settings).0;
            let searches = if algorithm == Algorithm::PitsQubo {
                pebts::processes(run)
            } else {
                run.searches()
            };
            multistart(
                run,
                searches,
                &|run, count| run.open(program.clone(), count, false),
                Course::Endless(None),
                &start,
            )
        }
        _ => {
            let course = Course::Anneal(run.cooling_or(|| schedule(energy)));
            multistart(
                run,
                run.searches(),
                &|run, count| programs.open_annealers(run, count),
                course,
                &start,
            )
        }
    }
}

/// The kernels on one copy of the inputs.
struct Programs<W> {
    couplings: Couplings,
    rank_weights: Input<i32>,
    flip_bound: i64,
    inputs: Arc<Buffer>,
    word: std::marker::PhantomData<W>,
}

impl<W: Word + Pod> Programs<W> {
    fn new(energy: &Energy<'_>, weights: Option<Vec<f32>>, check: super::Check<'_>) -> Flow<Self> {
        let energy::Stored { couplings, rank_weights, mut buffer } =
            energy.store::<W>(weights.is_some(), check)?;
        let weights = weights.unwrap_or_default();
        buffer.array_mut(rank_weights)[..weights.len()]
            .copy_from_slice(bytemuck::cast_slice(&weights));
        Ok(Self {
            couplings,
            rank_weights,
            flip_bound: energy.flip_bound,
            inputs: Arc::new(buffer),
            word: std::marker::PhantomData,
        })
    }

    fn size(&self) -> usize {
        self.couplings.size as usize
    }

    /// With the array through which its searches receive solutions.
    fn tabu(&self, settings: TabuSettings) -> (Program, State<i32>) {
        let mut layout = Layout::new(self.size());
        let kernel = Tabu::new(
            Model::<W>::new(self.couplings, &mut layout),
            settings,
            self.rank_weights,
            &mut layout,
        );
        (Program::new(kernel, &self.inputs, layout, self.size(), 4 * self.size()), kernel.received)
    }

    /// On a CPU, enough searches on sparse rows go into the lanes of its vectors.
    fn open_annealers(&self, run: &Run<'_>, searches: u64) -> crate::Result<Group> {
        let (n, mut layout) = (self.size(), Layout::new(self.size()));
        let plenty = searches >= (PACK / 4 * run.machine.cpu.threads()) as u64;
        let has_vectors = run.machine.backend() == Backend::Cpu && run.machine.cpu.has_vectors();
        if has_vectors && !self.couplings.is_dense() && plenty {
            let kernel = Replicas::<W>::new(self.couplings, self.flip_bound, &mut layout);
            let program = Program::new(kernel, &self.inputs, layout, n, n);
            return packs::open(run, program, kernel.best_costs, searches);
        }
        let kernel = Anneal(Model::<W>::new(self.couplings, &mut layout));
        let program =
            Program::new(kernel, &self.inputs, layout, n, 4 * self.couplings.row_length as usize);
        run.open(program, searches, false)
    }
}
