//! `ablate`: Luong's Table 1 (placements) and Figure 2 (team sizes), on any instances.

use super::arguments::{Ablate, Input};
use super::table::Sink;
use super::{devices, input};
use crate::backend::{Counts, simulator_counts};
use crate::output::Table;
use crate::{
    Algorithm, Backend, Error, ErrorKind, Instance, Kind, Memory, Options, Outcome, Parallel,
    Result, solve,
};

const SETUP: [&str; 7] =
    ["instance", "algorithm", "searches", "steps", "backend", "parallel", "memory"];
const TIMED: [&str; 2] = ["seconds", "speed-up"];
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

/// The searches that a kind of problem has, with the one for the second table last.
fn algorithms(kind: Kind) -> &'static [Algorithm] {
    match kind.family() {
        Kind::Qubo => &[
            Algorithm::SaQubo,
            Algorithm::D2tsQubo,
            Algorithm::PitsQubo,
            Algorithm::MmsQubo,
            Algorithm::PebtsQubo,
        ],
        Kind::FlowShop => &[
            Algorithm::NehFsp,
            Algorithm::HcFsp,
            Algorithm::SaFsp,
            Algorithm::TsFsp,
            Algorithm::IgFsp,
        ],
        _ => &[Algorithm::HcQap, Algorithm::SaQap, Algorithm::TsQap],
    }
}

struct Ablation<'a> {
    arguments: &'a Ablate,
    simulated: bool,
}

pub fn ablate(arguments: &Ablate) -> Result<()> {
    let sink = Sink::new(&arguments.files)?;
    let info = devices::chosen(arguments.device)?;
    let ablation = Ablation { arguments, simulated: info.is_simulated() };
    let placements = [Memory::Global, Memory::Texture, Memory::Shared, Memory::Constant]
        .map(|memory| (arguments.parallel, memory));
    let teams = [Parallel::Thread, Parallel::Block].map(|parallel| (parallel, Memory::Texture));
    let (mut by_placement, mut by_team) = (Vec::new(), Vec::new());
    for source in &arguments.instances {
        let instance = input::load(Some(source), &Input::default(), Algorithm::Auto)?;
        let kind = instance.problem.kind();
        let chosen = if arguments.alg.is_empty() { algorithms(kind) } else { &arguments.alg };
        for &algorithm in chosen.iter().filter(|algorithm| algorithm.fits(kind)) {
            by_placement.extend(ablation.compare(
                &instance,
                algorithm,
                arguments.starts,
                &placements,
            )?);
        }
        if let Some(&algorithm) = chosen.iter().rfind(|algorithm| algorithm.fits(kind)) {
            let counts = std::iter::successors(Some(arguments.starts), |&count| {
                (count >= 4).then_some(count / 4)
            });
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
            format!("{}, median of {} runs after a warm-up", info.name, arguments.repeats),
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
    sink.deliver("ablate", &[table("Placements", by_placement), table("Team sizes", by_team)])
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
        let on_cpu = Options {
            algorithm,
            iterations: Some(steps),
            starts: Some(searches),
            seed: Some(1),
            keep_samples: algorithm.has_samples(),
            backend: Backend::Cpu,
            threads: self.arguments.threads,
            device: self.arguments.device,
            fixed_fuel: self.simulated.then_some(1 << 24),
            ..Options::default()
        };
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
        let (expected, cpu_seconds) = self.time(instance, &on_cpu)?;
        let times =
            |seconds: f64| vec![format!("{seconds:.4}"), format!("{:.2}", cpu_seconds / seconds)];
        let mut rows = vec![row(
            ["cpu", "-", "-"].map(String::from),
            if self.simulated { vec![] } else { times(cpu_seconds) },
        )];
        for &(parallel, memory) in variants {
            let options = Options { backend: Backend::Cuda, parallel, memory, ..on_cpu.clone() };
            let measured = match self.simulated {
                true => count(instance, &options),
                false => self
                    .time(instance, &options)
                    .map(|(outcome, seconds)| (outcome, times(seconds))),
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

    /// The median time.
    fn time(&self, instance: &Instance, options: &Options) -> Result<(Outcome, f64)> {
        let warm_up = solve(&instance.problem, options)?;
        let repeats = if self.simulated { 1 } else { self.arguments.repeats };
        let runs = (0..repeats).map(|_| Ok(solve(&instance.problem, options)?.seconds));
        let mut seconds = runs.collect::<Result<Vec<f64>>>()?;
        seconds.sort_by(f64::total_cmp);
        Ok((warm_up, seconds[seconds.len() / 2]))
    }
}

/// The simulator's counts. The steady state is a run less its set-up, which a run of one step counts.
fn count(instance: &Instance, options: &Options) -> Result<(Outcome, Vec<String>)> {
    let counted = |options: &Options| -> Result<(Outcome, Counts)> {
        let before = simulator_counts().unwrap_or_default();
        let outcome = solve(&instance.problem, options)?;
        Ok((outcome, simulator_counts().unwrap_or_default().since(before)))
    };
    let (outcome, counts) = counted(options)?;
    let steady =
        counts.since(counted(&Options { iterations: Some(1), ..options.clone() })?.1).traffic[0];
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
