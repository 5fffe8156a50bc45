//! `selftest`: every kernel, team size and placement on the GPU against the CPU, bit for bit.

use super::devices;
use crate::generate::{random_numbers, random_terms};
use crate::options::Overrides;
use crate::{
    Algorithm, Backend, Constrained, Constraint, Error, Evaluator, FlowShop, Kind, Memory,
    Objective, Options, Outcome, Parallel, Problem, Qap, Qubo, Result, Tuning, Variable, solve,
};

/// A small instance, with each search that runs on it and its steps.
struct Case {
    name: &'static str,
    problem: Problem,
    searches: &'static [(Algorithm, u64)],
    launches: &'static [Launch],
}

/// A shape of launch, which is the same on every device.
struct Launch {
    name: &'static str,
    parallel: Parallel,
    searches: u64,
    overrides: Overrides,
    placements: &'static [Memory],
}

impl Launch {
    /// With little fuel, so that every search pauses and resumes.
    const fn new(name: &'static str, parallel: Parallel, searches: u64, threads: usize) -> Self {
        let overrides =
            Overrides { fuel: Some(2000), threads: Some(threads), blocks: Some(2), far: false };
        Self { name, parallel, searches, overrides, placements: &[Memory::Global] }
    }

    const fn everywhere(self) -> Self {
        Self {
            placements: &[Memory::Global, Memory::Texture, Memory::Shared, Memory::Constant],
            ..self
        }
    }

    const fn with(self, fuel: i64, blocks: usize, far: bool) -> Self {
        Self {
            overrides: Overrides { fuel: Some(fuel), blocks: Some(blocks), far, ..self.overrides },
            ..self
        }
    }
}

/// A kernel for one warp gets several searches in a block where the others get several warps.
const SMALL: &[Launch] = &[
    Launch::new("thread", Parallel::Thread, 35, 64).everywhere(),
    Launch::new("warp", Parallel::Block, 3, 32).everywhere(),
    Launch::new("block of 256", Parallel::Block, 9, 256),
    Launch::new("global state", Parallel::Block, 2, 64).with(2000, 2, true),
    Launch::new("grid", Parallel::Grid, 2, 64).everywhere(),
];
const PACKS: &[Launch] = &[
    Launch::new("packs", Parallel::Block, 70, 64).everywhere(),
    Launch::new("packs of a warp", Parallel::Block, 70, 32),
    Launch::new("global packs", Parallel::Block, 33, 256).with(2000, 2, true),
];
/// These instances give every warp work, and take more than 48 KiB of shared memory.
const LARGE: &[Launch] = &[
    Launch::new("block of 256", Parallel::Block, 1, 256).with(1 << 20, 2, false),
    Launch::new("grid of 256s", Parallel::Grid, 1, 256).with(1 << 20, 3, false),
    Launch::new("many blocks", Parallel::Grid, 1, 64).with(1 << 20, 64, false),
];

