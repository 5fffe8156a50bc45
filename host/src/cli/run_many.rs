//! `run` on several instances: a line of JSON for each.

use super::progress::ProgressLine;
use super::{arguments, print, run, signals};
use crate::Instance;
use crate::binding::{Member, distinct_notes, solve_members};
use crate::output::{self, Destination};
use std::ops::ControlFlow;
use warpsearch_base::{Result, refuse};

pub fn run(
    arguments: &arguments::Run,
    instances: &[Instance],
    output: Option<Destination>,
) -> Result<u8> {
    let count = instances.len();
    for (flag, path) in [("--report", &arguments.report), ("--init", &arguments.init)] {
        if path.is_some() {
            refuse!(
                "{flag} is for one instance, and there are {count}; name one file, or choose with --index"
            );
        }
    }
    if let Some(to) =
        output.as_ref().filter(|to| ["csv", "xlsx", "sln"].contains(&&*to.extension()))
    {
        refuse!(
            "cannot write {}: a batch gives a line of JSON for each instance; write a .jsonl",
            to.given().display()
        );
    }
    log::info!("{count} instances, from {}", output::describe(&instances[0]));
    let warn = |notes: Vec<String>| notes.iter().for_each(|note| log::warn!("note: {note}"));
    warn(distinct_notes(instances.iter().map(|instance| &instance.assumptions[..])));
    signals::catch()?;
    let members: Vec<_> = instances.iter().map(|it| &it.problem as &dyn Member).collect();
    let mut line = ProgressLine::new();
    let outcomes = solve_members(&members, &[], &arguments.options(), &mut |seconds, fraction| {
        line.draw(seconds, fraction, || format!("{count} instances"));
        if signals::has_come() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    drop(line);
    warn(distinct_notes(outcomes.iter().map(|outcome| &outcome.notes[..])));
    let lines: String =
        instances.iter().zip(&outcomes).map(|(it, outcome)| output::json(it, outcome)).collect();
    let saved = output.as_ref().map(|to| to.write(&lines));
    // The results must reach the user somehow.
    if arguments.json || !matches!(saved, Some(Ok(()))) {
        print(&lines)?;
    }
    saved.transpose()?;
    Ok(outcomes.iter().map(run::status).max().unwrap_or(0))
}
