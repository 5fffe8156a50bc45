//! Results, for people and for programs.

mod destination;
pub mod spreadsheet;

pub use destination::Destination;

use crate::format::solution;
use crate::{Instance, Kind, Outcome, Sense};
use std::fmt::Write;

/// The version of the JSON result.
pub const FORMAT_VERSION: u32 = 1;

pub fn json(instance: &Instance, outcome: &Outcome) -> String {
    #[derive(serde::Serialize)]
    struct Record<'a> {
        format_version: u32,
        problem: Kind,
        instance: &'a str,
        size: usize,
        sense: Sense,
        #[serde(flatten)]
        outcome: &'a Outcome,
        #[serde(skip_serializing_if = "Option::is_none")]
        best_known: Option<f64>,
    }
    let problem = &instance.problem;
    let record = Record {
        format_version: FORMAT_VERSION,
        problem: problem.kind(),
        instance: &instance.name,
        size: problem.size(),
        sense: problem.sense(),
        outcome,
        best_known: instance.best_known,
    };
    serde_json::to_string(&record).expect("a record is plain data") + "\n"
}

/// The problem, size and sense in a few words.
pub fn describe(instance: &Instance) -> String {
    let problem = &instance.problem;
    let sense = if problem.sense() == Sense::Minimize { "minimize" } else { "maximize" };
    format!("{} ({}, size {}, {sense})", instance.name, problem.kind(), problem.size())
}

/// The result as labelled facts, without the solution.
pub fn facts(instance: &Instance, outcome: &Outcome) -> Vec<(&'static str, String)> {
    let Outcome { algorithm, backend, starts, seed, objective, .. } = outcome;
    let mut facts = vec![("instance", describe(instance)), ("objective", objective.to_string())];
    if let Some(best) = instance.best_known {
        let gap = instance.problem.sense().gap(*objective, best);
        facts.push(("best known", format!("{best} (gap {gap:.3}%)")));
    }
    facts.extend([
        ("algorithm", format!("{algorithm} on {backend}, starts {starts}, seed {seed}")),
        ("iterations", outcome.iterations.to_string()),
        ("seconds", format!("{:.3} (best at {:.3})", outcome.seconds, outcome.seconds_to_best)),
        ("stopped by", outcome.stop_reason.to_string()),
    ]);
    facts
}

pub fn text(instance: &Instance, outcome: &Outcome) -> String {
    let mut facts = facts(instance, outcome);
    facts.push(("solution", solution::entries(&instance.problem, &outcome.solution)));
    facts.iter().fold(String::new(), |mut text, (label, fact)| {
        _ = writeln!(text, "{label:<12}{}", printable(fact));
        text
    })
}

/// Keeps control characters in users' names away from the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The result in the format that the destination's extension names.
pub fn for_file(destination: &Destination, instance: &Instance, outcome: &Outcome) -> String {
    match destination.extension().as_str() {
        "json" => json(instance, outcome),
        _ => solution::write(&instance.problem, &outcome.solution, outcome.objective),
    }
}
