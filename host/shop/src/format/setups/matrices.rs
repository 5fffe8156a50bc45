//! Set-ups as a matrix per machine, or one for all. Where rows and columns bear names, the names decide.

use super::classes::{Classes, Jobs, Table};
use warpsearch_tables::text::Text;

use warpsearch_base::Result;

/// A header of families is among so many lines.
const HEAD_LINES: usize = 4;

fn classes(text: &Text, instance: &Jobs) -> Classes {
    let firsts: Vec<String> =
        text.rows().filter_map(|row| row.cells().first().map(|cell| cell.to_string())).collect();
    let families = text.rows().take(HEAD_LINES).find_map(|row| {
        let cells = row.cells();
        // The first cell is a corner, unless a row has that name too.
        let has_corner = firsts.iter().filter(|first| cells[0] == first).count() < 2
            || instance.groupings.iter().all(|it| !it.values.iter().any(|value| cells[0] == value));
        let names: Vec<&str> =
            cells.iter().skip(usize::from(has_corner)).map(|cell| &**cell).collect();
        Classes::families(instance, &names)
            .filter(|_| names.iter().all(|name| firsts.iter().any(|first| first == name)))
    });
    families.unwrap_or_else(|| Classes::jobs(instance))
}

pub fn read(text: &Text, instance: &Jobs, machines: usize) -> Result<Table> {
    let mut table = Table::new(
        text,
        classes(text, instance),
        machines,
        "a matrix from the job before to the job after",
    )?;
    let size = table.classes.count;
    let (mut columns, mut rows, mut starts) = (Vec::from_iter(0..size), 0, 0);
    for row in text.rows() {
        let (cells, classes) = (row.cells(), &table.classes);
        let Some((lead, times)) = cells.len().checked_sub(size).map(|extra| cells.split_at(extra))
        else {
            if cells.iter().filter(|cell| cell.is_number()).count() * 2 > cells.len() {
                return Err(row.error(format!(
                    "expected {size} set-up times, but there are {}; for families, the headings and the rows must name each one that a job has",
                    cells.len()
                )));
            }
            continue;
        };
        let headings = times.iter().map(|name| classes.number(name)).collect::<Option<Vec<_>>>();
        let has_corner = lead.last().is_some_and(|corner| {
            corner.is_empty() || (headings.is_some() && classes.number_before(corner).is_none())
        });
        if has_corner || !times.iter().any(|cell| cell.is_number()) {
            columns = headings.ok_or_else(|| row.error("these headings are neither the jobs' names nor all the values of one of their columns"))?;
            continue;
        }
        let unknown =
            || row.error("expected the name of a job that this matrix has no row for yet");
        let before = lead
            .last()
            .map_or(Some(rows % size), |name| classes.number_before(name))
            .ok_or_else(unknown)?;
        let count = if before == size { &mut starts } else { &mut rows };
        let machine = if before == size { *count } else { *count / size };
        *count += 1;
        if machine == machines {
            return Err(row.error(format!("there are more matrices than the {machines} machines")));
        }
        for (&after, cell) in columns.iter().zip(times) {
            let time = if after == before && !cell.is_number() { 0.0 } else { row.value(cell)? };
            if time < 0.0 {
                return Err(row.error("a set-up time is negative"));
            }
            table.set(machine, before, after, time).then_some(()).ok_or_else(unknown)?;
        }
    }
    if ![size, size * machines].contains(&rows) || ![0, rows / size.max(1)].contains(&starts) {
        return Err(text.error_at_end(format!(
            "expected {size} rows for each of the {machines} machines, and a row `start` for all or none, but there are {}",
            rows + starts
        )));
    }
    Ok(table)
}
