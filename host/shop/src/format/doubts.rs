//! What is doubtful about the columns of dates and weights.

use warpsearch_base::{Objective, Result};
use warpsearch_tables::ReadOptions;
use warpsearch_tables::table::{Grid, Role};
use warpsearch_tables::text::quoted;

const HOW_TO_WRITE_DATES: &str = "write dates as 2026-03-02 06:00, and any zone as +01:00";

/// A note on the `column` that has this role, or on one that is headed so and cannot be read.
/// `machines` are the columns of times.
pub fn about(
    grid: &Grid<'_>,
    options: &ReadOptions,
    column: Option<usize>,
    role: Role,
    machines: &[usize],
) -> Result<Option<String>> {
    let is_tardiness = options.objective == Some(Objective::Tardiness);
    let (given, what, counts) = match role {
        Role::Release => (&options.release, "release dates", true),
        Role::Due => (&options.due, "due dates", is_tardiness),
        _ => (&options.weights, "weights", is_tardiness),
    };
    let Some(column) = column else {
        let dropped = grid.all_named(&options.drop)?;
        let is_unread = |&it: &usize| {
            grid.role(it) == role
                && !dropped.contains(&it)
                && !grid.is_numeric(it)
                && !grid.is_dated(it)
        };
        let first_text =
            |it: usize| Some(((0..grid.height).find(|&row| grid.kind(row, it).is_text())?, it));
        let Some((row, column)) =
            (0..grid.width).filter(is_unread).find_map(first_text).filter(|_| counts)
        else {
            return Ok(None);
        };
        let (label, cell) = (grid.label(column), quoted(grid.cell(row, column)));
        return match role {
            Role::Weight => Ok(Some(format!("{label} holds no weights, since {cell} is no number, so all jobs weigh 1"))),
            Role::Release if options.start_date().is_none() => {
                Ok(Some(format!("{label} holds no {what} that can be read, and is left out; {HOW_TO_WRITE_DATES}")))
            }
            _ => Err(grid.error(row, column, format!("{cell} in {label} is no date; {HOW_TO_WRITE_DATES}, or leave it out with --drop"))),
        };
    };
    let (label, heading) =
        (grid.label(column), grid.headings.get(column).map_or("", String::as_str));
    let is_among_machines =
        machines.iter().any(|&it| it < column) && machines.iter().any(|&it| it > column);
    Ok(match () {
        () if given.is_some() => None,
        () if counts && heading.to_lowercase().contains("prio") => Some(format!(
            "{label} is taken as a weight, so a higher number is more urgent; if 1 means first, name a column of weights with --weights, or leave it out with --drop"
        )),
        () if options.columns.is_empty()
            && !grid.is_dated(column)
            && (is_among_machines || heading.len() == 1) =>
        {
            Some(format!(
                "{label} is taken as the {what}, and not as a machine (change with --columns)"
            ))
        }
        () => None,
    })
}
