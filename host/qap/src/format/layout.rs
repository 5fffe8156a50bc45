//! A QAP from separate files: flows, distances or coordinates, linear costs, and fixed or forbidden places.

use super::coordinates::located;
use crate::Qap;
use std::path::Path;
use warpsearch_base::{Error, Result, Term, limits};
use warpsearch_tables::table::pairs::{self, Likeness, Pairs};
use warpsearch_tables::table::{Cell, Gaps, Grid, Square, complete_distances};
use warpsearch_tables::terms;
use warpsearch_tables::text::{Text, quoted};
use warpsearch_tables::{Described, ReadOptions, matrix_market};

fn for_distances(options: &ReadOptions) -> ReadOptions {
    let mut second = options.beside();
    second.totals = options.totals;
    second.sheet = options.distance_sheet.clone().or(options.sheet.clone());
    second
}

/// The file of flows, and the file of distances or coordinates.
pub fn load(flow: &Path, distance: &Path, options: &ReadOptions) -> Result<[Text; 2]> {
    let second = for_distances(options);
    if flow == distance
        && second.sheet == options.sheet
        && flow
            .extension()
            .is_some_and(|end| ["xlsx", "xls", "ods", "json"].iter().any(|known| end == *known))
    {
        return Err(Error::input("the flows and the distances would be the same sheet; choose two with --sheet and --distance-sheet").at(flow.display()));
    }
    Ok([options.load(flow)?, second.load(distance)?])
}

pub fn read_qap(texts: &[Text], options: &ReadOptions) -> Result<Described<Qap>> {
    let flow = matrix(&texts[0], options, false)?;
    let (mut distance, coordinates) = match located(&texts[1], options)? {
        Some(located) => located,
        None => (matrix(&texts[1], &for_distances(options), true)?, Vec::new()),
    };
    complete_distances(&texts[1], &mut distance);
    let qap = Qap::new(flow.values, distance.values)
        .map_err(|error| error.at(format!("{} and {}", texts[0].name, texts[1].name)))?;
    let of_file = |text: &Text, reading: Vec<String>| {
        reading.into_iter().map(|fact| format!("{}: {fact}", text.name)).collect::<Vec<_>>()
    };
    let mut instance = Described {
        item_names: flow.names,
        place_names: distance.names,
        coordinates,
        reading: [of_file(&texts[0], flow.reading), of_file(&texts[1], distance.reading)].concat(),
        assumptions: [flow.notes, distance.notes].concat(),
        ..Described::new(texts[0].stem(), qap)
    };
    texts.iter().for_each(|text| text.add_notes(&mut instance));
    Ok(instance)
}

pub(super) fn zeros(text: &Text, size: usize) -> Result<Vec<f64>> {
    limits::check_size(size, limits::QAP_SIZE, "facilities")
        .and_then(|()| limits::fit_in_memory(8 * size * size, 1, "the matrix"))
        .map_err(|error| text.error(error))?;
    Ok(vec![0.0; size * size])
}

/// A matrix in any format. A list of distances must give every pair, in one direction or both.
fn matrix(text: &Text, options: &ReadOptions, is_distance: bool) -> Result<Square> {
    warpsearch_tables::foreign::refuse_known(text)?;
    let gaps = if is_distance { Gaps::Mirrored } else { Gaps::Zero };
    let from_terms = |size: usize, terms: Vec<Term>| -> Result<Square> {
        let mut values = zeros(text, size)?;
        terms.iter().for_each(|&(i, j, value)| values[i as usize * size + j as usize] += value);
        Ok(Square {
            size,
            values,
            reading: vec![format!("a list of {} entries of a matrix of size {size}", terms.len())],
            ..Square::default()
        })
    };
    if matrix_market::has_banner(text) {
        let matrix = matrix_market::entries(text)?;
        return from_terms(matrix.size, matrix.terms);
    }
    if let Some(square) =
        Square::plain(text).filter(|_| options.header != Some(true) && options.drop.is_empty())
    {
        return Ok(square);
    }
    if let Some((size, terms)) = terms::entries(text) {
        return from_terms(size, terms);
    }
    let mut grid = Grid::read(text, options, true)?;
    grid.refuse_lone_header(if is_distance { "distances" } else { "flows" })?;
    let likeness = pairs::likeness(&grid);
    if likeness != Likeness::Certain && options.columns.is_empty() {
        match Square::read(&grid, options, gaps) {
            Err(_) if likeness != Likeness::No && grid.width > 2 => {}
            square => return square,
        }
    }
    let Pairs { names, terms, .. } = Pairs::read(&mut grid, options, true)?;
    let size = names.len();
    let mut given = zeros(text, size)?;
    for (row, &(i, j, _)) in terms.iter().enumerate() {
        given[i as usize * size + j as usize] += 1.0;
        if is_distance && given[i as usize * size + j as usize] > 1.0 {
            return Err(grid.error(row, 0, "this distance is given twice"));
        }
    }
    if given.iter().any(|&count| count > 1.0) {
        grid.notes.push(format!(
            "{} names some pairs more than once, and their flows are added up",
            text.name
        ));
    }
    let square = Square::of_entries(text, names, &terms, gaps)?;
    Ok(Square { reading: grid.reading, notes: grid.notes, ..square })
}