/// No size is a multiple of a warp.
fn cases() -> Result<Vec<Case>> {
    const QAP: &[(Algorithm, u64)] =
        &[(Algorithm::HcQap, 4), (Algorithm::SaQap, 150), (Algorithm::TsQap, 12)];
    let qap = |n: usize, largest| {
        Qap::new(random_numbers(n * n, -9, largest, 1), random_numbers(n * n, 0, largest, 2))
    };
    const QUBO: &[(Algorithm, u64)] = &[
        (Algorithm::SaQubo, 150),
        (Algorithm::D2tsQubo, 25),
        (Algorithm::PebtsQubo, 25),
        (Algorithm::PitsQubo, 10),
        (Algorithm::MmsQubo, 1),
    ];
    let qubo = |n, count, largest| Qubo::new(n, random_terms(n, count, largest, [1, 2, 3]), 0.0);
    const SHOP: &[(Algorithm, u64)] = &[
        (Algorithm::NehFsp, 1),
        (Algorithm::HcFsp, 2),
        (Algorithm::SaFsp, 40),
        (Algorithm::TsFsp, 4),
        (Algorithm::IgFsp, 2),
    ];
    let shop = |n: usize, m: usize, largest| FlowShop::new(m, random_numbers(n * m, 0, largest, 4));
    let dated = shop(6, 4, 99)?
        .with_due_dates(random_numbers(6, 0, 400, 5))?
        .with_weights(random_numbers(6, 1, 9, 6))?
        .with_release_dates(random_numbers(6, 0, 99, 7))?;
    let constrained = |largest| {
        let (n, at_most) = (41, f64::NEG_INFINITY);
        let row = |from: u32, factors: Vec<f64>, lower, upper| {
            Constraint::new("", (from..).zip(factors).collect(), lower, upper)
        };
        let rows = vec![
            row(0, random_numbers(n, 1, 9, 8), at_most, 70.0),
            row(0, vec![1.0; 5], 1.0, 1.0),
            row(3, vec![1.0; 37], 9.0, 9.0),
        ];
        Constrained::new(
            vec![Variable::binary(""); n],
            random_numbers(n, -9, 9, 9),
            random_terms(n, 60, largest, [1, 2, 3]),
            0.0,
            rows,
        )
    };
    // Wide integers, a soft row, and a quadratic one.
    let mut variables = vec![Variable::binary(""); 41];
    variables[35..].fill(Variable::integer("", -3.0, 40.0));
    let mut soft = (0..40).zip(random_numbers(40, 1, 9, 8)).collect::<Vec<_>>();
    soft.push((40, -2.0));
    let rows = vec![
        Constraint::new("", soft, f64::NEG_INFINITY, 50.0),
        Constraint::new("", (3..38).zip([1.0; 35]).collect(), 19.0, 19.0),
        Constraint::new("", vec![(39, 3.0)], 9.0, 99.0).with_quadratic(random_terms(
            40,
            30,
            5,
            [4, 5, 6],
        )),
    ];
    let (costs, products) = (random_numbers(41, -9, 9, 9), random_terms(40, 60, 9, [1, 2, 3]));
    let jumping = Constrained::new(variables, costs, products, 0.0, rows)?;
    let mut placed = qap(7, 9)?.with_linear(random_numbers(49, 0, 99, 10))?;
    placed.forbid(0, 0)?;
    let case = |name, problem, searches| Case { name, problem, searches, launches: SMALL };
    Ok(vec![
        case("constraints, 32-bit", constrained(40)?.into(), &[(Algorithm::SaQubo, 50)]),
        case("constraints, 64-bit", constrained(1 << 34)?.into(), &[(Algorithm::SaQubo, 20)]),
        case("jumps", jumping.into(), &[(Algorithm::Auto, 16)]),
        case(
            "set-ups",
            shop(6, 3, 99)?.with_setups(random_numbers(108, 0, 50, 11))?.into(),
            &[(Algorithm::TsFsp, 3), (Algorithm::IgFsp, 1)],
        ),
        case(
            "dates and set-ups",
            dated
                .clone()
                .with_setups(random_numbers(144, 0, 50, 11))?
                .with_objective(Objective::Tardiness)
                .into(),
            &[(Algorithm::SaFsp, 20), (Algorithm::IgFsp, 1)],
        ),
        case(
            "blocking, 64-bit",
            shop(5, 3, 1 << 40)?
                .with_release_dates(random_numbers(5, 1, 99, 7))?
                .with_blocking()
                .into(),
            &[(Algorithm::Auto, 6)],
        ),
        case(
            "late and blocking",
            dated.with_blocking().with_objective(Objective::Tardiness).into(),
            &[(Algorithm::Auto, 6), (Algorithm::TsFsp, 2)],
        ),
        case("linear costs", placed.into(), &[(Algorithm::TsQap, 6)]),
        Case {
            name: "makespan, 32-bit",
            problem: shop(7, 9, 99)?.into(),
            searches: SHOP,
            launches: SMALL,
        },
        Case {
            name: "flowtime, 64-bit",
            problem: shop(5, 3, 1 << 40)?.with_objective(Objective::Flowtime).into(),
            searches: SHOP,
            launches: SMALL,
        },
        Case {
            name: "dense, 32-bit",
            problem: qubo(21, 90, 40)?.into(),
            searches: QUBO,
            launches: SMALL,
        },
        Case {
            name: "sparse, 64-bit",
            problem: qubo(45, 55, 1 << 40)?.into(),
            searches: QUBO,
            launches: SMALL,
        },
        Case {
            name: "symmetric, 32-bit",
            problem: crate::generate("qap13")?.problem,
            searches: QAP,
            launches: SMALL,
        },
        Case {
            name: "asymmetric, 64-bit",
            problem: qap(7, 3_000_000)?.into(),
            searches: QAP,
            launches: SMALL,
        },
        Case {
            name: "sparse, 32-bit",
            // Some fields fit a byte, and some do not.
            problem: qubo(150, 300, 30)?.into(),
            searches: &[(Algorithm::SaQubo, 400)],
            launches: PACKS,
        },
        Case {
            name: "past 48 KiB",
            problem: crate::generate("qap157")?.problem,
            searches: &[(Algorithm::SaQap, 60), (Algorithm::TsQap, 12)],
            launches: LARGE,
        },
        Case {
            name: "past 48 KiB",
            problem: qubo(4201, 500, 40)?.into(),
            searches: &[(Algorithm::PitsQubo, 20)],
            launches: LARGE,
        },
    ])
}

