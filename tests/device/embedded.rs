//! Batches and the reusable solver.

use crate::launches;
use crate::support::{Desk, npy, numbers, options, random_terms};
use warpsearch::{
    Algorithm, Backend, Options, Outcome, Problem, Qap, Qubo, QuboSolver, solve_many,
};

fn essence(outcome: Outcome) -> (f64, Vec<i32>, u64) {
    (outcome.objective.as_f64(), outcome.solution, outcome.iterations)
}

#[test]
fn a_batch_of_mixed_kinds_and_sizes_equals_the_cpus() {
    let qubo = |size, largest, seed| Qubo::new(size, random_terms(size, 99, largest, seed), 0.0);
    let qap = |size: usize, seed| {
        Qap::new(numbers(size * size, 0, 9, seed), numbers(size * size, 0, 9, seed + 9))
    };
    let qubos = [(12, 9), (33, 9), (12, 99), (12, 1 << 40), (1, 9)].into_iter().zip(0..);
    let mut problems: Vec<Problem> =
        qubos.map(|((n, top), seed)| qubo(n, top, seed).unwrap().into()).collect();
    problems.extend([(5, 1), (6, 2), (5, 3)].map(|(size, seed)| qap(size, seed).unwrap().into()));
    let mut by_agreement = Options::default();
    by_agreement.seed = Some(1);
    let mut annealed = options(Algorithm::SaQubo, 200, 3);
    annealed.without.clear();
    for (problems, mut options) in [(&problems[..], by_agreement), (&problems[..4], annealed)] {
        let [on_cpu, on_gpu] = [Backend::Cpu, Backend::Cuda].map(|backend| {
            options.backend = backend;
            let outcomes = solve_many(problems, &options).unwrap();
            assert!(outcomes.iter().all(|outcome| outcome.backend == backend));
            outcomes.into_iter().map(essence).collect::<Vec<_>>()
        });
        assert_eq!(on_gpu, on_cpu);
    }
}

#[test_with::env(WARPSEARCH_SIMULATED)]
#[test]
fn a_stack_shares_its_launches() {
    let stack = npy(&[60, 8, 8], &numbers(60 * 64, -9, 9, 1));
    let desk = Desk::new().with("stack.npy", stack).simulating("TRACE=1");
    let (lines, trace) = desk.ends(0, "run stack.npy --backend cuda --seed 1 --iterations 8");
    assert_eq!(lines.lines().count(), 60);
    assert!((1..=3).contains(&launches(&trace).len()), "{trace}");
}

#[test]
fn a_reused_solver_equals_the_cpus_in_each_call() {
    let qubo = Qubo::new(20, random_terms(20, 300, 50, 1), 0.0).unwrap();
    let [on_cpu, on_gpu] = [Backend::Cpu, Backend::Cuda].map(|backend| {
        let (mut solver, mut options) =
            (QuboSolver::new(&qubo).unwrap(), options(Algorithm::PitsQubo, 20, 2));
        options.backend = backend;
        [1, 2, 3].map(|call| {
            solver.set_linear(&numbers(20, -99, 99, call)).unwrap();
            solver.set_fixed(&[(call as usize, 1)]).unwrap();
            let outcome = solver.solve(&options).unwrap();
            assert_eq!(outcome.backend, backend);
            essence(outcome)
        })
    });
    assert!(on_gpu == on_cpu && on_cpu[0] != on_cpu[1]);
}
