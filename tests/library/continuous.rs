//! Continuous variables, unbounded integers and quadratic rows, against brute force over formulas.

use crate::support::{numbers, options};
use warpsearch::{Algorithm, Constrained, Constraint, Outcome, Problem, Sense, Variable, solve};

const NONE: f64 = f64::INFINITY;
const BITS: usize = 7;

/// Binary variables, and then the others with their costs.
fn model(
    costs: &[f64],
    others: Vec<(Variable, f64)>,
    products: Vec<(u32, u32, f64)>,
    rows: Vec<Constraint>,
) -> Constrained {
    let binary = costs.iter().map(|&cost| (Variable::binary("x"), cost));
    let (variables, linear) = binary.chain(others).unzip();
    Constrained::new(variables, linear, products, 0.0, rows).unwrap()
}

/// Over the binary variables, and then over the others by their numbers among those.
fn row(factors: &[f64], others: &[(usize, f64)], lower: f64, upper: f64) -> Constraint {
    let others = others.iter().map(|&(at, factor)| ((BITS + at) as u32, factor));
    Constraint::new("row", (0..).zip(factors.iter().copied()).chain(others).collect(), lower, upper)
}

fn hundredths(seed: u64) -> Vec<f64> {
    numbers(BITS, -999, 999, seed).iter().map(|value| value / 100.0).collect()
}

/// With and without the exact method, the result is the least of `cost`, which is infinite where a
/// point is infeasible. `cost` is given a function that sums over the point.
fn assert_least(model: Constrained, cost: impl Fn(&dyn Fn(&[f64]) -> f64) -> f64) -> Outcome {
    let at =
        |x: &[i32]| cost(&|factors| factors.iter().zip(x).map(|(a, &x)| a * f64::from(x)).sum());
    let point = |bits: i32| (0..BITS).map(|bit| bits >> bit & 1).collect::<Vec<_>>();
    let least = (0..1 << BITS).map(|bits| at(&point(bits))).fold(NONE, f64::min);
    let (problem, mut options) = (Problem::from(model), options(Algorithm::Auto, 400, 2));
    let sign = if problem.sense() == Sense::Minimize { 1.0 } else { -1.0 };
    options.without.clear();
    let exact = solve(&problem, &options).unwrap();
    options.without = vec!["exact".into()];
    for outcome in [&exact, &solve(&problem, &options).unwrap()] {
        assert_eq!(outcome.feasible, least.is_finite());
        if outcome.feasible {
            let values = [sign * outcome.objective.as_f64(), at(&outcome.solution)];
            assert!(
                values.iter().all(|value| (value - least).abs() < 1e-6),
                "{values:?} for {least}"
            );
        }
    }
    exact
}

#[test]
fn a_maximum_of_sums_and_a_minimum_of_them_take_their_true_values() {
    for seed in 0..40 {
        let [a, b, c] = [1, 2, 3].map(|part| hundredths(3 * seed + part));
        // A third lies on no grid.
        let speed = [1.0, 4.0, 3.0][seed as usize % 3];
        for sign in [1.0, -1.0] {
            let (lower, upper) = if sign > 0.0 { (-NONE, 0.25) } else { (0.25, NONE) };
            let rows =
                vec![row(&a, &[(0, -speed)], lower, upper), row(&b, &[(0, -1.0)], lower, upper)];
            let extreme = vec![(Variable::continuous("z", -NONE, NONE), 2.0)];
            let sense = if sign > 0.0 { Sense::Minimize } else { Sense::Maximize };
            let outcome = assert_least(model(&c, extreme, vec![], rows).with_sense(sense), |sum| {
                sign * sum(&c)
                    + 2.0 * (sign * (sum(&a) - 0.25) / speed).max(sign * (sum(&b) - 0.25))
            });
            assert_eq!(
                (outcome.optimal, outcome.solution.len(), outcome.continuous.len()),
                (true, BITS, 1)
            );
        }
    }
}

#[test]
fn soft_rows_totals_and_ranges_follow_from_the_decisions() {
    for seed in 0..40 {
        let [a, b, c, d] = [1, 2, 3, 4].map(|part| hundredths(4 * seed + part));
        let real =
            |name: &str, upper: f64, cost: f64| (Variable::continuous(name, 0.0, upper), cost);
        let others = vec![
            real("under", NONE, 3.0),
            real("over", NONE, 0.5),
            real("late", NONE, 0.0),
            real("total", 30.0, 1.5),
            real("range", 9.5, 0.0),
            (Variable::continuous("fixed", 2.5, 2.5), 2.0),
        ];
        let rows = vec![
            row(&a, &[(0, 1.0), (1, -1.0)], 1.5, 1.5),
            row(&b, &[(2, -1.0), (5, 1.0)], -NONE, 0.0),
            row(&[], &[(2, 2.0), (3, -1.0)], 0.0, 0.0),
            row(&d, &[(4, 1.0)], 4.0, 4.0),
        ];
        let outcome = assert_least(model(&c, others, vec![], rows), |sum| {
            let (miss, late) = (sum(&a) - 1.5, (sum(&b) + 2.5).max(0.0));
            let fits = late <= 15.0 && (-5.5 - 1e-9..=4.0 + 1e-9).contains(&sum(&d));
            if fits { sum(&c) + (-3.0 * miss).max(0.5 * miss) + 3.0 * late + 5.0 } else { NONE }
        });
        let values = &outcome.continuous;
        assert!(
            outcome.optimal && values["fixed"] == 2.5 && values["total"] == 2.0 * values["late"]
        );
        assert_eq!(values["under"] * values["over"], 0.0);
    }
}

