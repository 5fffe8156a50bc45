//! `eval`: recomputes the objective of a solution, or of a batch.

use super::{arguments, print};
use crate::format::solution::{self, Reading, Solutions};
use crate::{Evaluator, input};
use warpsearch_base::{Algorithm, Backend, Kind, Result, refuse};

pub fn eval(arguments: &arguments::Eval) -> Result<()> {
    let (source, file) = match (&arguments.files[..], &arguments.input.flow) {
        ([source, file], _) => (Some(source.as_path()), file),
        ([file], Some(_)) => (None, file),
        _ => refuse!("eval takes an instance and a solution"),
    };
    let mut instance = input::load(source, &arguments.input, Algorithm::Auto)?;
    let solutions = solution::read_any(file, &mut instance)?;
    let (problem, mut options) = (&instance.problem, arguments.hardware.options());
    options.tuning.lanes = arguments.lanes;
    let mut record = serde_json::json!({
        "format_version": solution::FORMAT_VERSION,
        "problem": problem.kind(),
        "instance": instance.name,
        "size": problem.size(),
        "sense": problem.sense(),
    });
    let text: String = match solutions {
        Solutions::One(Reading { solution, mut objective, notes, violated }) => {
            // A job shop's plan is judged by its own times.
            let by_kernel = arguments.lanes.is_some() || options.backend != Backend::Auto;
            if by_kernel && problem.kind() != Kind::JobShop {
                objective = Evaluator::new(problem, &options)?
                    .evaluate(std::slice::from_ref(&solution))?[0];
            }
            record["objective"] = serde_json::json!(objective);
            (record["feasible"], record["violated"]) =
                (violated.is_empty().into(), violated.clone().into());
            let continuous = problem.family().continuous(&solution);
            if !continuous.is_empty() {
                record["continuous"] = serde_json::json!(continuous);
            }
            let broken: String = violated
                .iter()
                .map(|name| format!("violated    {}\n", crate::output::printable(name)))
                .collect();
            (record["solution"], record["notes"]) = (solution.into(), notes.clone().into());
            let notes: String = notes.iter().map(|note| format!("note        {note}\n")).collect();
            format!("objective   {objective}\n{broken}{notes}")
        }
        Solutions::Many(solutions) => {
            let objectives = Evaluator::new(problem, &options)?.evaluate(&solutions)?;
            let feasible: Vec<bool> = solutions
                .iter()
                .map(|solution| problem.family().violated(solution).is_empty())
                .collect();
            (record["objectives"], record["feasible"]) =
                (serde_json::json!(objectives), feasible.clone().into());
            objectives
                .iter()
                .zip(feasible)
                .map(|(objective, feasible)| {
                    format!("{objective}{}\n", if feasible { "" } else { " infeasible" })
                })
                .collect()
        }
    };
    print(&if arguments.json { format!("{record}\n") } else { text })
}
