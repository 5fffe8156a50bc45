//! The flow-shop benchmarks.

use super::{Baseline, Comparison, Workload, same_result, timed};
use crate::merit::Judge;
use crate::methods::flowshop::times::Times;
use crate::textbook::flowshop::Textbook;
use crate::{Algorithm, Backend, Evaluator, Problem, Result, backend, generate, solve};
use warpsearch_kernels::Stream;

/// Both follow one path, so they price the same insertions.
pub fn greedy(workload: Workload) -> Result<Vec<Comparison>> {
    let (problem, rounds) = (generate("ta081")?.problem, workload.steps(2000));
    let Problem::FlowShop(shop) = &problem else { unreachable!("it is a flow shop") };
    let ours = solve(&problem, &workload.options(Algorithm::IgFsp, rounds))?;
    let times = Times::new(shop);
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
    for (class, (n, m)) in generate::flowshop::SIZES.into_iter().enumerate() {
        let problem = generate(&format!("ta{:03}", 10 * class + 1))?.problem;
        let order = [problem.any_solution()];
        let measure = |lanes: usize| -> Result<f64> {
            let mut options = workload.options(Algorithm::Auto, 0);
            (options.tuning.lanes, options.backend) =
                (Some(lanes as u32), if gpu.is_some() { Backend::Cuda } else { Backend::Cpu });
            let mut evaluator = Evaluator::new(&problem, &options)?;
            same_result(&evaluator.evaluate(&order)?[0], &problem.objective(&order[0]))?;
            if unit.ends_with("steps") {
                return Ok(evaluator.steps as f64);
            }
            let (result, seconds) =
                timed(|| (0..100).try_for_each(|_| evaluator.evaluate(&order).map(drop)));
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
