//! Distances from a table of coordinates.

use super::layout::zeros;
use warpsearch_base::{Metric, Result};
use warpsearch_tables::ReadOptions;
use warpsearch_tables::table::{Grid, Role, Square, evidence, words};
use warpsearch_tables::text::Text;

/// The distances and the places of a table of coordinates, which its headings or the options announce.
pub fn located(text: &Text, options: &ReadOptions) -> Result<Option<(Square, Vec<[f64; 2]>)>> {
    /// A line with more cells is a row of a matrix.
    const MOST_COLUMNS: usize = 12;
    let (metric, is_told) = (options.metric, options.metric.is_some() || !options.axes.is_empty());
    if text.rows().take(5).any(|row| row.cells().len() > MOST_COLUMNS) && !is_told {
        return Ok(None);
    }
    let Ok(mut grid) = Grid::read(text, &ReadOptions::default(), false) else { return Ok(None) };
    let headed = |names: &[&str]| {
        grid.headings.iter().position(|heading| {
            words(heading).iter().take(2).any(|word| names.contains(&word.as_str()))
        })
    };
    // In a matrix, `Bay X` and `Bay Y` head columns and name rows too.
    let is_no_matrix = |&(x, y): &(usize, usize)| {
        let names_row = |axis: usize| {
            [0, grid.width - 1]
                .iter()
                .flat_map(|&names| grid.column(names))
                .any(|name| name.eq_ignore_ascii_case(&grid.headings[axis]))
        };
        metric.is_some() || !names_row(x) || !names_row(y)
    };
    let flat = headed(&["x"]).zip(headed(&["y"])).filter(is_no_matrix);
    let round = headed(&["lon", "lng", "long", "longitude"])
        .zip(headed(&["lat", "latitude"]))
        .filter(is_no_matrix);
    let numeric: Vec<usize> = (0..grid.width).filter(|&column| grid.is_numeric(column)).collect();
    let axes: Vec<usize> = match (flat.or(round), &numeric[..]) {
        _ if !options.axes.is_empty() => grid.all_named(&options.axes)?,
        (Some((x, y)), _) => [x, y].into_iter().chain(headed(&["z"])).collect(),
        (None, &[x, y]) if metric.is_some() || grid.height > 3 => vec![x, y],
        (None, &[id, x, y])
            if metric.is_some()
                && warpsearch_tables::table::counts_up(
                    grid.kinds(id).map(|cell| cell.value().unwrap_or(-1.0)),
                ) =>
        {
            vec![x, y]
        }
        (None, &[_] | &[_, _, _]) if metric.is_some() => numeric.clone(),
        _ if metric.is_some() => {
            return Err(text.error(
                "line 1: --metric needs coordinates, in columns headed x and y, or lat and lon",
            ));
        }
        _ => return Ok(None),
    };
    let chosen = metric.unwrap_or(if flat.is_none() && round.is_some() {
        Metric::Sphere
    } else {
        Metric::Euclidean
    });
    if chosen == Metric::Sphere && round.is_none() {
        return Err(text.error("line 1: --metric sphere needs columns headed lat and lon"));
    }
    let point =
        |row: usize| axes.iter().map(|&axis| grid.number(row, axis)).collect::<Result<Vec<f64>>>();
    let (points, size) = ((0..grid.height).map(point).collect::<Result<Vec<_>>>()?, grid.height);
    let mut values = zeros(text, size)?;
    values
        .iter_mut()
        .enumerate()
        .for_each(|(at, value)| *value = chosen.distance(&points[at / size], &points[at % size]));
    let names = (0..grid.width)
        .filter(|column| !axes.contains(column))
        .min_by_key(|&column| grid.is_numeric(column))
        .filter(|&it| !grid.is_numeric(it) || (it == 0 && evidence::is_distinct(&grid, it)));
    for column in (0..grid.width).filter(|&it| !axes.contains(&it) && Some(it) != names) {
        match grid.role(column) == Role::Name || !options.axes.is_empty() {
            true => grid.decisions.push(format!("left out: {}", grid.label(column))),
            false => grid.leave_out(column, "no part of the distances", "--axes"),
        }
    }
    grid.notes.extend(metric.is_none().then(|| {
        format!("the distances between the coordinates are {chosen} (change with --metric)")
    }));
    let square = Square {
        size,
        values,
        names: names.iter().flat_map(|&column| grid.column(column)).map(String::from).collect(),
        reading: std::iter::once(format!("coordinates: {}", grid.labels(axes.iter().copied())))
            .chain(grid.decisions.clone())
            .collect(),
        notes: grid.notes,
        ..Square::default()
    };
    Ok(Some((
        square,
        points.iter().map(|point| [point[0], point.get(1).copied().unwrap_or(0.0)]).collect(),
    )))
}
