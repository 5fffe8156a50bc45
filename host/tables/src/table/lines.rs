//! Gives each line of a table its role: title, comment, header or data.

use super::beside;
use super::headings::{self, Role};
use super::numbering::counts_up;
use super::units::Unit;
use super::{Cell, Field, Fields};
use crate::ReadOptions;
use crate::frame::Frame;
use crate::text::{Row, Text, quoted};
use std::collections::HashMap;
use warpsearch_base::{Result, limits};

/// The lines that decide a table's shape.
const SAMPLE: usize = 300;
/// A cell's handle, and the room that its list may have to spare.
const BYTES_PER_CELL: usize = 48;

pub struct Line<'a> {
    pub row: Row<'a>,
    pub cells: Fields<'a>,
}

#[derive(Default)]
pub struct Lines<'a> {
    pub header: Option<Line<'a>>,
    /// A line of units below the header.
    pub units: Option<Line<'a>>,
    pub data: Vec<Line<'a>>,
    pub width: usize,
    /// A lone whole number above the table.
    pub size: Option<usize>,
    pub reading: Vec<String>,
    pub notes: Vec<String>,
    /// The first line of data has been met.
    has_rows: bool,
}

impl<'a> Line<'a> {
    fn kinds(&self) -> impl Iterator<Item = Cell> {
        self.cells.iter().map(|cell| cell.kind())
    }

    fn amounts(&self) -> usize {
        self.kinds().filter(|cell| cell.is_amount()).count()
    }

    fn starts_with_text(&self) -> bool {
        self.kinds().next().is_some_and(Cell::is_text)
    }

    fn counts_up_from(&self, column: usize) -> bool {
        counts_up(
            self.kinds()
                .skip(column)
                .map(|cell| cell.value().unwrap_or(-1.0))
                .collect::<Vec<_>>()
                .into_iter(),
        )
    }

    /// False for a title that only white space has split.
    fn is_separated(&self) -> bool {
        self.row.is_in_sheet() || self.row.text.as_bytes().contains(&self.row.dialect().separator)
    }

    /// As below a header: `-`, `min` or `[kg]` in every cell.
    fn holds_units(&self) -> bool {
        let is_bracketed = |cell: &str| cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
        self.cells.iter().zip(self.kinds()).all(|(cell, kind)| {
            kind == Cell::Blank
                || is_bracketed(cell)
                || (cell.starts_with(char::is_lowercase) && Unit::named(cell).is_some())
        })
    }

    /// Most of its cells are words.
    fn is_wordy(&self) -> bool {
        let words = self
            .kinds()
            .skip(usize::from(self.cells.len() > 1))
            .filter(|cell| cell.is_text())
            .count();
        words > 0 && 2 * words + 1 >= self.cells.len() && words > self.amounts()
    }

    /// Where white space separates, joins `Job Machine 1 Machine 2` into three headings.
    fn join_numbered_headings(&mut self) {
        let numbers: Vec<usize> =
            (1..self.cells.len()).filter(|&at| self.cells[at].is_number()).collect();
        let word = |at: usize| &self.cells[at - 1];
        if numbers.len() > 1
            && numbers.iter().zip(1..).all(|(&at, count): (_, usize)| {
                word(at) == word(numbers[0])
                    && !word(at).is_number()
                    && self.cells[at] == count.to_string()
            })
        {
            for at in numbers.into_iter().rev() {
                let number = self.cells.remove(at);
                self.cells[at - 1] =
                    Field::new(Cell::Text, format!("{} {}", &*self.cells[at - 1], &*number));
            }
        }
    }

    /// Where white space separates, joins the words of a name such as `Dining table`.
    fn join_name(&mut self, width: usize) {
        let extra = self.cells.len().saturating_sub(width);
        if extra > 0 && self.kinds().take(extra + 1).all(Cell::is_text) {
            let name = self
                .cells
                .drain(..=extra)
                .map(|word| word.to_string())
                .collect::<Vec<_>>()
                .join(" ");
            self.cells.insert(0, Field::new(Cell::Text, name));
        }
    }
}

