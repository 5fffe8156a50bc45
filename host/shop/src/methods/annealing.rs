//! Anneals of growing length with swaps and shifts, from the best order.

use super::model::Model;
use super::programs::Programs;
use super::times::Times;
use bytemuck::Pod;
use warpsearch_kernels::Word;
use warpsearch_kernels::flowshop::{PROPOSALS_PER_PLACE, Rule};
use warpsearch_runtime::backend::Program;
use warpsearch_runtime::engine::{
    Flow, Growth, Launcher, Lengthened, LocalSearch, Opened, Plan, Prospect, Rota, Run, Turn,
    cooling, with_word,
};

/// Its weight while nothing gains, beside iterated greedy with vectors and without.
const SHARE_BESIDE_VECTORS: f64 = 1.5;
const SHARE: f64 = 3.0;
const FIRST_SWEEPS: u64 = 2;
const GROWTH: Growth = Growth::by(7, 4);
/// The first temperatures, which take turns, and the last. They are shares of the mean time, for
/// each unit of late weight. The makespan counts as a weight of 1, and is annealed this many times hotter.
const HOT: [f64; 3] = [0.025, 0.065, 0.13];
const COLD: f64 = 0.015;
const MAKESPAN_HEAT: f64 = 1.5;
const QUENCH: f32 = 3.0;
/// A proposal takes this long, and this much more for each machine.
const PROPOSAL_NANOSECONDS: f64 = 100.0;
const MACHINE_NANOSECONDS: f64 = 20.0;

/// Taillard's method does better where it applies.
pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    let share = if model.has_vectors() { SHARE_BESIDE_VECTORS } else { SHARE };
    (!model.times.suits_taillard() && model.times.rule != Rule::NoWait)
        .then_some(Prospect { share, first_turn_nanoseconds: 0.0 })
}

pub fn program(run: &Run<'_>, times: &Times) -> Program {
    fn program_in<W: Word + Pod>(times: &Times) -> Program {
        Programs::<W>::new(times).sweeps((times.total_weight() / times.jobs as i64).max(1))
    }
    // It uses no vectors, so a narrower word would gain nothing.
    with_word!(run, times.word_bound().max(1 << 16), program_in(times))
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let (times, program) = (model.times, program(run, model.times));
    let (annealers, rota) = (Launcher::filling(run, &program)?, Rota::new(HOT.len()));
    let proposals_per_sweep = PROPOSALS_PER_PLACE as usize * (times.jobs - 1);
    let proposal = PROPOSAL_NANOSECONDS + MACHINE_NANOSECONDS * times.machines as f64;
    let annealing = Annealing { times, annealers, rota, proposals_per_sweep };
    Ok(Some(annealing.lengthening(FIRST_SWEEPS, proposals_per_sweep as f64 * proposal)))
}

struct Annealing<'a> {
    times: &'a Times,
    annealers: Launcher,
    rota: Rota,
    proposals_per_sweep: usize,
}

impl Lengthened for Annealing<'_> {
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn> {
        let (variant, before) = (self.rota.choose(), run.best().cost);
        let unit = self.times.mean_time() * if self.times.flowtime { 1.0 } else { MAKESPAN_HEAT };
        let anneal = LocalSearch::sweeps(
            plan.length,
            self.proposals_per_sweep,
            cooling(HOT[variant] * unit, COLD * unit, QUENCH),
        );
        let starts = vec![run.best().solution.clone(); self.annealers.width()];
        self.annealers.improve(run, &starts, LocalSearch { survivors: 0, ..anneal })?;
        if run.best().cost < before {
            self.rota.credit(variant);
        }
        Ok(Turn::Continues)
    }

    fn growth(&self, _: u64) -> Growth {
        GROWTH
    }

    fn fit(&self, run: &Run<'_>, plan: Plan) -> Option<u64> {
        Some(plan.length.min(plan.room(run) as u64).max(FIRST_SWEEPS))
    }
}
