//! Places and jobs that are alike, against brute force.

use crate::support::{arrangements, numbers, options};
use warpsearch::{Algorithm, FlowShop, Objective, Problem, Qap, solve};

fn least(problem: &Problem) -> f64 {
    let orders = arrangements(problem.size(), problem.size() as i32);
    orders.iter().map(|order| problem.evaluate(order).unwrap().as_f64()).fold(f64::MAX, f64::min)
}

#[test]
fn places_in_equal_parts_keep_their_start_and_reach_the_optimum() {
    for seed in 1..9 {
        let parts = (0..49).map(|at| {
            f64::from((at / 7 % 3 + 2 * (at % 7 % 3)) % 4)
                * f64::from(u8::from(at / 7 % 3 != at % 7 % 3))
        });
        let problem = Problem::from(Qap::new(numbers(49, 0, 20, seed), parts.collect()).unwrap());
        let mut options = options(Algorithm::Auto, 500, 2);
        options.without = vec!["exact".into()];
        let found = solve(&problem, &options).unwrap();
        assert_eq!(found.objective.as_f64(), least(&problem));
        assert_eq!(problem.evaluate(&found.solution).unwrap(), found.objective);
        (options.initial, options.iterations) = (vec![found.solution], Some(1));
        assert_eq!(solve(&problem, &options).unwrap().objective, found.objective);
    }
}

#[test]
fn the_beam_proves_the_optimum_of_a_shop_with_few_products() {
    for (seed, objective) in
        (1..13).zip([Objective::Makespan, Objective::Flowtime].into_iter().cycle())
    {
        let products = numbers(12, 1, 50, seed);
        let jobs = numbers(7, 0, 2, seed + 20).into_iter().map(|kind| 4 * kind as usize);
        let times = jobs.flat_map(|first| products[first..first + 4].to_vec()).collect();
        let problem = Problem::from(FlowShop::new(4, times).unwrap().with_objective(objective));
        let mut options = options(Algorithm::BeamFsp, 1_000_000, 1);
        options.starts = None;
        let found = solve(&problem, &options).unwrap();
        assert!(found.optimal && found.objective.as_f64() == least(&problem), "{seed}");
    }
}