/// The number of cells that most lines have, and the larger of two that are as common.
fn usual_width(lines: &[&Line<'_>]) -> usize {
    let mut counts = HashMap::new();
    lines.iter().for_each(|line| *counts.entry(line.cells.len()).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(width, count)| (count, width)).map_or(0, |(width, _)| width)
}

fn split(text: &Text) -> Result<Vec<Line<'_>>> {
    let count = |mark: u8| memchr::memchr_iter(mark, text.content.as_bytes()).count();
    let height = text
        .sheet
        .as_ref()
        .map_or_else(|| count(b'\n').max(count(b'\r')) + 1, |it| it.records.len());
    let cells = match &text.sheet {
        Some(sheet) => sheet.records.iter().map(|record| record.width()).sum(),
        None => count(text.dialect.separator).min(text.content.len() / 2),
    };
    limits::fit_in_memory((cells + 3 * height) * BYTES_PER_CELL, 1, "the table")
        .map_err(|error| text.error(error))?;
    let mut lines: Vec<Line<'_>> = Vec::with_capacity(height);
    for row in text.lines() {
        let expected = lines.last().map_or(0, |line| line.cells.len());
        lines.push(Line { row, cells: row.all_cells(expected)? });
    }
    Ok(lines)
}

/// Where half a matrix starts, if the lines end in one: numbers alone, in rows that each have one
/// more or each one fewer, from or to a single number.
fn triangle_start(lines: &[Line<'_>]) -> Option<usize> {
    let last = lines.last()?.cells.len();
    let length = |up: usize| if last == 1 { up + 1 } else { last.saturating_sub(up) };
    let fits = |(up, line): &(usize, &Line<'_>)| {
        line.cells.len() == length(*up) && line.amounts() == line.cells.len()
    };
    let height = lines.iter().rev().enumerate().take_while(fits).count();
    let start = lines.len() - height;
    let is_above = |line: &Line<'_>| line.row.is_comment() || line.cells.len() == 1;
    (height > 2 && (last == 1 || height == last) && lines[..start].iter().all(is_above))
        .then_some(start)
}

/// True if the line names the two ends of an edge.
pub fn heads_pairs(cells: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    let cells = &cells[..cells.len().min(SAMPLE)];
    let headed = |role: Role| cells.iter().position(|cell| Role::of(cell.as_ref()) == role);
    let spelt = |name: &str| {
        cells.iter().position(|cell| {
            headings::words(cell.as_ref()).concat().trim_start_matches('#') == name
        })
    };
    let paired = || headings::PAIRS.iter().find_map(|[from, to]| Some([spelt(from)?, spelt(to)?]));
    headed(Role::From).zip(headed(Role::To)).map(<[usize; 2]>::from).or_else(paired)
}

impl<'a> Lines<'a> {
    /// A `square` table's shape gives away a header of numbers.
    pub fn of(text: &'a Text, options: &ReadOptions, square: bool) -> Result<Self> {
        let mut all = split(text)?;
        if let Some(frame) = &text.frame {
            return Self::of_frame(text, frame, all);
        }
        let is_chosen = !options.columns.is_empty() || !options.drop.is_empty();
        let beside = match beside::cut_off(&mut all) {
            Err(_) if is_chosen => None,
            other => other?,
        };
        let mut table = Self::of_file(text, all, options.header, square)?;
        table.notes.extend(beside);
        Ok(table)
    }

    fn of_file(
        text: &Text,
        mut all: Vec<Line<'a>>,
        header: Option<bool>,
        square: bool,
    ) -> Result<Self> {
        let spaced = text.dialect.separator == b' ';
        if let Some(start) = triangle_start(&all) {
            let data = all.split_off(start);
            let mut table = Self { width: data.len(), data, ..Self::default() };
            all.into_iter()
                .filter(|line| !line.row.is_comment())
                .for_each(|line| table.put_above(line));
            return Ok(table);
        }
        if spaced {
            all.iter_mut().take(SAMPLE).for_each(Line::join_numbered_headings);
        }
        let unmarked: Vec<&Line<'_>> =
            all.iter().filter(|line| !line.row.is_comment()).take(SAMPLE).collect();
        let numeric: Vec<&Line<'_>> =
            unmarked.iter().copied().filter(|line| line.amounts() > 0).collect();
        let body = if 2 * numeric.len() >= unmarked.len()
            || (numeric.len() > 1 && unmarked[unmarked.len() - 1].amounts() > 0)
        {
            numeric
        } else {
            unmarked
        };
        let named = 2 * body.iter().filter(|line| line.starts_with_text()).count() > body.len();
        let mut width = usual_width(&body);
        // Names of several words make lines of several widths. The shortest has a name of one word.
        if spaced
            && named
            && body
                .iter()
                .all(|line| line.amounts() == body[body.len() - 1].amounts() || line.is_wordy())
            && body.last().is_some_and(|line| line.amounts() > 1)
        {
            width = body
                .iter()
                .filter(|line| !line.is_wordy())
                .map(|line| line.cells.len())
                .min()
                .unwrap_or(width);
        }
        let numeric_columns: Vec<usize> = (0..width)
            .filter(|&column| {
                2 * body
                    .iter()
                    .filter(|line| {
                        line.cells.get(column).is_some_and(|cell| cell.kind().is_amount())
                    })
                    .count()
                    >= body.len()
            })
            .collect();
        let (mut table, mut last_comment) = (Self { width, ..Self::default() }, None);
        all.retain_mut(|line| {
            let is_comment =
                line.row.is_marked() && !table.could_be_data(line, &numeric_columns, named);
            if !is_comment && (table.has_rows || table.starts_data(line, &numeric_columns, header))
            {
                if spaced {
                    line.join_name(width);
                }
                table.has_rows = true;
                return true;
            }
            let line = Line { row: line.row, cells: std::mem::take(&mut line.cells) };
            if !is_comment {
                table.put_above(line);
            } else if !table.has_rows && table.header.is_none() {
                last_comment = Some(line);
            }
            false
        });
        table.data = all;
        if table.header.is_none() && header != Some(false) {
            table.find_header(last_comment, header.is_some(), square);
        }
        if table.data.is_empty()
            && table.header.as_ref().is_none_or(|header| heads_pairs(&header.cells).is_none())
        {
            return Err(text.error_at_end(
                "no line holds a row of numbers; is this the right file, or --format?",
            ));
        }
        Ok(table)
    }

    /// A frame says which line is its header, and has neither titles nor comments.
    fn of_frame(text: &Text, frame: &Frame, mut data: Vec<Line<'a>>) -> Result<Self> {
        let width = data.iter().map(|line| line.cells.len()).max().unwrap_or(0);
        let has_header = data.first().is_some_and(|line| frame.label(line.row.line).is_none());
        let mut header = has_header.then(|| data.remove(0));
        if data.is_empty() {
            return Err(text.error("the table has no rows"));
        }
        header
            .iter_mut()
            .chain(&mut data)
            .for_each(|line| line.cells.resize(width, Field::blank()));
        if let Some(corner) = header.as_mut().map(|header| &mut header.cells[0])
            && frame.has_index
            && !matches!(Role::of(corner), Role::Name | Role::Machine | Role::From)
        {
            *corner = Field::blank();
        }
        Ok(Self { header, data, width, ..Self::default() })
    }

    /// A line that starts like a comment is data if it has the shape of the other rows, as `#7 9 3` has.
    fn could_be_data(&mut self, line: &Line<'_>, numeric_columns: &[usize], named: bool) -> bool {
        let kinds: Vec<Cell> = line.kinds().collect();
        let amounts_fit = numeric_columns
            .iter()
            .all(|&column| column == 0 || kinds.get(column).is_some_and(|cell| cell.is_amount()));
        // Empty cells at the end make rows of several lengths.
        let may_differ = line.row.dialect().separator != b' '
            && numeric_columns.iter().any(|&column| column > 0);
        let fits = (line.cells.len() == self.width || may_differ)
            && self.width > 1
            && amounts_fit
            && heads_pairs(&line.cells).is_none();
        let attached = line.row.text.chars().nth(1).is_some_and(|second| second.is_alphanumeric());
        let is_first = !self.has_rows && self.header.is_none();
        let is_data = !line.row.is_comment()
            || (fits
                && attached
                && (named || (self.header.is_some() && !numeric_columns.contains(&0)))
                && !(is_first && line.is_wordy() && line.row.dialect().separator == b' '));
        if fits && !is_data && line.amounts() > 0 {
            self.notes.push(format!(
                "line {} is taken as a comment, although it has the shape of a row (take its mark away to keep it)",
                line.row.line
            ));
        }
        is_data
    }

    /// A line above the table is one that cannot be a row of it.
    fn starts_data(
        &self,
        line: &Line<'_>,
        numeric_columns: &[usize],
        header: Option<bool>,
    ) -> bool {
        let (count, spaced) = (line.cells.len(), line.row.dialect().separator == b' ');
        if numeric_columns.is_empty() {
            let heads = self.header.is_none()
                && header != Some(false)
                && heads_pairs(&line.cells)
                    .is_some_and(|[from, _]| line.cells[from].len() > 1 || count > 2);
            return count > 1 && !heads && (count == self.width || self.header.is_some());
        }
        let kinds: Vec<Cell> = line.kinds().collect();
        let shift = if spaced { count.saturating_sub(self.width) } else { 0 };
        let at = |column: &usize| kinds.get(column + shift).copied().unwrap_or(Cell::Blank);
        let (amounts, words) = (
            numeric_columns.iter().filter(|column| at(column).is_amount()).count(),
            numeric_columns.iter().filter(|column| at(column).is_text()).count(),
        );
        let is_unnamed = Role::of(&line.cells[0]) == Role::Name;
        match &self.header {
            // Below a header, only a line without a name and without an amount is no row.
            Some(above) => {
                amounts > 0
                    || !(is_unnamed
                        || line.holds_units()
                        || heads_pairs(&line.cells).is_some()
                        || (line.is_wordy()
                            && count + 1 >= self.width
                            && (spaced || above.cells.len() < self.width || !above.is_separated())))
            }
            None if count == 1 && self.width > 1 => false,
            None if spaced && (count + 1 < self.width || shift > 0) && line.is_wordy() => false,
            None => {
                amounts > words
                    || (amounts > 0 && amounts == words && !is_unnamed)
                    || (words == 0 && count == self.width && !is_unnamed)
            }
        }
    }

    fn put_above(&mut self, line: Line<'a>) {
        let (count, spaced) = (line.cells.len(), line.row.dialect().separator == b' ');
        let is_full = self.header.as_ref().is_some_and(|header| {
            !spaced
                && header.cells.len() >= self.width
                && (line.cells[0].is_empty() || count < self.width || line.holds_units())
        });
        let is_unit =
            |cell: &Field<'_>| Unit::named(cell.trim_matches(['(', ')', '[', ']'])).is_some();
        if is_full && line.cells.iter().any(is_unit) && self.units.is_none() {
            self.units = Some(line);
            return;
        }
        let fits = count + usize::from(self.width > 2) >= self.width
            && (!spaced || count <= self.width + 1);
        let left_out = if fits && !is_full { self.header.replace(line) } else { Some(line) };
        if let Some(line) = left_out {
            match line.row.whole(&line.cells[0], "") {
                Ok(size) if line.cells.len() == 1 => self.size = Some(size),
                _ => self.reading.push(format!(
                    "line {}: {} is a title, and left out",
                    line.row.line,
                    quoted(&line.row.whole_text())
                )),
            }
        }
    }

    /// Looks for a header of numbers, or for one in a comment.
    fn find_header(&mut self, comment: Option<Line<'a>>, is_certain: bool, square: bool) {
        let ([top, second, ..], count) = (&self.data[..], self.data.len()) else { return };
        let names_below = || self.data[1..].iter().map(|line| &line.cells[0]);
        let numbers_below = !second.starts_with_text();
        let is_short = top.cells.len() + 1 == second.cells.len();
        let has_corner = top.starts_with_text() || top.cells[0].is_empty();
        let heads = is_certain
            || (has_corner
                && Role::of(&top.cells[0]) == Role::Name
                && top.cells[0] != second.cells[0]
                && !top.cells[0].starts_with(|c: char| c.is_ascii_digit())
                && (top.cells[0].is_empty()
                    || numbers_below
                    || top.counts_up_from(1)
                    || top.cells[0].to_lowercase().starts_with("job")))
            || (has_corner
                && Role::of(&top.cells[0]) == Role::Machine
                && top.cells[0] != second.cells[0])
            || (has_corner
                && top.cells.len() > 2
                && ((numbers_below && top.counts_up_from(1))
                    || top.cells[1..].iter().eq(names_below())))
            || (square
                && top.starts_with_text()
                && numbers_below
                && top.amounts() > 1
                && top.cells.len() > 2)
            || (has_corner && numbers_below && Role::of(&top.cells[0]) == Role::From)
            || (top.counts_up_from(0) && (is_short || (square && count == top.cells.len() + 1)));
        // Four numbers that count up are rarely times, unless the next row goes on counting.
        let goes_on = second.kinds().next().and_then(Cell::value)
            == top.kinds().last().and_then(Cell::value).map(|last| last + 1.0);
        let likely = !square
            && top.counts_up_from(0)
            && top.cells.len() >= 4
            && !goes_on
            && (top.cells[0] == "0" || top.cells.len() > 4);
        if heads || likely {
            if !heads {
                self.notes.push(format!(
                    "line {} counts up, and is taken as a header (change with --header no)",
                    top.row.line
                ));
            }
            self.header = Some(self.data.remove(0));
        } else if let Some(mut comment) = comment {
            let corner = comment.cells[0].trim_start_matches(['#', '%', '/', ' ']).to_owned();
            comment.cells[0] = Field::parse(corner, comment.row.dialect());
            if comment.cells[0].is_empty() && comment.cells.len() > self.width {
                comment.cells.remove(0);
            }
            let is_plain = comment.row.dialect().separator != b' '
                || heads_pairs(&comment.cells).is_some()
                || Role::of(&comment.cells[0]) == Role::Name;
            self.header = Some(comment).filter(|comment| {
                is_plain && comment.cells.len() == self.width && comment.amounts() == 0
            });
        }
    }
}
