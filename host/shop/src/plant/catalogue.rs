//! The job shop's names, and its cases for `selftest` and `bench`.

use super::{JobShop, methods};
use warpsearch_base::Algorithm::Auto;
use warpsearch_base::{Kind, Objective, Result};
use warpsearch_family::random::random_numbers;
use warpsearch_family::{Case, Catalogue, Steady};
use warpsearch_kernels::{Random, Stream};

pub const CATALOGUE: Catalogue = Catalogue {
    kind: Kind::JobShop,
    usual_instance: "ta051",
    methods: || methods::list().iter().map(|listing| listing.name).collect(),
    kernels: &[],
    cases,
    series: |_| Vec::new(),
    measurements: &[],
    steady,
};

/// Each job visits every stage once, in a random order or in theirs. Times are up to `longest`.
fn shop(jobs: usize, widths: &[usize], is_shuffled: bool, longest: usize) -> Result<JobShop> {
    let mut random = Random::new(Stream::new(1, 0));
    let mut job = |_| {
        let mut machines = 0..;
        let mut step = |&width: &usize| {
            let time = 1 + random.below(longest);
            // The machines of a stage differ where the routes do.
            let time = |machine: usize| {
                (time + usize::from(is_shuffled) * (machine % width) * longest / 9) as f64
            };
            machines.by_ref().take(width).map(|machine| (machine, time(machine))).collect()
        };
        let mut steps: Vec<Vec<_>> = widths.iter().map(&mut step).collect();
        if is_shuffled {
            random.shuffle(&mut steps);
        }
        steps
    };
    JobShop::new(widths.iter().sum(), &(0..jobs).map(&mut job).collect::<Vec<_>>())
}

const ONLY_TABU: &[&str] = &["dispatch", "memetic", "annealing"];
const ONLY_ANNEALING: &[&str] = &["dispatch", "memetic", "tabu"];
const ONLY_DISPATCH: &[&str] = &["annealing", "memetic", "tabu"];

fn set_up(shop: JobShop, jobs: usize) -> Result<JobShop> {
    shop.with_setups((0..jobs).map(|job| job % 3).collect(), random_numbers(9, 0, 50, 1))?
        .with_release_dates(random_numbers(jobs, 0, 99, 2))
}

fn late_in_shifts(shop: JobShop, jobs: usize, machines: usize) -> Result<JobShop> {
    let shifts: Vec<_> = (0..machines).map(|it| vec![(it as f64, 40.0), (50.0, 90.0)]).collect();
    let shop =
        set_up(shop, jobs)?.with_shifts(120.0, &shifts)?.with_objective(Objective::Tardiness);
    shop.with_due_dates(random_numbers(jobs, 0, 600, 3))?
        .with_weights(random_numbers(jobs, 1, 9, 4))
}

fn cases() -> Result<Vec<Case>> {
    let case = |name, shop, without| Case {
        without,
        is_by_thread: without != ONLY_TABU,
        ..Case::new(name, shop, &[(Auto, 30)])
    };
    let (mixed, hybrid, long) = (&[1, 2, 1, 3], &[2, 5, 7], 1 << 33);
    Ok(vec![
        case("job shop, 32-bit", shop(9, &[1; 7], true, 99)?, ONLY_TABU),
        case("flexible, 64-bit", set_up(shop(7, mixed, true, long)?, 7)?, ONLY_TABU),
        case("late in shifts", late_in_shifts(shop(7, mixed, true, 99)?, 7, 7)?, ONLY_ANNEALING),
        case(
            "job sums, 64-bit",
            shop(7, mixed, true, long)?.with_objective(Objective::Flowtime),
            ONLY_ANNEALING,
        ),
        case("hybrid, 64-bit", shop(17, hybrid, false, long)?, ONLY_DISPATCH),
        case("hybrid in shifts", late_in_shifts(shop(7, mixed, false, 99)?, 7, 7)?, ONLY_DISPATCH),
    ])
}

fn steady() -> Result<Vec<Steady>> {
    let row = |name, shop, without, starts| Steady {
        without,
        starts,
        ..Steady::new(name, shop, Auto, [20, 60])
    };
    Ok(vec![
        row("job shop's tabu, 20 × 20", shop(20, &[1; 20], true, 99)?, ONLY_TABU, 1),
        row(
            "job shop's annealing, 20 × 10, 32 starts",
            shop(20, &[1; 10], true, 99)?.with_objective(Objective::Flowtime),
            ONLY_ANNEALING,
            32,
        ),
        row("dispatch, 50 × 5, 32 starts", shop(50, &[3; 5], false, 99)?, ONLY_DISPATCH, 32),
    ])
}
