//! `check`: shows how a file is read, and solves nothing.

use super::{arguments, print};
use crate::output::{self, Table};
use crate::{Algorithm, Instance, Problem, Result, input};

const SHOWN_ROWS: usize = 5;
const SHOWN_COLUMNS: usize = 10;

pub fn check(arguments: &arguments::Check) -> Result<()> {
    let instance = input::read(arguments.instance.as_deref(), &arguments.input, Algorithm::Auto)?;
    let notes = instance.assumptions.iter().map(|note| format!("note: {note}"));
    let facts =
        std::iter::once(output::describe(&instance)).chain(instance.facts().cloned()).chain(notes);
    let facts: String = facts.map(|fact| output::printable(&fact) + "\n").collect();
    print(&format!("{facts}\n{}", first_rows(&instance)))
}

/// The top left corner of a matrix with `width` columns, under its names.
fn corner(
    title: &str,
    values: &[f64],
    width: usize,
    row_name: &dyn Fn(usize) -> String,
    column_name: &dyn Fn(usize) -> String,
) -> String {
    let header = std::iter::once(String::new())
        .chain((0..width.min(SHOWN_COLUMNS)).map(column_name))
        .collect();
    let rows = values.chunks(width.max(1)).take(SHOWN_ROWS).enumerate().map(|(row, values)| {
        std::iter::once(row_name(row))
            .chain(values.iter().take(SHOWN_COLUMNS).map(f64::to_string))
            .collect()
    });
    Table::aligned(title, &std::iter::once(header).chain(rows).collect::<Vec<_>>())
}

fn first_rows(instance: &Instance) -> String {
    let (item, place) = (&|item| instance.item_name(item), &|place| instance.place_name(place));
    let terms = |terms: &[crate::Term]| {
        let rows = terms
            .iter()
            .take(SHOWN_ROWS)
            .map(|&(i, j, value)| vec![item(i as usize), item(j as usize), value.to_string()]);
        Table::aligned(&format!("The first of {} terms", terms.len()), &rows.collect::<Vec<_>>())
    };
    match &instance.problem {
        Problem::Qap(qap) => {
            corner("The first flows", &qap.flow, qap.facilities, item, item)
                + &corner("The first distances", &qap.distance, qap.locations, place, place)
        }
        Problem::Qubo(qubo) => terms(&qubo.terms),
        Problem::FlowShop(shop) => {
            corner("The first jobs' times", &shop.times, shop.machines, item, place)
        }
        Problem::Constrained(model) => {
            let rows = model.constraints().iter().take(SHOWN_ROWS).map(|row| {
                vec![
                    row.name.clone(),
                    format!("{} terms", row.entries()),
                    format!("from {} to {}", row.lower, row.upper),
                ]
            });
            Table::aligned("The first constraints", &rows.collect::<Vec<_>>())
        }
    }
}
