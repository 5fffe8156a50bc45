//! Set-ups in lines: the job before, the job after, and a machine with its time or a time for each machine.

use super::classes::{Classes, Jobs, Table, is_initial};
use crate::format::pieces::without_unit;
use warpsearch_base::Result;
use warpsearch_tables::ReadOptions;
use warpsearch_tables::table::{Durations, Field, Grid, Role};
use warpsearch_tables::text::{Row, Text, quoted};

/// By its header, or by lines that begin with two names and end in a number.
pub fn is_list(text: &Text, instance: &Jobs) -> bool {
    let heads = |row: Row<'_>| {
        [Role::From, Role::To]
            .iter()
            .all(|&role| row.cells().iter().any(|cell| Role::of(cell) == role))
    };
    let is_entry = |row: Row<'_>| {
        let cells = row.cells();
        let is_name = |cell: &Field<'_>| !cell.is_number() && cell.contains(char::is_alphabetic);
        cells.len() > 2
            && is_name(&cells[0])
            && is_name(&cells[1])
            && cells[cells.len() - 1].is_number()
    };
    // A matrix per machine may have the machine's name before each job's.
    let is_matrix_row = |row: Row<'_>| {
        instance.place_names.iter().any(|name| row.cells()[0] == name)
            && row.cells().get(2).is_some_and(Field::is_number)
    };
    let mut rows = text.rows().skip(1).peekable();
    text.rows().take(3).any(heads)
        || (rows.peek().is_some_and(|&row| is_entry(row) && !is_matrix_row(row))
            && rows.all(is_entry))
}

struct Columns {
    machine: Option<usize>,
    before: usize,
    after: usize,
    /// One, or one for each machine in their order.
    times: Vec<usize>,
}

impl Columns {
    fn find(grid: &Grid<'_>, instance: &Jobs, machines: usize) -> Result<Self> {
        let names = (0..grid.width).take_while(|&column| !grid.is_numeric(column)).count();
        let (machine, before, after) = match (grid.headed(Role::From), grid.headed(Role::To)) {
            (Some(before), Some(after)) => (grid.headed(Role::Machine), before, after),
            _ => ((names > 2).then_some(0), names.max(2) - 2, names.max(2) - 1),
        };
        let is_other =
            |column: &usize| ![machine, Some(before), Some(after)].contains(&Some(*column));
        let rest: Vec<usize> =
            (0..grid.width).filter(is_other).filter(|&column| grid.is_numeric(column)).collect();
        let column_of = |name: &String| {
            rest.iter().copied().find(|&column| {
                grid.headings
                    .get(column)
                    .is_some_and(|it| without_unit(it).eq_ignore_ascii_case(without_unit(name)))
            })
        };
        let named: Vec<usize> = instance
            .place_names
            .iter()
            .filter(|_| machine.is_none())
            .filter_map(column_of)
            .collect();
        let headed: Vec<usize> =
            rest.iter().copied().filter(|&column| grid.role(column) == Role::Duration).collect();
        let times = match named.len() {
            count if count == machines => named,
            1.. => {
                return Err(grid.text.error(format!(
                    "line 1: the times are in {}, but each machine needs its column: {}",
                    grid.labels(rest),
                    instance.place_names.join(", ")
                )));
            }
            0 if headed.len() == 1 => headed,
            0 if rest.len() == 1 || (rest.len() == machines && machine.is_none()) => rest,
            0 => {
                return Err(grid.text.error(format!(
                    "line 1: expected columns for the job before and the job after, and one time or one for each of the {machines} machines"
                )));
            }
        };
        Ok(Self { machine, before, after, times })
    }
}

pub fn read(text: &Text, instance: &Jobs, machines: usize) -> Result<Table> {
    let mut grid = Grid::read(text, &ReadOptions::default(), false)?;
    let Columns { machine, before, after, times } = Columns::find(&grid, instance, machines)?;
    let durations = Durations::read(&mut grid, &times, &[], None)?;
    let values = match instance.time_unit {
        Some(seconds) => durations.into_unit(seconds),
        None => durations.values,
    };
    let names: Vec<&str> =
        grid.column(after).chain(grid.column(before).filter(|name| !is_initial(name))).collect();
    let classes = Classes::families(instance, &names).unwrap_or_else(|| Classes::jobs(instance));
    let mut table =
        Table::new(text, classes, machines, "a list, with 0 for the pairs that it leaves out")?;
    table.machines = if machine.is_some() { machines } else { times.len() };
    let is_used = |column: &usize| {
        times.contains(column) || [machine, Some(before), Some(after)].contains(&Some(*column))
    };
    let unused = (0..grid.width).filter(|column| !is_used(column) && grid.is_numeric(*column));
    table.notes.extend(
        unused.map(|it| format!("{} is left out, since it heads no machine", grid.label(it))),
    );
    for (row, values) in values.chunks(times.len()).enumerate() {
        let unknown = |column: usize, what: &str| {
            grid.error(row, column, format!("{} is {what}", quoted(grid.cell(row, column))))
        };
        let no_job = |column: usize| {
            unknown(column, "no job; for families, the list must name each one that a job has")
        };
        let from =
            table.classes.number_before(grid.cell(row, before)).ok_or_else(|| no_job(before))?;
        let to = table.classes.number(grid.cell(row, after)).ok_or_else(|| no_job(after))?;
        let number = |column: usize| {
            instance
                .place_number(grid.cell(row, column))
                .ok()
                .filter(|&number| number < machines)
                .ok_or_else(|| unknown(column, "no machine"))
        };
        for (machine, &time) in (machine.map_or(Ok(0), number)?..).zip(values) {
            if !table.set(machine, from, to, time) {
                return Err(grid.error(row, 0, "this set-up is given twice"));
            }
        }
    }
    Ok(table)
}
