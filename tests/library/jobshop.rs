//! Job shops, against a checker and a brute force that count time tick by tick.

use crate::support::{numbers, options};
use proptest::prelude::*;
use warpsearch::{Algorithm, JobShop, Objective, Options, Outcome, Problem, solve};

const PERIOD: usize = 10;
const FAMILIES: usize = 2;

#[derive(Clone, Debug)]
struct Shop {
    machines: usize,
    /// By job and step: the machines and their times.
    jobs: Vec<Vec<Vec<(usize, usize)>>>,
    /// By job: its release, due date, weight and family.
    dates: Vec<[usize; 4]>,
    /// By machine, the family before and the family after.
    setups: Option<Vec<usize>>,
    /// By machine: its two shifts in each period.
    shifts: Option<Vec<[(usize, usize); 2]>>,
    objective: Objective,
}

/// When each job and each machine is free, and each machine's last job.
#[derive(Clone)]
struct State {
    next: Vec<usize>,
    ready: Vec<usize>,
    machines: Vec<(usize, Option<usize>)>,
}

impl Shop {
    /// `features` has a bit each for choices, set-ups, shifts, releases, times of 0, and one route.
    fn random(jobs: usize, steps: usize, features: u8, objective: Objective, seed: u64) -> Self {
        let mut draws = numbers(10_000, 0, 1 << 20, seed).into_iter();
        let mut below = move |bound: usize| draws.next().unwrap() as usize % bound;
        let has = |bit: u8| features >> bit & 1 != 0;
        let (machines, least) = (if has(5) { 2 * steps } else { 3 }, usize::from(!has(4)));
        let mut route = |_| {
            let step = |step: usize| {
                let (first, time) =
                    (if has(5) { 2 * step } else { below(machines) }, least + below(6));
                let other = ((first + 1) % machines, if has(5) { time } else { least + below(6) });
                let has_other = has(0) && (has(5) || below(2) == 0);
                [(first, time)].into_iter().chain(has_other.then_some(other)).collect()
            };
            (0..steps).map(step).collect()
        };
        let routes = (0..jobs).map(&mut route).collect();
        let mut dates = |_| [below(9) * usize::from(has(3)), below(25), below(4), below(FAMILIES)];
        let mut dates: Vec<_> = (0..jobs).map(&mut dates).collect();
        dates[0][3] = FAMILIES - 1;
        let setups =
            has(1).then(|| (0..machines * FAMILIES * FAMILIES).map(|_| below(5)).collect());
        let shifts = has(2).then(|| {
            (0..machines)
                .map(|_| [(below(2), 3 + below(2)), (4 + below(3), 8 + below(3))])
                .collect()
        });
        Self { machines, jobs: routes, dates, setups, shifts, objective }
    }

    /// With every time multiplied by `unit`, which divides a power of ten.
    fn posed(&self, unit: f64) -> JobShop {
        let time = |ticks: usize| {
            if unit < 1.0 { ticks as f64 / (1.0 / unit).round() } else { ticks as f64 * unit }
        };
        let step = |own: &Vec<(usize, usize)>| {
            own.iter().map(|&(machine, ticks)| (machine, time(ticks))).collect()
        };
        let jobs: Vec<Vec<_>> =
            self.jobs.iter().map(|steps| steps.iter().map(step).collect()).collect();
        let each = |at: usize| self.dates.iter().map(move |dates| dates[at]);
        let mut shop = JobShop::new(self.machines, &jobs).unwrap().with_objective(self.objective);
        shop = shop.with_release_dates(each(0).map(time).collect()).unwrap();
        shop = shop.with_due_dates(each(1).map(time).collect()).unwrap();
        shop = shop.with_weights(each(2).map(|weight| weight as f64).collect()).unwrap();
        if let Some(setups) = &self.setups {
            shop = shop
                .with_setups(each(3).collect(), setups.iter().copied().map(time).collect())
                .unwrap();
        }
        let Some(shifts) = &self.shifts else { return shop };
        let shifts: Vec<_> = shifts
            .iter()
            .map(|own| own.map(|(from, to)| (time(from), time(to))).to_vec())
            .collect();
        shop.with_shifts(time(PERIOD), &shifts).unwrap()
    }

