//! A flow shop from a table with a row per job, or per machine. Each row and column gets a role.

use super::job_columns::{JobColumns, groupings};
use crate::FlowShop;
use warpsearch_base::{Result, Rows};
use warpsearch_tables::table::cell::Cell;
use warpsearch_tables::table::evidence::{
    TELLING_ROWS, agree, is_distinct, note_doubts, why_not_times,
};
use warpsearch_tables::table::grid::Grid;
use warpsearch_tables::table::headings::{self, Role};
use warpsearch_tables::table::numbering::is_running_number;
use warpsearch_tables::text::quoted;
use warpsearch_tables::{Described, ReadOptions};

/// The hours of a shift would pass for processing times.
fn refuse_shifts(grid: &Grid<'_>) -> Result<()> {
    let is_shift = |&column: &usize| {
        grid.headings
            .get(column)
            .is_some_and(|heading| headings::words(heading).iter().any(|word| word == "shift"))
            && grid.kinds(column).any(|cell| matches!(cell, Cell::Clock(_)))
    };
    match (0..grid.width).find(is_shift) {
        Some(column) => Err(grid.error(
            0,
            column,
            format!(
                "{} holds a shift calendar, which is not supported (leave it out with --drop)",
                grid.label(column)
            ),
        )),
        None => Ok(()),
    }
}

/// Takes out rows of totals, which would hide what the columns are.
fn remove_totals(grid: &mut Grid<'_>) {
    let numeric: Vec<usize> = (0..grid.width).filter(|&column| grid.is_numeric(column)).collect();
    for row in (1..grid.height).rev() {
        let is_summary = |name: &str| {
            let words = headings::words(name);
            words.len() <= 3
                && headings::stem(name).is_none()
                && (Role::of(name) == Role::Total
                    || ["min", "max", "minimum", "maximum"].contains(&words.concat().as_str()))
        };
        let name = (0..grid.width)
            .map(|column| grid.cell(row, column))
            .find(|cell| !cell.is_empty())
            .unwrap_or_default();
        let adds_up = |&&column: &&usize| {
            grid.kind(row, column).value().is_some_and(|value| {
                value > 0.0
                    && agree(value, grid.kinds(column).take(row).filter_map(Cell::value).sum())
            })
        };
        let is_last = row + 1 == grid.height;
        let sums = if is_last && row > 1 { numeric.iter().filter(adds_up).count() } else { 0 };
        let filled = numeric.iter().filter(|&&column| grid.kind(row, column).is_amount()).count();
        let is_sum = sums + row > TELLING_ROWS && sums > 1 && 3 * sums >= 2 * filled;
        if is_sum
            || (is_last && is_summary(name))
            || ["total", "subtotal"].contains(&name.to_lowercase().as_str())
        {
            grid.notes.push(format!(
                "{}: {} sums up other rows, and is left out",
                grid.row(row, 0).place(),
                quoted(name)
            ));
            grid.remove(row);
        }
    }
}

/// The column of names: text before numbers, and a heading such as `job` before none.
fn names_among(grid: &Grid<'_>, candidates: impl Iterator<Item = usize>) -> Option<usize> {
    let is_filled = |column: usize| {
        2 * grid.column(column).filter(|cell| !cell.is_empty()).count() > grid.height
    };
    let is_name = |&column: &usize| {
        is_filled(column)
            && matches!(grid.role(column), Role::Name | Role::Machine | Role::Unknown)
            && (grid.role(column) == Role::Name || !grid.is_numeric(column) || column == 0)
    };
    let is_headed = |column: usize| {
        grid.role(column) == Role::Name
            && grid
                .headings
                .get(column)
                .is_some_and(|heading| !heading.is_empty() && !heading.starts_with("Unnamed"))
    };
    candidates.filter(is_name).min_by_key(|&column| {
        (
            column > 0 && grid.has_index(),
            !is_distinct(grid, column),
            !is_headed(column),
            grid.is_numeric(column),
        )
    })
}

/// What the names say that the rows are.
fn rows_by_names(grid: &Grid<'_>) -> Option<Rows> {
    let first: Vec<String> = grid.column(0).map(String::from).collect();
    let corner = grid
        .headings
        .first()
        .map(|corner| headings::words(corner))
        .and_then(|words| words.into_iter().next())
        .unwrap_or_default();
    let has_names = grid.headings.first().is_some_and(|corner| headings::stem(corner).is_none());
    let others = grid.headings.get(1..).unwrap_or_default();
    if headings::are_jobs(others) || headings::are_machines(&first) {
        Some(Rows::Machines)
    } else if corner.starts_with("job")
        || headings::are_jobs(&first)
        || headings::are_machines(others)
    {
        Some(Rows::Jobs)
    } else {
        (has_names && Role::of(&corner) == Role::Machine).then_some(Rows::Machines)
    }
}

fn turned<'a>(mut grid: Grid<'a>) -> Grid<'a> {
    let holds_names = |column: usize| {
        !grid.is_numeric(column)
            || (column < 2 && matches!(grid.role(column), Role::Name | Role::Machine))
            || (column == 0
                && grid.height >= TELLING_ROWS
                && grid.values(0).is_some_and(|values| is_running_number(&values)))
    };
    let (others, kept): (Vec<usize>, Vec<usize>) =
        (0..grid.width).partition(|&column| holds_names(column));
    let names = others.iter().copied().find(|&column| is_distinct(&grid, column));
    let left_out: Vec<usize> = others.into_iter().filter(|&column| Some(column) != names).collect();
    if !left_out.is_empty() {
        grid.decisions.push(format!("left out: {} (text)", grid.labels(left_out)));
    }
    grid.turn(names, kept)
}

