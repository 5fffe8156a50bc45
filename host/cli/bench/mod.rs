//! `bench`: each tuned search against its textbook version, in one run.

mod qap;

use super::arguments;
use super::table::{Sink, Table};
use crate::{Algorithm, Backend, Error, Options, Outcome, Result, Simd};
use std::time::Instant;

/// Two speeds of the same work.
struct Comparison {
    name: String,
    unit: &'static str,
    baseline: (&'static str, f64),
    ours: f64,
}

/// How hard to measure.
#[derive(Clone, Copy)]
struct Effort {
    quick: bool,
    simd: Simd,
}

impl Effort {
    fn steps(self, full: u64) -> u64 {
        if self.quick { (full / 100).max(1) } else { full }
    }

    /// One search on one core.
    fn options(self, algorithm: Algorithm, steps: u64) -> Options {
        let (iterations, simd) = (Some(steps), self.simd);
        let one =
            Options { threads: Some(1), starts: Some(1), seed: Some(1), ..Options::default() };
        Options { algorithm, iterations, simd, backend: Backend::Cpu, ..one }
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

type Measurement = fn(Effort) -> Result<Vec<Comparison>>;

const MEASUREMENTS: &[(&str, Measurement)] =
    &[("ts-qap", qap::tabu), ("sa-qap", qap::anneal), ("threads", qap::threads)];

pub fn bench(arguments: &arguments::Bench) -> Result<()> {
    let sink = Sink::new(&arguments.files)?;
    let effort = Effort { quick: arguments.quick, simd: arguments.simd };
    let filter = arguments.filter.as_deref().unwrap_or("");
    let mut rows = Vec::new();
    for (name, measure) in MEASUREMENTS.iter().filter(|(name, _)| name.contains(filter)) {
        log::info!("measuring {name}");
        rows.extend(measure(effort)?.into_iter().map(
            |Comparison { name, unit, baseline: (against, base), ours }| {
                vec![
                    name,
                    unit.into(),
                    format!("{ours:.3e}"),
                    against.into(),
                    format!("{base:.3e}"),
                    format!("{:.2}", ours / base),
                ]
            },
        ));
    }
    if rows.is_empty() {
        let names: Vec<_> = MEASUREMENTS.iter().map(|(name, _)| *name).collect();
        return Err(Error::input(format!(
            "no benchmark matches `{filter}`; there are {}",
            names.join(", ")
        )));
    }
    let simd =
        if effort.simd == Simd::Auto { crate::backend::simd_levels()[0] } else { effort.simd };
    let title = format!("Speed with {simd}, on one core unless stated");
    sink.deliver(&[Table {
        title,
        header: vec!["benchmark", "unit", "ours", "against", "baseline", "ratio"],
        rows,
    }])
}
