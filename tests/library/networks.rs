//! Start times, shares and stocks, and wide ranges, against brute force over the plain problems.

use crate::support::{arrangements, numbers, options};
use warpsearch::{Algorithm, Constrained, Constraint, Outcome, Qap, Sense, Value, Variable, solve};

const NONE: f64 = f64::INFINITY;

#[derive(Clone, Default)]
struct Model {
    variables: Vec<Variable>,
    costs: Vec<f64>,
    rows: Vec<Constraint>,
}

impl Model {
    fn add(&mut self, variable: Variable, cost: f64) -> u32 {
        self.variables.push(variable);
        self.costs.push(cost);
        self.costs.len() as u32 - 1
    }

    fn real(&mut self, cost: f64) -> u32 {
        self.add(Variable::continuous(format!("v{}", self.costs.len()), 0.0, NONE), cost)
    }

    fn row(&mut self, lower: f64, terms: &[(u32, f64)], upper: f64) {
        self.rows.push(Constraint::new("row", terms.to_vec(), lower, upper));
    }

    /// By the exact search, and by the heuristics.
    fn solved(self, keep: Option<usize>) -> [Outcome; 2] {
        let problem =
            Constrained::new(self.variables, self.costs, vec![], 0.0, self.rows).unwrap().into();
        [Vec::new(), vec!["exact".into()]].map(|without| {
            let mut options = options(Algorithm::Auto, 600, 2);
            (options.without, options.keep) = (without, keep);
            solve(&problem, &options).unwrap()
        })
    }

    #[track_caller]
    fn assert_least(self, least: f64) {
        let [exact, searched] = self.solved(None);
        assert!(exact.optimal && searched.feasible, "{exact:?}");
        for found in [exact, searched].map(|it| it.objective.as_f64()) {
            assert!((found - least).abs() < 1e-9, "{found} for {least}");
        }
    }
}

#[test]
fn start_times_give_the_least_tardiness_of_any_order() {
    const JOBS: usize = 4;
    for seed in 0..10 {
        let [lengths, due] = [(9, 1), (20, 2)].map(|(most, part)| {
            numbers(JOBS, 1, most, 2 * seed + part).iter().map(|it| it / 4.0).collect::<Vec<_>>()
        });
        let mut model = Model::default();
        let starts: Vec<u32> = (0..JOBS).map(|_| model.real(0.0)).collect();
        for job in 0..JOBS {
            let late = model.real(job as f64 + 1.0);
            model.row(lengths[job] - due[job], &[(late, 1.0), (starts[job], -1.0)], NONE);
            for other in 0..job {
                let first = model.add(Variable::binary("first"), 0.0);
                let apart = [(starts[job], 1.0), (starts[other], -1.0), (first, 20.0)];
                model.row(lengths[other], &apart, 20.0 - lengths[job]);
            }
        }
        let tardiness = |order: Vec<i32>| {
            let add = |(time, sum): (f64, f64), job: usize| {
                let end = time + lengths[job];
                (end, sum + (job as f64 + 1.0) * (end - due[job]).max(0.0))
            };
            order.into_iter().map(|job| job as usize).fold((0.0, 0.0), add).1
        };
        model.assert_least(
            arrangements(JOBS, JOBS as i32).into_iter().map(tardiness).fold(NONE, f64::min),
        );
    }
}

#[test]
fn shares_go_to_the_nearest_open_site() {
    const SITES: usize = 5;
    for seed in 0..10 {
        let (rents, distances) =
            (numbers(SITES, 5, 40, 2 * seed), numbers(7 * SITES, 1, 30, 2 * seed + 1));
        let mut model = Model::default();
        rents.iter().for_each(|&rent| _ = model.add(Variable::binary("open"), rent));
        for customer in distances.chunks(SITES) {
            let shares: Vec<_> =
                customer.iter().map(|&distance| (model.real(distance), 1.0)).collect();
            model.row(1.0, &shares, 1.0);
            (0..)
                .zip(shares)
                .for_each(|(site, share)| model.row(-NONE, &[share, (site, -1.0)], 0.0));
        }
        let cost = |open: usize| {
            let of = |values: &[f64]| {
                (0..SITES)
                    .filter(|site| open >> site & 1 == 1)
                    .map(|it| values[it])
                    .collect::<Vec<_>>()
            };
            let nearest = distances.chunks(SITES).map(|it| of(it).into_iter().fold(NONE, f64::min));
            nearest.chain(of(&rents)).sum::<f64>()
        };
        model.assert_least((1..1 << SITES).map(cost).fold(NONE, f64::min));
    }
}

