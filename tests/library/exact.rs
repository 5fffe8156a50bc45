//! What `optimal` claims, against brute force.

use crate::support::{arrangements, numbers, options, random_terms};
use warpsearch::{
    Algorithm, FlowShop, Objective, Options, Problem, Qap, Qubo, Sense, StopReason, generate, solve,
};

/// Whole numbers, or sevenths, which no decimal holds.
fn scaled(values: Vec<f64>, seed: u64) -> Vec<f64> {
    values
        .into_iter()
        .map(|value| if seed.is_multiple_of(2) { value } else { value / 7.0 })
        .collect()
}

fn shop(n: usize, m: usize, seed: u64) -> Problem {
    let list = |count, most: i64| scaled(numbers(count, 0, most, seed + most as u64), seed);
    let objective =
        [Objective::Makespan, Objective::Flowtime, Objective::Tardiness][seed as usize % 3];
    let mut shop = FlowShop::new(m, list(n * m, 30)).unwrap().with_objective(objective);
    shop = shop.with_due_dates(list(n, 150)).unwrap().with_weights(list(n, 5)).unwrap();
    if seed % 5 < 2 {
        shop = shop.with_release_dates(list(n, 60)).unwrap();
    }
    if seed % 7 < 3 {
        shop = shop.with_setups(list(m * n * n, 40)).unwrap();
    }
    shop.into()
}

fn qap(n: usize, places: usize, seed: u64) -> Problem {
    let [flow, distance] = [(n, 1), (places, 2)]
        .map(|(order, side)| scaled(numbers(order * order, -3, 9, 3 * seed + side), seed));
    let mut qap = Qap::new(flow, distance).unwrap();
    if seed.is_multiple_of(3) && n > 2 {
        qap.fix(1, 2).unwrap();
        qap.forbid(0, 1).unwrap();
    }
    qap.with_sense(if seed % 5 < 2 { Sense::Maximize } else { Sense::Minimize }).into()
}

fn qubo(n: usize, seed: u64) -> Problem {
    let mut terms = random_terms(n, n * (1 + seed as usize % 5 * 3), 9, seed);
    terms.iter_mut().for_each(|term| term.2 = scaled(vec![term.2], seed)[0]);
    let kinds = [
        Qubo::new(n, terms.clone(), 1.5),
        Qubo::ising(n, terms.clone(), 0.0),
        Qubo::max_cut(n, terms),
    ];
    kinds.into_iter().nth(seed as usize % 3).unwrap().unwrap().into()
}

/// The defaults prove the best of the `solutions`, and no other method claims a worse one to be optimal.
#[track_caller]
fn assert_proves(problem: &Problem, solutions: Vec<Vec<i32>>, others: &[Algorithm], seed: u64) {
    let allowed = solutions
        .iter()
        .filter(|solution| problem.violations(solution).is_ok_and(|broken| broken.is_empty()));
    let sign = if problem.sense() == Sense::Minimize { 1.0 } else { -1.0 };
    let least = allowed
        .map(|solution| sign * problem.evaluate(solution).unwrap().as_f64())
        .fold(f64::MAX, f64::min);
    let is_best =
        |outcome: &warpsearch::Outcome| (sign * outcome.objective.as_f64() - least).abs() < 1e-9;
    let outcome = solve(problem, &Options::default()).unwrap();
    assert!(
        is_best(&outcome) && outcome.optimal && outcome.stop_reason == StopReason::Converged,
        "seed {seed}"
    );
    for outcome in
        others.iter().filter_map(|&algorithm| solve(problem, &options(algorithm, 40, 1)).ok())
    {
        assert!(is_best(&outcome) || !outcome.optimal, "{}, seed {seed}", outcome.algorithm);
    }
}

#[test]
fn small_problems_of_every_kind_are_proved() {
    use Algorithm::*;
    for seed in 0..210 {
        let n = 1 + seed as usize % 11 % 6;
        assert_proves(
            &shop(n, 1 + seed as usize % 4, seed),
            arrangements(n, n as i32),
            &[Auto, BeamFsp, NehFsp],
            seed,
        );
        let places = n + seed as usize % 4 / 3;
        assert_proves(&qap(n, places, seed), arrangements(n, places as i32), &[Auto, HcQap], seed);
        let low = if seed % 3 == 1 { -1 } else { 0 };
        let vector =
            |bits: i32| (0..2 * n).map(|i| if bits >> i & 1 == 1 { 1 } else { low }).collect();
        assert_proves(
            &qubo(2 * n, seed),
            (0..1 << (2 * n)).map(vector).collect(),
            &[Auto, SaQubo],
            seed,
        );
    }
}

#[test]
fn at_the_promised_sizes_the_proof_is_no_worse_than_a_long_search() {
    for (seed, problem) in (0..6).flat_map(|seed| {
        [shop(10, 5, seed), qap(10, 10, seed), qubo(24, seed)].map(|one| (seed, one))
    }) {
        let proved = solve(&problem, &Options::default()).unwrap();
        let searched = solve(&problem, &options(Algorithm::Auto, 3000, 2)).unwrap();
        let difference = (proved.objective.as_f64() - searched.objective.as_f64()).abs();
        assert!(proved.optimal && difference < 1e-9, "{}, seed {seed}", problem.kind());
    }
}

#[test]
fn rounded_numbers_and_spent_methods_prove_nothing() {
    let path = (0..99).map(|i| (i, i + 1, f64::from(i + 1) / 7.0)).collect();
    let rounded = solve(&Qubo::max_cut(100, path).unwrap().into(), &Options::default()).unwrap();
    let spent =
        solve(&generate("qap15").unwrap().problem, &options(Algorithm::HcQap, 1000, 1)).unwrap();
    for outcome in [rounded, spent] {
        assert_eq!((outcome.stop_reason, outcome.optimal), (StopReason::Converged, false));
    }
}
