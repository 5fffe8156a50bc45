//! The GPU's kernels in their steady state: counts on the simulator, and times on a real device.

use super::figure;
use crate::cli::measure::counted;
use crate::cli::{batches, devices};
use crate::output::Table;
use crate::problem::CATALOGUES;
use crate::{Problem, solve_many};
use std::time::Instant;
use warpsearch_base::hardware::Overrides;
use warpsearch_base::{Algorithm, Backend, Options, Outcome, Result, updated};
use warpsearch_family::bench::{Workload, rate};
use warpsearch_family::{Steady, solve};
use warpsearch_runtime::backend::Counts;

/// A simulated launch gets as many steps as a real one would, so that its start and end weigh little.
const SIMULATED_FUEL: i64 = 1 << 32;
/// A real device and the CPU each run a row for this long.
const SECONDS: f64 = 2.0;
/// The instances of a batch, and the searches of each whose steps are counted.
const BATCH: usize = 10_000;
const SIMULATED_BATCH: usize = 16;
const BATCH_STARTS: u64 = 8;

type Solve = Box<dyn Fn(&Options) -> Result<Outcome>>;

struct Case {
    name: &'static str,
    solve: Solve,
    /// The instances that share its launches.
    instances: usize,
    options: Options,
    /// The steady state is the steps from the first count to the second.
    steps: [u64; 2],
}

fn cases(workload: Workload, is_simulated: bool) -> Result<Vec<Case>> {
    let case = |Steady { name, problem, algorithm, starts, temperature, without, steps }| Case {
        name,
        solve: Box::new(move |options| solve(&*problem, options)),
        instances: 1,
        options: updated!(Options {
            starts: Some(starts),
            temperatures: temperature.map(|constant| (constant, constant)),
            without: without.iter().map(|&name| name.into()).collect(),
            backend: Backend::Cuda,
            threads: None,
            ..workload.options(algorithm, 0)
        }),
        steps: if workload.quick { [1, 1 + workload.steps(steps[1])] } else { steps },
    };
    let all: Result<Vec<_>> = CATALOGUES.iter().map(|catalogue| (catalogue.steady)()).collect();
    let mut cases: Vec<_> = all?.into_iter().flatten().map(case).collect();
    let instances = if is_simulated || workload.quick { SIMULATED_BATCH } else { BATCH };
    let batches = [
        ("batch of QUBOs, n = 40", batches::qubos(vec![40; instances], 100)?),
        ("batch of QAPs, n = 12", batches::qaps(vec![12; instances])?),
    ];
    cases.extend(batches.map(|(name, problems)| Case {
        name,
        solve: Box::new(move |options| solve_together(&problems, options)),
        instances,
        options: updated!(Options {
            starts: Some(BATCH_STARTS),
            backend: Backend::Cuda,
            threads: None,
            without: Vec::new(),
            ..workload.options(Algorithm::Auto, 0)
        }),
        steps: [20, 20 + workload.steps(100)],
    }));
    Ok(cases)
}

/// The last outcome, with the steps, the searches and the time of all.
fn solve_together(problems: &[Problem], options: &Options) -> Result<Outcome> {
    let clock = Instant::now();
    let mut outcomes = solve_many(problems, options)?;
    let total = |part: fn(&Outcome) -> u64| outcomes.iter().map(part).sum();
    let (iterations, starts) = (total(|it| it.iterations), total(|it| it.starts));
    let last = outcomes.swap_remove(problems.len() - 1);
    let seconds = clock.elapsed().as_secs_f64() - last.startup_seconds.unwrap_or(0.0);
    Ok(updated!(Outcome { iterations, starts, seconds, ..last }))
}

pub fn kernels(workload: Workload) -> Result<Table> {
    let info = devices::chosen(workload.device)?;
    let measure = |case: Case| {
        log::info!("measuring {} on the GPU", case.name);
        let figures = if info.is_simulated() { count(&case)? } else { time(&case, workload)? };
        Ok([vec![case.name.into()], figures].concat())
    };
    let rows =
        cases(workload, info.is_simulated())?.into_iter().map(measure).collect::<Result<_>>()?;
    let (title, header) = match info.is_simulated() {
        true => (
            "Simulated counts per step of one search, in the steady state".into(),
            vec![
                "run",
                "warp instructions",
                "global state requests",
                "barriers",
                "bank conflicts",
                "resident warps",
                "chained loads",
            ],
        ),
        false => (
            format!(
                "Steps per second on {}, with as many searches as fill it, and on all cores",
                info.name
            ),
            vec![
                "run",
                "GPU",
                "CPU",
                "ratio",
                "searches",
                "share of time in kernels",
                "resident warps",
            ],
        ),
    };
    Ok(Table {
        title,
        charted: header[if info.is_simulated() { 1 } else { 3 }],
        header,
        rows,
        label_columns: 1,
    })
}

fn count(case: &Case) -> Result<Vec<String>> {
    let overrides = Overrides { fuel: Some(SIMULATED_FUEL), ..Overrides::default() };
    let [short, long] = case.steps.map(|steps| {
        counted(|| {
            (case.solve)(&updated!(Options {
                iterations: Some(steps),
                overrides,
                ..case.options.clone()
            }))
        })
    });
    let ((short, before), (long, after)) = (short?, long?);
    let Counts {
        instructions, traffic: [state, ..], barriers, bank_conflicts, chained_loads, ..
    } = after.since(before);
    let steps = (long.iterations - short.iterations).max(1) as f64;
    let per_step = |count: u64| match count as f64 / steps {
        large if large >= 100.0 => format!("{large:.0}"),
        small => format!("{small:.3}"),
    };
    let mut cells = [instructions, state.requests, barriers, bank_conflicts].map(per_step).to_vec();
    cells.extend([long.usage.resident_warps.to_string(), per_step(chained_loads)]);
    Ok(cells)
}

fn time(case: &Case, workload: Workload) -> Result<Vec<String>> {
    let time_limit = Some(if workload.quick { SECONDS / 10.0 } else { SECONDS });
    let filled = match case.instances {
        1 => {
            updated!(Options { time_limit, iterations: None, starts: None, ..case.options.clone() })
        }
        // As users run a batch: each instance ends by agreement.
        _ => updated!(Options { iterations: None, starts: None, ..case.options.clone() }),
    };
    let on_gpu = (case.solve)(&filled)?;
    // Every core gets as many searches as the row names, so that it too can use its lanes.
    let starts = case.options.starts.map(|each| each * warpsearch_runtime::backend::cores() as u64);
    let starts = starts.filter(|_| case.instances == 1);
    let on_cpu = (case.solve)(&updated!(Options { backend: Backend::Cpu, starts, ..filled }))?;
    Ok(vec![
        figure(rate(&on_gpu)),
        figure(rate(&on_cpu)),
        format!("{:.2}", rate(&on_gpu) / rate(&on_cpu)),
        on_gpu.starts.to_string(),
        format!("{:.2}", on_gpu.usage.kernels / on_gpu.seconds),
        on_gpu.usage.resident_warps.to_string(),
    ])
}
