use crate::support::{arrangements, assert_evaluates, numbers, options};
use warpsearch::Algorithm::{Auto, BeamFsp, HcFsp, IgFsp, NehFsp, SaFsp, TsFsp};
use warpsearch::{FlowShop, Objective, Simd, StopReason, Value, generate, solve};

/// From the recurrence.
fn cost(times: &[f64], machines: usize, order: &[i32], objective: Objective) -> f64 {
    let mut done = vec![vec![0.0f64; machines + 1]; order.len() + 1];
    for (k, &job) in order.iter().enumerate() {
        for r in 0..machines {
            done[k + 1][r + 1] =
                done[k][r + 1].max(done[k + 1][r]) + times[job as usize * machines + r];
        }
    }
    if objective == Objective::Makespan {
        done[order.len()][machines]
    } else {
        done.iter().map(|row| row[machines]).sum()
    }
}

#[test]
fn every_search_finds_the_brute_force_optimum() {
    let sizes = [(0, 3), (1, 4), (2, 2), (5, 1), (3, 9), (6, 5), (7, 7)];
    for (seed, (n, m)) in (0..).zip(sizes.repeat(6)) {
        let (largest, divisor) = [(3, 1.0), (1 << 33, 1.0), (900, 8.0)][seed as usize / 14];
        let times: Vec<f64> =
            numbers(n * m, 0, largest, seed).iter().map(|time| time / divisor).collect();
        let objective = if seed % 2 == 0 { Objective::Makespan } else { Objective::Flowtime };
        let optimum = arrangements(n, n as i32)
            .iter()
            .map(|order| cost(&times, m, order, objective))
            .fold(f64::MAX, f64::min);
        let problem = FlowShop::new(m, times.clone()).unwrap().with_objective(objective).into();

        for (algorithm, iterations, starts) in
            [(HcFsp, 99, 200), (SaFsp, 900, 40), (TsFsp, 99, 20), (IgFsp, 300, 2), (Auto, 500, 2)]
                .into_iter()
                .chain([(BeamFsp, 50_000, 1)])
        {
            let outcome = solve(&problem, &options(algorithm, iterations, starts)).unwrap();
            assert_eq!(
                (outcome.objective.as_f64(), cost(&times, m, &outcome.solution, objective)),
                (optimum, optimum),
                "{algorithm}, case {seed}"
            );
            assert!(outcome.lower_bound.is_none_or(|bound| bound.as_f64() <= optimum));
        }
    }
}

#[test]
fn neh_gives_its_published_makespan_on_ta001() {
    let outcome = solve(&generate("ta001").unwrap().problem, &options(NehFsp, 1, 1)).unwrap();
    assert_eq!(outcome.objective, Value::Integer(1286));
    assert!(outcome.lower_bound >= Some(Value::Integer(1232)), "Taillard's bound");
}

#[test]
fn a_search_stops_at_the_lower_bound() {
    let problem = FlowShop::new(3, [1.0, 9.0, 1.0].repeat(30)).unwrap().into();
    let outcome = solve(&problem, &options(SaFsp, u64::MAX, 1)).unwrap();
    assert_eq!(
        (outcome.stop_reason, outcome.objective),
        (StopReason::Converged, Value::Integer(272))
    );
}

#[test]
fn the_beam_is_the_same_on_any_hardware_and_keeps_to_its_memory() {
    for objective in [Objective::Makespan, Objective::Flowtime] {
        let problem =
            FlowShop::new(20, numbers(1000, 1, 99, 1)).unwrap().with_objective(objective).into();
        let [plain, wide] = [(Simd::Scalar, 1), (Simd::Auto, 3)].map(|(simd, threads)| {
            let mut options = options(BeamFsp, u64::MAX, 1);
            (options.simd, options.threads, options.tuning.beam_memory) =
                (simd, Some(threads), Some(0));
            assert_eq!(solve(&problem, &options).unwrap().iterations, 50, "a beam of one");
            (options.iterations, options.tuning.beam_memory) = (Some(60_000), None);
            solve(&problem, &options).unwrap()
        });
        assert_eq!((plain.solution, plain.iterations), (wide.solution, wide.iterations));
    }
}

#[test]
fn the_anti_diagonals_equal_the_recurrence_with_any_lanes() {
    for (n, m, objective) in
        [(1, 1, Objective::Makespan), (9, 40, Objective::Flowtime), (50, 7, Objective::Makespan)]
    {
        let times = numbers(n * m, 0, 99, 1);
        let problem = FlowShop::new(m, times.clone()).unwrap().with_objective(objective).into();
        let orders: [Vec<i32>; 2] = [(0..n as i32).collect(), (0..n as i32).rev().collect()];
        for lanes in [None, Some(0), Some(1), Some(3)] {
            let mut options = options(Auto, 0, 1);
            options.tuning.lanes = lanes;
            assert_evaluates(&problem, &options, &orders, |order| {
                Value::Integer(cost(&times, m, order, objective) as _)
            });
        }
    }
}
