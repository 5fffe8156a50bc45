//! Every rule, objective, date and set-up against brute force.

use crate::support::{arrangements, numbers, options};
use warpsearch::Algorithm::{Auto, BeamFsp, HcFsp, IgFsp, SaFsp, TsFsp};
use warpsearch::{FlowShop, Objective, Options, Problem, generate, solve};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Between {
    Buffer,
    Blocking,
    NoWait,
}

#[derive(Debug)]
struct Plant {
    jobs: usize,
    machines: usize,
    between: Between,
    objective: Objective,
    times: Vec<f64>,
    /// Each is empty if the plant has none.
    due: Vec<f64>,
    releases: Vec<f64>,
    weights: Vec<f64>,
    setups: Vec<f64>,
    initial_setups: Vec<f64>,
}

impl Plant {
    fn shop(&self) -> FlowShop {
        type With = fn(FlowShop, Vec<f64>) -> warpsearch::Result<FlowShop>;
        let parts: [(With, &Vec<f64>); 5] = [
            (FlowShop::with_due_dates, &self.due),
            (FlowShop::with_release_dates, &self.releases),
            (FlowShop::with_weights, &self.weights),
            (FlowShop::with_setups, &self.setups),
            (FlowShop::with_initial_setups, &self.initial_setups),
        ];
        let mut shop = FlowShop::new(self.machines, self.times.clone()).unwrap();
        for (with, values) in parts.into_iter().filter(|(_, values)| !values.is_empty()) {
            shop = with(shop, values.clone()).unwrap();
        }
        match self.between {
            Between::Buffer => shop,
            Between::Blocking => shop.with_blocking(),
            Between::NoWait => shop.with_no_wait(),
        }
        .with_objective(self.objective)
    }

    /// It puts a job's starts off until they break none of the rule's conditions.
    fn cost(&self, order: &[i32]) -> f64 {
        let (n, m) = (self.jobs, self.machines);
        let or = |values: &[f64], at: usize, none: f64| values.get(at).copied().unwrap_or(none);
        let (mut free, mut before, mut cost) = (vec![0.0; m], None, 0.0);
        for job in order.iter().map(|&job| job as usize) {
            let time = &self.times[job * m..][..m];
            let setup = |machine: usize| match before {
                Some(before) => or(&self.setups, (machine * n + before) * n + job, 0.0),
                None => or(&self.initial_setups, machine * n + job, 0.0),
            };
            let mut starts: Vec<f64> =
                (0..m).map(|machine| free[machine] + setup(machine)).collect();
            starts[0] = starts[0].max(or(&self.releases, job, 0.0));
            for machine in (0..=m).flat_map(|_| 1..m) {
                starts[machine] = starts[machine].max(starts[machine - 1] + time[machine - 1]);
                if self.between == Between::NoWait {
                    starts[machine - 1] = starts[machine] - time[machine - 1];
                }
            }
            for machine in 0..m {
                let is_held = self.between == Between::Blocking && machine + 1 < m;
                free[machine] =
                    if is_held { starts[machine + 1] } else { starts[machine] + time[machine] };
            }
            let (end, weight) = (free[m - 1], or(&self.weights, job, 1.0));
            cost = match self.objective {
                Objective::Makespan => end,
                Objective::Flowtime => cost + weight * end,
                _ => cost + weight * (end - self.due[job]).max(0.0),
            };
            before = Some(job);
        }
        cost
    }
}

fn plants() -> impl Iterator<Item = Plant> {
    let sizes = [(6, 3), (5, 1), (2, 4), (6, 6), (1, 2), (5, 2), (4, 9)];
    (0..9 * 16).map(move |case: u64| {
        let ((n, m), parts) = (sizes[case as usize % sizes.len()], case / 9);
        let largest = [4, 99, 99, 30_000, 1 << 33][case as usize % 5];
        let some = |has: bool, count: usize, largest: i64, salt: u64| {
            numbers(count * usize::from(has), 0, largest, 8 * case + salt)
        };
        let objective =
            [Objective::Makespan, Objective::Flowtime, Objective::Tardiness][case as usize % 3];
        let mut due = some(objective == Objective::Tardiness, n, largest * (n + m) as i64 / 2, 1);
        due.iter_mut().skip(4).take(case as usize % 2).for_each(|due| *due = f64::INFINITY);
        Plant {
            jobs: n,
            machines: m,
            between: [Between::Buffer, Between::Blocking, Between::NoWait][case as usize / 3 % 3],
            objective,
            times: some(true, n * m, largest, 0),
            due,
            releases: some(parts & 1 != 0, n, 3 * largest, 2),
            weights: some(parts & 2 != 0, n, 9, 3),
            setups: some(parts & 4 != 0, m * n * n, largest, 4),
            initial_setups: some(parts & 8 != 0, n * m, largest, 5),
        }
    })
}

#[test]
fn every_search_finds_the_optimum_of_every_kind_of_plant() {
    let only = |kept: &str| {
        let mut options = options(Auto, 3000, 2);
        let others = ["beam", "annealing", "tours"].into_iter().filter(|&name| name != kept);
        options.without.extend(others.map(String::from));
        options
    };
    let named = [
        (HcFsp, 99, 150),
        (SaFsp, 900, 40),
        (TsFsp, 99, 20),
        (IgFsp, 300, 2),
        (BeamFsp, 50_000, 1),
    ];
    let mut exact = options(Auto, 500, 2);
    exact.without.clear();
    let named = named.map(|(algorithm, steps, starts)| options(algorithm, steps, starts));
    let searches: Vec<Options> =
        named.into_iter().chain([only("annealing"), only("tours"), exact]).collect();
    for plant in plants() {
        let (orders, problem) =
            (arrangements(plant.jobs, plant.jobs as i32), Problem::from(plant.shop()));
        for order in orders.iter().step_by(17) {
            assert_eq!(problem.evaluate(order).unwrap().as_f64(), plant.cost(order), "{plant:?}");
        }
        let optimum = orders.iter().map(|order| plant.cost(order)).fold(f64::MAX, f64::min);
        for options in &searches {
            let mut options = options.clone();
            options.threads = Some(1);
            let outcome = solve(&problem, &options).unwrap();
            let found = (outcome.objective.as_f64(), plant.cost(&outcome.solution));
            assert_eq!(
                found,
                (optimum, optimum),
                "{} without {:?}: {plant:?}",
                options.algorithm,
                options.without
            );
            assert!(outcome.lower_bound.is_none_or(|bound| bound.as_f64() <= optimum), "{plant:?}");
        }
    }
}

#[test]
fn taillards_shops_reach_their_published_makespans_without_buffers() {
    let shop = |name| match generate(name).unwrap().problem {
        Problem::FlowShop(shop) => shop,
        _ => unreachable!(),
    };
    for (shop, published) in
        [(shop("ta044").with_no_wait(), 4399.0), (shop("ta003").with_blocking(), 1280.0)]
    {
        let mut options = options(Auto, 1_000_000, 2);
        options.target = Some(published);
        assert_eq!(solve(&shop.into(), &options).unwrap().objective.as_f64(), published);
    }
}
