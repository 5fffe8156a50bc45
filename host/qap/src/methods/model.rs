//! What the methods of `auto` work on: the presolved instance, and its kernels for one machine.

use super::presolve::steps::Presolved;
use super::programs::Programs;
use super::sparse_flows::SparseFlows;
use bytemuck::Pod;
use std::cell::{Cell, OnceCell};
use std::sync::Arc;
use warpsearch_base::Result;
use warpsearch_kernels::qap::TabuSettings;
use warpsearch_kernels::{Cooling, Word};
use warpsearch_runtime::backend::Program;
use warpsearch_runtime::engine::{FIXED_WIDTH, Flow, Launcher, LocalSearch, Run, with_word};

/// The longest tenure, per facility. The walks are too short to need a horizon.
const TENURE: u32 = 6;
/// Up to this size a walk takes little longer than waking a thread, so on a few threads each gets
/// `SMALL_WALKS` of them.
const SMALL_SIZE: usize = 100;
const FEW_THREADS: u64 = 8;
const SMALL_WALKS: u64 = 3;
/// Annealing accepts nearly every swap of twins, and pays for it as for any other. So it does not pay
/// from this share of such swaps on, unless the instance is too large for a population.
const MOST_TWIN_SHARE: f64 = 0.1;
const TOO_LARGE: usize = 500;
/// The walk after a method on the host has this many moves per facility.
const POLISHING_MOVES: f64 = 0.5;

pub struct Model<'a> {
    pub presolved: &'a Presolved<'a>,
    pub anneal: Program,
    /// Tabu search.
    pub walk: Program,
    /// The user gave a start, which the general methods take first.
    pub has_start: bool,
    /// What the first anneals have learnt: a better schedule, and the least cost that it gives.
    pub cooling: Cell<Cooling>,
    pub annealed_cost: Cell<i64>,
    /// Whether one matrix is sparse, once a method has looked.
    pub sparse: OnceCell<Option<Arc<SparseFlows>>>,
}

impl<'a> Model<'a> {
    pub fn new(run: &mut Run<'_>, presolved: &'a Presolved<'a>) -> Flow<Self> {
        with_word!(run, presolved.terms.word_bound(), model_in(run, presolved))
    }

    pub fn size(&self) -> usize {
        self.presolved.terms.size
    }

    pub fn annealing_pays(&self) -> bool {
        self.presolved.twins.share < MOST_TWIN_SHARE || self.size() > TOO_LARGE
    }

    pub fn launcher(&self, run: &mut Run<'_>, program: &Program) -> Result<Launcher> {
        let natural = || {
            let searches = run.natural_searches(&self.walk, 1)?;
            let has_several = self.size() <= SMALL_SIZE && (2..=FEW_THREADS).contains(&searches);
            Ok(if has_several { SMALL_WALKS * searches } else { searches })
        };
        let width = run.width(natural, FIXED_WIDTH)?;
        Launcher::of(run, program, width)
    }

    pub fn sweeps(&self, sweeps: u64, cooling: Cooling) -> LocalSearch {
        LocalSearch::sweeps(sweeps, self.size() * (self.size() - 1) / 2, cooling)
    }

    /// Gives each start a short walk.
    pub fn polish(
        &self,
        run: &mut Run<'_>,
        walkers: &mut Launcher,
        starts: &[Vec<i32>],
    ) -> Flow<()> {
        walkers.improve(run, starts, LocalSearch { survivors: 0, ..self.polishing() }).map(drop)
    }

    pub fn polishing(&self) -> LocalSearch {
        LocalSearch::moves((POLISHING_MOVES * self.size() as f64) as u64)
    }

    /// About how long a core takes for a tabu move.
    pub fn move_nanoseconds(&self) -> f64 {
        200.0 + (self.size() as f64).powi(2) / 8.0
    }

    /// The same for a sweep, which is slow while it is hot.
    pub fn sweep_nanoseconds(&self) -> f64 {
        10.0 * self.move_nanoseconds()
    }
}

fn model_in<'a, W: Word + Pod>(run: &mut Run<'_>, presolved: &'a Presolved<'a>) -> Flow<Model<'a>> {
    let programs = Programs::<W>::new(run, presolved.terms, &presolved.twins)?;
    let longest_tenure = TENURE * presolved.terms.size as u32;
    let walk = programs.tabu(TabuSettings { longest_tenure, horizon: u64::MAX });
    let anneal = programs.anneal();
    [&walk, &anneal].into_iter().for_each(|program| run.machine().precompile(|| program));
    Ok(Model {
        presolved,
        anneal,
        walk,
        has_start: !run.initial().is_empty(),
        cooling: Cell::new(run.cooling_or(|| presolved.cooling)),
        annealed_cost: Cell::new(i64::MAX),
        sparse: OnceCell::new(),
    })
}
