//! Models beyond the exact method, whose optima are planted or known by other means.

use crate::support::{numbers, options};
use warpsearch::{
    Algorithm, Constrained, Constraint, Options, Outcome, Problem, Qap, Sense, Term, Value,
    Variable, solve,
};

fn binary(linear: Vec<f64>, quadratic: Vec<Term>, rows: Vec<Constraint>) -> Constrained {
    Constrained::new(vec![Variable::binary(""); linear.len()], linear, quadratic, 0.0, rows)
        .unwrap()
}

fn count(members: impl Iterator<Item = usize>, lower: f64, upper: f64) -> Constraint {
    Constraint::new("", members.map(|member| (member as u32, 1.0)).collect(), lower, upper)
}

fn solved(model: Constrained, steps: u64, without: &[&str]) -> Outcome {
    let mut options = options(Algorithm::Auto, steps, 2);
    options.without = without.iter().map(|name| name.to_string()).collect();
    solve(&model.into(), &options).unwrap()
}

#[test]
fn an_assignment_in_one_hot_rows_gets_the_proved_optimum_of_its_qap() {
    for (seed, facilities, locations) in [(1, 8, 8), (2, 6, 9), (3, 7, 7)] {
        let (flow, distance) = (
            numbers(facilities * facilities, 0, 9, seed),
            numbers(locations * locations, 0, 9, seed + 9),
        );
        let cells =
            || (0..facilities * locations).map(|at| (at as u32, at / locations, at % locations));
        let pairs = cells().flat_map(|a| cells().map(move |b| (a, b)));
        let products = pairs.map(|((a, i, k), (b, j, l))| {
            (a, b, flow[i * facilities + j] * distance[k * locations + l])
        });
        let least_taken = if facilities == locations { 1.0 } else { 0.0 };
        let placed =
            (0..facilities).map(|i| count((0..locations).map(|k| i * locations + k), 1.0, 1.0));
        let taken = (0..locations)
            .map(|k| count((0..facilities).map(|i| i * locations + k), least_taken, 1.0));
        let model = binary(
            vec![0.0; facilities * locations],
            products.collect(),
            taken.chain(placed).collect(),
        );
        let outcome = solved(model, 200, &["jump", "repair", "dives"]);
        let proved = solve(&Qap::new(flow, distance).unwrap().into(), &Options::default()).unwrap();
        assert!(proved.optimal && outcome.feasible && outcome.objective == proved.objective);
    }
}

#[test]
fn a_knapsack_has_the_optimum_of_dynamic_programming_and_a_bound_just_above_it() {
    let (weights, values, room) = (numbers(300, 20, 99, 1), numbers(300, 20, 99, 2), 3000);
    let mut best = vec![0.0f64; room + 1];
    for (&weight, value) in weights.iter().zip(&values) {
        (weight as usize..=room)
            .rev()
            .for_each(|at| best[at] = best[at].max(best[at - weight as usize] + value));
    }
    let row = Constraint::new("", (0..).zip(weights).collect(), 0.0, room as f64);
    let outcome = solved(binary(values, vec![], vec![row]).with_sense(Sense::Maximize), 3000, &[]);
    assert_eq!((outcome.objective.as_f64(), outcome.lower_bound), (best[room], None));
    assert!((best[room]..1.005 * best[room]).contains(&outcome.upper_bound.unwrap().as_f64()));
}

