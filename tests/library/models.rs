//! Constraints, dates, set-ups, linear costs and `keep`, against brute force on plain references.

use crate::support::{arrangements, numbers, options, random_terms};
use warpsearch::{
    Algorithm, Constrained, Constraint, FlowShop, Objective, Problem, Qap, Qubo, Sense, Variable,
    solve,
};

/// The searches alone find the least of the `values`, and `keep` the five least.
#[track_caller]
fn assert_finds(problem: Problem, searches: &[(Algorithm, u64)], mut values: Vec<f64>, seed: u64) {
    values.sort_by(f64::total_cmp);
    if problem.sense() == Sense::Maximize {
        values.reverse();
    }
    for &(algorithm, steps) in searches {
        let outcome = solve(&problem, &options(algorithm, steps, 4)).unwrap();
        assert_eq!(
            outcome.feasible.then_some(outcome.objective.as_f64()),
            values.first().copied(),
            "{algorithm}, seed {seed}"
        );
        assert_eq!(outcome.violated.is_empty(), outcome.feasible);
        assert!(outcome.lower_bound.is_none_or(|bound| bound.as_f64() <= values[0]));
    }
    let mut keeping = options(Algorithm::Auto, 10, 2);
    keeping.keep = Some(5);
    let kept: Vec<f64> = solve(&problem, &keeping)
        .unwrap()
        .solutions
        .iter()
        .map(|found| found.objective.as_f64())
        .collect();
    assert_eq!(kept, values[..values.len().min(5)], "seed {seed}");
}

#[test]
fn constrained_models() {
    const N: usize = 7;
    for seed in 0..60 {
        let bounds: Vec<(i64, i64)> =
            (0..N as u64).map(|i| if (i + seed) % 3 == 0 { (-1, 3) } else { (0, 1) }).collect();
        let (linear, terms) =
            (numbers(N, -9, 9, seed), random_terms(N - 1, seed as usize % 3 * 6, 9, seed));
        let row = |k: u64| {
            let (factors, side) = (
                numbers(N - k as usize, -(k as i64), 3, 7 * seed + k),
                numbers(1, 0, 6, seed + k)[0],
            );
            Constraint::new(
                format!("r{k}"),
                (0..).zip(factors).collect(),
                if (seed + k).is_multiple_of(2) { side } else { f64::NEG_INFINITY },
                side,
            )
        };
        let rows: Vec<Constraint> = (0..1 + seed % 3).map(row).collect();
        let points = bounds.iter().fold(vec![vec![]], |points: Vec<Vec<f64>>, &(low, high)| {
            points
                .iter()
                .flat_map(|point| (low..=high).map(|value| [&point[..], &[value as f64]].concat()))
                .collect()
        });
        let holds = |x: &&Vec<f64>| {
            rows.iter().all(|row| {
                (row.lower..=row.upper)
                    .contains(&row.terms.iter().map(|&(i, a)| a * x[i as usize]).sum())
            })
        };
        let value = |x: &Vec<f64>| {
            0.5 + x.iter().zip(&linear).map(|(x, c)| x * c).sum::<f64>()
                + terms.iter().map(|&(i, j, v)| v * x[i as usize] * x[j as usize]).sum::<f64>()
        };
        let values = points.iter().filter(holds).map(value).collect();
        let variables = bounds
            .iter()
            .map(|&(low, high)| Variable::integer("", low as f64, high as f64))
            .collect();
        let model = Constrained::new(variables, linear, terms, 0.5, rows)
            .unwrap()
            .with_sense(if seed % 4 == 0 { Sense::Maximize } else { Sense::Minimize });
        assert_finds(
            model.into(),
            &[(Algorithm::Auto, 1500), (Algorithm::SaQubo, 20_000)],
            values,
            seed,
        );
    }
}

