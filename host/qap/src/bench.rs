//! The QAP benchmarks, on tai100a.

use crate::Qap;
use crate::generate::uniform;
use crate::textbook::Textbook;
use warpsearch_base::{Algorithm, Options, Result, updated};
use warpsearch_family::bench::{Baseline, Comparison, Workload, rate, same_result, timed};
use warpsearch_family::solve;

fn tai100a() -> Result<(Qap, Textbook)> {
    let qap = uniform(100)?;
    let textbook = Textbook::new(&qap);
    Ok((qap, textbook))
}

pub fn lanes(workload: Workload) -> Result<Vec<Comparison>> {
    use Algorithm::*;
    let methods = [(HcQap, 1000), (SaQap, 30_000_000), (TsQap, 50_000)];
    warpsearch_family::bench::lanes(workload, "tai100a", &uniform(100)?, &methods)
}

pub fn tabu(workload: Workload) -> Result<Vec<Comparison>> {
    let ((problem, textbook), moves) = (tai100a()?, workload.steps(100_000));
    let ours = solve(&problem, &workload.options(Algorithm::TsQap, moves))?;
    let (best, seconds) = timed(|| textbook.tabu(1, 0, moves));
    same_result(&ours.solution, &best.1)?;
    let baseline = Baseline { name: "textbook", value: moves as f64 / seconds };
    Ok(vec![Comparison {
        name: "ts-qap, tai100a".into(),
        unit: "moves/s",
        baseline,
        ours: rate(&ours),
    }])
}

/// The textbook's cost per proposal does not depend on the schedule's length, so it runs a shorter one.
pub fn anneal(workload: Workload) -> Result<Vec<Comparison>> {
    let (problem, textbook) = tai100a()?;
    let (full, short) = (workload.steps(1_000_000_000), workload.steps(20_000_000));
    let (best, seconds) = timed(|| textbook.anneal(1, 0, short));
    same_result(&solve(&problem, &workload.options(Algorithm::SaQap, short))?.solution, &best.1)?;
    let ours = rate(&solve(&problem, &workload.options(Algorithm::SaQap, full))?);
    let baseline = Baseline { name: "textbook", value: short as f64 / seconds };
    Ok(vec![Comparison { name: "sa-qap, tai100a".into(), unit: "proposals/s", baseline, ours }])
}

pub fn threads(workload: Workload) -> Result<Vec<Comparison>> {
    let (problem, _) = tai100a()?;
    let options = updated!(Options {
        starts: Some(64),
        ..workload.options(Algorithm::TsQap, workload.steps(50_000))
    });
    let one = solve(&problem, &options)?;
    let two = solve(&problem, &updated!(Options { threads: Some(2), ..options }))?;
    same_result(&two.solution, &one.solution)?;
    let name = "ts-qap, 64 starts, two threads".into();
    Ok(vec![Comparison {
        name,
        unit: "moves/s",
        baseline: Baseline { name: "one thread", value: rate(&one) },
        ours: rate(&two),
    }])
}