#[test]
fn a_planted_colouring_is_found_and_one_colour_fewer_is_proved_impossible() {
    let colouring = |vertices: usize, colours: usize, edges: &[(usize, usize)]| {
        let at = move |vertex: usize, colour: usize| vertex * colours + colour;
        let coloured = (0..vertices)
            .map(|vertex| count((0..colours).map(|colour| at(vertex, colour)), 1.0, 1.0));
        let apart = edges.iter().flat_map(|&(a, b)| {
            (0..colours)
                .map(move |colour| count([at(a, colour), at(b, colour)].into_iter(), 0.0, 1.0))
        });
        binary(vec![0.0; vertices * colours], vec![], coloured.chain(apart).collect())
    };
    let ends = numbers(1400, 0, 119, 3);
    let mut edges: Vec<_> = ends
        .chunks(2)
        .map(|pair| (pair[0] as usize, pair[1] as usize))
        .filter(|(a, b)| a % 4 != b % 4)
        .collect();
    edges.extend([(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]);
    assert!(solved(colouring(120, 4, &edges), 100_000, &["repair", "dives"]).optimal);
    assert!(solved(colouring(120, 3, &edges), 100_000, &[]).proved_infeasible);
}

#[test]
fn wide_integers_meet_a_transport_plan_at_its_least_cost() {
    // Each depot is cheapest for one shop, and has just what that needs.
    let (n, amounts) = (8, numbers(8, 100_000, 900_000, 4));
    let costs = (0..n * n)
        .zip(numbers(n * n, 3, 9, 5))
        .map(|(at, cost)| if at / n == at % n { 2.0 } else { cost });
    let sent = (0..n).map(|i| count((0..n).map(|j| i * n + j), amounts[i], amounts[i]));
    let received = (0..n).map(|j| count((0..n).map(|i| i * n + j), amounts[j], amounts[j]));
    let variables = vec![Variable::integer("", 0.0, f64::INFINITY); n * n];
    let model =
        Constrained::new(variables, costs.collect(), vec![], 0.0, sent.chain(received).collect())
            .unwrap();
    let problem = Problem::from(model.clone());
    let outcome = solved(model, 3000, &[]);
    assert_eq!(
        problem.evaluate(&outcome.solution).unwrap(),
        Value::Integer(2 * amounts.iter().sum::<f64>() as i64)
    );
    assert!(outcome.optimal);
}

/// The cut of a grid whose cells are numbered at random, as x ⊕ y = x + y − 2xy.
fn grid_cut(rows: usize, columns: usize) -> (Vec<f64>, Vec<Term>) {
    let (size, keys) = (rows * columns, numbers(rows * columns, 0, 1 << 40, 1));
    let mut label: Vec<u32> = (0..size as u32).collect();
    label.sort_by_key(|&cell| keys[cell as usize] as i64);
    let across = (0..size).filter(|at| (at + 1) % columns > 0).map(|at| (at, at + 1));
    let edges = across.chain((columns..size).map(|at| (at - columns, at)));
    let products: Vec<Term> = edges.map(|(a, b)| (label[a], label[b], -2.0)).collect();
    let mut degrees = vec![0.0; size];
    products.iter().flat_map(|edge| [edge.0, edge.1]).for_each(|end| degrees[end as usize] += 1.0);
    (degrees, products)
}

#[test]
fn coarsening_cuts_a_grid_straight_across_its_shorter_side() {
    let others = ["jump", "repair", "dives", "half-sums"];
    for (lower, upper) in [(600.0, 600.0), (390.0, 410.0)] {
        let (linear, products) = grid_cut(20, 60);
        let outcome =
            solved(binary(linear, products, vec![count(0..1200, lower, upper)]), 40, &others);
        assert!(
            outcome.feasible && outcome.objective == Value::Integer(20),
            "{}",
            outcome.objective
        );
    }
}

#[test]
fn coarsening_keeps_to_several_rows_of_any_factors_and_cuts_a_path_as_seldom_as_it_can() {
    for seed in 1..6 {
        let (linear, products) = grid_cut(1, 60);
        let weighted = |seed, lower, upper| {
            Constraint::new("", (0..).zip(numbers(60, -3, 9, seed)).collect(), lower, upper)
        };
        let model = binary(
            linear,
            products,
            vec![weighted(seed, 70.0, 90.0), weighted(seed + 9, 60.0, 100.0)],
        );
        let found = solved(model.clone(), 200, &["jump", "repair", "dives", "half-sums"]);
        // Cutting a path once or twice leaves one stretch, or all but that.
        let (problem, keys) = (Problem::from(model), numbers(60, 0, 1 << 40, 1));
        let mut cells: Vec<usize> = (0..60).collect();
        cells.sort_by_key(|&cell| keys[cell] as i64);
        let stretches = (0..60)
            .flat_map(|end| (0..end).flat_map(move |first| [(first, end, 0), (first, end, 1)]));
        let costs = stretches.filter_map(|(first, end, inside)| {
            let mut x = vec![1 - inside; 60];
            cells[first..end].iter().for_each(|&cell| x[cell] = inside);
            problem
                .violations(&x)
                .unwrap()
                .is_empty()
                .then(|| problem.evaluate(&x).unwrap().as_f64())
        });
        assert_eq!(
            (found.feasible, found.objective.as_f64()),
            (true, costs.fold(f64::MAX, f64::min))
        );
    }
}
