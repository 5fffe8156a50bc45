//! Small instances, on which every kernel runs with each size of team that the planner has.

use super::check::Check;
use super::label;
use crate::backend::{DeviceInfo, team_sizes};
use crate::generate::{random_numbers, random_terms};
use crate::options::Overrides;
use crate::{
    Algorithm, Backend, Constrained, Constraint, FlowShop, Kind, Memory, Objective, Options,
    Parallel, Problem, Qap, Qubo, Result, Variable, solve,
};
use std::sync::Arc;
use warpsearch_kernels::{PACK, WARP};

const EVERYWHERE: &[Memory] = &[Memory::Global, Memory::Texture, Memory::Shared, Memory::Constant];
/// So little that every search pauses and resumes.
const FUEL: i64 = 2000;

/// That fills a block with as many searches of one warp as the planner gives it, and begins another.
const MOST_TEAMS: usize = 5;
/// More than a warp has lanes, which matters to the reductions.
const MANY_BLOCKS: usize = 70;

/// A small instance, with each search that runs on it and its steps.
struct Case {
    name: &'static str,
    problem: Problem,
    searches: &'static [(Algorithm, u64)],
    /// The searches that a team runs.
    per_team: usize,
}

/// A shape of launch, which is the same on every device.
struct Launch {
    name: String,
    parallel: Parallel,
    teams: usize,
    overrides: Overrides,
    placements: &'static [Memory],
}

/// A kernel for one warp gets several searches in a block where the others get several warps.
fn launches() -> Vec<Launch> {
    let launch = |name, parallel, teams, threads, far, placements| {
        let overrides = Overrides {
            fuel: Some(FUEL),
            threads: Some(threads),
            blocks: Some(2),
            far,
            crowded: false,
        };
        Launch { name, parallel, teams, overrides, placements }
    };
    let mut launches = vec![launch("thread".into(), Parallel::Thread, 35, 64, false, EVERYWHERE)];
    for threads in team_sizes() {
        let placements = if threads == WARP { EVERYWHERE } else { &[Memory::Global] };
        let (name, teams) = (format!("block of {threads}"), (threads / WARP + 1).min(MOST_TEAMS));
        let far = format!("{name}, far");
        launches.push(launch(name, Parallel::Block, teams, threads, false, placements));
        launches.push(launch(far, Parallel::Block, 2, threads, true, &[Memory::Global]));
    }
    launches.push(launch("grid".into(), Parallel::Grid, 2, 64, false, EVERYWHERE));
    let mut wide =
        launch("grid of many blocks".into(), Parallel::Grid, 1, 64, false, &[Memory::Global]);
    (wide.overrides.blocks, wide.overrides.fuel) = (Some(MANY_BLOCKS), Some(i64::MAX));
    launches.push(wide);
    launches
}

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
    let case = |name, problem, searches| Case { name, problem, searches, per_team: 1 };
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
        case("makespan, 32-bit", shop(7, 9, 99)?.into(), SHOP),
        case(
            "flowtime, 64-bit",
            shop(5, 3, 1 << 40)?.with_objective(Objective::Flowtime).into(),
            SHOP,
        ),
        case("dense, 32-bit", qubo(21, 90, 40)?.into(), QUBO),
        case("sparse, 64-bit", qubo(45, 55, 1 << 40)?.into(), QUBO),
        case("symmetric, 32-bit", crate::generate("qap13")?.problem, QAP),
        case("asymmetric, 64-bit", qap(7, 3_000_000)?.into(), QAP),
        Case {
            per_team: PACK,
            // Some fields fit a byte, and some do not.
            ..case("packs, 32-bit", qubo(150, 300, 30)?.into(), &[(Algorithm::SaQubo, 400)])
        },
        Case {
            per_team: PACK,
            ..case("packs, 64-bit", qubo(45, 55, 1 << 40)?.into(), &[(Algorithm::SaQubo, 100)])
        },
    ])
}

/// Solutions for the kernels that evaluate.
fn some_solutions(problem: &Problem, algorithm: Algorithm) -> Result<Vec<Vec<i32>>> {
    let (iterations, backend) = (Some(1), Backend::Cpu);
    let short =
        |seed| Options { seed: Some(seed), iterations, backend, algorithm, ..Options::default() };
    (0..35).map(|seed| Ok(solve(problem, &short(seed))?.solution)).collect()
}

pub fn checks(info: &DeviceInfo, base: &Options) -> Result<Vec<Check>> {
    let (mut checks, launches) = (Vec::new(), launches());
    for Case { name, problem, searches, per_team } in cases()? {
        let problem = Arc::new(problem);
        let mut add = |search: &str, options: Options, solutions: &[Vec<i32>]| {
            let fits = |launch: &&Launch| match launch.parallel {
                Parallel::Grid => options.algorithm.has_grid() && info.cooperative,
                Parallel::Thread => per_team == 1,
                _ => true,
            };
            checks.extend(launches.iter().filter(fits).map(|launch| {
                let &Launch { parallel, teams, overrides, placements, .. } = launch;
                // The last pack is not full.
                let starts = Some(((teams - 1) * per_team + 1) as u64);
                Check {
                    label: label(search, name, &launch.name),
                    problem: Arc::clone(&problem),
                    options: Options { parallel, overrides, starts, ..options.clone() },
                    placements,
                    solutions: solutions.to_vec(),
                }
            }));
        };
        for &(algorithm, steps) in searches {
            let (iterations, keep_samples) = (Some(steps), algorithm.has_samples());
            add(
                &algorithm.to_string(),
                Options { algorithm, iterations, keep_samples, ..base.clone() },
                &[],
            );
        }
        if problem.kind() != Kind::Qap && searches.len() > 1 {
            add("eval", base.clone(), &some_solutions(&problem, searches[1].0)?);
        }
    }
    Ok(checks)
}
