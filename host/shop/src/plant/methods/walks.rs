//! Tabu searches and anneals of growing length, which go on from the best plan.

use super::{Model, knob, step_nanoseconds};
use warpsearch_kernels::Cooling;
use warpsearch_runtime::backend::Program;
use warpsearch_runtime::engine::{
    Flow, Growth, Launcher, Lengthened, LocalSearch, Opened, Plan, Prospect, Run, Turn, cooling,
};

const FIRST_STEPS: u64 = 500;
const GROWTH: Growth = Growth::by(3, 2);

pub fn suits_tabu(model: &Model<'_>) -> Option<Prospect> {
    let share = if super::memetic::suits(model).is_some() { knob("TSHARE", 0.1) } else { 1.0 };
    model.programs.tabu.as_ref().map(|_| Prospect { share, first_turn_nanoseconds: 0.0 })
}

pub fn suits_annealing(model: &Model<'_>) -> Option<Prospect> {
    model.programs.anneal.as_ref().map(|_| Prospect { share: 1.0, first_turn_nanoseconds: 0.0 })
}

pub fn open_tabu<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    open(run, model, model.programs.tabu.as_ref(), Vec::new())
}

pub fn open_annealing<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let whole = schedule(run, model);
    open(run, model, model.programs.anneal.as_ref(), vec![whole, whole.skipping(0.5)])
}

pub fn schedule(run: &Run<'_>, model: &Model<'_>) -> Cooling {
    run.cooling_or(|| {
        cooling(knob("AHOT", 1.0) * model.move_cost, knob("ACOLD", 0.05) * model.move_cost, 2.0)
    })
}

fn open<'a>(
    run: &mut Run<'_>,
    model: &Model<'_>,
    program: Option<&Program>,
    schedules: Vec<Cooling>,
) -> Opened<'a> {
    let Some(program) = program else { return Ok(None) };
    let walks = Walks { walkers: Launcher::filling(run, program)?, schedules };
    Ok(Some(walks.lengthening(FIRST_STEPS, step_nanoseconds(model.plant))))
}

struct Walks {
    walkers: Launcher,
    /// They take turns. Tabu search has none.
    schedules: Vec<Cooling>,
}

impl Lengthened for Walks {
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn> {
        let starts = vec![run.best().solution.clone(); self.walkers.width()];
        let cooling = self.schedules.iter().cycle().nth(plan.turns).copied();
        self.walkers.improve(
            run,
            &starts,
            LocalSearch { cooling, survivors: 1, ..LocalSearch::moves(plan.length) },
        )?;
        Ok(Turn::Continues)
    }

    fn growth(&self, _: u64) -> Growth {
        GROWTH
    }

    fn fit(&self, run: &Run<'_>, plan: Plan) -> Option<u64> {
        Some(plan.length.min(plan.room(run) as u64).max(FIRST_STEPS))
    }
}
