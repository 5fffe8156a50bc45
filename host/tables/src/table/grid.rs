//! A table's cells under their headings, with the line of each.

use super::beside;
use super::census::Census;
use super::dates::{Moment, Readings};
use super::headings::{Role, without_setup};
use super::lines::{Line, Lines};
use super::measures::Measure;
use super::units::Unit;
use super::{Cell, Field};
use crate::ReadOptions;
use crate::text::{Row, Text, quoted};
use foldhash::HashSet;
use std::cell::OnceCell;
use std::fmt::Display;
use warpsearch_base::{Error, Result};

/// So many cells of a column show whether it holds dates.
const DATE_SAMPLE: usize = 200;

pub struct Grid<'a> {
    pub text: &'a Text,
    pub height: usize,
    pub width: usize,
    /// One per column, or none.
    pub headings: Vec<String>,
    /// A lone whole number above the table.
    pub size: Option<usize>,
    /// The roles of lines and columns.
    pub reading: Vec<String>,
    /// Those that the evidence settles, but that a user may not expect.
    pub decisions: Vec<String>,
    /// What had to be assumed.
    pub notes: Vec<String>,
    /// That of a flow shop's times, once they are read.
    pub time_unit: Option<Unit>,
    /// One per heading.
    measures: Vec<Measure>,
    roles: Vec<Role>,
    censuses: OnceCell<Vec<Census>>,
    lines: Vec<Line<'a>>,
    /// For a table that is turned: which cell of a line each row is. The columns are then the lines.
    turned: Option<Vec<usize>>,
}