    fn works(&self, machine: usize, tick: usize) -> bool {
        let is_within = |&(from, to): &(usize, usize)| (from..to).contains(&(tick % PERIOD));
        self.shifts.as_ref().is_none_or(|shifts| shifts[machine].iter().any(is_within))
    }

    fn after_work(&self, machine: usize, from: usize, ticks: usize) -> usize {
        (from..)
            .filter(|&tick| self.works(machine, tick))
            .take(ticks)
            .last()
            .map_or(from, |tick| tick + 1)
    }

    fn first_state(&self) -> State {
        let ready = self.dates.iter().map(|dates| dates[0]).collect();
        State { next: vec![0; self.jobs.len()], ready, machines: vec![(0, None); self.machines] }
    }

    /// Places a job's next step as early as it can be, and returns its start.
    fn place(&self, state: &mut State, job: usize, (machine, ticks): (usize, usize)) -> usize {
        state.next[job] += 1;
        if ticks == 0 {
            return state.ready[job];
        }
        let (free, before) = state.machines[machine];
        let family = |job: usize| self.dates[job][3];
        let setup = self.setups.as_ref().zip(before).map_or(0, |(setups, before)| {
            setups[(machine * FAMILIES + family(before)) * FAMILIES + family(job)]
        });
        let start = self.after_work(
            machine,
            self.after_work(machine, free, setup).max(state.ready[job]),
            1,
        ) - 1;
        state.ready[job] = self.after_work(machine, start, ticks);
        state.machines[machine] = (state.ready[job], Some(job));
        start
    }

    fn cost(&self, ends: &[usize]) -> usize {
        let weighted = ends.iter().zip(&self.dates);
        match self.objective {
            Objective::Makespan => ends.iter().copied().max().unwrap(),
            Objective::Flowtime => weighted.map(|(end, dates)| dates[2] * end).sum(),
            _ => weighted.map(|(end, dates)| dates[2] * end.saturating_sub(dates[1])).sum(),
        }
    }

    fn optimum(&self, state: &State) -> usize {
        let open = (0..self.jobs.len())
            .filter_map(|job| Some((job, self.jobs[job].get(state.next[job])?)));
        let children = open
            .flat_map(|(job, choices)| choices.iter().map(move |&choice| (job, choice)))
            .map(|(job, choice)| {
                let mut child = state.clone();
                self.place(&mut child, job, choice);
                self.optimum(&child)
            });
        children.min().unwrap_or_else(|| self.cost(&state.ready))
    }

    /// Solves, plays the plan through, and returns its cost in ticks.
    fn checked(&self, unit: f64, options: &Options) -> (usize, Outcome) {
        let shop = self.posed(unit);
        let outcome = solve(&shop.clone().into(), options).unwrap();
        let (mut state, ticks) =
            (self.first_state(), |time: warpsearch::Value| (time.as_f64() / unit).round() as usize);
        for it in shop.schedule(&outcome.solution).unwrap() {
            assert_eq!(it.step, state.next[it.job]);
            let choice =
                *self.jobs[it.job][it.step].iter().find(|choice| choice.0 == it.machine).unwrap();
            let start = self.place(&mut state, it.job, choice);
            assert_eq!((ticks(it.start), ticks(it.end)), (start, state.ready[it.job]));
        }
        assert!(state.next.iter().zip(&self.jobs).all(|(&next, steps)| next == steps.len()));
        assert_eq!(ticks(outcome.objective), self.cost(&state.ready));
        (self.cost(&state.ready), outcome)
    }
}

