//! The QAP benchmarks, on tai100a.

use super::{Comparison, Effort, rate, same_result, timed};
use crate::textbook::qap::Textbook;
use crate::{Algorithm, Options, Problem, Result, generate, solve};

fn tai100a() -> Result<(Problem, Textbook)> {
    let problem = generate("tai100a")?.problem;
    let Problem::Qap(qap) = &problem else { unreachable!("it is a QAP") };
    let textbook = Textbook::new(qap);
    Ok((problem, textbook))
}

pub fn tabu(effort: Effort) -> Result<Vec<Comparison>> {
    let ((problem, textbook), moves) = (tai100a()?, effort.steps(100_000));
    let ours = solve(&problem, &effort.options(Algorithm::TsQap, moves))?;
    let (best, seconds) = timed(|| textbook.tabu(1, 0, moves));
    same_result(&ours.solution, &best.1)?;
    let baseline = ("textbook", moves as f64 / seconds);
    Ok(vec![Comparison {
        name: "ts-qap, tai100a".into(),
        unit: "moves/s",
        baseline,
        ours: rate(&ours),
    }])
}

/// The textbook's cost per proposal does not depend on the schedule's length, so it runs a shorter one.
pub fn anneal(effort: Effort) -> Result<Vec<Comparison>> {
    let (problem, textbook) = tai100a()?;
    let (full, short) = (effort.steps(1_000_000_000), effort.steps(20_000_000));
    let (best, seconds) = timed(|| textbook.anneal(1, 0, short));
    same_result(&solve(&problem, &effort.options(Algorithm::SaQap, short))?.solution, &best.1)?;
    let ours = rate(&solve(&problem, &effort.options(Algorithm::SaQap, full))?);
    let baseline = ("textbook", short as f64 / seconds);
    Ok(vec![Comparison { name: "sa-qap, tai100a".into(), unit: "proposals/s", baseline, ours }])
}

pub fn threads(effort: Effort) -> Result<Vec<Comparison>> {
    let (problem, _) = tai100a()?;
    let options =
        Options { starts: Some(64), ..effort.options(Algorithm::TsQap, effort.steps(50_000)) };
    let one = solve(&problem, &options)?;
    let two = solve(&problem, &Options { threads: Some(2), ..options })?;
    same_result(&two.solution, &one.solution)?;
    let name = "ts-qap, 64 starts, two threads".into();
    Ok(vec![Comparison {
        name,
        unit: "moves/s",
        baseline: ("one thread", rate(&one)),
        ours: rate(&two),
    }])
}
