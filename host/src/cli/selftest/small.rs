//! Small instances, on which every kernel runs with each size of team that the planner has.

use super::check::{Check, Work};
use super::label;
use crate::cli::batches;
use crate::problem::CATALOGUES;
use std::sync::Arc;
use warpsearch_base::hardware::Overrides;
use warpsearch_base::{Algorithm, Backend, Memory, Options, Parallel, Result, updated};
use warpsearch_family::{Case, Family, solve};
use warpsearch_kernels::WARP;
use warpsearch_runtime::backend::{DeviceInfo, team_sizes};

const EVERYWHERE: &[Memory] = &[Memory::Global, Memory::Texture, Memory::Shared, Memory::Constant];
/// So little that every search pauses and resumes.
const FUEL: i64 = 2000;

/// That fills a block with as many searches of one warp as the planner gives it, and begins another.
const MOST_TEAMS: usize = 5;
/// More than a warp has lanes, which matters to the reductions.
const MANY_BLOCKS: usize = 70;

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

/// Solutions for the kernels that evaluate.
fn some_solutions(problem: &dyn Family, algorithm: Algorithm) -> Result<Vec<Vec<i32>>> {
    let (iterations, backend) = (Some(1), Backend::Cpu);
    let short = |seed| {
        updated!(Options { seed: Some(seed), iterations, backend, algorithm, ..Options::default() })
    };
    (0..35).map(|seed| Ok(solve(problem, &short(seed))?.solution)).collect()
}

pub fn checks(info: &DeviceInfo, base: &Options) -> Result<Vec<Check>> {
    let (mut checks, launches) = (Vec::new(), launches());
    let cases: Result<Vec<_>> = CATALOGUES.iter().map(|catalogue| (catalogue.cases)()).collect();
    for Case { name, problem, searches, per_team, evaluated, without, is_by_thread } in
        cases?.into_iter().flatten()
    {
        let without =
            base.without.iter().cloned().chain(without.iter().map(|&name| name.into())).collect();
        let base = updated!(Options { without, ..base.clone() });
        let mut add = |search: &str, options: Options, work: Work| {
            let fits = |launch: &&Launch| match launch.parallel {
                Parallel::Grid => options.algorithm.has_grid() && info.cooperative,
                Parallel::Thread => per_team == 1,
                _ => !is_by_thread,
            };
            checks.extend(launches.iter().filter(fits).map(|launch| {
                let &Launch { parallel, teams, overrides, placements, .. } = launch;
                // The last pack is not full.
                let starts = Some(((teams - 1) * per_team + 1) as u64);
                Check {
                    label: label(search, name, &launch.name),
                    work: work.clone(),
                    options: updated!(Options { parallel, overrides, starts, ..options.clone() }),
                    placements,
                }
            }));
        };
        for &(algorithm, steps) in searches {
            let (iterations, keep_samples) = (Some(steps), algorithm.has_samples());
            add(
                &algorithm.to_string(),
                updated!(Options { algorithm, iterations, keep_samples, ..base.clone() }),
                Work::Solve(Arc::clone(&problem)),
            );
        }
        if let Some(algorithm) = evaluated {
            add(
                "eval",
                base.clone(),
                Work::Evaluate(Arc::clone(&problem), some_solutions(&*problem, algorithm)?),
            );
        }
    }
    // A batch needs the kernels' other variant, in which each search finds its own instance.
    for (name, problems, algorithm, steps) in batches::cases()? {
        let is_usual =
            |launch: &&Launch| launch.placements == EVERYWHERE && launch.parallel != Parallel::Grid;
        checks.extend(launches.iter().filter(is_usual).map(|launch| {
            let (&Launch { parallel, overrides, .. }, iterations) = (launch, Some(steps));
            Check {
                label: label(&algorithm.to_string(), name, &launch.name),
                work: Work::Batch(problems.clone()),
                options: updated!(Options {
                    algorithm,
                    iterations,
                    starts: Some(3),
                    without: Vec::new(),
                    parallel,
                    overrides,
                    ..base.clone()
                }),
                placements: &[Memory::Global],
            }
        }));
    }
    Ok(checks)
}
