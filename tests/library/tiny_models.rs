//! Random tiny models with constraints, against brute force in exact integers.

use crate::support::options;
use rand::{RngExt, SeedableRng, rngs::StdRng};
use warpsearch::{
    Algorithm, Constrained, Constraint, Options, Problem, Sense, Value, Variable, solve,
};

/// Numbers are in billionths here, and so is the default tolerance.
const TOLERANCE: i128 = 1000;

struct Tiny {
    /// The values that brute force tries. The declared bounds may be far wider.
    ranges: Vec<(i32, i32)>,
    linear: Vec<i128>,
    quadratic: Vec<(u32, u32, i128)>,
    rows: Vec<(Vec<i128>, Option<i128>, Option<i128>)>,
    problem: Problem,
}

fn real(billionths: i128) -> f64 {
    format!("{billionths}e-9").parse().unwrap()
}

/// A bound as it reads after its way through a float.
fn representable(billionths: i128) -> i128 {
    let digits = billionths.unsigned_abs().checked_ilog10().unwrap_or(0) + 1;
    let unit = 10i128.pow(digits.saturating_sub(15));
    billionths / unit * unit
}

impl Tiny {
    fn new(seed: u64) -> Self {
        let random = &mut StdRng::seed_from_u64(seed);
        // Whole numbers, cents, or anything from 10⁻⁹ to 10¹⁵.
        let powers = [9..=9, 7..=7, 0..=22][seed as usize % 3].clone();
        let number = |random: &mut StdRng| {
            random.random_range(-99..=99) * 10i128.pow(random.random_range(powers.clone()))
        };
        let n = random.random_range(0..=6);
        let range = |random: &mut StdRng| {
            let lower = [0, 0, -2, 1_000_000_000][random.random_range(0..4)];
            (lower, lower + [0, 1, 1, 4][random.random_range(0..4)])
        };
        let ranges: Vec<(i32, i32)> = (0..n).map(|_| range(random)).collect();
        let linear: Vec<i128> = (0..n).map(|_| number(random)).collect();
        let pair = |random: &mut StdRng| {
            (random.random_range(0..n as u32), random.random_range(0..n as u32), number(random))
        };
        let quadratic: Vec<_> = (0..n * (seed as usize % 2)).map(|_| pair(random)).collect();
        let mut rows = Vec::new();
        for _ in 0..random.random_range(0..=3) {
            let factors: Vec<i128> =
                (0..n).map(|_| number(random) * random.random_range(0..=1)).collect();
            let point =
                ranges.iter().map(|&(lower, upper)| i128::from(random.random_range(lower..=upper)));
            let side = Some(representable(factors.iter().zip(point).map(|(a, x)| a * x).sum()));
            let (lower, upper) =
                [(side, side), (None, side), (side, None)][random.random_range(0..3)];
            rows.push((factors, lower, upper));
        }
        let mut variables = Vec::new();
        for (i, &(lower, upper)) in ranges.iter().enumerate() {
            // A wide bound, and a row that says the true one.
            let is_wide = random.random_range(0..4) == 0;
            let unit = (0..n).map(|j| if i == j { 1_299_990_000_000 } else { 0 }).collect();
            rows.extend(is_wide.then_some((
                unit,
                None,
                Some(representable(1_299_990_000_000 * i128::from(upper) + 100_000_000_000)),
            )));
            variables.push(Variable::integer(
                "",
                lower.into(),
                if is_wide { i32::MAX } else { upper }.into(),
            ));
        }
        let constraint = |(factors, lower, upper): &(Vec<i128>, Option<i128>, Option<i128>)| {
            let terms = (0..).zip(factors.iter().map(|&factor| real(factor))).collect();
            Constraint::new(
                "",
                terms,
                lower.map_or(f64::NEG_INFINITY, real),
                upper.map_or(f64::INFINITY, real),
            )
        };
        let model = Constrained::new(
            variables,
            linear.iter().map(|&value| real(value)).collect(),
            quadratic.iter().map(|&(i, j, value)| (i, j, real(value))).collect(),
            0.0,
            rows.iter().map(constraint).collect(),
        );
        let sense = if seed % 5 < 2 { Sense::Maximize } else { Sense::Minimize };
        Self { ranges, linear, quadratic, rows, problem: model.unwrap().with_sense(sense).into() }
    }

    fn is_feasible(&self, x: &[i32]) -> bool {
        self.rows.iter().all(|(factors, lower, upper)| {
            let activity: i128 = factors.iter().zip(x).map(|(a, &x)| a * i128::from(x)).sum();
            lower.is_none_or(|lower| activity >= lower - TOLERANCE)
                && upper.is_none_or(|upper| activity <= upper + TOLERANCE)
        })
    }

    /// In billionths, and lower is better.
    fn cost(&self, x: &[i32]) -> ethnum::I256 {
        let at = |i: u32| ethnum::I256::from(x[i as usize]);
        let linear = (0..).zip(&self.linear).map(|(i, &value)| at(i) * value);
        let sum: ethnum::I256 =
            linear.chain(self.quadratic.iter().map(|&(i, j, value)| at(i) * at(j) * value)).sum();
        if self.problem.sense() == Sense::Minimize { sum } else { -sum }
    }

