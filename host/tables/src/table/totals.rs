//! Rows that sum up the others.

use super::cell::Cell;
use super::evidence::{TELLING_ROWS, agree};
use super::grid::Grid;
use super::headings::{self, Role};
use crate::ReadOptions;
use crate::text::quoted;

pub const OPTION: &str = "(change with --totals no)";

/// What a row's name says that it is.
#[derive(Clone, Copy, PartialEq)]
enum Claim {
    Nothing,
    /// A sum or a mean, which no job is called.
    Total,
    /// `Min` or `Max`, which may be a person.
    Extreme,
}

fn claim(name: &str) -> Claim {
    let words = headings::words(name);
    match words.concat().as_str() {
        "min" | "max" | "minimum" | "maximum" => Claim::Extreme,
        _ if words.len() <= 3
            && headings::stem(name).is_none()
            && Role::of(name) == Role::Total =>
        {
            Claim::Total
        }
        _ => Claim::Nothing,
    }
}

fn name<'a>(grid: &'a Grid<'_>, row: usize) -> &'a str {
    let first = (0..grid.width).find(|&column| !grid.is_empty(row, column));
    first.filter(|&column| grid.kind(row, column).is_text()).map_or("", |it| grid.cell(row, it))
}

/// Whether the last row is the sum, the least or the most of the first `body` rows.
fn sums_up(grid: &Grid<'_>, body: usize, claim: Claim) -> bool {
    let row = grid.height - 1;
    let own = (0..grid.width).filter(|&column| grid.is_numeric(column));
    let own: Vec<(usize, f64)> =
        own.filter_map(|it| Some((it, grid.kind(row, it).value()?))).collect();
    let count = |fold: fn(f64, f64) -> f64| {
        let above = |column| grid.kinds(column).take(body).filter_map(Cell::value).reduce(fold);
        let agrees = |&&(column, value): &&(usize, f64)| {
            (value > 0.0 || claim == Claim::Extreme)
                && above(column).is_some_and(|it| agree(value, it))
        };
        own.iter().filter(agrees).count()
    };
    if claim == Claim::Extreme {
        return body > 1 && count(f64::min).max(count(f64::max)) == own.len();
    }
    let sums = count(|sum, value| sum + value);
    body > 1 && sums + body > TELLING_ROWS && sums > 1 && 3 * sums >= 2 * own.len()
}

/// A list's last row is a total if it is called so, and lacks the name that each row has in `column`.
pub fn remove_from_list(grid: &mut Grid<'_>, column: usize, options: &ReadOptions) {
    if let Some(last) = grid.height.checked_sub(1)
        && options.totals != Some(false)
        && grid.cell(last, column).is_empty()
        && Role::of(grid.cell(last, 0)) == Role::Total
    {
        grid.reading.push(format!("{}: a total, and left out", grid.row(last, 0).place()));
        grid.remove(last);
    }
}

/// Takes them out, since they would hide what the columns are. A name that may be a job's needs the
/// values to bear it out, unless the user `is_sure`.
pub fn remove(grid: &mut Grid<'_>, is_sure: bool) {
    for row in (1..grid.height).rev() {
        let own = name(grid, row);
        let is_summary = || {
            let body = (0..row).rfind(|&it| claim(name(grid, it)) == Claim::Nothing);
            match claim(own) {
                Claim::Total => true,
                Claim::Extreme if is_sure => true,
                other => sums_up(grid, body.map_or(0, |last| last + 1), other),
            }
        };
        if ["total", "subtotal"].iter().any(|word| word.eq_ignore_ascii_case(own))
            || (row + 1 == grid.height && is_summary())
        {
            let own = if own.is_empty() { "it".into() } else { quoted(own) };
            let place = grid.row(row, 0).place();
            grid.notes.push(format!("{place}: {own} sums up other rows, and is left out {OPTION}"));
            grid.remove(row);
        }
    }
}