impl<'a> Grid<'a> {
    pub fn read(text: &'a Text, options: &ReadOptions, square: bool) -> Result<Self> {
        let Lines { header, units, mut data, width, size, mut reading, mut notes, .. } =
            Lines::of(text, options, square)?;
        let spaced = text.dialect.separator == b' ';
        if !spaced && text.frame.is_none() {
            let headed = header.as_ref().map_or(0, |header| header.cells.len());
            notes.extend(beside::cut_remarks(&mut data, width.max(headed)));
        }
        let longest = data.iter().map(|line| line.cells.len()).max().unwrap_or(0);
        let mut headings: Vec<String> =
            header.iter().flat_map(|line| &line.cells).map(|cell| cell.to_string()).collect();
        // Half a matrix has rows of every length. Otherwise a longer row is a fault.
        let is_ragged = data.len() > 2
            && [1, -1].iter().any(|&step| {
                data.windows(2)
                    .all(|it| it[0].cells.len().wrapping_add_signed(step) == it[1].cells.len())
            });
        let width = if is_ragged { longest } else { width }
            .max(if spaced && !is_ragged && !data.is_empty() { width } else { headings.len() });
        if let Some(header) = &header {
            let has_amount = |line: &Line<'_>| line.cells.iter().any(|it| it.kind().is_amount());
            let is_header = |line: &&Line<'_>| !has_amount(line) && line.cells == header.cells;
            if text.frame.is_none()
                && data.first().is_some_and(has_amount)
                && let Some(again) = data.iter().find(is_header)
            {
                return Err(again.row.error("the header stands here again; put a second table in a file of its own, or remove this line"));
            }
            reading.extend(
                text.frame.is_none().then(|| format!("{}: the header", header.row.place())),
            );
            // A last column of names or remarks may have an empty heading.
            let is_amount = |line: &Line<'_>| {
                line.cells.get(width - 1).is_some_and(|cell| cell.kind().is_amount())
            };
            if !spaced
                && (header.row.is_in_sheet()
                    || header.row.text.ends_with(char::from(text.dialect.separator)))
                && !data.iter().any(is_amount)
            {
                headings.resize(width, String::new());
            }
            // A header may lack its corner, and where white space separates it may have one too many.
            let missing = width.saturating_sub(headings.len());
            headings.splice(
                ..headings.len().saturating_sub(width),
                std::iter::repeat_n(String::new(), missing),
            );
        }
        let mut with_units = headings.clone();
        for (heading, unit) in with_units.iter_mut().zip(units.iter().flat_map(|line| &line.cells))
        {
            if unit.kind() != Cell::Blank {
                *heading += &format!(" ({})", unit.trim_matches(['(', ')', '[', ']']));
            }
        }
        reading.extend(units.map(|line| format!("{}: the units", line.row.place())));
        let grid = Self {
            measures: Measure::of_all(&with_units),
            roles: Role::of_all(&headings),
            censuses: OnceCell::new(),
            text,
            height: data.len(),
            width,
            headings,
            size,
            reading,
            decisions: Vec::new(),
            notes,
            time_unit: None,
            lines: data,
            turned: None,
        };
        match grid.lines.iter().position(|line| {
            line.cells.len() > width || (spaced && !is_ragged && line.cells.len() < width)
        }) {
            Some(row) => Err(grid.wrong_width(row)),
            None => Ok(grid),
        }
    }

    /// `lack` says what is therefore missing.
    pub fn refuse_lone_header(&self, lack: &str) -> Result<()> {
        let is_alone = match (self.height, self.headings.is_empty()) {
            (0, false) => self.size.is_none(),
            (1, true) => {
                self.width > 2 && (0..self.width).all(|column| !self.kind(0, column).is_amount())
            }
            _ => false,
        };
        match is_alone {
            true => Err(self.text.error_at_end(format!(
                "this is a header with no rows below it, so there are no {lack}"
            ))),
            false => Ok(()),
        }
    }

    fn wrong_width(&self, line: usize) -> Error {
        let (Line { row, cells }, width) = (
            &self.lines[line],
            self.turned.as_ref().map_or(self.width, |rows| rows.last().map_or(0, |last| last + 1)),
        );
        row.error(format!("the row has {} cells, but the table has {width} columns", cells.len()))
    }

    /// Swaps rows and columns. The column of `names` gives the new headings, and the old headings
    /// become the names in a new first column.
    pub fn turn(mut self, names: Option<usize>, kept: Vec<usize>) -> Self {
        let mut headings: Vec<String> =
            names.iter().flat_map(|&names| self.column(names)).map(String::from).collect();
        if !self.headings.is_empty() {
            let cells = self
                .headings
                .iter()
                .map(|it| Field::parse(it.clone(), self.text.dialect))
                .collect();
            self.lines.insert(0, Line { row: self.lines[0].row, cells });
            headings.resize(self.height, "?".into());
            headings.insert(0, String::new());
        }
        Self {
            height: kept.len(),
            width: self.lines.len(),
            measures: Measure::of_all(&headings),
            roles: Role::of_all(&headings),
            censuses: OnceCell::new(),
            headings,
            turned: Some(kept),
            ..self
        }
    }

    /// The line of a cell, and its position there.
    #[inline]
    fn locate(&self, row: usize, column: usize) -> (usize, usize) {
        self.turned.as_ref().map_or((row, column), |rows| (column, rows[row]))
    }

    #[inline]
    fn field(&self, row: usize, column: usize) -> Option<&Field<'a>> {
        let (line, position) = self.locate(row, column);
        self.lines[line].cells.get(position)
    }

    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.field(row, column).map_or("", |field| field)
    }

    #[inline]
    pub fn is_empty(&self, row: usize, column: usize) -> bool {
        self.field(row, column).is_none_or(Field::is_empty)
    }

    /// `None` if the cell is no date.
    pub fn date(&self, row: usize, column: usize) -> Option<Readings> {
        match self.kind(row, column) {
            Cell::Date(date) => Some(Readings([Some(Moment { local: date, zone: None }); 2])),
            _ => Readings::of(self.cell(row, column)),
        }
    }

    #[inline]
    pub fn kind(&self, row: usize, column: usize) -> Cell {
        self.field(row, column).map_or(Cell::Blank, |field| field.kind())
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.height).map(move |row| self.cell(row, column))
    }

    pub fn kinds(&self, column: usize) -> impl Iterator<Item = Cell> + Clone {
        (0..self.height).map(move |row| self.kind(row, column))
    }

    /// The column's values, if every cell has one.
    pub fn values(&self, column: usize) -> Option<Vec<f64>> {
        self.kinds(column).map(Cell::value).collect()
    }

    pub fn census(&self, column: usize) -> &Census {
        let count = || {
            let mut all = vec![Census::new(); self.width];
            for row in 0..self.height {
                all.iter_mut().enumerate().for_each(|(at, own)| own.count(self.kind(row, at)));
            }
            all
        };
        &self.censuses.get_or_init(count)[column]
    }

    /// The number of different cells in a column.
    pub fn distinct(&self, column: usize) -> usize {
        *self.census(column).distinct.get_or_init(|| {
            // A long table repeats each job's name in a run.
            let mut last = None;
            let firsts = self.column(column).filter(|&cell| last.replace(cell) != Some(cell));
            firsts.collect::<HashSet<_>>().len()
        })
    }

    /// True if each cell is one more than that above it.
    pub fn is_running_number(&self, column: usize) -> bool {
        let first = self
            .kinds(column)
            .next()
            .and_then(Cell::value)
            .filter(|first| first.fract() == 0.0 && self.height > 1);
        first.is_some_and(|first| {
            self.kinds(column)
                .zip(0u32..)
                .all(|(cell, count)| cell.value() == Some(first + f64::from(count)))
        })
    }

    /// True if it holds amounts, but for a few slips.
    pub fn is_numeric(&self, column: usize) -> bool {
        let holds = |own: &Census| own.amounts > 0 && own.amounts >= own.texts;
        column < self.width && holds(self.census(column))
    }

    /// How many cells a row has, up to its last that is not empty.
    pub fn length(&self, row: usize) -> usize {
        self.lines[row].cells.len()
    }

    pub fn row(&self, row: usize, column: usize) -> Row<'a> {
        self.lines[self.locate(row, column).0].row
    }

    pub fn error(&self, row: usize, column: usize, cause: impl Display) -> Error {
        self.row(row, column).error(cause)
    }

    pub fn number(&self, row: usize, column: usize) -> Result<f64> {
        let (line, position) = self.locate(row, column);
        match self.lines[line].cells.get(position) {
            Some(cell) if self.text.frame.is_some() && cell.is_empty() => Err(self.error(
                row,
                column,
                format!("{} is empty; write 0 for nothing", self.label(column)),
            )),
            Some(cell) => self.lines[line].row.value(cell),
            None => Err(self.wrong_width(line)),
        }
    }

    /// `Unknown` without a header.
    pub fn role(&self, column: usize) -> Role {
        let unheaded = if column == 0 && self.has_index() { Role::Name } else { Role::Unknown };
        self.roles.get(column).copied().unwrap_or(unheaded)
    }

    pub fn is_setup(&self, column: usize) -> bool {
        self.headings.get(column).is_some_and(|heading| without_setup(heading).is_some())
    }

    pub fn headed(&self, role: Role) -> Option<usize> {
        (0..self.width).find(|&column| self.role(column) == role)
    }

    /// For messages.
    pub fn label(&self, column: usize) -> String {
        match self.headings.get(column).filter(|heading| !heading.is_empty()) {
            Some(heading) => quoted(heading),
            None if self.turned.is_some() && column == 0 && !self.headings.is_empty() => {
                "the header".into()
            }
            None if self.turned.is_some() => self.lines[column].row.place(),
            None => format!("column {}", column + 1),
        }
    }

    /// The column with this heading, or with this number from 1.
    pub fn named(&self, name: &str) -> Result<usize> {
        let headed = self
            .headings
            .iter()
            .position(|heading| heading.to_lowercase() == name.trim().to_lowercase());
        let numbered = name
            .parse::<usize>()
            .ok()
            .filter(|number| (1..=self.width).contains(number))
            .map(|number| number - 1);
        headed.or(numbered).ok_or_else(|| {
            self.text.error(format!(
                "there is no column {}; the columns are {}",
                quoted(name),
                self.labels(0..self.width)
            ))
        })
    }

    pub fn all_named(&self, names: &[String]) -> Result<Vec<usize>> {
        names.iter().map(|name| self.named(name)).collect()
    }

    pub fn labels(&self, columns: impl IntoIterator<Item = usize>) -> String {
        crate::table::names::listed(columns.into_iter().map(|column| self.label(column)).collect())
    }

    /// What a frame's owner calls the rows that are left. A file has nothing of the kind.
    pub fn row_labels(&self) -> Vec<String> {
        let Some(frame) = self.text.frame.as_ref().filter(|_| self.turned.is_none()) else {
            return Vec::new();
        };
        self.lines.iter().filter_map(|line| frame.label(line.row.line)).map(String::from).collect()
    }

    /// True if the first column is a frame's index.
    pub fn has_index(&self) -> bool {
        self.turned.is_none() && self.text.frame.as_ref().is_some_and(|frame| frame.has_index)
    }

    /// Takes a row out.
    pub fn remove(&mut self, row: usize) {
        match &mut self.turned {
            Some(rows) => drop(rows.remove(row)),
            None => drop(self.lines.remove(row)),
        }
        self.height -= 1;
        self.censuses.take();
    }

    /// Gives each empty cell of a column the text above it.
    pub fn fill_down(&mut self, column: usize) {
        self.censuses.take();
        for row in 1..self.height {
            if self.is_empty(row, column) {
                let above = self.field(row - 1, column).cloned().unwrap_or_else(Field::blank);
                self.lines[row].cells.resize(self.width, Field::blank());
                self.lines[row].cells[column] = above;
            }
        }
    }

    pub fn measure(&self, column: usize) -> Measure {
        self.measures.get(column).copied().unwrap_or(Measure::Unstated)
    }

    pub fn unit(&self, column: usize) -> Option<Unit> {
        self.measure(column).unit()
    }

    /// True if it holds calendar dates, but for blanks and a few slips. Numbers with no unit are
    /// dates if all are like `20260329`.
    pub fn is_dated(&self, column: usize) -> bool {
        let filled = (0..self.height).filter(|&row| self.kind(row, column) != Cell::Blank);
        let is_date = |&row: &usize| self.date(row, column).is_some();
        if self.is_numeric(column) {
            return self.unit(column).is_none()
                && filled.take(DATE_SAMPLE).all(|row| is_date(&row));
        }
        let texts = filled.filter(|&row| self.kind(row, column).is_text()).take(DATE_SAMPLE);
        2 * texts.clone().filter(is_date).count() > texts.count()
    }

    /// The one rule for a column that is left out: if it holds numbers, a note names the option to change that.
    pub fn leave_out(&mut self, column: usize, reason: &str, option: &str) {
        let label = self.label(column);
        match self.is_numeric(column) {
            true => self.notes.push(format!("{label} is {reason} (change with {option})")),
            false => self.decisions.push(format!("left out: {label}")),
        }
    }

    /// The problem that was read from it, with what was noted on the way.
    pub fn describe<P>(self, problem: P) -> crate::Described<P> {
        let instance = crate::Described::new(self.text.stem(), problem);
        crate::Described {
            reading: self.reading,
            decisions: self.decisions,
            time_unit: self.time_unit.map(|unit| unit.seconds),
            assumptions: self.notes,
            ..instance
        }
    }
}
