//! `auto` for QUBO: the methods that suit the model's structure, in a portfolio.
//!
//! A spin glass gets the one method that suits its density. Any other model gets all that apply.

use super::annealing::Annealing;
use super::coarsening::Coarsening;
use super::constrained::{Repairs, recover};
use super::equations::{Meeting, SubsetSum};
use super::landscape::{self, MOST_PAIRS};
use super::memetic::{self, Memetic};
use super::surface::{Lattice, Matching};
use super::{Energy, Programs};
use crate::StopReason;
use crate::search::breeder::{Breeder, FIXED_WIDTH};
use crate::search::portfolio::{Method, run_portfolio};
use crate::search::{Flow, Run, with_word};
use bytemuck::Pod;
use warpsearch_kernels::qubo::PACK;
use warpsearch_kernels::{Cooling, Word};

/// A tabu move looks at every variable, which on a sparse model pays only up to this size.
const MOST_TABU_VARIABLES: usize = 10_000;
/// From this many couplings on, a variable counting as four, the time goes further in a few long
/// anneals than in packs of short ones.
const HUGE: usize = 2_000_000;

#[derive(Clone, Copy)]
pub enum Structure {
    SpinGlass,
    /// Penalties or mixed scales.
    Application,
    /// See [`super::packing`], which gives the schedule. So few flips are accepted that single
    /// anneals are faster than packs.
    Packing(Cooling),
}

impl Structure {
    pub fn of(energy: &Energy<'_>) -> Self {
        if landscape::is_glassy(energy) { Self::SpinGlass } else { Self::Application }
    }

    fn wants_tabu(self, energy: &Energy<'_>) -> bool {
        match self {
            Self::SpinGlass => energy.is_dense(),
            Self::Application => energy.is_dense() || energy.size() <= MOST_TABU_VARIABLES,
            Self::Packing(_) => false,
        }
    }
}

pub fn search(run: &mut Run<'_>, energy: &Energy<'_>, structure: Structure) -> Flow<StopReason> {
    let bound = match structure.wants_tabu(energy) {
        true => super::tabu_word_bound(energy, memetic::tabu_settings(energy.size())),
        false => energy.word_bound(),
    };
    with_word!(run, bound, search_in(run, energy, structure))
}

fn search_in<W: Word + Pod>(
    run: &mut Run<'_>,
    energy: &Energy<'_>,
    structure: Structure,
) -> Flow<StopReason> {
    let programs = &Programs::<W>::new(energy, None, &mut || run.check())?;
    let usual = match structure {
        Structure::Packing(cooling) => cooling,
        _ => landscape::schedule(energy, &mut || run.check())?,
    };
    let cooling = run.cooling_or(|| usual);
    let walk = structure
        .wants_tabu(energy)
        .then(|| programs.tabu(memetic::tabu_settings(energy.size())).program);
    if let (Structure::SpinGlass, Some(walk)) = (structure, &walk) {
        let breeder = Breeder::new(run, |run| run.natural_searches(walk, 1), FIXED_WIDTH)?;
        let method = Memetic::new(run, breeder, energy, programs, walk.clone(), cooling)?;
        return run_portfolio(run, vec![Box::new(method)]);
    }
    let in_packs = !energy.is_dense()
        && energy.pairs + 4 * energy.size() < HUGE
        && !matches!(structure, Structure::Packing(_));
    let fixed = FIXED_WIDTH * if in_packs { PACK as u64 } else { 1 };
    let mut breeder = Breeder::new(run, |run| programs.natural_annealers(run, in_packs), fixed)?;
    let mut methods: Vec<Box<dyn Method + '_>> = Vec::new();
    if let Some(walk) = walk {
        let breeder = breeder.sibling(run, run.natural_searches(&walk, 1)?, FIXED_WIDTH);
        methods.push(Box::new(Memetic::new(run, breeder, energy, programs, walk, cooling)?));
    }
    if let Some(lattice) = Lattice::find(energy, &mut || run.check())? {
        methods.push(Box::new(Matching::new(energy, breeder.sibling(run, 1, 1), lattice)));
    }
    let mut others = breeder.sibling(run, 1, FIXED_WIDTH);
    let mut annealing = Annealing::new(run, breeder, energy, programs, cooling)?;
    if matches!(structure, Structure::Application) && energy.pairs <= MOST_PAIRS {
        if let Some(sum) = SubsetSum::find(energy, &mut || run.check())? {
            methods.push(Box::new(Meeting::new(energy, others.sibling(run, 1, 1), sum)));
        }
        methods.push(Box::new(Coarsening::new(energy, others.sibling(run, 1, 1), &mut || {
            run.check()
        })?));
        let minima = annealing.sample_minima(run)?;
        if let Some(model) = recover(energy, &minima, &mut || run.check())? {
            log::debug!(
                "{:.3} s: the penalties stand for {} constraints",
                run.seconds(),
                model.rows.len()
            );
            if let Some(repairs) = Repairs::recovered(run, &mut others, energy, &model)? {
                methods.insert(0, Box::new(repairs));
            }
        }
    }
    annealing.is_alone = methods.is_empty();
    methods.insert(0, Box::new(annealing));
    run_portfolio(run, methods)
}
