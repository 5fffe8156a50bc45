//! The flow-shop benchmarks.

use crate::diagonals::Diagonals;
use crate::generate;
use crate::methods::times::Times;
use crate::textbook::Textbook;
use warpsearch_base::merit::Judge;
use warpsearch_base::{Algorithm, Backend, Result};
use warpsearch_family::bench::{Baseline, Comparison, Workload, same_result, timed};
use warpsearch_family::{Pricer, solve};
use warpsearch_kernels::Stream;
use warpsearch_runtime::backend;

pub fn lanes(workload: Workload) -> Result<Vec<Comparison>> {
    use Algorithm::*;
    let methods = [
        (NehFsp, 1),
        (HcFsp, 1000),
        (SaFsp, 200_000),
        (TsFsp, 500),
        (IgFsp, 200),
        (BeamFsp, 200_000),
    ];
    warpsearch_family::bench::lanes(workload, "ta081", &generate::named("ta081")?, &methods)
}

/// Both follow one path, so they price the same insertions.
pub fn greedy(workload: Workload) -> Result<Vec<Comparison>> {
    let (problem, rounds) = (generate::named("ta081")?, workload.steps(2000));
    let ours = solve(&problem, &workload.options(Algorithm::IgFsp, rounds))?;
    let times = Times::new(&problem);
    let mut textbook = Textbook::new(&times);
    let (order, seconds) = timed(|| {
        textbook.greedy(
            times.greedy_temperature(&times.insertion_order()),
            4,
            Stream::new(1, 0),
            rounds,
        )
    });
    same_result(&ours.solution, &order)?;
    let (name, priced) = ("ig-fsp, ta081".into(), textbook.priced as f64);
    Ok(vec![Comparison {
        name,
        unit: "insertions/s",
        baseline: Baseline { name: "textbook", value: priced / seconds },
        ours: priced / ours.seconds,
    }])
}

/// Table 1 of Bożejko et al.: one lane against m, and against the cost-optimal count.
/// Only a real GPU gives times. Elsewhere the kernel counts its parallel steps.
pub fn diagonals(workload: Workload) -> Result<Vec<Comparison>> {
    let gpu = backend::devices().unwrap_or_default().into_iter().nth(workload.device);
    let unit = match &gpu {
        Some(gpu) if gpu.is_simulated() => "simulated steps",
        Some(_) => "GPU seconds",
        None => "counted steps",
    };
    let mut rows = Vec::new();
    for (class, (n, m)) in generate::SIZES.into_iter().enumerate() {
        let problem = generate::named(&format!("ta{:03}", 10 * class + 1))?;
        let order = [problem.any_solution()];
        let measure = |lanes: usize| -> Result<f64> {
            let mut options = workload.options(Algorithm::Auto, 0);
            options.backend = if gpu.is_some() { Backend::Cuda } else { Backend::Cpu };
            let machine = backend::Machine::new(&options.hardware(), options.backend, None)?;
            let mut evaluator = Diagonals::new(&problem, &machine, Some(lanes as u32))?;
            same_result(&evaluator.objectives(&order)?[0], &problem.objective(&order[0]))?;
            if unit.ends_with("steps") {
                return Ok(evaluator.steps as f64);
            }
            let (result, seconds) =
                timed(|| (0..100).try_for_each(|_| evaluator.objectives(&order).map(drop)));
            result.map(|()| seconds / 100.0)
        };
        let baseline = Baseline { name: "one lane", value: measure(1)? };
        for (lanes, label) in [(m, "m"), (0, "cost-optimal")] {
            rows.push(Comparison {
                name: format!("diagonals, {n}×{m}, {label} lanes"),
                unit,
                baseline,
                ours: measure(lanes)?,
            });
        }
    }
    Ok(rows)
}