    fn points(&self) -> Vec<Vec<i32>> {
        self.ranges.iter().fold(vec![vec![]], |points, &(lower, upper)| {
            points
                .iter()
                .flat_map(|point| (lower..=upper).map(|value| [&point[..], &[value]].concat()))
                .collect()
        })
    }

    fn best(&self) -> Option<Vec<i32>> {
        self.points().into_iter().filter(|x| self.is_feasible(x)).min_by_key(|x| self.cost(x))
    }
}

#[test]
fn the_verdict_is_that_of_exact_arithmetic() {
    for (seed, tiny) in (0..300).map(|seed| (seed, Tiny::new(seed))) {
        for x in tiny.points() {
            assert_eq!(
                tiny.problem.violations(&x).unwrap().is_empty(),
                tiny.is_feasible(&x),
                "seed {seed}, {x:?}"
            );
            let (found, exact) =
                (tiny.problem.evaluate(&x).unwrap().as_f64(), tiny.cost(&x).as_f64() / 1e9);
            assert!((found.abs() - exact.abs()).abs() <= 1e-11 * exact.abs(), "seed {seed}, {x:?}");
        }
    }
}

#[test]
fn the_defaults_prove_the_optimum_or_that_there_is_none() {
    let mut infeasible = 0;
    for (seed, tiny) in (0..1500).map(|seed| (seed, Tiny::new(seed))) {
        let (outcome, best) = (solve(&tiny.problem, &Options::default()).unwrap(), tiny.best());
        let verdict = (outcome.feasible, outcome.optimal, !outcome.proved_infeasible);
        assert_eq!(verdict, (best.is_some(), best.is_some(), best.is_some()), "seed {seed}");
        assert_eq!(tiny.is_feasible(&outcome.solution), outcome.feasible, "seed {seed}");
        infeasible += u32::from(best.is_none());
        assert!(
            best.is_none_or(|best| tiny.cost(&best) == tiny.cost(&outcome.solution)),
            "seed {seed}"
        );
    }
    assert!(infeasible > 50, "{infeasible}");
}

#[test]
fn the_heuristics_alone_reach_the_optimum_and_claim_nothing_false() {
    for (seed, tiny) in (0..600).map(|seed| (seed, Tiny::new(seed))) {
        let mut options = options(Algorithm::Auto, 1500, 2);
        options.threads = Some(1);
        let (outcome, best) = (solve(&tiny.problem, &options).unwrap(), tiny.best());
        assert_eq!(
            (outcome.feasible, tiny.is_feasible(&outcome.solution)),
            (best.is_some(), best.is_some()),
            "seed {seed}: {:?}, {:?}, {best:?}",
            tiny.problem,
            outcome.solution
        );
        let Some(best) = best else { continue };
        let [found, least] = [&outcome.solution, &best].map(|x| tiny.cost(x));
        let is_as_good_as_a_float = (found - least).as_f64() <= 1e-12 * least.as_f64().abs();
        assert!(
            found == least || (is_as_good_as_a_float && !outcome.optimal),
            "seed {seed}: {outcome:?}, {best:?}"
        );
    }
}

/// Σ (xᵢ − aᵢ)² with Σ x = Σ a + n is least, at n, one above each aᵢ.
#[test]
fn wide_ranges_are_refined_down_to_the_last_unit() {
    for n in [1, 2, 5, 12] {
        let aims: Vec<f64> = (0..n).map(|i| f64::from(1_234_567 * i + 10)).collect();
        let side = aims.iter().sum::<f64>() + f64::from(n);
        let model = Constrained::new(
            vec![Variable::integer("", -2e9, 2e9); aims.len()],
            aims.iter().map(|aim| -2.0 * aim).collect(),
            (0..n as u32).map(|i| (i, i, 1.0)).collect(),
            aims.iter().map(|aim| aim * aim).sum(),
            vec![Constraint::new("", (0..n as u32).map(|i| (i, 1.0)).collect(), side, side)],
        );
        let mut options = options(Algorithm::Auto, 20_000, 2);
        options.target = Some(n.into());
        let outcome = solve(&model.unwrap().into(), &options).unwrap();
        assert_eq!((outcome.objective, outcome.feasible), (Value::Integer(n.into()), true));
    }
}

#[test]
fn the_tolerance_holds_for_rows_and_bounds() {
    let third = Constraint::new("third", vec![(0, 0.3333)], 1.0, 1.0);
    let variables = vec![Variable::integer("x", 0.0, 9.0), Variable::integer("y", 0.0, 3.9995)];
    let model = Constrained::new(variables, vec![0.0, -1.0], Vec::new(), 0.0, vec![third]).unwrap();
    for options in
        [Options::default(), options(Algorithm::Auto, 100, 2), options(Algorithm::SaQubo, 2000, 2)]
    {
        assert!(!solve(&model.clone().into(), &options).unwrap().feasible);
        let outcome = solve(&model.clone().with_tolerance(1e-3).unwrap().into(), &options).unwrap();
        assert_eq!((outcome.feasible, outcome.solution), (true, vec![3, 4]));
    }
}
