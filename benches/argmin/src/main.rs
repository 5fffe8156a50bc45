//! Annealing on one thread, with the same moves, temperatures and number of proposals.

#[path = "../../../examples/tour/src/main.rs"]
#[allow(dead_code)] // Its `main`.
mod example;

use argmin::core::{CostFunction, Error, Executor};
use argmin::solver::simulatedannealing::{Anneal, SATempFunc, SimulatedAnnealing};
use example::Tour;
use std::cell::RefCell;
use std::time::Instant;
use warpsearch_kernels::Stream;
use warpsearch_runtime::{Heuristic, Moves, Options, Random, solve_moves};

const SEEDS: u64 = 5;
const PROPOSALS: u64 = 5_000_000;
const TEMPERATURES: (f64, f64) = (1000.0, 20.0);

struct Rival<'a> {
    tour: &'a Tour,
    random: RefCell<Random>,
}

/// An order carries its length, so that argmin too pays only for a delta.
type Measured = (Vec<i32>, i64);

impl CostFunction for Rival<'_> {
    type Param = Measured;
    type Output = f64;

    fn cost(&self, measured: &Measured) -> Result<f64, Error> {
        Ok(measured.1 as f64)
    }
}

impl Anneal for Rival<'_> {
    type Param = Measured;
    type Output = Measured;
    type Float = f64;

    fn anneal(&self, (order, length): &Measured, _: f64) -> Result<Measured, Error> {
        let (number, mut next) = (self.random.borrow_mut().below(self.tour.moves()), order.clone());
        self.tour.make(&mut next, &mut [], number);
        Ok((next, length + self.tour.delta(order, &[], number).unwrap_or_default()))
    }
}

fn theirs(tour: &Tour, seed: u64) -> Result<f64, Error> {
    let (mut order, mut random) = (vec![0; tour.size()], Random::new(Stream::new(seed, 0)));
    tour.start(&mut order, &mut random);
    let ((hot, cold), length) = (TEMPERATURES, tour.cost(&order, &mut []));
    let cooling = SATempFunc::Exponential((cold / hot).powf(1.0 / PROPOSALS as f64));
    let solver = SimulatedAnnealing::new(hot)?.with_temp_func(cooling);
    let run = Executor::new(Rival { tour, random: random.into() }, solver).timer(false);
    let result = run.configure(|state| state.param((order, length)).max_iters(PROPOSALS)).run()?;
    Ok(result.state.get_best_cost())
}

fn ours(tour: &Tour, seed: u64) -> Result<f64, Error> {
    let mut options = Options::default();
    (options.seed, options.threads, options.starts) = (Some(seed), Some(1), Some(1));
    (options.iterations, options.temperatures) = (Some(PROPOSALS), Some(TEMPERATURES));
    Ok(solve_moves(tour, Heuristic::Annealing, &options)?.objective.as_f64())
}

fn main() -> Result<(), Error> {
    println!("| Cities | Our length | argmin's length | Its time over ours |\n|--:|--:|--:|--:|");
    for cities in [50, 200, 1000] {
        let tour = Tour::scattered(cities);
        let mean = |anneal: fn(&Tour, u64) -> Result<f64, Error>| {
            let clock = Instant::now();
            let sum: f64 = (0..SEEDS).map(|seed| anneal(&tour, seed)).sum::<Result<_, _>>()?;
            Ok::<_, Error>((sum / SEEDS as f64, clock.elapsed().as_secs_f64()))
        };
        let (own, rival) = (mean(ours)?, mean(theirs)?);
        println!("| {cities} | {:.0} | {:.0} | {:.1} |", own.0, rival.0, rival.1 / own.1);
    }
    Ok(())
}