/// Adds the cost of each facility at each location: a row per facility, or a list of such pairs.
pub fn read_linear(
    qap: &mut Qap,
    instance: &mut Described,
    path: &Path,
    options: &ReadOptions,
) -> Result<()> {
    let text = options.beside().load(path)?;
    let (grid, facilities, locations) =
        (Grid::read(&text, &ReadOptions::default(), false)?, qap.facilities, qap.locations);
    let cost = |row: usize, column: usize| match grid.cell(row, column).to_lowercase().as_str() {
        "inf" | "infinity" | "x" | "forbidden" => Ok(f64::INFINITY),
        _ => grid.number(row, column),
    };
    let within = |number: Result<usize>, count: usize, row: usize| match number {
        Ok(number) if number < count => Ok(number),
        Ok(number) => {
            Err(grid.error(row, 0, format!("{} is past the {count} that there are", number + 1)))
        }
        Err(error) => Err(grid.error(row, 0, error)),
    };
    let is_list = grid.width == 3
        && (grid.headings.get(1).is_some_and(|heading| heading.eq_ignore_ascii_case("location"))
            || grid.kinds(1).all(|cell| cell == Cell::Text)
                && !grid.is_numeric(0)
                && locations > 2);
    let first = grid.width.wrapping_sub(locations);
    if !is_list && (first > 1 || grid.height != facilities) {
        return Err(text.error_at_end(format!("expected {facilities} rows of {locations} costs, a row per facility, but there are {} rows of {} cells", grid.height, grid.width)));
    }
    let mut linear = vec![None; facilities * locations];
    for row in 0..grid.height {
        let is_named = is_list || (first == 1 && !instance.item_names.is_empty());
        let facility = within(
            if is_named { instance.item_number(grid.cell(row, 0)) } else { Ok(row) },
            facilities,
            row,
        )?;
        for column in if is_list { 2..3 } else { first..grid.width } {
            let name = if is_list {
                Some(grid.cell(row, 1))
            } else {
                grid.headings
                    .get(column)
                    .map(String::as_str)
                    .filter(|_| !instance.place_names.is_empty())
            };
            let location = within(
                name.map_or_else(|| Ok(column - first), |name| instance.place_number(name)),
                locations,
                row,
            )?;
            if linear[facility * locations + location].replace(cost(row, column)?).is_some() {
                return Err(grid.error(row, column, "this cost is given twice"));
            }
        }
    }
    *qap = qap
        .clone()
        .with_linear(linear.into_iter().map(|cost| cost.unwrap_or(0.0)).collect())
        .map_err(|error| text.error(error))?;
    instance.reading.push(format!(
        "{}: linear costs, {}",
        text.name,
        if is_list { "as a list" } else { "a row per facility" }
    ));
    Ok(())
}

/// What holds for a facility and a location.
pub type Rule = fn(&mut Qap, usize, usize) -> Result<()>;

/// Applies a rule to `FACILITY=LOCATION`, or to a file with a pair per line. Numbers count from 1.
pub fn read_places(
    qap: &mut Qap,
    instance: &Described,
    source: &str,
    options: &ReadOptions,
    rule: Rule,
) -> Result<()> {
    let names = &instance.item_names;
    let mut apply = |facility: &str, location: &str| {
        let (facility, location) =
            (instance.item_number(facility.trim())?, instance.place_number(location.trim())?);
        rule(qap, facility, location)
    };
    if let Some((facility, location)) =
        source.split_once('=').filter(|_| !Path::new(source).exists())
    {
        return apply(facility, location).map_err(|error| error.at(quoted(source)));
    }
    let text = options.beside().load(Path::new(source))?;
    let rows = text.lines().filter(|row| {
        !row.is_marked()
            || row.cells().first().is_some_and(|name| names.iter().any(|known| name == known))
    });
    for (index, row) in rows.enumerate() {
        match &row.cells()[..] {
            [facility, _] if index == 0 && facility.eq_ignore_ascii_case("facility") => {}
            [facility, location] => apply(facility, location).map_err(|error| row.error(error))?,
            _ => return Err(row.error("expected a facility and a location")),
        }
    }
    Ok(())
}
