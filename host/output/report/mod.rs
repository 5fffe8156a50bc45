//! Self-contained pages, with no script. `maud` escapes every name that goes into them.

mod charts;
mod layout;
mod pictures;

use super::{Table, facts, solution_table};
use crate::format::solution;
use crate::{Instance, Outcome, Problem};
use maud::{DOCTYPE, Markup, PreEscaped, html};

/// A browser handles this many rows or shapes with ease.
const MOST_ELEMENTS: usize = 20_000;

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

fn of_run(instance: &Instance, outcome: &Outcome) -> String {
    let (header, rows) = solution_table::table(instance, &outcome.solution);
    let picture = match &instance.problem {
        _ if rows.is_empty() => html! {},
        Problem::Qap(qap) if instance.coordinates.is_empty() => {
            layout::ordered_flows(instance, qap, &outcome.solution)
        }
        Problem::Qap(qap) => layout::plan(instance, qap, &outcome.solution),
        Problem::Qubo(_) | Problem::Constrained(_) => pictures::variables(&outcome.solution),
        Problem::FlowShop(shop) => pictures::gantt(instance, shop, &outcome.solution),
    };
    let others: Vec<Vec<String>> = outcome
        .solutions
        .iter()
        .map(|found| {
            vec![
                found.objective.to_string(),
                charts::clipped(&solution::entries(&instance.problem, &found.solution), 400),
            ]
        })
        .collect();
    let (method_header, methods) = super::methods(outcome);
    let body = html! {
        table { @for (label, fact) in facts(instance, outcome) { tr { th { (label) } td { (fact) } } } }
        @for assumption in instance.assumptions.iter().chain(&outcome.notes) { p { "Note: " (assumption) "." } }
        @if !instance.reading.is_empty() { details { summary { "How the input was read" } @for fact in &instance.reading { p { (fact) } } } }
        @if !outcome.history.is_empty() {
            h2 { "Objective over time" }
            (charts::history(outcome))
        }
        h2 { "Solution" }
        (picture)
        details open[rows.len() <= 60] { summary { "As a table" } (table(&header, &rows)) }
        @if !methods.is_empty() {
            h2 { "Methods" }
            (table(&method_header, &methods))
        }
        @if !outcome.solutions.is_empty() {
            h2 { "The best distinct solutions" }
            (table(&["objective", "solution"], &others))
        }
    };
    page(&format!("{}: {}", instance.name, outcome.objective), body)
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