#[test]
fn a_long_chain_of_stocks_is_not_written_out() {
    const PERIODS: usize = 600;
    let (mut model, demands, mut before) = (Model::default(), numbers(PERIODS, 0, 5, 1), None);
    for &demand in &demands {
        let (made, stock) = (model.add(Variable::integer("made", 0.0, 9.0), 1.0), model.real(0.5));
        let terms: Vec<_> = [(made, 1.0), (stock, -1.0)].into_iter().chain(before).collect();
        model.row(demand, &terms, demand);
        before = Some((stock, 1.0));
    }
    let [outcome, _] = model.solved(None);
    assert!(outcome.feasible && outcome.objective.as_f64() == demands.iter().sum::<f64>());
}

#[test]
fn three_that_share_halves_are_refused_with_that_reason() {
    let mut model = Model::default();
    let three = [1.0; 3].map(|cost| (model.real(cost), 1.0));
    (0..3).for_each(|at| model.row(1.0, &[three[at], three[(at + 1) % 3]], NONE));
    let problem =
        Constrained::new(model.variables, model.costs, vec![], 0.0, model.rows).unwrap().into();
    let error = solve(&problem, &options(Algorithm::Auto, 9, 1)).unwrap_err().to_string();
    assert!(error.contains("neither differences nor the balances"), "{error}");
}

#[test]
fn a_large_coefficient_hides_no_decimals_and_the_runners_up_differ_in_their_decisions() {
    for seed in 0..20 {
        let [costs, helps] = [1, 2].map(|part| {
            numbers(5, 1, 330, 2 * seed + part).iter().map(|it| it / 1e3).collect::<Vec<_>>()
        });
        let mut model = Model::default();
        let bits: Vec<_> =
            (0..5).map(|at| (model.add(Variable::binary("x"), costs[at]), helps[at])).collect();
        let (switch, short) = (model.add(Variable::binary("switch"), 0.0), model.real(1.0));
        model.row(0.0, &[(short, 1.0), (switch, -1e9)], NONE);
        model.row(0.6, &[&bits[..], &[(short, 1.0)]].concat(), NONE);
        let sum = |values: &[f64], point: usize| {
            (0..5).map(|at| values[at] * (point >> at & 1) as f64).sum::<f64>()
        };
        let mut all: Vec<f64> =
            (0..32).map(|it| sum(&costs, it) + (0.6 - sum(&helps, it)).max(0.0)).collect();
        all.sort_by(f64::total_cmp);
        let ([listed, _], [_, searched]) = (model.clone().solved(Some(6)), model.solved(None));
        let found = listed.solutions.iter().map(|it| it.objective.as_f64());
        assert!(listed.optimal && listed.solutions.len() == 6);
        assert!(found.zip(&all).all(|(found, value)| (found - value).abs() < 1e-9), "seed {seed}");
        assert!((searched.objective.as_f64() - all[0]).abs() < 1e-9);
    }
}

#[test]
fn a_bound_beyond_32_bits_is_followed_as_far_as_it_can_be_and_noted() {
    let mut model = Model::default();
    model.add(Variable::integer("x", 0.0, 3e9), -1.0);
    let [outcome, _] = model.solved(None);
    assert!(
        outcome.solution == [i32::MAX]
            && !outcome.optimal
            && outcome.notes[0].contains("3000000000")
    );
}

#[test]
fn a_qap_of_large_whole_numbers_keeps_its_last_digit() {
    let near = |seed| {
        numbers(9, 0, 3, seed)
            .iter()
            .enumerate()
            .map(|(at, it)| (1e9 + it) * [1.0, -1.0][at % 2])
            .collect::<Vec<_>>()
    };
    let (flow, distance) = (near(1), near(2).iter().map(|it| it.abs()).collect::<Vec<_>>());
    let cost = |p: &Vec<i32>| {
        (0..9)
            .map(|at| flow[at] as i64 * distance[(3 * p[at / 3] + p[at % 3]) as usize] as i64)
            .sum::<i64>()
    };
    let most = arrangements(3, 3).iter().map(cost).max().unwrap();
    let problem = Qap::new(flow, distance).unwrap().with_sense(Sense::Maximize).into();
    assert_eq!(solve(&problem, &Default::default()).unwrap().objective, Value::Integer(most));
}