#[test]
fn flow_shops_with_every_combination_of_dates_and_set_ups() {
    let (n, m) = (6, 3);
    for seed in 0..12 {
        let (objective, has_release, has_setups) = (
            [Objective::Makespan, Objective::Flowtime, Objective::Tardiness][seed as usize % 3],
            seed / 3 % 2 == 1,
            seed >= 6,
        );
        let [times, due, weights] = [(n * m, 30), (n, 120), (n, 5)]
            .map(|(count, most)| numbers(count, 0, most, seed + most as u64));
        let (release, setups) = (
            numbers(n, 0, 60 * i64::from(has_release), seed),
            numbers(m * n * n, 0, 25 * i64::from(has_setups), seed),
        );
        let value = |order: &Vec<i32>| {
            let (mut free, mut parts) = (vec![0.0f64; m], Vec::new());
            for (place, job) in order.iter().map(|&job| job as usize).enumerate() {
                let end = (0..m).fold(release[job], |arrival, r| {
                    let setup = if place == 0 {
                        0.0
                    } else {
                        setups[(r * n + order[place - 1] as usize) * n + job]
                    };
                    free[r] = arrival.max(free[r] + setup) + times[job * m + r];
                    free[r]
                });
                parts.push(if objective == Objective::Tardiness {
                    weights[job] * (end - due[job]).max(0.0)
                } else {
                    weights[job] * end
                });
            }
            if objective == Objective::Makespan { free[m - 1] } else { parts.iter().sum() }
        };
        let values = arrangements(n, n as i32).iter().map(value).collect();
        let mut shop = FlowShop::new(m, times)
            .unwrap()
            .with_objective(objective)
            .with_due_dates(due)
            .unwrap()
            .with_weights(weights)
            .unwrap();
        if has_release {
            shop = shop.with_release_dates(release).unwrap();
        }
        if has_setups {
            shop = shop.with_setups(setups).unwrap();
        }
        assert_finds(
            shop.into(),
            &[
                (Algorithm::Auto, 300),
                (Algorithm::IgFsp, 300),
                (Algorithm::TsFsp, 300),
                (Algorithm::SaFsp, 20_000),
            ],
            values,
            seed,
        );
    }
}

#[test]
fn assignments_with_linear_costs_and_forbidden_places() {
    for seed in 0..12 {
        let (n, places) = (5, 5 + seed as usize % 2);
        let (flow, distance) =
            (numbers(n * n, -3, 9, seed), numbers(places * places, 0, 9, seed + 50));
        let linear: Vec<f64> = numbers(n * places, -20, 60, seed + 99)
            .into_iter()
            .map(|cost| if cost > 60.0 - 5.0 * seed as f64 { f64::INFINITY } else { cost / 2.0 })
            .collect();
        let value = |p: &Vec<i32>| {
            (0..n)
                .map(|i| {
                    linear[i * places + p[i] as usize]
                        + (0..n)
                            .map(|j| {
                                flow[i * n + j] * distance[p[i] as usize * places + p[j] as usize]
                            })
                            .sum::<f64>()
                })
                .sum::<f64>()
        };
        let values = arrangements(n, places as i32)
            .iter()
            .map(value)
            .filter(|value| value.is_finite())
            .collect();
        let qap = Qap::new(flow, distance)
            .unwrap()
            .with_linear(linear)
            .unwrap()
            .with_sense(if seed % 3 == 0 { Sense::Maximize } else { Sense::Minimize });
        assert_finds(qap.into(), &[(Algorithm::Auto, 500), (Algorithm::TsQap, 500)], values, seed);
    }
}

#[test]
fn a_cut_and_its_mirror_image_are_one_answer() {
    let edges = random_terms(9, 20, 9, 4);
    let cut = |sides: u32| {
        edges
            .iter()
            .filter(|edge| (sides >> edge.0 ^ sides >> edge.1) & 1 == 1)
            .map(|edge| edge.2)
            .sum()
    };
    assert_finds(
        Qubo::max_cut(9, edges.clone()).unwrap().into(),
        &[(Algorithm::Auto, 200)],
        (0..256).map(cut).collect(),
        4,
    );
}

#[test]
fn auto_solves_planted_equations_and_a_shuffled_graph() {
    let (n, planted) = (30, numbers(30, 0, 1, 1));
    let (mut terms, mut offset) = (Vec::new(), 0.0);
    for a in (2..6).map(|seed| numbers(n, 0, 99, seed)) {
        let side: f64 = a.iter().zip(&planted).map(|(a, x)| a * x).sum();
        terms.extend((0..n * n).map(|at| (at / n, at % n)).map(|(i, j)| {
            (i as u32, j as u32, a[i] * a[j] - if i == j { 2.0 * side * a[i] } else { 0.0 })
        }));
        offset += side * side;
    }
    assert_eq!(
        solve(&Qubo::new(n, terms, offset).unwrap().into(), &options(Algorithm::Auto, 20_000, 2))
            .unwrap()
            .objective
            .as_f64(),
        0.0
    );

    let (n, weights) = (80, numbers(6400, 0, 99, 3));
    let graph = |label: fn(usize) -> usize| {
        (0..n * n)
            .map(|at| {
                weights[label(at / n) * n + label(at % n)]
                    + weights[label(at % n) * n + label(at / n)]
            })
            .collect::<Vec<_>>()
    };
    let qap =
        Qap::new(graph(|i| i), graph(|i| (37 * i + 5) % 80)).unwrap().with_sense(Sense::Maximize);
    let outcome = solve(&qap.into(), &options(Algorithm::Auto, 1_000_000, 2)).unwrap();
    assert_eq!(
        (outcome.objective.as_f64(), outcome.stop_reason),
        (graph(|i| i).iter().map(|a| a * a).sum(), warpsearch::StopReason::Converged)
    );
}
