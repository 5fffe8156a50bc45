//! Whether a column of a table of jobs holds processing times, by its heading and by its values.

use super::cell::Cell;
use super::census::Census;
use super::grid::Grid;
use super::headings::{self, Role};
use super::measures::Measure;

/// Fewer rows than this count up, or add up, by chance too often.
pub const TELLING_ROWS: usize = 4;
/// A column whose mean is this many times the others' usual one, or that small a part of it, is pointed out.
const OUT_OF_SCALE: f64 = 3.0;
/// Ids and dates have four digits or more, and dwarf the times by this factor.
const LEAST_ID: f64 = 1000.0;
const DWARFING: f64 = 10.0;
/// They also lie within this share of each other, as times rarely do.
const NARROW: f64 = 0.1;
/// Categories and counts are whole numbers up to this.
const MOST_CATEGORIES: f64 = 9.0;

pub fn is_distinct(grid: &Grid<'_>, column: usize) -> bool {
    grid.distinct(column) == grid.height
}

/// Why a column holds no times, or `None` if it does. `times` are the columns of times before it.
pub fn why_not_times(grid: &Grid<'_>, column: usize, times: &[usize]) -> Option<&'static str> {
    let is_numbered = |column: usize| {
        grid.headings.get(column).and_then(|heading| headings::stem(heading)).is_some()
    };
    let may_be_times = |column: usize| {
        grid.measure(column) != Measure::Other
            && matches!(grid.role(column), Role::Unknown | Role::Duration | Role::Machine)
            && grid.is_numeric(column)
    };
    match grid.role(column) {
        Role::Name if is_coding(grid, column, times) => return None,
        _ if grid.kinds(column).all(|cell| cell == Cell::Blank) => return Some("empty"),
        _ if !grid.is_numeric(column) => return Some("text"),
        Role::Name | Role::Step => return Some("names or ids"),
        Role::Total => return Some("a total"),
        Role::Detail if is_finishing(grid, column) => {}
        Role::Detail | Role::Due | Role::Release | Role::Weight => {
            return Some("not a time, by its heading");
        }
        _ if grid.measure(column) == Measure::Other && (0..grid.width).any(may_be_times) => {
            return Some("not a time, by its unit");
        }
        _ if is_numbered(column) => return None,
        Role::Unknown if grid.is_dated(column) && !grid.headings.is_empty() => {
            return Some("dates, by its values");
        }
        _ => {}
    }
    // Beside M1, M2 and M3, a first column that is not like them needs less to be taken for ids.
    let stands_apart = times.is_empty()
        && column + 2 < grid.width
        && is_numbered(column + 1)
        && is_numbered(column + 2);
    let telling = if times.is_empty() { TELLING_ROWS } else { TELLING_ROWS + 1 };
    if grid.width > 2
        && ((grid.is_running_number(column) && grid.height >= telling)
            || (stands_apart && ascends(grid, column) && grid.height > 2))
    {
        return Some("a running number");
    }
    if is_numbering(grid, column) {
        return Some("an id or a date, by its values");
    }
    let sum =
        |row: usize| times.iter().filter_map(|&column| grid.kind(row, column).value()).sum::<f64>();
    let adds_up = times.len() > 1
        && grid.census(column).most > 0.0
        && grid
            .kinds(column)
            .enumerate()
            .all(|(row, cell)| cell.value().is_some_and(|it| agree(it, sum(row))));
    (adds_up && grid.height + 1 >= TELLING_ROWS).then_some("the sum of the times")
}

pub fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs()
}

/// `Finish` is a stage of the work, unless a `start` stands beside it.
fn is_finishing(grid: &Grid<'_>, column: usize) -> bool {
    let has =
        |heading: &String, wanted: &str| headings::words(heading).iter().any(|word| word == wanted);
    has(&grid.headings[column], "finish")
        && !grid.headings.iter().any(|heading| has(heading, "start"))
        && !has(&grid.headings[column], "date")
}

