use crate::support::{options, random_terms, random_vectors};
use warpsearch::Algorithm::{Auto, D2tsQubo, MmsQubo, PebtsQubo, PitsQubo, SaQubo, SbQubo};
use warpsearch::{Algorithm, Evaluator, Kind, Problem, Qubo, Sense, StopReason, Term, solve};

const SEARCHES: [(Algorithm, u64, u64); 7] = [
    (MmsQubo, 30, 16),
    (D2tsQubo, 1500, 2),
    (PebtsQubo, 700, 4),
    (PitsQubo, 700, 4),
    (SaQubo, 2000, 40),
    (SbQubo, 100, 200),
    (Auto, 2000, 4),
];

fn build(kind: Kind, size: usize, terms: &[Term]) -> Qubo {
    let built = match kind {
        Kind::MaxCut => Qubo::max_cut(size, terms.to_vec()),
        Kind::Ising => Qubo::ising(size, terms.to_vec(), 2.5),
        _ => Qubo::new(size, terms.to_vec(), 2.5),
    };
    built.unwrap()
}

/// From the definitions.
fn objective(kind: Kind, terms: &[Term], one: impl Fn(u32) -> bool) -> f64 {
    let spin = |i| if one(i) { 1.0 } else { -1.0 };
    let each = |&(i, j, value): &Term| match kind {
        Kind::MaxCut => value * f64::from(one(i) != one(j)),
        Kind::Ising => value * spin(i) * if i == j { 1.0 } else { spin(j) },
        _ => value * f64::from(one(i) && one(j)),
    };
    terms.iter().map(each).sum::<f64>() + if kind == Kind::MaxCut { 0.0 } else { 2.5 }
}

#[test]
fn every_search_finds_the_brute_force_optimum() {
    // Empty, one variable, no couplings, disconnected, and dense.
    let shapes = [(0, 0), (1, 2), (5, 0), (2, 5), (11, 6), (10, 60)];
    let cases = [Kind::Qubo, Kind::MaxCut, Kind::Ising]
        .into_iter()
        .flat_map(|kind| shapes.map(|shape| (kind, shape)));
    for (seed, (kind, (n, count))) in (0..).zip(cases.cycle().take(54)) {
        let (largest, divisor) = [(9, 1.0), (1 << 40, 1.0), (900, 7.0)][seed as usize / 18];
        let terms: Vec<Term> = random_terms(n, count, largest, seed)
            .into_iter()
            .map(|(i, j, value)| (i, j, value / divisor))
            .collect();
        let (sense, sign) =
            if seed % 4 < 2 { (Sense::Maximize, -1.0) } else { (Sense::Minimize, 1.0) };
        let optimum = sign
            * (0..1u32 << n)
                .map(|x| sign * objective(kind, &terms, |i| x >> i & 1 == 1))
                .fold(f64::MAX, f64::min);
        let problem = build(kind, n, &terms).with_sense(sense).into();
        for (algorithm, iterations, starts) in SEARCHES {
            let outcome = solve(&problem, &options(algorithm, iterations, starts)).unwrap();
            for found in [
                outcome.objective.as_f64(),
                objective(kind, &terms, |i| outcome.solution[i as usize] == 1),
            ] {
                assert!(
                    (found - optimum).abs() <= 1e-9 + 1e-14 * optimum.abs(),
                    "{algorithm}, case {seed}: {found} for {optimum}"
                );
            }
        }
    }
}

/// Copies of a small problem that share no variable have as many times its optimum. They are
/// sparse, so `auto` removes variables and merges clusters.
#[test]
fn auto_solves_sparse_problems_and_keeps_count_of_their_objective() {
    for (seed, (kind, count)) in
        (0..).zip([(Kind::MaxCut, 16), (Kind::Qubo, 18), (Kind::Ising, 30), (Kind::MaxCut, 45)])
    {
        let part = random_terms(12, count, 9, seed);
        let terms: Vec<Term> = (0..40)
            .flat_map(|copy| {
                part.iter().map(move |&(i, j, value)| (i + 12 * copy, j + 12 * copy, value))
            })
            .collect();
        let offset = objective(kind, &[], |_| false);
        let optimum = (0..1u32 << 12)
            .map(|x| objective(kind, &part, |i| x >> i & 1 == 1) - offset)
            .fold(f64::MAX, f64::min);
        let mut options = options(Auto, 3000, 32);
        options.target = Some(40.0 * optimum + offset);
        let outcome =
            solve(&build(kind, 480, &terms).with_sense(Sense::Minimize).into(), &options).unwrap();
        assert_eq!(Some(outcome.objective.as_f64()), options.target, "case {seed}");
        assert_ne!(outcome.stop_reason, StopReason::Iterations);
    }
}

#[test]
fn a_start_is_never_made_worse() {
    let problem = build(Kind::Ising, 60, &random_terms(60, 500, 50, 1)).into();
    let good = solve(&problem, &options(D2tsQubo, 5000, 2)).unwrap();
    for (algorithm, ..) in SEARCHES {
        let mut options = options(algorithm, 1, 1);
        options.initial = vec![good.solution.clone()];
        assert!(solve(&problem, &options).unwrap().objective <= good.objective);
    }
}

#[test]
fn the_screen_passes_fewer_candidates_as_it_rises() {
    let problem: Problem = build(Kind::Qubo, 150, &random_terms(150, 4000, 99, 1)).into();
    let [low, high] = [0.0, 0.6].map(|lambda| {
        let mut options = options(MmsQubo, 5, 32);
        options.tuning.screen = Some(lambda);
        solve(&problem, &options).unwrap().statistics
    });
    assert!(
        low["candidates"] == 160
            && low["passed_screen"] > high["passed_screen"]
            && high["passed_screen"] > 0
    );
}

#[test]
fn batched_evaluation_equals_the_definition() {
    for (n, count, largest) in
        [(3, 9, 5), (129, 3000, 3), (300, 9000, 9000), (300, 9000, 1 << 36), (400, 700, 99)]
    {
        let terms = random_terms(n, count, largest, 1);
        let problem = build(Kind::Qubo, n, &terms).with_sense(Sense::Maximize).into();
        let vectors = random_vectors(n, 37);
        let values =
            Evaluator::new(&problem, &options(Auto, 0, 1)).unwrap().evaluate(&vectors).unwrap();
        for (value, vector) in values.iter().zip(&vectors) {
            assert_eq!(
                value.as_f64(),
                objective(Kind::Qubo, &terms, |i| vector[i as usize] == 1),
                "size {n}"
            );
        }
    }
}
