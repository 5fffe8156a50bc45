//! Results, for people and for programs.

mod destination;
pub mod report;
pub mod solution_table;
mod table;

pub use destination::Destination;
pub use table::Table;

use crate::error::refuse;
use crate::format::solution::{self, FORMAT_VERSION};
use crate::format::spreadsheet;
use crate::{
    Error, Instance, Kind, MethodAccount, Objective, Outcome, Problem, Result, Sense, StopReason,
    Value,
};
use std::fmt::Write;
use warpsearch_kernels::flowshop::Rule;

/// The result as one object on one line. Its notes begin with those of the reader.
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
        #[serde(skip_serializing_if = "Option::is_none")]
        lower_bound_gap_percent: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        upper_bound_gap_percent: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        criterion: Option<Objective>,
        #[serde(skip_serializing_if = "Option::is_none")]
        rule: Option<&'a str>,
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        item_names: &'a [String],
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        place_names: &'a [String],
    }
    let problem = &instance.problem;
    let noted = (!instance.decisions.is_empty() || !instance.assumptions.is_empty()).then(|| {
        let notes = [&instance.decisions[..], &instance.assumptions, &outcome.notes].concat();
        Outcome { notes, ..outcome.clone() }
    });
    let outcome = noted.as_ref().unwrap_or(outcome);
    let record = Record {
        format_version: FORMAT_VERSION,
        problem: problem.kind(),
        instance: &instance.name,
        size: problem.size(),
        sense: problem.sense(),
        outcome,
        best_known: instance.best_known,
        lower_bound_gap_percent: outcome
            .lower_bound
            .and_then(|bound| gap_to(bound, instance, outcome)),
        upper_bound_gap_percent: outcome
            .upper_bound
            .and_then(|bound| gap_to(bound, instance, outcome)),
        criterion: if let Problem::FlowShop(shop) = problem { Some(shop.objective) } else { None },
        rule: rule_name(problem),
        item_names: &instance.item_names,
        place_names: &instance.place_names,
    };
    serde_json::to_string(&record).expect("a record is plain data") + "\n"
}

/// In percent. An infeasible result has none, and neither has a bound of 0.
fn gap_to(bound: Value, instance: &Instance, outcome: &Outcome) -> Option<f64> {
    let gap = instance.problem.sense().gap(outcome.objective, bound.as_f64());
    (outcome.feasible && gap.is_finite()).then_some(gap)
}

/// Nothing for a shop with buffers.
fn rule_name(problem: &Problem) -> Option<&'static str> {
    match problem {
        Problem::FlowShop(shop) if shop.rule == Rule::Blocking => Some("blocking"),
        Problem::FlowShop(shop) if shop.rule == Rule::NoWait => Some("no-wait"),
        _ => None,
    }
}

/// The problem, size and sense in a few words.
pub fn describe(instance: &Instance) -> String {
    let problem = &instance.problem;
    let sense = if problem.sense() == Sense::Minimize { "minimize" } else { "maximize" };
    let size = match problem {
        Problem::FlowShop(shop) => {
            let rule = rule_name(problem).map(|rule| format!(", {rule}")).unwrap_or_default();
            format!(
                "{} jobs on {} machines{rule}, {sense} {}",
                shop.jobs, shop.machines, shop.objective
            )
        }
        Problem::Constrained(model) => {
            let plural = if model.constraints().len() == 1 { "" } else { "s" };
            format!(
                "size {}, {} constraint{plural}, {sense}",
                problem.size(),
                model.constraints().len()
            )
        }
        _ => format!("size {}, {sense}", problem.size()),
    };
    format!("{} ({}, {size})", instance.name, problem.kind())
}

/// The result as labelled facts, without the solution.
pub fn facts<'a>(instance: &Instance, outcome: &'a Outcome) -> Vec<(&'a str, String)> {
    let Outcome { algorithm, backend, starts, seed, objective, .. } = outcome;
    let mut facts = vec![("instance", describe(instance)), ("objective", objective.to_string())];
    if !outcome.feasible {
        const SHOWN: usize = 20;
        let more = outcome
            .violated
            .len()
            .checked_sub(SHOWN + 1)
            .map_or(String::new(), |more| format!(", and {} more", more + 1));
        let verdict = match outcome.proved_infeasible {
            true => "no: the problem is infeasible; no solution is within all constraints",
            false => "no: no solution within all constraints was found",
        };
        facts.push(("feasible", verdict.into()));
        facts.push((
            "violated",
            outcome.violated.iter().take(SHOWN).cloned().collect::<Vec<_>>().join(", ") + &more,
        ));
    }
    if outcome.feasible {
        facts.push(("optimal", if outcome.optimal { "yes, proved" } else { "not proved" }.into()));
    }
    if let Some(best) = instance.best_known {
        let gap = instance.problem.sense().gap(*objective, best);
        facts.push(("best known", format!("{best} (gap {gap:.3}%)")));
    }
    for (label, bound) in
        [("lower bound", outcome.lower_bound), ("upper bound", outcome.upper_bound)]
    {
        let Some(bound) = bound else { continue };
        let gap = gap_to(bound, instance, outcome).map(|gap| format!(" (gap {gap:.3}%)"));
        facts.push((label, format!("{bound}{}", gap.unwrap_or_default())));
    }
    let simulated = if outcome.simulated { " (simulated)" } else { "" };
    let stopped_by = match outcome.stop_reason {
        StopReason::Converged if outcome.optimal => "converged: proved optimal".into(),
        StopReason::Converged if outcome.proved_infeasible => "converged: proved infeasible".into(),
        StopReason::Converged => "converged: the method has nothing left to try".into(),
        StopReason::Stall => "stall: no gain for the time that was allowed".into(),
        other => other.to_string(),
    };
    facts.extend([
        ("algorithm", format!("{algorithm} on {backend}{simulated}, starts {starts}, seed {seed}")),
        ("iterations", outcome.iterations.to_string()),
        ("seconds", format!("{:.3} (best at {:.3})", outcome.seconds, outcome.seconds_to_best)),
        ("stopped by", stopped_by),
    ]);
    facts.extend(
        outcome
            .startup_seconds
            .map(|seconds| ("start-up", format!("{seconds:.3} s for the GPU{simulated}"))),
    );
    facts.extend(
        outcome.statistics.iter().map(|(label, count)| (label.as_str(), count.to_string())),
    );
    facts
}