/// `Code` is a stage of the work too, where it stands between two others.
fn is_coding(grid: &Grid<'_>, column: usize, times: &[usize]) -> bool {
    grid.headings.get(column).is_some_and(|heading| heading.eq_ignore_ascii_case("code"))
        && times.last().is_some_and(|&last| last + 1 == column)
        && (column..column + 2).all(|column| grid.is_numeric(column))
        && grid.role(column + 1) == Role::Unknown
        && mean(grid, column) < DWARFING * mean(grid, column - 1)
}

fn mean(grid: &Grid<'_>, column: usize) -> f64 {
    grid.census(column).sum / grid.height as f64
}

fn ascends(grid: &Grid<'_>, column: usize) -> bool {
    grid.census(column).wholes == grid.height
        && grid.kinds(column).map(Cell::value).is_sorted_by(|a, b| a < b)
}

/// A first column with a value of its own for each row, in a table that has no other names.
fn stands_for_names(grid: &Grid<'_>, column: usize) -> bool {
    column == 0 && (0..grid.width).all(|other| grid.is_numeric(other)) && is_distinct(grid, column)
}

/// Order numbers, or dates as a spreadsheet counts them. Long times are round and in no order.
pub fn is_numbering(grid: &Grid<'_>, column: usize) -> bool {
    let &Census { least, most, wholes, .. } = grid.census(column);
    let is_bare = grid.unit(column).is_none() && wholes == grid.height;
    if !is_bare || grid.role(column) != Role::Unknown || grid.height < 3 || least == most {
        return false;
    }
    let is_name = stands_for_names(grid, column);
    let is_listed = is_name
        && ascends(grid, column)
        && grid.height >= TELLING_ROWS
        && !grid.headings.is_empty();
    let is_long = least >= LEAST_ID
        && grid.kinds(column).filter_map(Cell::value).any(|value| value % 5.0 != 0.0);
    let is_dwarfed =
        |&other: &usize| grid.is_numeric(other) && DWARFING * mean(grid, other) < least;
    (is_listed || (is_long && (is_name || most - least <= NARROW * least)))
        && (0..grid.width).filter(is_dwarfed).count() > 1
}

/// Points out each machine whose heading or values are not like those of times.
pub fn note_doubts(grid: &mut Grid<'_>, times: &[usize]) {
    let means: Vec<f64> = times.iter().map(|&column| mean(grid, column)).collect();
    let mut sorted = means.clone();
    sorted.sort_by(f64::total_cmp);
    for (&column, &own) in times.iter().zip(&means) {
        // The median of the others, which a second odd column does not move.
        let others = (sorted.len() - 1) / 2;
        let usual =
            sorted[if own > sorted[others] { others } else { (others + 1).min(sorted.len() - 1) }];
        let heading = grid.headings.get(column).map_or("", String::as_str);
        let is_small = |cell| matches!(cell, Cell::Number(value) if value.fract() == 0.0 && value <= MOST_CATEGORIES);
        let is_comparable = times.len() > 2
            && headings::stem(heading).is_none()
            && grid.role(column) != Role::Duration;
        let doubt = match () {
            () if grid.role(column) == Role::Name
                || (headings::hints_at_detail(heading) && grid.role(column) == Role::Unknown) =>
            {
                "its heading suggests something else"
            }
            () if grid.unit(column).is_some() => continue,
            () if ["r", "d"].contains(&heading) && !grid.headings.iter().any(|it| it == "c") => {
                "its heading may stand for dates"
            }
            () if is_comparable
                && grid.height > TELLING_ROWS
                && stands_for_names(grid, column)
                && ascends(grid, column) =>
            {
                "its values rise like ids"
            }
            () if is_comparable && own > OUT_OF_SCALE * usual => {
                "its values are far larger than the others"
            }
            () if is_comparable
                && OUT_OF_SCALE * own < usual
                && grid.kinds(column).all(is_small) =>
            {
                "its values look like categories or counts"
            }
            () => continue,
        };
        let label = grid.label(column);
        grid.notes.push(format!(
            "{label} is taken as a machine, although {doubt} (change with --drop, or --due)"
        ));
    }
}
