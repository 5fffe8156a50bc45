//! The QUBO benchmarks.

use crate::qubo::settings::{rank_weights, tabu_settings};
use crate::textbook::{Textbook, values_of};
use crate::{Qubo, generate};
use warpsearch_base::{Algorithm, Options, Result, updated};
use warpsearch_family::bench::{Baseline, Comparison, Workload, rate, same_result, timed};
use warpsearch_family::random::random_numbers;
use warpsearch_family::{Evaluator, solve};

pub fn lanes(workload: Workload) -> Result<Vec<Comparison>> {
    use Algorithm::*;
    let methods = [
        (MmsQubo, 100),
        (D2tsQubo, 200_000),
        (PebtsQubo, 200_000),
        (PitsQubo, 200_000),
        (SaQubo, 3_000_000),
    ];
    warpsearch_family::bench::lanes(workload, "p3000.1", &generate::named("p3000.1")?, &methods)
}

pub fn tabu(workload: Workload) -> Result<Vec<Comparison>> {
    let (problem, moves) = (generate::named("p3000.1")?, workload.steps(1_000_000));
    let qubo = &problem;
    let options = workload.options(Algorithm::PitsQubo, moves);
    let ours = solve(&problem, &options)?;
    let (textbook, weights) = (Textbook::new(qubo), rank_weights(&options.tuning, qubo.size));
    let mut process =
        textbook.tabu(tabu_settings(options.algorithm, &options.tuning, qubo.size), &weights, 1, 0);
    let ((), seconds) = timed(|| process.run_until(moves));
    same_result(&ours.solution, &values_of(&process.best))?;
    let baseline = Baseline { name: "textbook", value: moves as f64 / seconds };
    Ok(vec![Comparison {
        name: "pits-qubo, p3000.1".into(),
        unit: "moves/s",
        baseline,
        ours: rate(&ours),
    }])
}

/// A random graph of the size and density of G22.
pub fn sparse_graph() -> Result<Qubo> {
    let [rows, columns] = [1, 2].map(|seed| random_numbers(20_000, 0, 1999, seed));
    let edges = rows.iter().zip(columns).map(|(&i, j)| (i as u32, j as u32, 1.0));
    Qubo::max_cut(2000, edges.collect())
}

pub fn anneal(workload: Workload) -> Result<Vec<Comparison>> {
    let (steps, problem) = (workload.steps(20_000_000), sparse_graph()?);
    let alone = solve(&problem, &workload.options(Algorithm::SaQubo, steps))?;
    let pack = solve(
        &problem,
        &updated!(Options {
            starts: Some(32),
            keep_samples: true,
            ..workload.options(Algorithm::SaQubo, steps)
        }),
    )?;
    same_result(&pack.samples[0], &alone.solution)?;
    let (name, baseline) = (
        "sa-qubo, 32 starts, sparse graph".into(),
        Baseline { name: "one start", value: rate(&alone) },
    );
    Ok(vec![Comparison { name, unit: "proposals/s", baseline, ours: rate(&pack) }])
}

/// Lewis's Table 1. The baseline sums the terms of each vector in turn.
pub fn evaluate(workload: Workload) -> Result<Vec<Comparison>> {
    let name = if workload.quick { "p3000.1" } else { "p7000.3" };
    let problem = generate::named(name)?;
    let vector =
        |seed| random_numbers(problem.size, 0, 1, seed).iter().map(|&x| x as i32).collect();
    let vectors: Vec<Vec<i32>> = (0..workload.steps(1000)).map(vector).collect();
    let (plain, seconds) =
        timed(|| vectors[..10].iter().map(|vector| problem.objective(vector)).collect::<Vec<_>>());
    let baseline = Baseline { name: "term by term", value: 10.0 / seconds };
    let measure = |(threads, label)| {
        let mut evaluator = Evaluator::new(
            &problem,
            &updated!(Options { threads: Some(threads), ..workload.options(Algorithm::Auto, 0) }),
        )?;
        let (ours, seconds) = timed(|| evaluator.evaluate(&vectors));
        same_result(&&ours?[..10], &&plain[..])?;
        Ok(Comparison {
            name: format!("xᵀQx, {name}{label}"),
            unit: "vectors/s",
            baseline,
            ours: vectors.len() as f64 / seconds,
        })
    };
    [(1, ""), (2, ", two threads")].into_iter().map(measure).collect()
}
