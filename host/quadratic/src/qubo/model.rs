//! What the methods of `auto` work on: the presolved model, and its kernels for one machine.

use super::clusters::Clusters;
use super::energy::Energy;
use super::landscape::MOST_PAIRS;
use super::presolve::steps::{Presolved, Structure};
use super::programs::{Annealers, Programs};
use super::settings::tabu_word_bound;
use super::stretches::suits_packs;
use bytemuck::Pod;
use warpsearch_kernels::qubo::TabuSettings;
use warpsearch_kernels::{Cooling, PACK, Word};
use warpsearch_runtime::backend::Program;
use warpsearch_runtime::engine::{FIXED_WIDTH, Flow, Run, with_word};

/// A tabu move looks at every variable, which a sparse model can afford only up to this size.
const MOST_TABU_VARIABLES: usize = 10_000;
/// Tabu search has one move of tenure for this many variables.
const VARIABLES_PER_TENURE: u32 = 150;

pub struct Model<'a> {
    pub energy: &'a Energy,
    pub structure: Structure,
    pub cooling: Cooling,
    pub annealers: Annealers<'a>,
    /// Tabu search in one endless round.
    pub walk: Option<Program>,
    /// Dense couplings would join all differences into one cluster.
    pub clusters: Option<Clusters<'a>>,
}

impl<'a> Model<'a> {
    pub fn new(run: &mut Run<'_>, presolved: &'a Presolved) -> Flow<Self> {
        let (energy, n) = (&presolved.energy, presolved.energy.size());
        let tabu = (energy.is_dense() || n <= MOST_TABU_VARIABLES).then(|| TabuSettings {
            cutoff: i64::MAX,
            tenure: n as u32 / VARIABLES_PER_TENURE,
            ..TabuSettings::default()
        });
        let bound = tabu.map_or(energy.word_bound(), |tabu| tabu_word_bound(energy, tabu));
        with_word!(run, bound, model_in(run, presolved, tabu))
    }

    /// In a packing so few flips are accepted that single anneals are faster.
    pub fn anneals_in_packs(&self) -> bool {
        suits_packs(self.energy) && self.structure != Structure::Packing
    }

    pub fn fixed_width(&self) -> u64 {
        FIXED_WIDTH * if self.anneals_in_packs() { PACK as u64 } else { 1 }
    }

    /// True if the model may hide penalties or tied variables, and is small enough to look for them.
    pub fn is_application(&self) -> bool {
        self.structure == Structure::Application && self.energy.pairs <= MOST_PAIRS
    }

    /// About how long a core takes for one search's sweep.
    pub fn sweep_nanoseconds(&self) -> f64 {
        let (n, pairs) = (self.energy.size() as f64, self.energy.pairs as f64);
        if self.anneals_in_packs() { (n + pairs) / 10.0 } else { 2.0 * n + pairs / 50.0 }
    }

    /// The same for a pass on the host over all couplings.
    pub fn pass_nanoseconds(&self) -> f64 {
        20.0 * (self.energy.size() + self.energy.pairs) as f64
    }
}

fn model_in<'a, W: Word + Pod>(
    run: &mut Run<'_>,
    Presolved { energy, structure, cooling }: &'a Presolved,
    tabu: Option<TabuSettings>,
) -> Flow<Model<'a>> {
    let programs = Programs::<W>::new(energy, None, &mut || run.check())?;
    let walk = tabu.map(|settings| programs.tabu(settings).program);
    // The anneals come first, and compile meanwhile.
    walk.iter().for_each(|walk| run.machine().precompile(|| walk));
    Ok(Model {
        energy,
        structure: *structure,
        cooling: run.cooling_or(|| *cooling),
        annealers: programs.annealers(run, energy),
        walk,
        clusters: (!energy.is_dense())
            .then(|| Clusters::new(energy, programs.couplings, programs.inputs)),
    })
}
