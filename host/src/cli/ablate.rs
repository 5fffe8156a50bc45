//! `ablate`: Luong's Table 1 (placements) and Figure 2 (team sizes), on any instances.

use super::arguments::Ablate;
use super::devices;
use super::measure::{counted, timed};
use crate::Instance;
use crate::input::{self, Input};
use crate::output::Table;
use warpsearch_base::hardware::Overrides;
use warpsearch_base::{
    Algorithm, Backend, Error, ErrorKind, Memory, Options, Outcome, Parallel, Result, updated,
};

const SETUP: [&str; 7] =
    ["instance", "algorithm", "searches", "steps", "backend", "parallel", "memory"];
/// A GPU's `seconds` are those of its kernels, and a CPU's those of the whole run.
const TIMED: [&str; 4] = ["seconds", "speed-up", "copies", "start-up"];
const COUNTED: [&str; 9] = [
    "simulated instructions",
    "state",
    "global",
    "texture",
    "shared",
    "constant",
    "launches",
    "steady coalescing",
    "steady packing",
];

struct Ablation<'a> {
    arguments: &'a Ablate,
    simulated: bool,
}

/// Luong's 4,096 searches filled his GPU. These many per multiprocessor fill one of today, with a
/// thread or with a block for each.
const THREADS_TO_FILL: u64 = 1024;
const BLOCKS_TO_FILL: u64 = 32;
/// The simulator only counts, and one warp's searches tell it all.
const SIMULATED_SEARCHES: u64 = 32;

pub fn ablate(arguments: &Ablate) -> Result<Vec<Table>> {
    let info = devices::chosen(arguments.device)?;
    let ablation = Ablation { arguments, simulated: info.is_simulated() };
    let per_multiprocessor =
        if arguments.parallel == Parallel::Thread { THREADS_TO_FILL } else { BLOCKS_TO_FILL };
    let filling = if ablation.simulated {
        SIMULATED_SEARCHES
    } else {
        per_multiprocessor * info.multiprocessors as u64
    };
    let starts = arguments.starts.unwrap_or(filling);
    let placements = [Memory::Global, Memory::Texture, Memory::Shared, Memory::Constant]
        .map(|memory| (arguments.parallel, memory));
    let teams = [Parallel::Thread, Parallel::Block].map(|parallel| (parallel, Memory::Texture));
    let (mut by_placement, mut by_team) = (Vec::new(), Vec::new());
    for source in &arguments.instances {
        let instance = input::load(Some(source), &Input::default(), Algorithm::Auto)?;
        let kind = instance.problem.kind();
        let chosen = if arguments.alg.is_empty() {
            crate::problem::catalogue_of(kind).kernels
        } else {
            &arguments.alg
        };
        for &algorithm in chosen.iter().filter(|algorithm| algorithm.fits(kind)) {
            by_placement.extend(ablation.compare(&instance, algorithm, starts, &placements)?);
        }
        if let Some(&algorithm) = chosen.iter().rfind(|algorithm| algorithm.fits(kind)) {
            let counts =
                std::iter::successors(Some(starts), |&count| (count >= 4).then_some(count / 4));
            for searches in counts.collect::<Vec<_>>().into_iter().rev() {
                by_team.extend(ablation.compare(&instance, algorithm, searches, &teams)?);
            }
        }
    }
    let (measure, figures) = match ablation.simulated {
        true => (
            "simulated counts and no times; memory columns are requests/sectors".into(),
            &COUNTED[..],
        ),
        false => (
            format!(
                "{}, median of {} runs after a warm-up; the GPU's seconds are its kernels', by events",
                info.name, arguments.repeats
            ),
            &TIMED[..],
        ),
    };
    let table = |title: &str, rows| Table {
        title: format!("{title} ({measure})"),
        header: [&SETUP, figures].concat(),
        label_columns: SETUP.len(),
        charted: if ablation.simulated { "simulated instructions" } else { "speed-up" },
        rows,
    };
    Ok(vec![table("Placements", by_placement), table("Team sizes", by_team)])
}

