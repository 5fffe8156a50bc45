//! From a sum of factors to its searches.

mod annealing;
mod colours;
mod costs;
mod memetic;
mod products;
mod programs;
mod tables;

pub use colours::fewest_colours;

use crate::FactorGraph;
use costs::Costs;
use programs::Programs;
use warpsearch_base::StopReason;
use warpsearch_runtime::engine::{
    FIXED_WIDTH, Flow, Listing, Run, Units, run_portfolio, with_partner,
};

/// What the methods work on.
pub struct Model {
    costs: Costs,
    programs: Programs,
}

pub fn list<'a>() -> Vec<Listing<'a, Model>> {
    vec![
        Listing::general("annealing", annealing::suits, annealing::open),
        Listing::general(memetic::NAME, memetic::suits, memetic::open),
    ]
}

pub fn sweep_nanoseconds(variables: usize, factors: usize) -> f64 {
    50.0 + variables as f64 + 0.5 * factors as f64
}

pub fn search(run: &mut Run<'_>, graph: &FactorGraph) -> Flow<StopReason> {
    let (costs, own) = (Costs::of(graph), graph.clone());
    let units = Units::new(graph.sense, graph.scale).shifted(costs.offset);
    run.translate(
        units,
        |start| start.iter().map(|&value| graph.number_of(value) as i32).collect(),
        move |found| found.iter().map(|&number| own.value_of(number)).collect(),
    );
    let too_dear =
        graph.ceiling.is_finite().then(|| units.cost_of(graph.ceiling - 0.5 / units.factor) + 1);
    run.bound_feasible(too_dear.map_or(costs.penalty, |cost| cost.min(costs.penalty)));
    run.bound_below(0);
    // A long product is all but never met by chance, and holds where all its variables are 1.
    for start in [run.initial(), &[vec![0; graph.domains.len()]]].concat() {
        run.adopt(costs.total(&start), 0, &start);
    }
    if costs.factors.is_empty() {
        return run.settle(0, &vec![0; graph.domains.len()]);
    }
    run.check()?;
    let model = &Model { programs: Programs::new(&costs, graph.low)?, costs };
    with_partner(run, &|run| {
        for program in [&model.programs.anneal, &model.programs.tabu] {
            run.machine().precompile(|| program);
        }
        run_portfolio(run, model, list(), FIXED_WIDTH)
    })
}
