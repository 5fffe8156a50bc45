//! A flow shop from a table with a row per job, or per machine. Each row and column gets a role.

use super::job_columns::{JobColumns, check_size, groupings};
use super::pieces::{self, Timing};
use crate::FlowShop;
use warpsearch_base::{Result, Rows};
use warpsearch_tables::table::cell::Cell;
use warpsearch_tables::table::evidence::{TELLING_ROWS, is_distinct, note_doubts, why_not_times};
use warpsearch_tables::table::grid::Grid;
use warpsearch_tables::table::headings::{self, Role};
use warpsearch_tables::table::totals;
use warpsearch_tables::text::quoted;
use warpsearch_tables::{Described, ReadOptions};

pub const TEXT_ORDER: &str =
    "the machines are sorted as text, so they are taken in the order of their numbers";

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
                "{} holds shifts; give them in a file of their own with --calendar, or leave them out with --drop",
                grid.label(column)
            ),
        )),
        None => Ok(()),
    }
}

/// The column of names: text before numbers, and a heading such as `job` before none.
fn names_among(grid: &Grid<'_>, candidates: impl Iterator<Item = usize>) -> Option<usize> {
    let is_filled = |column: usize| {
        (0..grid.height).filter(|&row| !grid.is_empty(row, column)).nth(grid.height / 2).is_some()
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
    let candidates: Vec<usize> = candidates.filter(is_name).collect();
    if let [only] = candidates[..] {
        return Some(only);
    }
    candidates.into_iter().min_by_key(|&column| {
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
    let first: Vec<String> = grid.column(0).take(headings::SAMPLE).map(String::from).collect();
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
            || (column == 0 && grid.height >= TELLING_ROWS && grid.is_running_number(0))
    };
    let (others, kept): (Vec<usize>, Vec<usize>) =
        (0..grid.width).partition(|&column| holds_names(column));
    let names = others.iter().copied().find(|&column| is_distinct(&grid, column));
    for column in others.into_iter().filter(|&column| Some(column) != names) {
        grid.leave_out(column, "taken for ids, and not as a job", "--rows jobs");
    }
    grid.turn(names, kept)
}

fn headings_of(grid: &Grid<'_>, columns: &[usize]) -> Vec<String> {
    let headings = columns.iter().filter_map(|&column| grid.headings.get(column));
    headings.filter(|heading| *heading != "?").cloned().collect()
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
    if options.totals != Some(false) {
        totals::remove(&mut grid, options.totals.is_some());
    }
    check_size(&grid, grid.height)?;
    let (chosen, dropped) = (grid.all_named(&options.columns)?, grid.all_named(&options.drop)?);
    let dates = JobColumns::find(&grid, options, &[&chosen[..], &dropped].concat())?;
    let is_per_piece = |time: usize| Timing { time, setup: None }.is_per_piece(&grid, options);
    let quantity = if (0..grid.width).any(is_per_piece) {
        pieces::quantity_column(&grid, options)?
    } else {
        None
    };
    let (mut times, mut others) = (chosen.clone(), Vec::new());
    let is_taken =
        |column: usize| chosen.contains(&column) || dates.holds(column) || Some(column) == quantity;
    for column in (0..grid.width).filter(|&column| !is_taken(column)) {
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
    let mut timings = Timing::of_machines(&grid, &times);
    times = timings.iter().map(|timing| timing.time).collect();
    let setups = grid.labels(timings.iter().filter_map(|timing| timing.setup));
    let has_setups = timings.iter().any(|timing| timing.setup.is_some());
    grid.decisions.extend(has_setups.then(|| format!("added to their machines' times: {setups}")));
    let order = headings::numbered_order(&headings_of(&grid, &times)).filter(|_| chosen.is_empty());
    if let Some(order) = order {
        (times, timings) = order.into_iter().map(|at| (times[at], timings[at])).unzip();
        grid.notes.push(format!("{TEXT_ORDER} (change with --columns)"));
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
            && !(grid.role(column) == Role::Name && (Some(column) == names || column == 0))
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
        let recurs = |column: usize| grid.role(column) == Role::Name && !is_distinct(&grid, column);
        let mut judged = (0..grid.width).filter(|&it| times.len() == 1 || Some(it) == names);
        if !grid.headings.is_empty() && judged.any(recurs) {
            grid.notes.push("names recur, but each row is taken as a job of the one shop (if it is an operation, name its job, machine and time with --columns)".into());
        }
    }
    let line = |row: usize| grid.row(row, 0).line;
    let mut gaps = (1..grid.height).filter(|&row| line(row) > line(row - 1) + 1);
    if let (Some(row), None) = (gaps.next(), gaps.nth(1))
        && grid.headings.is_empty()
    {
        let note = format!(
            "the rows from line {} on are taken as part of the same shop; put a second shop in a file of its own",
            line(row)
        );
        grid.notes.push(note);
    }
    let is_date = |name: &&str| matches!(Role::of(name), Role::Due | Role::Release);
    let dated_row =
        names.and_then(|it| grid.column(it).take(headings::SAMPLE).find(is_date)).map(quoted);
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
    let mut facts = dates.read(&mut grid, options, &timings, quantity, &rows)?;
    let (amounts, calendar) = (std::mem::take(&mut facts.times), facts.calendar);
    let shop =
        facts.flow_shop(times.len(), amounts).map_err(|error| grid.text.error_at_end(error))?;
    let item_names = names.map_or_else(
        || grid.row_labels(),
        |column| grid.column(column).map(String::from).collect(),
    );
    let place_names = headings_of(&grid, &times);
    Ok(Described { item_names, place_names, calendar, groupings, ..grid.describe(shop) })
}
