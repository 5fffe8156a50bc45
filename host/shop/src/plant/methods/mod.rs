//! From a job shop to its searches.

mod bounds;
mod dispatch;
mod memetic;
mod programs;
mod reduced;
mod rules;
mod stages;
mod walks;

pub use reduced::Reduced;

use super::JobShop;
use super::model::Plant;
use programs::Programs;
use stages::Stages;
use std::sync::Arc;
use warpsearch_base::number::Scale;
use warpsearch_base::{Objective, Options, Sense, StopReason};
use warpsearch_runtime::engine::{
    FIXED_WIDTH, Flow, Listing, Run, Site, Units, run_portfolio, with_partner,
};

/// What the methods work on.
pub struct Model<'a> {
    plant: &'a Plant,
    stages: Option<Stages>,
    programs: Programs,
    /// The scale of a move's effect on the cost.
    move_cost: f64,
    options: &'a Options,
}

pub fn list<'a>() -> Vec<Listing<'a, Model<'a>>> {
    vec![
        Listing::special("dispatch", Site::Kernel, dispatch::suits::<0>, dispatch::open::<0>),
        Listing::special("dispatch", Site::Kernel, dispatch::suits::<1>, dispatch::open::<1>),
        Listing::general("tabu", walks::suits_tabu, walks::open_tabu),
        Listing::general("annealing", walks::suits_annealing, walks::open_annealing),
        Listing::special(memetic::NAME, Site::Kernel, memetic::suits, memetic::open),
    ]
}

/// A step of any of the kernels passes over the whole plan about once.
pub fn step_nanoseconds(plant: &Plant) -> f64 {
    let per_step = if plant.hours.is_some() { 12.0 } else { 2.5 };
    300.0 + per_step * plant.steps() as f64 + 0.5 * plant.choices.len() as f64
}

/// A step's mean time, and for a sum more with the jobs' weight.
fn move_cost(plant: &Plant) -> f64 {
    let mean = |sum: f64, count: usize| sum / count.max(1) as f64;
    let time = mean((0..plant.steps()).map(|step| plant.least_time(step)).sum(), plant.steps())
        + mean(plant.setups.times().sum(), plant.setups.times().count());
    let weights = (0..plant.jobs.len()).map(|job| plant.weight_and_due(job).0);
    time * mean(weights.sum(), plant.jobs.len()).max(1.0)
}

pub fn search(run: &mut Run<'_>, shop: &JobShop, options: &Options) -> Flow<StopReason> {
    let reduced = Arc::new(Reduced::of(shop));
    let units = Units::new(
        Sense::Minimize,
        Scale { factor: shop.objective_factor(), exact: shop.is_exact() },
    );
    let (own, way_back) = (shop.clone(), Arc::clone(&reduced));
    run.translate(units, |start| reduced.encode(start), move |found| way_back.decode(&own, found));
    let (plant, cost) =
        (&reduced.open, |solution: &[i32]| reduced.with_settled(reduced.open.cost(solution)));
    if plant.steps() == 0 {
        return run.settle(cost(&[]), &[]);
    }
    let floor = reduced.with_settled(bounds::lower_bound(plant));
    run.bound_below(floor);
    if shop.is_exact() && (floor > 0 || plant.objective == Objective::Makespan) {
        run.show_bound(floor);
    }
    for start in run.initial().to_vec() {
        run.adopt(cost(&start), 0, &start);
    }
    run.accounted("rules", |run| {
        rules::plans(plant).try_for_each(|plan| {
            run.offer(cost(&plan), 0, &plan);
            run.spend(1)
        })
    })?;
    let stages = Stages::find(plant);
    let programs = Programs::new(&reduced, stages.as_ref());
    let model = &Model { plant, stages, programs, move_cost: move_cost(plant), options };
    with_partner(run, &|run| {
        model.programs.all().for_each(|program| run.machine().precompile(|| program));
        run_portfolio(run, model, list(), FIXED_WIDTH)
    })
}