impl Ablation<'_> {
    /// A row for the CPU, and one for each variant on the GPU. They must all agree.
    fn compare(
        &self,
        instance: &Instance,
        algorithm: Algorithm,
        searches: u64,
        variants: &[(Parallel, Memory)],
    ) -> Result<Vec<Vec<String>>> {
        let steps = self.steps(algorithm, instance);
        log::info!("{algorithm}, {searches} searches of {steps} steps");
        let on_cpu = updated!(Options {
            algorithm,
            iterations: Some(steps),
            starts: Some(searches),
            seed: Some(1),
            keep_samples: algorithm.has_samples(),
            backend: Backend::Cpu,
            threads: self.arguments.threads,
            device: self.arguments.device,
            overrides: Overrides {
                fuel: self.simulated.then_some(1 << 24),
                ..Overrides::default()
            },
            ..Options::default()
        });
        let row = |setup: [String; 3], mut figures: Vec<String>| {
            figures.resize(if self.simulated { COUNTED.len() } else { TIMED.len() }, "-".into());
            let run = [
                instance.name.clone(),
                algorithm.to_string(),
                searches.to_string(),
                steps.to_string(),
            ];
            [&run[..], &setup, &figures].concat()
        };
        let repeats = if self.simulated { 0 } else { self.arguments.repeats };
        let expected = timed(instance.problem.family(), &on_cpu, repeats)?;
        let times = |seconds: f64| {
            vec![format!("{seconds:.4}"), format!("{:.2}", expected.seconds / seconds)]
        };
        let on_gpu = |outcome: Outcome| {
            let others = [outcome.usage.copies, outcome.usage.startup]
                .map(|seconds| format!("{seconds:.4}"));
            let figures = [times(outcome.usage.kernels), others.to_vec()].concat();
            (outcome, figures)
        };
        let cpu_figures = if self.simulated { vec![] } else { times(expected.seconds) };
        let mut rows = vec![row(["cpu", "-", "-"].map(String::from), cpu_figures)];
        for &(parallel, memory) in variants {
            let options =
                updated!(Options { backend: Backend::Cuda, parallel, memory, ..on_cpu.clone() });
            let measured = match self.simulated {
                true => count(instance, &options),
                false => timed(instance.problem.family(), &options, repeats).map(on_gpu),
            };
            let figures = match measured {
                Ok((outcome, figures))
                    if (&outcome.samples, &outcome.solution)
                        == (&expected.samples, &expected.solution) =>
                {
                    figures
                }
                Ok(_) => {
                    return Err(Error::device(format!(
                        "{algorithm} on {}: {parallel} with {memory} memory disagrees with the CPU",
                        instance.name
                    )));
                }
                Err(error) if error.kind() == ErrorKind::Input && memory != Memory::Global => {
                    log::info!("{error}");
                    vec!["does not fit".into()]
                }
                Err(error) => return Err(error),
            };
            rows.push(row(["cuda".into(), parallel.to_string(), memory.to_string()], figures));
        }
        Ok(rows)
    }

    /// A proposal is far cheaper than a move, and a round of some methods far dearer.
    fn steps(&self, algorithm: Algorithm, instance: &Instance) -> u64 {
        let moves = if self.simulated { 4 } else { 1000 };
        self.arguments.iterations.unwrap_or(match algorithm {
            Algorithm::SaQap | Algorithm::SaQubo | Algorithm::SaFsp => {
                moves * instance.problem.size() as u64
            }
            Algorithm::MmsQubo | Algorithm::IgFsp => (moves / 100).max(2),
            _ => moves,
        })
    }
}

/// The simulator's counts. The steady state is a run less its set-up, which a run of one step counts.
fn count(instance: &Instance, options: &Options) -> Result<(Outcome, Vec<String>)> {
    let solve = |options: &Options| warpsearch_family::solve(instance.problem.family(), options);
    let (outcome, counts) = counted(|| solve(options))?;
    let (_, setup) =
        counted(|| solve(&updated!(Options { iterations: Some(1), ..options.clone() })))?;
    let steady = counts.since(setup).traffic[0];
    let ratio = |ideal: u64| {
        if ideal == 0 { "-".into() } else { format!("{:.2}", steady.sectors as f64 / ideal as f64) }
    };
    let mut figures = vec![counts.instructions.to_string()];
    figures.extend(
        counts.traffic.iter().map(|traffic| format!("{}/{}", traffic.requests, traffic.sectors)),
    );
    figures.extend([
        counts.launches.to_string(),
        ratio(steady.coalesced_sectors),
        ratio(steady.packed_sectors),
    ]);
    Ok((outcome, figures))
}
