//! `eval`: recomputes a solution's objective.

use super::{arguments, input, print};
use crate::format::solution;
use crate::{Result, output};

pub fn eval(arguments: &arguments::Eval) -> Result<()> {
    let instance = input::load(&arguments.instance, &arguments.input)?;
    let solution::Reading { solution, objective, notes } =
        solution::read(&arguments.solution, &instance)?;
    if arguments.json {
        let problem = &instance.problem;
        let record = serde_json::json!({
            "format_version": output::FORMAT_VERSION,
            "problem": problem.kind(),
            "instance": instance.name,
            "size": problem.size(),
            "sense": problem.sense(),
            "objective": objective,
            "solution": solution,
            "notes": notes,
        });
        return print(&format!("{record}\n"));
    }
    let notes: String = notes.iter().map(|note| format!("note        {note}\n")).collect();
    print(&format!("objective   {objective}\n{notes}"))
}
