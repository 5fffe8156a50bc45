//! Batches, the reusable solver, and the stop by agreement.

use crate::support::{arrangements, numbers, options, random_terms};
use warpsearch::{
    Algorithm, Backend, FlowShop, Options, Outcome, Problem, Qap, Qubo, QuboSolver, Sense, Simd,
    StopReason, Term, generate, solve, solve_many,
};

fn seeded() -> Options {
    let mut options = Options::default();
    (options.seed, options.backend) = (Some(1), Backend::Cpu);
    options
}

fn qubo(size: usize, seed: u64) -> Problem {
    Qubo::new(size, random_terms(size, size * size, 100, seed), 0.0).unwrap().into()
}

fn qap(size: usize, seed: u64) -> Problem {
    let [flow, distance] = [0, 1].map(|side| numbers(size * size, 0, 20, 2 * seed + side));
    Qap::new(flow, distance).unwrap().into()
}

fn vectors(size: usize, low: i32) -> impl Iterator<Item = Vec<i32>> {
    (0..1 << size).map(move |bits| (0..size).map(|i| [low, 1][bits >> i & 1]).collect())
}

fn value(terms: &[Term], x: &[i32]) -> f64 {
    let product = |i: u32, j: u32| x[i as usize] * if i == j { 1 } else { x[j as usize] };
    terms.iter().map(|&(i, j, q)| q * f64::from(product(i, j))).sum()
}

fn essence(outcome: &Outcome) -> (f64, &[i32], u64) {
    (outcome.objective.as_f64(), &outcome.solution, outcome.iterations)
}

#[test]
fn a_batch_finds_the_optima_of_qubos_and_spins_of_any_scale() {
    let (mut problems, mut optima) = (Vec::<Problem>::new(), Vec::new());
    for (seed, scale) in (0..48).zip([1.0, 0.01, 1e9, std::f64::consts::PI].into_iter().cycle()) {
        let (size, low) = (1 + seed as usize % 11, -(seed as i32 % 3 / 2));
        let mut terms = random_terms(size, 3 * size, 50, seed);
        terms.iter_mut().for_each(|term| term.2 *= scale);
        optima.push(vectors(size, low).map(|x| value(&terms, &x)).fold(f64::MAX, f64::min) + 7.0);
        let new = if low == 0 { Qubo::new } else { Qubo::ising };
        problems.push(new(size, terms, 7.0).unwrap().into());
    }
    let outcomes = solve_many(&problems, &seeded()).unwrap();
    for ((problem, outcome), optimum) in problems.iter().zip(outcomes).zip(optima) {
        assert_eq!(problem.evaluate(&outcome.solution).unwrap(), outcome.objective);
        assert!((outcome.objective.as_f64() - optimum).abs() <= 1e-9 * optimum.abs().max(1.0));
    }
}

#[test]
fn a_batch_finds_the_optima_of_qaps() {
    let problems: Vec<_> = (0..21).map(|seed| qap(1 + seed as usize % 7, seed)).collect();
    for (problem, outcome) in problems.iter().zip(solve_many(&problems, &seeded()).unwrap()) {
        let all = arrangements(problem.size(), problem.size() as i32);
        let costs = all.iter().map(|places| problem.evaluate(places).unwrap().as_f64());
        assert_eq!(outcome.objective.as_f64(), costs.fold(f64::MAX, f64::min));
    }
}

#[test]
fn an_answer_depends_on_neither_its_neighbours_nor_the_hardware() {
    let shop = FlowShop::new(3, numbers(24, 1, 50, 1)).unwrap().into();
    let mut problems = vec![qubo(40, 1), qap(12, 1), shop, qubo(70, 2), qubo(40, 3), qap(9, 2)];
    let together = solve_many(&problems, &seeded()).unwrap();
    let mut plain = seeded();
    (plain.threads, plain.simd) = (Some(1), Simd::Scalar);
    problems.reverse();
    let reversed = solve_many(&problems, &plain).unwrap();
    for ((problem, turned), first) in problems.iter().zip(&reversed).zip(together.iter().rev()) {
        let alone = solve_many(std::slice::from_ref(problem), &seeded()).unwrap();
        assert_eq!([essence(turned), essence(&alone[0])], [essence(first); 2]);
    }
}