fn objectives() -> impl Strategy<Value = Objective> {
    prop::sample::select(vec![Objective::Makespan, Objective::Flowtime, Objective::Tardiness])
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_tiny_shop_is_proved_and_no_bound_passes_its_optimum(
        (jobs, steps) in prop::sample::select(vec![(1, 3), (2, 3), (3, 2), (5, 1)]),
        features in 0u8..64, objective in objectives(), seed in 0u64..1000,
        unit in prop::sample::select(vec![1.0, 0.1, 1e9]),
    ) {
        let shop = Shop::random(jobs, steps, features, objective, seed);
        let (optimum, mut proving) = (shop.optimum(&shop.first_state()), Options::default());
        proving.seed = Some(1);
        let (cost, outcome) = shop.checked(unit, &proving);
        prop_assert_eq!((cost, outcome.optimal), (optimum, true));
        let mut searching = options(Algorithm::Auto, 3000, 2);
        searching.without = vec!["exact".into()];
        let (cost, outcome) = shop.checked(unit, &searching);
        prop_assert!(outcome.lower_bound.is_none_or(|bound| (bound.as_f64() / unit).round() as usize <= optimum));
        prop_assert!(cost == optimum || !outcome.optimal && cost <= optimum + optimum / 5 + 2, "{} for {}", cost, optimum);
    }

    /// The target is met only by a solution whose true cost is the one that its kernel has claimed.
    #[test]
    fn each_method_claims_the_cost_that_its_plan_has(
        features in 0u8..64, objective in objectives(), seed in 0u64..1000, method in 0usize..4,
    ) {
        let shop = Shop::random(9, 5, features, objective, seed);
        let mut alone = options(Algorithm::Auto, 300, 2);
        alone.without = ["tabu", "annealing", "dispatch", "memetic"].map(String::from).to_vec();
        alone.without.remove(method);
        let (cost, outcome) = shop.checked(1.0, &alone);
        alone.target = Some(cost as f64);
        let (again, stopped) = shop.checked(1.0, &alone);
        prop_assert_eq!((again, stopped.stop_reason), (cost, warpsearch::StopReason::Target));
        alone.target = Some(cost as f64 - 1.0);
        prop_assert_eq!(shop.checked(1.0, &alone).1.iterations, outcome.iterations);
    }
}

#[test]
fn the_kept_plans_differ() {
    let shop = Shop::random(3, 2, 0, Objective::Makespan, 1).posed(1.0);
    let mut options = Options::default();
    options.keep = Some(4);
    let plan = |solution: &[i32]| {
        let mut plan = shop.schedule(solution).unwrap();
        plan.sort_by_key(|it| (it.job, it.step));
        plan
    };
    let plans: Vec<_> = solve(&shop.clone().into(), &options)
        .unwrap()
        .solutions
        .iter()
        .map(|it| plan(&it.solution))
        .collect();
    assert!(plans.len() == 4 && (1..4).all(|at| !plans[..at].contains(&plans[at])));
}

#[test]
fn empty_shops_are_solved_and_bad_ones_refused() {
    for jobs in [vec![], vec![vec![]], vec![vec![vec![(0, 0.0)]]]] {
        let outcome = solve(&JobShop::new(1, &jobs).unwrap().into(), &Options::default()).unwrap();
        assert!(outcome.optimal && outcome.objective.as_f64() == 0.0);
    }
    for (step, cause) in [
        (vec![], "has no machine"),
        (vec![(2, 1.0)], "beyond the 2"),
        (vec![(0, 1.0), (0, 2.0)], "twice"),
        (vec![(0, -1.0)], "negative"),
        (vec![(0, f64::NAN)], "finite"),
    ] {
        assert!(JobShop::new(2, &[vec![step]]).unwrap_err().to_string().contains(cause), "{cause}");
    }
    let shop =
        Problem::from(JobShop::new(2, &[vec![vec![(0, 1.0), (1, 2.0)], vec![(1, 3.0)]]]).unwrap());
    assert_eq!(shop.evaluate(&[1, 2]).unwrap().as_f64(), 5.0);
    assert!(
        [[2, 0], [0, 1], [0, 3], [-1, 2]].iter().all(|solution| shop.evaluate(solution).is_err())
    );
}

#[test_with::env(WARPSEARCH_HARD)]
#[test]
fn published_optima_are_met_in_each_format() {
    for (file, optimum) in [
        ("ft10.txt", 930.0),
        ("ta71js.txt", 5464.0),
        ("bel00.txt", 766_329.0),
        ("mk01.fjs", 40.0),
        ("kacem4.fjs", 11.0),
        ("naderi289.txt", 3896.0),
        ("hfs729.txt", 2690.0),
    ] {
        let path = crate::support::folder("WARPSEARCH_HARD").join("plants").join(file);
        let problem = warpsearch::read(path, &Default::default()).unwrap().problem;
        let mut options = options(Algorithm::Auto, 1_000_000, 2);
        options.target = Some(optimum);
        let found = solve(&problem, &options).unwrap().objective.as_f64();
        assert!(found <= optimum && found > 0.99 * optimum, "{file}: {found}");
    }
}