#[test]
fn squares_of_residuals_and_quadratic_rows_are_exact() {
    for seed in 0..40 {
        let [a, b, c] = [1, 2, 3].map(|part| hundredths(3 * seed + part));
        let others = vec![
            (Variable::continuous("residual", -NONE, NONE), 0.0),
            (Variable::continuous("excess", 0.0, NONE), 0.0),
        ];
        let pairs = (0..BITS as u32).flat_map(|i| (0..BITS as u32).map(move |j| (i, j)));
        let square = pairs.map(|(i, j)| (i, j, f64::from((i % 3) * (j % 3)))).collect();
        let rows = vec![
            row(&a, &[(0, 2.0)], 3.0, 3.0),
            row(&b, &[(1, -1.0)], -NONE, -4.0),
            row(&[1.0], &[], 4.0, 17.0).with_quadratic(square),
        ];
        let squares =
            vec![(BITS as u32, BITS as u32, 1.0), (BITS as u32 + 1, BITS as u32 + 1, 0.5)];
        assert_least(model(&c, others, squares, rows), |sum| {
            let quadratic = sum(&[1.0]) + sum(&[0.0, 1.0, 2.0, 0.0, 1.0, 2.0]).powi(2);
            let cost =
                sum(&c) + ((3.0 - sum(&a)) / 2.0).powi(2) + 0.5 * (sum(&b) + 4.0).max(0.0).powi(2);
            if (4.0..=17.0).contains(&quadratic) { cost } else { NONE }
        });
    }
}

#[test]
fn a_variable_that_is_a_choice_of_its_own_is_refused_by_name() {
    let real = |name: &str, cost: f64| (Variable::continuous(name, 0.0, NONE), cost);
    let ones = [1.0; BITS];
    for (others, rows, cause) in [
        (
            vec![real("oil", 1.0), real("gas", 2.0)],
            vec![row(&ones, &[(0, 1.0), (1, 3.0)], 9.0, NONE)],
            "`gas` is continuous",
        ),
        (
            vec![real("a", 1.0), real("b", 1.0)],
            vec![
                row(&ones, &[(0, 1.0), (1, -1.0)], 3.0, NONE),
                row(&[9.0], &[(0, -1.0), (1, 2.0)], 3.0, NONE),
            ],
            "MIP solver",
        ),
        (
            vec![real("gain", -1.0)],
            vec![row(&ones, &[(0, 1.0)], 2.0, NONE)],
            "`gain` is continuous, and improves",
        ),
    ] {
        let error =
            solve(&model(&ones, others, vec![], rows).into(), &options(Algorithm::Auto, 9, 1));
        assert!(error.unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn an_integer_without_a_bound_is_proved_only_where_no_bound_was_guessed() {
    let solved = |costs: [f64; 2], row: Constraint, keep| {
        let variables = ["a", "b"].map(|name| Variable::integer(name, 0.0, NONE)).to_vec();
        let mut options = options(Algorithm::Auto, 300, 2);
        (options.keep, options.without) = (keep, Vec::new());
        solve(
            &Constrained::new(variables, costs.to_vec(), vec![], 0.0, vec![row]).unwrap().into(),
            &options,
        )
        .unwrap()
    };
    let seats = Constraint::new("seats", vec![(0, 50.0), (1, 25.0)], 180.0, NONE);
    let outcome = solved([5.0, 3.0], seats, Some(12));
    let pairs = (0..30).flat_map(|a| (0..30).map(move |b| (a, b)));
    let mut costs: Vec<f64> = pairs
        .filter(|(a, b)| 50 * a + 25 * b >= 180)
        .map(|(a, b)| f64::from(5 * a + 3 * b))
        .collect();
    costs.sort_by(f64::total_cmp);
    assert_eq!(
        outcome.solutions.iter().map(|found| found.objective.as_f64()).collect::<Vec<_>>(),
        costs[..12]
    );
    assert!(outcome.optimal && outcome.notes.is_empty());

    let apart = || Constraint::new("apart", vec![(0, 1.0), (1, -1000.0)], 7.0, 7.0);
    let outcome = solved([1.0, 1.0], apart(), None);
    assert!(outcome.solution == [7, 0] && !outcome.optimal && outcome.notes.is_empty());
    let outcome = solved([-1.0, 1.0], apart(), None);
    assert!(
        outcome.feasible
            && !outcome.optimal
            && outcome.notes[0].contains("nothing bounds variable `a`")
    );
}
