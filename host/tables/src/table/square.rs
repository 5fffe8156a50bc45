//! A square matrix from a table: with or without names, whole or half.

use super::cell::Cell;
use super::grid::Grid;
use super::headings::Role;
use super::pivot::{Body, Pivot};
use super::totals;
use crate::ReadOptions;
use crate::text::{Text, quoted};
use std::collections::{HashMap, HashSet};
use warpsearch_base::{Result, Term, limits};

/// Which half of a matrix was given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Half {
    Upper,
    Lower,
}

/// What a blank cell, or a missing row or column, stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gaps {
    /// Nothing, since the table may not be a matrix at all.
    Refused,
    /// As in a from-to chart.
    Zero,
    /// The distance in the other direction.
    Mirrored,
}

#[derive(Default)]
pub struct Square {
    pub size: usize,
    /// Row after row.
    pub values: Vec<f64>,
    /// Empty if there are none.
    pub names: Vec<String>,
    /// True if the rows and the columns bear the same names.
    pub is_named_alike: bool,
    pub reading: Vec<String>,
    pub notes: Vec<String>,
}

impl Square {
    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.values[row * self.size + column]
    }

    fn below(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        (0..self.size).flat_map(|i| (0..i).map(move |j| (i, j)))
    }

    pub fn is_symmetric(&self) -> bool {
        self.below().all(|(i, j)| self.at(i, j) == self.at(j, i))
    }

    /// The half that holds all its entries, if the other is zero.
    pub fn half(&self) -> Option<Half> {
        match (
            self.below().all(|(i, j)| self.at(i, j) == 0.0),
            self.below().all(|(i, j)| self.at(j, i) == 0.0),
        ) {
            (true, false) => Some(Half::Upper),
            (false, true) => Some(Half::Lower),
            _ => None,
        }
    }

    /// Copies the half that was given into the other.
    pub fn mirror(&mut self) {
        for (i, j) in self.below() {
            let sum = self.at(i, j) + self.at(j, i);
            (self.values[i * self.size + j], self.values[j * self.size + i]) = (sum, sum);
        }
    }

    /// Nothing but n rows of n numbers, which needs no cells to be kept.
    pub fn plain(text: &Text) -> Option<Self> {
        if text.frame.as_ref().is_some_and(|frame| frame.has_header || frame.has_index) {
            return None;
        }
        let size = text.rows().next()?.plain_numbers()?.len();
        if text.rows().take(size + 1).count() != size {
            return None;
        }
        let mut values = Vec::new();
        for row in text.rows() {
            values.extend(&*row.plain_numbers().filter(|numbers| numbers.len() == size)?);
        }
        Some(Self {
            size,
            values,
            reading: vec![format!("matrix: {size} rows of {size} numbers")],
            ..Self::default()
        })
    }

    /// Rows of every length from 1 up or down, or a half without its diagonal.
    fn ragged(grid: &Grid<'_>, first: usize) -> Result<Option<Self>> {
        let length = |row: usize| grid.length(row).saturating_sub(first);
        let rising = (0..grid.height).all(|row| length(row) == row + 1);
        let falling = (0..grid.height)
            .all(|row| length(row) == grid.height - row && grid.kind(row, first) != Cell::Blank);
        if grid.height < 3 || !(rising || falling) || first > 0 || !grid.headings.is_empty() {
            return Ok(None);
        }
        let diagonal =
            |row: usize| grid.kind(row, if rising { row } else { 0 }).value().unwrap_or(0.0);
        let has_diagonal = grid.size.map_or(
            (0..grid.height).all(|row| diagonal(row) == 0.0)
                || (0..grid.height).any(|row| diagonal(row) < 0.0),
            |size| size == grid.height,
        );
        let (size, gap) = (grid.height + usize::from(!has_diagonal), usize::from(!has_diagonal));
        let mut values = vec![0.0; size * size];
        for (row, at) in (0..grid.height).flat_map(|row| (0..length(row)).map(move |at| (row, at)))
        {
            values[if rising { (row + gap) * size + at } else { row * size + row + gap + at }] =
                grid.number(row, at)?;
        }
        let note = format!(
            "{} is half a matrix of size {size}, {} its diagonal (a line with the size above it settles that)",
            grid.text.name,
            if has_diagonal { "with" } else { "without" }
        );
        Ok(Some(Self { size, values, notes: vec![note], ..Self::default() }))
    }

    /// From entries that add up. Where gaps are mirrored, each pair must stand in one direction at least.
    pub fn of_entries(
        text: &Text,
        names: Vec<String>,
        entries: &[Term],
        gaps: Gaps,
    ) -> Result<Self> {
        let size = names.len();
        limits::fit_in_memory(9 * size * size, 1, "the matrix")
            .map_err(|error| text.error(error))?;
        let (mut values, mut is_given) = (vec![0.0; size * size], vec![false; size * size]);
        for &(i, j, value) in entries {
            let at = i as usize * size + j as usize;
            (values[at], is_given[at]) = (values[at] + value, true);
        }
        for at in (0..size * size).filter(|&at| gaps == Gaps::Mirrored && !is_given[at]) {
            let (i, j) = (at / size, at % size);
            if i != j && !is_given[j * size + i] {
                let (one, other) = (quoted(&names[i]), quoted(&names[j]));
                return Err(
                    text.error_at_end(format!("the distance between {one} and {other} is missing"))
                );
            }
            values[at] = values[j * size + i];
        }
        Ok(Self { size, values, names, ..Self::default() })
    }

    pub fn read(grid: &Grid<'_>, options: &ReadOptions, gaps: Gaps) -> Result<Self> {
        let (text, dropped) = (grid.text, grid.all_named(&options.drop)?);
        // In a sparse chart, one slip may be all that a column holds.
        let is_slip = |column: usize| {
            gaps == Gaps::Zero
                && column > 0
                && !grid.is_numeric(0)
                && grid
                    .column(column)
                    .all(|cell| cell.is_empty() || cell.contains(char::is_numeric))
                && grid.column(column).any(str::is_empty)
        };
        let is_text = |column: usize| {
            !grid.is_numeric(column) && grid.kinds(column).any(Cell::is_text) && !is_slip(column)
        };
        let is_total = |name: &str| {
            // pandas calls its margins `All`.
            options.totals != Some(false)
                && (["total", "totals", "sum", "grand total"]
                    .contains(&name.to_lowercase().as_str())
                    || (name == "All" && grid.headings.last().is_some_and(|last| last == name)))
        };
        let mut columns: Vec<usize> = (0..grid.width)
            .filter(|&column| {
                !is_text(column)
                    && !dropped.contains(&column)
                    && !grid.headings.get(column).is_some_and(|name| is_total(name))
            })
            .collect();
        let mut names = (0..grid.width).find(|&column| is_text(column));
        // Among headings that are numbers, a word can only be the corner.
        let has_corner = matches!(&grid.headings[..], [corner, first, ..] if corner.parse::<f64>().is_err() && first.parse::<f64>().is_ok());
        if names.is_none()
            && columns.first() == Some(&0)
            && (grid.role(0) == Role::From || grid.has_index() || has_corner)
        {
            names = Some(columns.remove(0));
        }
        let rows: Vec<usize> = (0..grid.height)
            .filter(|&row| names.is_none_or(|names| !is_total(grid.cell(row, names))))
            .collect();
        if let Some(half) = Self::ragged(grid, usize::from(names.is_some()))? {
            return Ok(half);
        }
        let numbers_rows = |column: usize| {
            if grid.headings.is_empty() {
                grid.height > 2 && grid.is_running_number(column)
            } else {
                // Beside names, a first column too many is no part of the matrix, unless it is a pivot table's.
                let is_detail = || {
                    grid.role(0) != Role::From
                        && grid.kinds(column).all(|cell| cell.is_amount())
                        && names.is_some_and(|names| {
                            !grid.column(names).any(|name| name == grid.headings[column])
                        })
                };
                (columns.len() == rows.len() + 1 && (names.is_none() || is_detail()))
                    || grid.role(column) == Role::Name
            }
        };
        if columns.len() > rows.len() && numbers_rows(columns[0]) {
            names = names.or(Some(columns.remove(0)));
        }
        let mut notes = grid.notes.clone();
        let left_out: Vec<usize> = (0..grid.width)
            .filter(|column| !columns.contains(column) && Some(*column) != names)
            .collect();
        let parts = [
            (!left_out.is_empty()).then(|| grid.labels(left_out)),
            (rows.len() < grid.height).then(|| "the totals below it".into()),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        if !parts.is_empty() {
            let has_totals =
                rows.len() < grid.height || grid.headings.iter().any(|it| is_total(it));
            let option = if has_totals { totals::OPTION } else { "(choose others with --drop)" };
            let parts = parts.join(", and ");
            notes.push(format!("{}: left out of the matrix: {parts} {option}", text.name));
        }
        if let Some(names) = names.filter(|_| gaps != Gaps::Refused)
            && let Some(pivot) = Pivot::read(grid, Body { rows: &rows, columns: &columns, names })?
        {
            notes.push(pivot.note);
            return Ok(Self {
                reading: grid.reading.clone(),
                notes,
                ..Self::of_entries(text, pivot.names, &pivot.entries, gaps)?
            });
        }
        let searched = if columns.is_empty() { grid.width } else { 0 };
        let mut places = (1..searched).flat_map(|it| rows.iter().map(move |&row| (row, it)));
        if let Some((row, column)) = places.find(|&(row, it)| grid.kind(row, it).is_text()) {
            let cell = quoted(grid.cell(row, column));
            return Err(grid.error(
                row,
                column,
                format!(
                    "{cell} is not a number; if the cells are ratings, write a number for each"
                ),
            ));
        }
        if columns.len() != rows.len() || grid.size.is_some_and(|size| size != rows.len()) {
            let stated =
                grid.size.map_or(String::new(), |size| format!(", and the size {size} above it"));
            return Err(text.error_at_end(format!(
                "the matrix must be square, but has {} rows and {} columns{stated}",
                rows.len(),
                columns.len()
            )));
        }
        let mut square =
            Self { size: rows.len(), reading: grid.reading.clone(), notes, ..Self::default() };
        square.reading.push(format!(
            "matrix: {0} rows of {0} numbers{1}",
            square.size,
            names.map_or(String::new(), |names| format!(", named in {}", grid.label(names)))
        ));
        let headings: Vec<String> =
            columns.iter().filter_map(|&column| grid.headings.get(column)).cloned().collect();
        square.names = names.map_or(headings.clone(), |names| {
            rows.iter().map(|&row| grid.cell(row, names).to_owned()).collect()
        });
        let mut seen = HashSet::new();
        if let Some(row) = square.names.iter().position(|name| !seen.insert(name)) {
            return Err(grid.error(
                rows[row],
                0,
                format!("the name {} stands twice", quoted(&square.names[row])),
            ));
        }
        // Where rows and columns have the same names, the names decide.
        let places: HashMap<&String, usize> =
            headings.iter().zip(columns.iter().copied()).collect();
        let order: Vec<Option<usize>> =
            square.names.iter().map(|name| places.get(name).copied()).collect();
        let numbered = crate::table::numbering::counts_up(
            headings.iter().map(|name| name.parse().unwrap_or(-1.0)),
        );
        if let Some(order) =
            order.iter().copied().collect::<Option<Vec<usize>>>().filter(|order| !order.is_empty())
        {
            (columns, square.is_named_alike) = (order, names.is_some());
        } else if !numbered
            && order
                .iter()
                .zip(&columns)
                .any(|(found, column)| found.is_some_and(|found| found != *column))
        {
            return Err(grid.error(
                0,
                0,
                "the rows and the columns have different names, in different orders",
            ));
        } else if let Some(at) = order
            .iter()
            .position(Option::is_none)
            .filter(|_| !numbered && gaps != Gaps::Refused && order.iter().any(Option::is_some))
        {
            let (row, column) = (quoted(&square.names[at]), quoted(&headings[at]));
            square.notes.push(format!("{}: the row {row} and the column {column} are taken as one, since they stand at the same place", text.name));
        }
        square.fill(grid, &rows, &columns, gaps == Gaps::Zero)?;
        Ok(square)
    }

    /// A cell may be blank on the diagonal, or if its whole half is. A dash is 0 anywhere.
    fn fill(
        &mut self,
        grid: &Grid<'_>,
        rows: &[usize],
        columns: &[usize],
        blanks_are_zero: bool,
    ) -> Result<()> {
        let is_blank = |i: usize, j: usize| grid.kind(rows[i], columns[j]) == Cell::Blank;
        let is_mark = |i: usize, j: usize| {
            i == j && ["x", "X", "*", "\\"].contains(&grid.cell(rows[i], columns[j]))
        };
        let (lower, upper) =
            (self.below().all(|(i, j)| is_blank(i, j)), self.below().all(|(i, j)| is_blank(j, i)));
        let mut dashes = 0;
        for (i, j) in (0..self.size).flat_map(|i| (0..rows.len()).map(move |j| (i, j))) {
            if let Cell::Number(value) = grid.kind(rows[i], columns[j]) {
                self.values.push(value);
                continue;
            }
            let is_dash = ["-", "–", "—"].contains(&grid.cell(rows[i], columns[j]));
            let is_nothing = is_mark(i, j)
                || (blanks_are_zero && grid.cell(rows[i], columns[j]).is_empty())
                || (is_blank(i, j) && (i == j || is_dash || if i > j { lower } else { upper }));
            dashes += usize::from(is_dash && i != j);
            self.values.push(if is_nothing { 0.0 } else { grid.number(rows[i], columns[j])? });
        }
        if dashes > 0 {
            self.notes.push(format!("{}: {dashes} dashes are taken as 0", grid.text.name));
        }
        Ok(())
    }
}

/// A triangle of distances stands for both directions.
pub fn complete_distances(text: &Text, distance: &mut Square) {
    if distance.half().is_some() {
        distance.mirror();
        distance.notes.push(format!(
            "the distances in {} fill one triangle, so each holds in both directions",
            text.name
        ));
    }
}
