//! `bench`: each tuned search against its textbook version, in one run, and the GPU's kernels.

mod flowshop;
mod gpu;
mod qap;
mod qubo;

use super::arguments;
use crate::output::Table;
use crate::{Algorithm, Backend, Error, Options, Outcome, Result, Simd};
use std::time::Instant;

/// Two measures of the same work: speeds if the unit ends in `/s`, else costs.
struct Comparison {
    name: String,
    unit: &'static str,
    baseline: Baseline,
    ours: f64,
}

#[derive(Clone, Copy)]
struct Baseline {
    name: &'static str,
    value: f64,
}

/// How hard to measure.
#[derive(Clone, Copy)]
struct Workload {
    quick: bool,
    simd: Simd,
    device: usize,
}

impl Workload {
    fn steps(self, full: u64) -> u64 {
        if self.quick { (full / 100).max(1) } else { full }
    }

    /// One search on one core.
    fn options(self, algorithm: Algorithm, steps: u64) -> Options {
        let (iterations, Self { simd, device, .. }) = (Some(steps), self);
        let one =
            Options { threads: Some(1), starts: Some(1), seed: Some(1), ..Options::default() };
        Options { algorithm, iterations, simd, device, backend: Backend::Cpu, ..one }
    }
}

/// What `work` returns, and its seconds.
fn timed<R>(work: impl FnOnce() -> R) -> (R, f64) {
    let clock = Instant::now();
    (std::hint::black_box(work()), clock.elapsed().as_secs_f64())
}

fn rate(outcome: &Outcome) -> f64 {
    outcome.iterations as f64 / outcome.seconds
}

/// A speed-up counts only if both sides did the same thing.
fn same_result<S: PartialEq>(ours: &S, textbook: &S) -> Result<()> {
    if ours != textbook {
        return Err(Error::system("the tuned search and the textbook one disagree"));
    }
    Ok(())
}

fn figure(value: f64) -> String {
    if value.fract() == 0.0 { value.to_string() } else { format!("{value:.3e}") }
}

/// Every method with vectors against the same code with one lane.
fn lanes(workload: Workload) -> Result<Vec<Comparison>> {
    use Algorithm::*;
    let families: [(&str, &[(Algorithm, u64)]); 3] = [
        ("tai100a", &[(HcQap, 1000), (SaQap, 30_000_000), (TsQap, 50_000)]),
        (
            "p3000.1",
            &[
                (MmsQubo, 100),
                (D2tsQubo, 200_000),
                (PebtsQubo, 200_000),
                (PitsQubo, 200_000),
                (SaQubo, 3_000_000),
            ],
        ),
        (
            "ta081",
            &[
                (NehFsp, 1),
                (HcFsp, 1000),
                (SaFsp, 200_000),
                (TsFsp, 500),
                (IgFsp, 200),
                (BeamFsp, 200_000),
            ],
        ),
    ];
    let mut rows = Vec::new();
    for (name, methods) in families {
        let problem = crate::generate(name)?.problem;
        for &(algorithm, steps) in methods {
            let options = workload.options(algorithm, workload.steps(steps));
            let wide = crate::solve(&problem, &options)?;
            let scalar = crate::solve(&problem, &Options { simd: Simd::Scalar, ..options })?;
            same_result(&wide.solution, &scalar.solution)?;
            let baseline = Baseline { name: "--simd scalar", value: rate(&scalar) };
            rows.push(Comparison {
                name: format!("{algorithm}, {name}"),
                unit: "steps/s",
                baseline,
                ours: rate(&wide),
            });
        }
    }
    Ok(rows)
}

type Measurement = fn(Workload) -> Result<Vec<Comparison>>;

const MEASUREMENTS: &[(&str, Measurement)] = &[
    ("ts-qap", qap::tabu),
    ("sa-qap", qap::anneal),
    ("threads", qap::threads),
    ("lanes", lanes),
    ("tabu-qubo", qubo::tabu),
    ("sa-qubo", qubo::anneal),
    ("xqx", qubo::evaluate),
    ("ig-fsp", flowshop::greedy),
    ("diagonals", flowshop::diagonals),
];

pub fn bench(arguments: &arguments::Bench) -> Result<Vec<Table>> {
    let workload =
        Workload { quick: arguments.quick, simd: arguments.simd, device: arguments.device };
    let filter = arguments.filter.as_deref().unwrap_or("");
    let mut rows = Vec::new();
    for (name, measure) in MEASUREMENTS.iter().filter(|(name, _)| name.contains(filter)) {
        log::info!("measuring {name}");
        rows.extend(measure(workload)?.into_iter().map(
            |Comparison { name, unit, baseline: Baseline { name: against, value: base }, ours }| {
                vec![
                    name,
                    unit.into(),
                    figure(ours),
                    against.into(),
                    figure(base),
                    format!("{:.2}", if unit.ends_with("/s") { ours / base } else { base / ours }),
                ]
            },
        ));
    }
    // Unasked for, the GPU's table is left out where there is none.
    let wants_gpu = filter == "gpu"
        || ("gpu".contains(filter) && super::devices::chosen(workload.device).is_ok());
    let on_gpu = wants_gpu.then(|| gpu::kernels(workload)).transpose()?;
    if rows.is_empty() && on_gpu.is_none() {
        let names: Vec<_> = MEASUREMENTS.iter().map(|(name, _)| *name).collect();
        return Err(Error::input(format!(
            "no benchmark matches `{filter}`; there are gpu, {}",
            names.join(", ")
        )));
    }
    let simd =
        if workload.simd == Simd::Auto { crate::backend::simd_levels()[0] } else { workload.simd };
    let title = format!("Speed with {simd}, on one core unless stated");
    let header = vec!["benchmark", "unit", "ours", "against", "baseline", "ratio"];
    let on_cpu = Table { label_columns: 1, charted: "ratio", title, header, rows };
    Ok([on_cpu].into_iter().filter(|table| !table.rows.is_empty()).chain(on_gpu).collect())
}