#[test]
fn a_batch_takes_a_start_for_each_and_names_a_bad_one() {
    let (problems, mut options) = ([qubo(30, 1), qubo(30, 2)], seeded());
    let best = solve_many(&problems, &options).unwrap();
    options.initial = best.iter().map(|outcome| outcome.solution.clone()).collect();
    options.iterations = Some(1);
    for (again, best) in solve_many(&problems, &options).unwrap().iter().zip(&best) {
        assert_eq!(again.objective, best.objective);
    }
    options.initial[1].pop();
    let refusal = |options: &Options| solve_many(&problems, options).unwrap_err().to_string();
    assert!(refusal(&options).starts_with("instance 1: "), "{}", refusal(&options));
    options.initial.pop();
    assert!(refusal(&options).contains("2 instances need one of the starts each"));
    assert!(solve_many(&[], &seeded()).unwrap().is_empty());
}

#[test]
fn a_reused_solver_finds_the_optimum_under_each_calls_terms_and_fixed_values() {
    for (seed, sense) in (0..8).zip([Sense::Minimize, Sense::Maximize].into_iter().cycle()) {
        let (size, low, sign) = (9, -(seed as i32 / 4), sense.sign() as f64);
        let terms = random_terms(size, 10 + 60 * (seed as usize / 2 % 2), 50, seed);
        let new = if low == 0 { Qubo::new } else { Qubo::ising };
        let qubo = new(size, terms.clone(), 3.0).unwrap().with_sense(sense);
        let mut solver = QuboSolver::new(&qubo).unwrap();
        for (call, scale) in (0..).zip([1.0, 0.25, 1e6, 0.0, std::f64::consts::E]) {
            let linear: Vec<_> = numbers(size, -60, 60, call).iter().map(|h| h * scale).collect();
            let fixed = &[(2, 1), (7, low), (0, 1)][..call as usize % 4];
            solver.set_linear(&linear).and_then(|()| solver.set_fixed(fixed)).unwrap();
            let found = solver.solve(&options(Algorithm::Auto, 300, 2)).unwrap();
            let holds = |x: &Vec<i32>| fixed.iter().all(|&(i, value)| x[i] == value);
            let cost = |x: &[i32]| {
                let added: f64 = linear.iter().zip(x).map(|(h, &x)| h * f64::from(x)).sum();
                sign * (value(&terms, x) + added + 3.0)
            };
            let least = vectors(size, low).filter(holds).map(|x| cost(&x)).fold(f64::MAX, f64::min);
            assert!(holds(&found.solution));
            for claimed in [sign * found.objective.as_f64(), cost(&found.solution)] {
                assert!((claimed - least).abs() < 1e-6, "{seed}, {call}: {claimed} for {least}");
            }
        }
    }
}

#[test]
fn a_reused_solver_refuses_what_does_not_fit_and_stays_as_it_was() {
    let mut solver = QuboSolver::new(&Qubo::new(2, vec![(0, 1, -1.0)], 0.0).unwrap()).unwrap();
    for linear in [&[1.0][..], &[1.0, f64::NAN]] {
        assert!(solver.set_linear(linear).is_err());
    }
    for fixed in [&[(2, 0)][..], &[(0, -1)], &[(0, 0), (0, 1)]] {
        assert!(solver.set_fixed(fixed).is_err());
    }
    assert_eq!(solver.solve(&seeded()).unwrap().solution, [1, 1]);
}

#[test]
fn only_a_run_without_a_limit_stops_by_agreement() {
    // The first is Taillard's tai12a.
    let tai12a = generate("qap12").unwrap().problem;
    for problem in [&tai12a, &qubo(40, 1)] {
        let (agreed, long) =
            (solve(problem, &seeded()).unwrap(), options(Algorithm::Auto, 20_000, 2));
        let counted = solve(problem, &long).unwrap();
        assert_eq!((agreed.stop_reason, agreed.optimal), (StopReason::Agreement, false));
        assert_eq!(
            (counted.stop_reason, counted.objective),
            (StopReason::Iterations, agreed.objective)
        );
    }
    assert_eq!(solve(&tai12a, &seeded()).unwrap().objective.as_f64(), 224_416.0);
}

#[test]
fn the_exact_search_keeps_to_a_count_of_steps() {
    let is_proved = |size, iterations| {
        let mut options = seeded();
        options.iterations = iterations;
        solve(&qubo(size, 1), &options).unwrap().optimal
    };
    assert!(is_proved(10, Some(100)) && is_proved(24, None) && !is_proved(24, Some(100)));
}
