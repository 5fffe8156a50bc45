//! Anneals of growing length on the order of the jobs, from that of a flow shop with one machine for each stage.

use super::{Model, Stages, step_nanoseconds};
use crate::FlowShop;
use crate::plant::model::{Job, Plant};
use warpsearch_base::{Algorithm, Objective, Result};
use warpsearch_family::Family;
use warpsearch_kernels::Cooling;
use warpsearch_runtime::engine::{
    Flow, Growth, Individual, Launcher, Lengthened, LocalSearch, Opened, Plan, Prospect, Run,
    Stint, Turn, cooling,
};

const FIRST_STEPS: u64 = 1000;
const GROWTH: Growth = Growth::by(2, 1);
/// The first temperature, in moves' costs, and how many times lower the last is.
const HOT: f64 = 0.06;
const HOT_FOR_SUMS: f64 = 0.5;
const COOLING: f64 = 10.0;
/// The flow shop gets so many steps, as far as they fit in this time.
const FLOW_SHOP_STEPS: f64 = 20.0;
const FLOW_SHOP_NANOSECONDS: f64 = 1e8;

/// `WAY` is the number of the way to queue.
pub fn suits<const WAY: usize>(model: &Model<'_>) -> Option<Prospect> {
    let first_turn_nanoseconds = (WAY as u64 * FIRST_STEPS) as f64 * step_nanoseconds(model.plant);
    model.programs.dispatch.get(WAY).map(|_| Prospect { share: 1.0, first_turn_nanoseconds })
}

/// Each stage's machines work on every job together.
fn as_flow_shop(plant: &Plant, stages: &Stages) -> Result<FlowShop> {
    let time = |job: usize| {
        let shares = stages.steps.iter().zip(&stages.widths);
        shares.map(move |(steps, &width)| {
            steps[job].map_or(0.0, |step| (plant.least_time(step) / width as f64).ceil())
        })
    };
    let each = |value: fn(&Job) -> f64| plant.jobs.iter().map(value).collect();
    FlowShop::new(stages.widths.len(), (0..plant.jobs.len()).flat_map(time).collect())?
        .with_objective(plant.objective)
        .with_due_dates(each(|job| job.due))?
        .with_weights(each(|job| job.weight))?
        .with_release_dates(each(|job| job.release))
}

pub fn open<'a, const WAY: usize>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let (plant, Some(stages)) = (model.plant, &model.stages) else { return Ok(None) };
    let (shop, mut starts) = (as_flow_shop(plant, stages)?, vec![run.best().solution.clone()]);
    let steps = FLOW_SHOP_STEPS
        .min(FLOW_SHOP_NANOSECONDS / shop.small_run(Algorithm::Auto).step_nanoseconds);
    // It would not know of the set-ups.
    if steps >= 1.0 && !plant.setups.exist() {
        let order = run.nested(&shop, None, Stint::steps(steps as u64), |run| {
            shop.search(run, model.options)
        })?;
        starts.insert(0, plant.job_by_job(order.iter().map(|&job| job as usize)));
    }
    let hot =
        model.move_cost * if plant.objective == Objective::Makespan { HOT } else { HOT_FOR_SUMS };
    let anneals = Anneals {
        annealers: Launcher::filling(run, &model.programs.dispatch[WAY])?,
        cooling: run.cooling_or(|| cooling(hot, hot / COOLING, 2.0)),
        starts,
        least: i64::MAX,
    };
    Ok(Some(anneals.lengthening(FIRST_STEPS, step_nanoseconds(plant))))
}

struct Anneals {
    annealers: Launcher,
    cooling: Cooling,
    /// The searches take them in turn.
    starts: Vec<Vec<i32>>,
    least: i64,
}

impl Lengthened for Anneals {
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn> {
        let starts: Vec<_> =
            self.starts.iter().cycle().take(self.annealers.width()).cloned().collect();
        let anneal = LocalSearch {
            cooling: Some(self.cooling),
            survivors: 1,
            ..LocalSearch::moves(plan.length)
        };
        for Individual { cost, solution } in self.annealers.improve(run, &starts, anneal)? {
            if cost <= self.least {
                (self.least, self.starts) = (cost, vec![solution]);
            }
        }
        Ok(Turn::Reached(self.least))
    }

    fn growth(&self, _: u64) -> Growth {
        GROWTH
    }

    fn fit(&self, run: &Run<'_>, plan: Plan) -> Option<u64> {
        Some(plan.length.min(plan.room(run) as u64).max(FIRST_STEPS))
    }
}
