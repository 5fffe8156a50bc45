//! Tabu searches and anneals of growing length, which go on from the best plan.

use super::{Model, memetic, step_nanoseconds};
use warpsearch_kernels::Cooling;
use warpsearch_runtime::backend::Program;
use warpsearch_runtime::engine::{
    Flow, Growth, Launcher, Lengthened, LocalSearch, Opened, Plan, Prospect, Run, Turn, cooling,
};

const FIRST_STEPS: u64 = 500;
const GROWTH: Growth = Growth::by(3, 2);
/// A population then finds more, so tabu search leaves it the time after so many turns without a gain
/// that had so many moves for each step of the shop. Where there are stages, it goes on polishing.
const PATIENCE: usize = 2;
const TELLING_MOVES: u64 = 100;
/// An anneal's temperatures, in moves' costs. Every other anneal skips the hotter half.
const HOT: f64 = 3.0;
const COLD: f64 = 0.3;

pub fn suits_tabu(model: &Model<'_>) -> Option<Prospect> {
    model.programs.tabu.as_ref().map(|_| Prospect { share: 1.0, first_turn_nanoseconds: 0.0 })
}

pub fn suits_annealing(model: &Model<'_>) -> Option<Prospect> {
    model.programs.anneal.as_ref().map(|_| Prospect { share: 1.0, first_turn_nanoseconds: 0.0 })
}

pub fn open_tabu<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let has_heir = memetic::suits(model).is_some() && !run.settings().leaves_out(memetic::NAME);
    let telling =
        (has_heir && model.stages.is_none()).then(|| TELLING_MOVES * model.plant.steps() as u64);
    open(run, model, model.programs.tabu.as_ref(), Vec::new(), telling)
}

pub fn open_annealing<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let whole = run.cooling_or(|| cooling(HOT * model.move_cost, COLD * model.move_cost, 2.0));
    open(run, model, model.programs.anneal.as_ref(), vec![whole, whole.skipping(0.5)], None)
}

fn open<'a>(
    run: &mut Run<'_>,
    model: &Model<'_>,
    program: Option<&Program>,
    schedules: Vec<Cooling>,
    telling: Option<u64>,
) -> Opened<'a> {
    let Some(program) = program else { return Ok(None) };
    let walks =
        Walks { walkers: Launcher::filling(run, program)?, schedules, telling, idle_turns: 0 };
    Ok(Some(walks.lengthening(FIRST_STEPS, step_nanoseconds(model.plant))))
}

struct Walks {
    walkers: Launcher,
    /// They take turns. Tabu search has none.
    schedules: Vec<Cooling>,
    /// The length from which a turn without a gain counts as idle, if any does.
    telling: Option<u64>,
    idle_turns: usize,
}

impl Lengthened for Walks {
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn> {
        let (starts, before) =
            (vec![run.best().solution.clone(); self.walkers.width()], run.best().cost);
        let cooling = self.schedules.iter().cycle().nth(plan.turns).copied();
        self.walkers.improve(
            run,
            &starts,
            LocalSearch { cooling, survivors: 1, ..LocalSearch::moves(plan.length) },
        )?;
        let is_idle =
            run.best().cost == before && self.telling.is_some_and(|length| plan.length >= length);
        self.idle_turns = if is_idle { self.idle_turns + 1 } else { 0 };
        Ok(if self.idle_turns < PATIENCE { Turn::Continues } else { Turn::Finished })
    }

    fn growth(&self, _: u64) -> Growth {
        GROWTH
    }

    fn fit(&self, run: &Run<'_>, plan: Plan) -> Option<u64> {
        Some(plan.length.min(plan.room(run) as u64).max(FIRST_STEPS))
    }
}
