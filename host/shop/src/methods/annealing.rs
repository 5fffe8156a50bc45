//! Anneals of growing length with swaps and shifts, from the best order.

use super::model::Model;
use super::programs::Programs;
use super::times::Times;
use bytemuck::Pod;
use warpsearch_kernels::Word;
use warpsearch_kernels::flowshop::Rule;
use warpsearch_runtime::backend::Program;
use warpsearch_runtime::engine::{
    Flow, Growth, Launcher, Lengthened, LocalSearch, Opened, Plan, Prospect, Rota, Run, Turn,
    cooling, with_word,
};

/// Its weight while nothing gains.
const SHARE: f64 = 4.0;
const FIRST_SWEEPS: u64 = 24;
const GROWTH: Growth = Growth::by(4, 3);
/// The shares of the packs that go uphill at first, which take turns, and at the end. They suit any
/// shop, while the temperatures that give them vary a hundredfold.
const HOT: [f64; 2] = [0.3, 0.08];
const COLD: f64 = 0.005;
/// A search warms up from this share of the mean time.
const FIRST_TEMPERATURE: f64 = 0.02;
/// A pack takes this long, and this much more for each machine.
const PACK_NANOSECONDS: f64 = 150.0;
const MACHINE_NANOSECONDS: f64 = 30.0;

/// Taillard's method does better where it applies.
pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    (!model.times.suits_taillard() && model.times.rule != Rule::NoWait)
        .then_some(Prospect { share: SHARE, first_turn_nanoseconds: 0.0 })
}

pub fn program(run: &Run<'_>, times: &Times) -> Program {
    fn program_in<W: Word + Pod>(times: &Times) -> Program {
        Programs::<W>::new(times).sweeps((FIRST_TEMPERATURE * times.mean_time()) as f32)
    }
    // A pack fills only half a vector of the narrowest word.
    with_word!(run, times.word_bound().max(1 << 16), program_in(times))
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let (times, program) = (model.times, program(run, model.times));
    let (annealers, rota) = (Launcher::filling(run, &program)?, Rota::new(HOT.len()));
    let pack = PACK_NANOSECONDS + MACHINE_NANOSECONDS * times.machines as f64;
    let annealing = Annealing { times, annealers, rota };
    Ok(Some(annealing.lengthening(FIRST_SWEEPS, times.jobs as f64 * pack)))
}

struct Annealing<'a> {
    times: &'a Times,
    annealers: Launcher,
    rota: Rota,
}

impl Lengthened for Annealing<'_> {
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn> {
        let (variant, before) = (self.rota.choose(), run.best().cost);
        let anneal =
            LocalSearch::sweeps(plan.length, self.times.jobs - 1, cooling(HOT[variant], COLD, 0.0));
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