/// All that must not depend on the hardware.
fn essence(outcome: Outcome) -> impl PartialEq {
    (outcome.objective, outcome.solution, outcome.iterations, outcome.samples)
}

/// Compares runs, and reports a line for each shape of launch.
struct Comparer<'a> {
    write: &'a mut dyn FnMut(&str) -> Result<()>,
    equal: usize,
    different: usize,
}

impl Comparer<'_> {
    /// `run` on the CPU, and on the GPU with each placement.
    fn compare<R: PartialEq>(
        &mut self,
        label: &str,
        base: &Options,
        launch: &Launch,
        run: impl Fn(&Options) -> Result<R>,
    ) -> Result<()> {
        let &Launch { name, parallel, searches, overrides, placements } = launch;
        let options = |backend, memory| Options {
            backend,
            parallel,
            memory,
            overrides,
            starts: Some(searches),
            ..base.clone()
        };
        let (expected, mut line) =
            (run(&options(Backend::Cpu, Memory::Auto))?, format!("{label}{name:<16}"));
        for &memory in placements {
            let found = run(&options(Backend::Cuda, memory))
                .map_err(|error| error.at(format!("{line} {memory}")))?;
            line += &format!("  {memory} {}", if found == expected { "ok" } else { "DIFFERS" });
            *if found == expected { &mut self.equal } else { &mut self.different } += 1;
        }
        (self.write)(&(line + "\n"))
    }

    fn evaluation(&mut self, case: &Case, base: &Options) -> Result<()> {
        let short = |seed| Options {
            seed: Some(seed),
            iterations: Some(1),
            backend: Backend::Cpu,
            algorithm: case.searches[1].0,
            ..Options::default()
        };
        let solutions = (0..35)
            .map(|seed| Ok(solve(&case.problem, &short(seed))?.solution))
            .collect::<Result<Vec<_>>>()?;
        let label = format!("{:<11}{:<20}", "eval", case.name);
        case.launches.iter().filter(|launch| launch.parallel != Parallel::Grid).try_for_each(
            |launch| {
                self.compare(&label, base, launch, |options| {
                    Evaluator::new(&case.problem, options)?.evaluate(&solutions)
                })
            },
        )
    }
}

pub fn selftest(device: usize, write: &mut dyn FnMut(&str) -> Result<()>) -> Result<()> {
    let info = devices::chosen(device)?;
    // Short rounds, so that the perturbation and the exchange run too.
    let tuning =
        Tuning { cutoff: Some(3), exchange_start: Some(5), samples: Some(20), ..Tuning::default() };
    // These have no kernel, and would take a short run's steps.
    let without = ["exact", "beam"].map(String::from).into();
    let base = Options { seed: Some(1), device, tuning, without, ..Options::default() };
    let mut comparer = Comparer { write, equal: 0, different: 0 };
    for case in cases()? {
        for &(algorithm, steps) in case.searches {
            let has_grid = algorithm.has_grid() && info.cooperative;
            let options = Options {
                algorithm,
                iterations: Some(steps),
                keep_samples: algorithm.has_samples(),
                ..base.clone()
            };
            let label = format!("{algorithm:<11}{:<20}", case.name);
            for launch in
                case.launches.iter().filter(|launch| has_grid || launch.parallel != Parallel::Grid)
            {
                comparer.compare(&label, &options, launch, |options| {
                    solve(&case.problem, options).map(essence)
                })?;
            }
        }
        if case.problem.kind() != Kind::Qap && case.searches.len() > 1 {
            comparer.evaluation(&case, &base)?;
        }
    }
    let Comparer { write, equal, different } = comparer;
    write(&format!("{}: {equal} runs equal the CPU's, {different} differ\n", info.name))?;
    if different > 0 {
        return Err(Error::device("the GPU's results differ from the CPU's; use --backend cpu"));
    }
    Ok(())
}