/// The header and the rows of the table of methods.
pub fn methods(outcome: &Outcome) -> ([&'static str; 3], Vec<Vec<String>>) {
    let row = |method: &MethodAccount| {
        vec![method.name.clone(), format!("{:.3}", method.seconds), method.improvements.to_string()]
    };
    (["method", "seconds", "improvements"], outcome.methods.iter().map(row).collect())
}

pub fn text(instance: &Instance, outcome: &Outcome) -> String {
    let mut facts = facts(instance, outcome);
    if instance.item_names.is_empty()
        && outcome.continuous.is_empty()
        && (instance.place_names.is_empty() || instance.problem.kind() == Kind::FlowShop)
    {
        facts.push(("solution", solution::entries(&instance.problem, &outcome.solution)));
    } else {
        let lines = match instance.problem {
            Problem::FlowShop(_) => {
                outcome.solution.iter().map(|&job| instance.item_name(job as usize)).collect()
            }
            _ => solution_table::table(instance, &outcome.solution)
                .1
                .iter()
                .map(|row| row.join(": "))
                .collect::<Vec<_>>(),
        };
        facts.extend(std::iter::once("solution").chain(std::iter::repeat("")).zip(lines));
    }
    let others = outcome.solutions.iter().map(|found| {
        format!("{}: {}", found.objective, solution::entries(&instance.problem, &found.solution))
    });
    facts.extend(std::iter::once("solutions").chain(std::iter::repeat("")).zip(others));
    facts.iter().fold(String::new(), |mut text, (label, fact)| {
        _ = writeln!(text, "{label:<11} {}", printable(fact));
        text
    })
}

/// Keeps control characters in users' names away from the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The rows that the result takes in a workbook, or 0 for another destination.
fn sheet_rows(destination: &Destination, instance: &Instance) -> usize {
    match &instance.problem {
        _ if destination.extension() != "xlsx" => 0,
        Problem::FlowShop(shop) => shop.times.len(),
        other => other.size(),
    }
}

/// About how long a large workbook takes to write, from a sample. Any other output is quick.
pub fn writing_seconds(destination: &Destination, instance: &Instance) -> f64 {
    const SAMPLE_ROWS: usize = 2000;
    const LARGE: usize = 10 * SAMPLE_ROWS;
    let (rows, clock) = (sheet_rows(destination, instance), std::time::Instant::now());
    if rows < LARGE {
        return 0.0;
    }
    let columns = if instance.problem.kind() == Kind::FlowShop { 4 } else { 2 };
    let sample: Vec<_> =
        (0..SAMPLE_ROWS).map(|row| vec![(row * rows).to_string(); columns]).collect();
    _ = spreadsheet::xlsx(&[], &sample, columns / 2);
    clock.elapsed().as_secs_f64() * rows as f64 / SAMPLE_ROWS as f64
}

/// Refuses a destination that could not take the result.
pub fn check_room(destination: &Destination, instance: &Instance) -> Result<()> {
    let rows = sheet_rows(destination, instance);
    if rows >= spreadsheet::SHEET_ROWS {
        refuse!(
            "cannot write {}: the result has {rows} rows, and a sheet holds {} below its header; write a .csv",
            destination.given().display(),
            spreadsheet::SHEET_ROWS - 1
        );
    }
    Ok(())
}

/// The result in the format that the destination's extension names.
pub fn render(
    destination: &Destination,
    instance: &Instance,
    outcome: &Outcome,
) -> Result<Vec<u8>> {
    let table = || solution_table::table(instance, &outcome.solution);
    Ok(match destination.extension().as_str() {
        "json" => json(instance, outcome).into(),
        "csv" => {
            let (header, rows) = table();
            spreadsheet::csv(&header, rows).into()
        }
        "xlsx" => {
            let ((header, rows), names) =
                (table(), if instance.problem.kind().is_permutation() { 2 } else { 1 });
            spreadsheet::xlsx(&header, &rows, names)
                .map_err(|error| Error::system(error).at("cannot write the workbook"))?
        }
        _ => solution::write(&instance.problem, &outcome.solution, outcome.objective).into(),
    })
}
