//! Which problem a table states.

use super::{qubo, widened};
use crate::Problem;
use warpsearch_base::{Kind, Result};
use warpsearch_qap::format::qaplib::from_stacked;
use warpsearch_quadratic::format::{edges, matrix};
use warpsearch_shop::format::{jobs, operations, routes};
use warpsearch_tables::table::pairs::{self, Likeness};
use warpsearch_tables::table::{Cell, Gaps, Grid, Role, Square, evidence, headings};
use warpsearch_tables::text::Text;
use warpsearch_tables::{Described, ReadOptions};

/// Reads a table as the one problem that it can be, or says which option settles that.
pub fn read(text: &Text, options: &ReadOptions) -> Result<Described<Problem>> {
    let shop_options = options.objective.is_some()
        || options.rows.is_some()
        || options.due.is_some()
        || options.release.is_some()
        || options.start.is_some()
        || options.step.is_some()
        || options.quantity.is_some()
        || options.kind == Some(Kind::JobShop)
        || options.blocking
        || options.no_wait;
    let family = options
        .kind
        .map(Kind::family)
        .filter(|&kind| kind != Kind::JobShop)
        .or(shop_options.then_some(Kind::FlowShop))
        .or(options.hint);
    if family != Some(Kind::FlowShop)
        && options.header != Some(true)
        && options.columns.is_empty()
        && options.drop.is_empty()
        && let Some(square) = Square::plain(text).filter(|square| {
            (family == Some(Kind::Qubo) || is_like_q(square))
                && (square.size > 3
                    || options.kind != Some(Kind::MaxCut)
                    || square.is_symmetric()
                    || square.half().is_some())
        })
    {
        return qubo(text, matrix::from_square(text, square, options));
    }
    let mut grid = Grid::read(text, options, family == Some(Kind::Qubo))?;
    routes::continue_names(&mut grid, options);
    let (likeness, long) = (pairs::likeness(&grid), routes::Columns::find(&grid, options)?);
    // A pivot table has names on both sides, and a blank in a bare matrix is more likely a slip.
    let is_named = !grid.headings.is_empty()
        && (!grid.is_numeric(0) || grid.has_index() || grid.role(0) == Role::From);
    let gaps = if family == Some(Kind::Qubo) && is_named { Gaps::Zero } else { Gaps::Refused };
    let square = || Square::read(&Grid::read(text, options, true)?, options, gaps);
    match (family, long) {
        (Some(Kind::Qap), _) if options.kind.is_some() => widened(from_stacked(grid)),
        (Some(Kind::Qubo), _) if likeness == Likeness::Certain || options.columns.len() > 1 => {
            qubo(text, edges::read(grid, options))
        }
        (Some(Kind::Qubo), _) => match square() {
            Ok(square) => qubo(text, matrix::from_square(text, square, options)),
            Err(_) if likeness != Likeness::No || (grid.width <= 3 && grid.height > grid.width) => {
                qubo(text, edges::read(grid, options))
            }
            Err(fault) => Err(fault),
        },
        (Some(Kind::FlowShop), Some(long)) => widened(operations::read(grid, long, options)),
        (_, None) if options.step.is_some() || options.setup_time.is_some() => {
            Err(text.error("--step and --setup-time are for a table with a row per step; name its job, machine and time with --columns"))
        }
        (Some(Kind::FlowShop), None) => widened(jobs::read(grid, options)),
        (_, Some(long)) if pairs::headed_ends(&grid).is_none() && !is_signed(&grid) => {
            widened(operations::read(grid, long, options))
        }
        _ if likeness == Likeness::Certain => qubo(text, edges::read(grid, options)),
        _ => {
            // Totals and a header of numbers are only a few rows.
            let square = (grid.height <= 2 * grid.width + 2).then(square);
            guess(grid, square, likeness, options)
        }
    }
}

fn is_signed(grid: &Grid<'_>) -> bool {
    (0..grid.width).any(|column| grid.role(column) != Role::Due && grid.census(column).least < 0.0)
}

fn is_like_q(square: &Square) -> bool {
    square.values.iter().any(|&value| value < 0.0)
        || square.is_symmetric()
        || square.half().is_some()
}

/// For a table of numbers that no heading and no option explains.
fn guess(
    mut grid: Grid<'_>,
    square: Option<Result<Square>>,
    likeness: Likeness,
    options: &ReadOptions,
) -> Result<Described<Problem>> {
    let (text, first) = (
        grid.text,
        grid.column(0)
            .take(headings::SAMPLE.max(2 * grid.width))
            .map(String::from)
            .collect::<Vec<_>>(),
    );
    let says_jobs =
        grid.headings.first().is_some_and(|corner| corner.to_lowercase().starts_with("job"))
            || headings::are_machines(&grid.headings)
            || headings::are_machines(&first);
    let has_names = !grid.is_numeric(0)
        || grid.role(0) == Role::Name
        || (!grid.headings.is_empty() && evidence::is_numbering(&grid, 0));
    let shared_names = grid
        .headings
        .iter()
        .filter(|name| name.parse::<f64>().is_err() && first.contains(name))
        .count();
    match square {
        Some(Ok(square)) if square.values.iter().any(|&value| value < 0.0) || (!says_jobs && (square.is_named_alike || (is_like_q(&square) && !has_names))) => return qubo(text, matrix::from_square(text, square, options)),
        Some(Ok(square)) if !says_jobs && !has_names && square.size == grid.height && square.size == grid.width => {
            return Err(text.error("this square table could be a QUBO or a flow shop; say which with --problem (a QAP takes --flow and --distance)"));
        }
        _ if likeness == Likeness::Likely => return qubo(text, edges::read(grid, options)),
        // Nearly square, with a negative entry or with rows named like the columns.
        Some(Err(fault)) if !says_jobs && grid.height.abs_diff(grid.width - usize::from(has_names)) <= 1 && (shared_names > 1 || is_signed(&grid)) => return Err(fault),
        _ if likeness == Likeness::Possible && grid.height > grid.width => grid.notes.push("this could also be a list of edges or couplings (change with --problem maxcut or qubo)".into()),
        _ if grid.height == 2 * grid.width && grid.width > 2 && (0..grid.height).all(|row| grid.kind(row, row % grid.width) == Cell::Number(0.0)) => {
            grid.notes.push("two square matrices with zero diagonals are taken as a QAP (change with --problem flowshop)".into());
            return widened(from_stacked(grid));
        }
        _ => {}
    }
    widened(jobs::read(grid, options))
}
