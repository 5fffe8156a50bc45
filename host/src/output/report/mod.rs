//! Self-contained pages, with no script. `maud` escapes every name that goes into them.

mod history;

use super::{Table, facts};
use crate::Instance;
use crate::format::solution;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use warpsearch_base::Outcome;
use warpsearch_family::Entry;
use warpsearch_family::charts::{self, FEW_ROWS, MOST_ELEMENTS};

fn page(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body { h1 { (title) } (body) }
        }
    };
    page.into_string()
}

fn table(header: &[&str], rows: &[Vec<String>]) -> Markup {
    html! {
        div.scroll { table {
            tr { @for cell in header { th { (cell) } } }
            @for row in rows.iter().take(MOST_ELEMENTS) { tr { @for cell in row { td { (cell) } } } }
        } }
        @if rows.len() > MOST_ELEMENTS {
            p { "These are the first " (MOST_ELEMENTS) " of " (rows.len()) " rows. --output FILE.csv writes them all." }
        }
    }
}

impl Instance {
    /// A page of HTML with the result, its history and a picture.
    ///
    /// # Panics
    /// If the outcome is not one of this instance.
    pub fn report(&self, outcome: &Outcome) -> String {
        of_run(self, outcome)
    }
}

/// The answer in a sentence or two.
fn verdict(instance: &Instance, outcome: &Outcome) -> String {
    let measure = instance.problem.family().measure();
    let proof = if outcome.optimal { "proved" } else { "not proved" };
    let answer = match (outcome.feasible, outcome.proved_infeasible) {
        (true, _) => format!("The {measure} is {}, which is {proof} optimal.", outcome.objective),
        (false, is_proved) => format!(
            "{} This one breaks {} of them.",
            if is_proved {
                "No solution is within all constraints."
            } else {
                "No solution within all constraints was found."
            },
            outcome.violated.len()
        ),
    };
    let has_notes = !instance.assumptions.is_empty() || !outcome.notes.is_empty();
    answer + if has_notes { " See the notes below." } else { "" }
}

fn of_run(instance: &Instance, outcome: &Outcome) -> String {
    let (problem, names) = (instance.problem.family(), &instance.names());
    let (header, rows) = problem.table(names, &outcome.solution);
    let picture = if rows.is_empty() {
        html! {}
    } else {
        problem.picture(names, &outcome.solution, rows.len())
    };
    let others: Vec<Vec<String>> = outcome
        .solutions
        .iter()
        .map(|found| {
            vec![
                found.objective.to_string(),
                charts::clipped(&solution::entries(problem, &found.solution), 400),
            ]
        })
        .collect();
    let (method_header, methods) = super::methods(outcome);
    let notes = || instance.assumptions.iter().chain(&outcome.notes);
    let body = html! {
        p.verdict { (verdict(instance, outcome)) }
        @if problem.entry() == Entry::Item {
            @let order = outcome.solution.iter().take(MOST_ELEMENTS).map(|&job| names.item_name(job as usize));
            p { "The order: " (charts::clipped(&order.collect::<Vec<_>>().join(", "), 400)) }
        }
        (picture)
        @if picture.0.is_empty() { (table(&header, &rows)) } @else {
            details open[rows.len() <= FEW_ROWS] { summary { "As a table" } (table(&header, &rows)) }
        }
        (problem.details(outcome))
        @if !outcome.solutions.is_empty() {
            h2 { "The best distinct solutions" }
            (table(&["objective", "solution"], &others))
        }
        @if notes().next().is_some() { h2 { "Notes" } @for note in notes() { p { (note) } } }
        (history::chart(outcome))
        h2 { "The run" }
        table { @for (label, fact) in facts(instance, outcome) { tr { th { (label) } td { (fact) } } } }
        @if instance.rest.facts().next().is_some() { details { summary { "How the input was read" } @for fact in instance.rest.facts() { p { (fact) } } } }
        @if !methods.is_empty() {
            h2 { "Methods" }
            (table(&method_header, &methods))
        }
    };
    let headline =
        if outcome.feasible { outcome.objective.to_string() } else { "not feasible".into() };
    page(&format!("{}: {headline}", instance.name), body)
}

pub fn of_tables(command: &str, tables: &[Table]) -> String {
    let body = html! {
        @for each in tables {
            h2 { (each.title) }
            (charts::bars(each.charted, &each.bars()))
            (table(&each.header, &each.rows))
        }
    };
    page(&format!("warpsearch {command}"), body)
}
