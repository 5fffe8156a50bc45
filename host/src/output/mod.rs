//! Results, for people and for programs.

mod destination;
pub mod report;
mod table;

pub use destination::Destination;
pub use table::Table;
pub use warpsearch_family::text::printable;

use crate::format::solution::{self, FORMAT_VERSION};
use crate::{Instance, JobShop, Placement};
use std::fmt::Write;
use warpsearch_base::{
    Error, Kind, MethodAccount, Outcome, Result, Sense, StopReason, Value, refuse, updated,
};
use warpsearch_family::Entry;
use warpsearch_family::text::aligned;
use warpsearch_tables::spreadsheet;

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
        #[serde(flatten)]
        own_fields: std::collections::BTreeMap<&'a str, String>,
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        item_names: &'a [String],
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        place_names: &'a [String],
        #[serde(skip_serializing_if = "Option::is_none")]
        plan: Option<Vec<Placement>>,
    }
    let problem = &instance.problem;
    let noted =
        (!instance.rest.decisions.is_empty() || !instance.assumptions.is_empty()).then(|| {
            let notes =
                [&instance.rest.decisions[..], &instance.assumptions, &outcome.notes].concat();
            updated!(Outcome { notes, ..outcome.clone() })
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
        own_fields: problem.family().fields().into_iter().collect(),
        item_names: &instance.item_names,
        place_names: &instance.place_names,
        plan: problem.part::<JobShop>().and_then(|shop| shop.schedule(&outcome.solution).ok()),
    };
    serde_json::to_string(&record).expect("a record is plain data") + "\n"
}

/// In percent. An infeasible result has none, and neither has one that misses a bound of 0.
fn gap_to(bound: Value, instance: &Instance, outcome: &Outcome) -> Option<f64> {
    let gap = instance.problem.sense().gap(outcome.objective, bound.as_f64());
    let gap = if bound == outcome.objective { 0.0 } else { gap };
    (outcome.feasible && gap.is_finite()).then_some(gap)
}

/// The problem, size and sense in a few words.
pub fn describe(instance: &Instance) -> String {
    let problem = &instance.problem;
    let sense = if problem.sense() == Sense::Minimize { "minimize" } else { "maximize" };
    format!("{} ({}, {})", instance.name, problem.kind(), problem.family().describe(sense))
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
        let Some(bound) = bound.filter(|_| !outcome.optimal) else { continue };
        let gap = gap_to(bound, instance, outcome).map(|gap| format!(" (gap {gap:.3}%)"));
        facts.push((label, format!("{bound}{}", gap.unwrap_or_default())));
    }
    let simulated = if outcome.simulated { " (simulated)" } else { "" };
    let stopped_by = match outcome.stop_reason {
        StopReason::Converged if outcome.optimal => "converged: proved optimal".into(),
        StopReason::Converged if outcome.proved_infeasible => "converged: proved infeasible".into(),
        StopReason::Converged => "converged: the method has nothing left to try".into(),
        StopReason::Stall => "stall: no gain for the time that was allowed".into(),
        StopReason::Agreement => "agreement: independent searches kept meeting this value".into(),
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
pub fn methods(outcome: &Outcome) -> ([&'static str; 4], Vec<Vec<String>>) {
    let row = |method: &MethodAccount| {
        let backend = method.backend.map(|backend| backend.to_string()).unwrap_or_default();
        vec![
            method.name.clone(),
            format!("{:.3}", method.seconds),
            method.improvements.to_string(),
            backend,
        ]
    };
    (["method", "seconds", "improvements", "backend"], outcome.methods.iter().map(row).collect())
}

pub fn text(instance: &Instance, outcome: &Outcome) -> String {
    let mut facts = facts(instance, outcome);
    let (problem, is_order) =
        (instance.problem.family(), instance.problem.family().entry() == Entry::Item);
    if instance.item_names.is_empty()
        && outcome.continuous.is_empty()
        && (instance.place_names.is_empty() || is_order)
        && problem.entry() != Entry::Choice
    {
        facts.push(("solution", solution::entries(problem, &outcome.solution)));
    } else {
        let names = instance.names();
        let lines: Vec<_> = match is_order {
            true => outcome.solution.iter().map(|&job| names.item_name(job as usize)).collect(),
            false if problem.entry() == Entry::Choice => {
                let (header, mut rows) = problem.table(&names, &outcome.solution);
                rows.insert(0, header.into_iter().map(String::from).collect());
                aligned("", &rows).trim().lines().map(String::from).collect()
            }
            false => problem
                .table(&names, &outcome.solution)
                .1
                .iter()
                .map(|row| row.join(": "))
                .collect(),
        };
        facts.extend(std::iter::once("solution").chain(std::iter::repeat("")).zip(lines));
    }
    let others = outcome.solutions.iter().map(|found| {
        format!("{}: {}", found.objective, solution::entries(problem, &found.solution))
    });
    facts.extend(std::iter::once("solutions").chain(std::iter::repeat("")).zip(others));
    facts.iter().fold(String::new(), |mut text, (label, fact)| {
        _ = writeln!(text, "{label:<11} {}", printable(fact));
        text
    })
}

/// The rows that the result takes in a workbook, or 0 for another destination.
fn sheet_rows(destination: &Destination, instance: &Instance) -> usize {
    let problem = instance.problem.family();
    if destination.extension() == "xlsx" { problem.size() * problem.rows_per_entry() } else { 0 }
}

/// About how long a large workbook takes to write, from a sample. Any other output is quick.
pub fn writing_seconds(destination: &Destination, instance: &Instance) -> f64 {
    const SAMPLE_ROWS: usize = 2000;
    const LARGE: usize = 10 * SAMPLE_ROWS;
    let (rows, clock) = (sheet_rows(destination, instance), std::time::Instant::now());
    if rows < LARGE {
        return 0.0;
    }
    let entry = instance.problem.family().entry();
    let columns =
        if matches!(entry, Entry::Item | Entry::Choice) { entry.name_columns() + 2 } else { 2 };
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
    let problem = instance.problem.family();
    let table = || problem.table(&instance.names(), &outcome.solution);
    Ok(match destination.extension().as_str() {
        "json" => json(instance, outcome).into(),
        "csv" => {
            let (header, rows) = table();
            spreadsheet::csv(&header, rows).into()
        }
        "xlsx" => {
            let ((header, rows), names) = (table(), problem.entry().name_columns());
            spreadsheet::xlsx(&header, &rows, names)
                .map_err(|error| Error::system(error).at("cannot write the workbook"))?
        }
        _ => solution::write(problem, &outcome.solution, outcome.objective).into(),
    })
}