pub fn read(mut grid: Grid<'_>, options: &ReadOptions) -> Result<Described<FlowShop>> {
    grid.refuse_lone_header("jobs")?;
    if options.columns.is_empty() && options.drop.is_empty() {
        refuse_shifts(&grid)?;
    }
    let told = options.rows.or(rows_by_names(&grid));
    grid.reading.push(format!(
        "rows: one per {}",
        if told == Some(Rows::Machines) { "machine" } else { "job" }
    ));
    if told == Some(Rows::Machines) {
        // A frame's rows are jobs, unless its labels say otherwise.
        if options.rows.is_none() && grid.text.frame.is_some() {
            grid.notes.push(
                "by their labels, the rows are taken as machines (change with --rows jobs)".into(),
            );
        }
        grid = turned(grid);
    }
    remove_totals(&mut grid);
    let (chosen, dropped) = (grid.all_named(&options.columns)?, grid.all_named(&options.drop)?);
    let dates = JobColumns::find(&grid, options, &[&chosen[..], &dropped].concat())?;
    let (mut times, mut others) = (chosen.clone(), Vec::new());
    for column in (0..grid.width).filter(|column| !chosen.contains(column) && !dates.holds(*column))
    {
        let reason = if dropped.contains(&column) {
            Some("by --drop")
        } else {
            why_not_times(&grid, column, &times)
        };
        match reason.or((!chosen.is_empty()).then_some("not in --columns")) {
            Some(reason) => others.push((column, reason)),
            None => times.push(column),
        }
    }
    // Times that are spelt in an unknown way would be lost with their machine.
    let is_misspelt = |cell: &str| {
        cell.starts_with(|c: char| c.is_ascii_digit()) && cell.contains(char::is_alphabetic)
    };
    let misspelt: Vec<usize> = others
        .iter()
        .filter(|&&(column, reason)| {
            reason == "text"
                && column > 0
                && matches!(grid.role(column), Role::Unknown | Role::Duration)
                && !grid.is_dated(column)
                && grid.column(column).all(is_misspelt)
        })
        .map(|other| other.0)
        .collect();
    if let Some(&column) = misspelt.first().filter(|_| times.is_empty() && grid.height > 0) {
        let cell = quoted(grid.cell(0, column));
        return Err(grid.error(
            0,
            column,
            format!("{cell} is no time that can be read; write times as 90, 1:30 or 1h 30min"),
        ));
    }
    if times.is_empty() || grid.height == 0 {
        return Err(grid
            .text
            .error_at_end("no column holds processing times; choose them with --columns"));
    }
    let names = names_among(
        &grid,
        others.iter().map(|other| other.0).filter(|column| !dropped.contains(column)),
    );
    grid.reading.extend(names.map(|column| format!("job names: {}", grid.label(column))));
    grid.reading.push(format!("machines, in this order: {}", grid.labels(times.iter().copied())));
    let rows = Vec::from_iter(0..grid.height);
    let groupings = groupings(
        &grid,
        others.iter().map(|other| other.0).filter(|&column| Some(column) != names),
        &rows,
    );
    for (column, reason) in others {
        if grid.is_numeric(column)
            && grid.role(column) != Role::Name
            && chosen.is_empty()
            && !dropped.contains(&column)
        {
            grid.notes.push(format!(
                "{} is not taken as a machine: it is {reason} (change with --columns)",
                grid.label(column)
            ));
        } else if misspelt.contains(&column) && chosen.is_empty() && Some(column) != names {
            let (label, cell) = (grid.label(column), quoted(grid.cell(0, column)));
            grid.notes.push(format!(
                "{label} is not taken as a machine: {cell} is no time that can be read"
            ));
        } else if Some(column) != names {
            grid.decisions.push(format!("left out: {} ({reason})", grid.label(column)));
        }
    }
    if chosen.is_empty() {
        note_doubts(&mut grid, &times);
    }
    let is_date = |name: &&str| matches!(Role::of(name), Role::Due | Role::Release);
    let dated_row = names.and_then(|column| grid.column(column).find(is_date)).map(quoted);
    if let Some(name) = dated_row.filter(|_| options.rows.is_none() && told != Some(Rows::Machines))
    {
        grid.notes.push(format!("the row {name} is taken as a job (change with --rows machines)"));
    } else if told.is_none() && grid.text.frame.is_none() {
        grid.notes.push(format!(
            "each row is taken as a job: {} jobs on {} machines (change with --rows machines)",
            grid.height,
            times.len()
        ));
    }
    let (shop, calendar) = dates.shop(&mut grid, options, &times, &rows, |times| times)?;
    let item_names = names.map_or_else(
        || grid.row_labels(),
        |column| grid.column(column).map(String::from).collect(),
    );
    let place_names = times
        .iter()
        .filter_map(|&column| grid.headings.get(column))
        .filter(|heading| *heading != "?")
        .cloned()
        .collect();
    Ok(Described { item_names, place_names, calendar, groupings, ..grid.describe(shop) })
}
