use crate::support::{numbers, options, random_terms};
use std::ops::ControlFlow;
use warpsearch::Algorithm::{Auto, HcQap, SaQap, TsQap};
use warpsearch::{
    Algorithm, Constrained, Constraint, Qubo, Simd, StopReason, Variable, generate, solve,
    solve_with,
};

#[test]
fn each_stop_rule_is_named() {
    let problem = generate("qap15").unwrap().problem;
    let reference = solve(&problem, &options(TsQap, 300, 1)).unwrap();
    assert_eq!((reference.stop_reason, reference.iterations), (StopReason::Iterations, 300));
    assert_eq!(
        solve(&problem, &options(HcQap, 1000, 4)).unwrap().stop_reason,
        StopReason::Converged
    );
    for algorithm in [HcQap, SaQap, TsQap] {
        let mut options = options(algorithm, 0, 1);
        (options.iterations, options.starts) = (None, None);
        options.target = Some(reference.objective.as_f64());
        let outcome = solve(&problem, &options).unwrap();
        assert!(
            outcome.stop_reason == StopReason::Target && outcome.objective <= reference.objective
        );

        (options.target, options.time_limit) = (None, Some(0.02));
        assert_eq!(solve(&problem, &options).unwrap().stop_reason, StopReason::Time);
    }
}

#[test]
fn an_observer_can_stop_the_run_and_gets_a_true_result() {
    let problem = generate("qap30").unwrap().problem;
    let outcome = solve_with(&problem, &options(TsQap, u64::MAX, 2), |progress| {
        if progress.objective.is_some() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    })
    .unwrap();
    assert_eq!(outcome.stop_reason, StopReason::Interrupted);
    assert_eq!(problem.evaluate(&outcome.solution).unwrap(), outcome.objective);
}

#[test]
fn the_history_improves_and_ends_at_the_result() {
    let outcome = solve(&generate("qap40").unwrap().problem, &options(SaQap, 500_000, 2)).unwrap();
    assert!(
        outcome
            .history
            .windows(2)
            .all(|w| w[0].objective > w[1].objective && w[0].seconds <= w[1].seconds)
    );
    assert_eq!(outcome.history.last().unwrap().objective, outcome.objective);
}

#[test]
fn auto_gives_one_answer_on_any_threads_and_lanes() {
    let dense = Qubo::new(90, random_terms(90, 2000, 99, 1), 0.0).unwrap().into();
    let sparse = Qubo::max_cut(500, random_terms(500, 1500, 3, 1)).unwrap().into();
    for problem in
        [generate("qap25").unwrap().problem, dense, sparse, generate("ta051").unwrap().problem]
    {
        let [plain, wide] = [(Simd::Scalar, 3), (Simd::Auto, 1)].map(|(simd, threads)| {
            let mut options = options(Auto, 400, 9);
            (options.simd, options.threads) = (simd, Some(threads));
            solve(&problem, &options).unwrap()
        });
        assert_eq!((plain.solution, plain.iterations), (wide.solution, wide.iterations));
    }
}

#[test]
fn a_stall_ends_a_run_that_has_no_other_limit() {
    const STALL: f64 = 0.05;
    let graph = Qubo::max_cut(200, random_terms(200, 900, 3, 1)).unwrap().into();
    let [qap, shop] = ["qap20", "ta021"].map(|name| generate(name).unwrap().problem);
    for (problem, algorithm) in
        [(&qap, Auto), (&qap, SaQap), (&qap, HcQap), (&shop, Auto), (&graph, Auto)]
    {
        let mut options = options(algorithm, 0, 1);
        (options.iterations, options.starts, options.stall) = (None, None, Some(STALL));
        let outcome = solve(problem, &options).unwrap();
        assert_eq!(outcome.stop_reason, StopReason::Stall, "{algorithm}");
        assert!(outcome.seconds - outcome.seconds_to_best >= 0.99 * STALL, "{algorithm}");
    }
    let mut never = options(Auto, 9, 1);
    never.stall = Some(0.0);
    assert!(solve(&qap, &never).unwrap_err().to_string().contains("stall"));
}

/// A method that heard neither would never end.
#[test]
fn every_method_ends_at_its_time_limit_and_for_an_observer() {
    let graph = Qubo::max_cut(900, random_terms(900, 3000, 3, 1)).unwrap().into();
    let [qap, shop] = ["qap60", "ta051"].map(|name| generate(name).unwrap().problem);
    let (bits, weights) = (vec![Variable::binary("x"); 80], numbers(80, 9, 9999, 1));
    let row = Constraint::new("room", (0..).zip(weights).collect(), 0.0, 99_999.0);
    let model =
        Constrained::new(bits, numbers(80, -9999, -9, 2), vec![], 0.0, vec![row]).unwrap().into();
    let mut unknown = options(Auto, 1, 1);
    unknown.without = vec!["?".into()];
    let refusal = solve(&qap, &unknown).unwrap_err().to_string();
    let methods: Vec<&str> = refusal.rsplit(": ").next().unwrap().split(", ").collect();
    let alone = methods.iter().map(|method| {
        let mut options = options(Auto, 0, 1);
        options.without =
            methods.iter().filter(|it| *it != method).map(|it| it.to_string()).collect();
        options
    });
    let named = Algorithm::ALL.iter().map(|&algorithm| options(algorithm, 0, 1));
    let mut timed_out = 0;
    for mut options in alone.chain(named) {
        for problem in [&graph, &qap, &shop, &model] {
            (options.iterations, options.starts, options.keep) = (None, None, Some(3));
            options.time_limit = Some(0.01);
            let Ok(timed) = solve(problem, &options) else { continue };
            (options.time_limit, options.keep) = (Some(1e6), None);
            let stopped = solve_with(problem, &options, |_| ControlFlow::Break(())).unwrap();
            timed_out += usize::from(timed.stop_reason == StopReason::Time);
            for outcome in [timed, stopped] {
                assert_eq!(problem.evaluate(&outcome.solution).unwrap(), outcome.objective);
            }
        }
    }
    assert!(methods.len() > 15 && timed_out > 20, "{timed_out}");
}
