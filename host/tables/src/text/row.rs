//! Cutting a line into cells and numbers, with errors that name its place.

use super::file::{Text, quoted};
use super::marks::{is_comment, is_marked, is_named_row, names_a_quote};
use crate::dialect::{Dialect, is_word};
use crate::sheet::Record;
use crate::table::{Cell, Field, Fields};
use std::borrow::Cow;
use std::fmt::Display;
use warpsearch_base::{Error, Result};

/// No table is this wide, so a longer line is not cut into cells.
pub const MOST_CELLS: usize = 1 << 21;

/// One line of data.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub(super) file: &'a Text,
    pub line: usize,
    /// In a sheet, only that of its first cell.
    pub text: &'a str,
    pub(super) record: Option<&'a Record>,
}

impl<'a> Row<'a> {
    /// For formats without names: the pieces between white space and separators.
    #[inline]
    pub fn tokens(self) -> impl Iterator<Item = &'a str> + Clone {
        let (separator, mut rest) = (self.file.dialect.separator, self.text);
        let gap = move |byte: u8| byte <= b' ' || byte == separator;
        std::iter::from_fn(move || {
            rest = &rest[rest.bytes().position(|byte| !gap(byte))?..];
            let token;
            (token, rest) = rest.split_at(rest.bytes().position(gap).unwrap_or(rest.len()));
            Some(token)
        })
    }

    pub fn is_in_sheet(self) -> bool {
        self.record.is_some()
    }

    pub fn dialect(self) -> Dialect {
        self.file.dialect
    }

    /// True if it starts as comments do. It may still be a row with a name such as `#7`.
    pub fn is_marked(self) -> bool {
        is_marked(self.text)
    }

    pub fn is_comment(self) -> bool {
        match self.record.filter(|_| self.is_marked()).map(Record::fields) {
            Some(fields) => !is_named_row(self.text, fields.iter().rev().map(|field| &**field)),
            None => is_comment(self.text),
        }
    }

    pub fn without_first_token(self) -> Self {
        Self {
            text: self.text.trim_start().trim_start_matches(|c: char| !c.is_whitespace()),
            ..self
        }
    }

    /// For tables: the cells, unquoted and trimmed, without the empty ones at the end.
    pub fn cells(self) -> Fields<'a> {
        self.expected_cells(0)
    }

    /// The same, with room for so many.
    fn expected_cells(self, count: usize) -> Fields<'a> {
        if let Some(record) = self.record {
            return record.fields();
        }
        let (dialect, separator) = (self.file.dialect, self.file.dialect.separator);
        let field = |text: &'a str| Field::parse(text, dialect);
        let is_spaced = separator == b' ' || (separator == b'\t' && !self.text.contains('\t'));
        // networkx ends a line with its attributes in braces.
        let braces =
            (is_spaced && self.text.ends_with('}')).then(|| self.text.find(" {")).flatten();
        let mut cells: Fields<'a> = if let Some(at) = braces {
            Self { text: &self.text[..at], ..self }
                .tokens()
                .take(MOST_CELLS)
                .chain([&self.text[at + 1..]])
                .map(field)
                .collect()
        } else if self.file.has_quotes && self.text.contains('"') && !names_a_quote(self.text) {
            let mut reader = csv::ReaderBuilder::new();
            let mut reader =
                reader.has_headers(false).delimiter(separator).from_reader(self.text.as_bytes());
            let record = reader.records().next().and_then(|record| record.ok()).unwrap_or_default();
            record
                .iter()
                .take(MOST_CELLS)
                .map(|cell| Field::parse(cell.trim().to_owned(), dialect))
                .collect()
        } else if is_spaced {
            self.tokens().take(MOST_CELLS).map(field).collect()
        } else {
            let (mut cells, mut start) = (Fields::with_capacity(count), 0);
            for piece in self.text.as_bytes().split(|&byte| byte == separator).take(MOST_CELLS) {
                let cell = &self.text[start..start + piece.len()];
                let is_trim =
                    [piece.first(), piece.last()].iter().flatten().all(|it| it.is_ascii_graphic());
                cells.push(field(if is_trim { cell } else { cell.trim() }));
                start += piece.len() + 1;
            }
            cells
        };
        if separator == b' ' || (separator == b'\t' && self.file.aligns_with_tabs) {
            cells.retain(|cell| !cell.is_empty());
        }
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).unwrap_or(0) + 1);
        cells
    }

    /// The same, but a line with too many is an error.
    pub fn all_cells(self, expected: usize) -> Result<Fields<'a>> {
        match self.expected_cells(expected) {
            cells if cells.len() >= MOST_CELLS => {
                Err(self.error(format!("the line is past the limit of {MOST_CELLS} cells")))
            }
            cells if cells.is_empty() => Ok(Fields::from_elem(Field::blank(), 1)),
            cells => Ok(cells),
        }
    }

    /// True for anything that is meant as a number, NaN and the too large included.
    pub fn is_number(self, cell: &str) -> bool {
        self.file.dialect.number(cell).is_ok() || cell.parse::<f64>().is_ok()
    }

    /// True if it starts with a number and is not a title such as "2024 plan for the plant".
    pub fn is_numeric(self) -> bool {
        let words = || self.tokens().take(8).filter(|token| !self.is_number(token)).count();
        !is_word(self.text)
            && self.tokens().next().is_some_and(|first| self.is_number(first))
            && 2 * words() <= self.tokens().take(8).count()
    }

    #[inline]
    pub fn number(self, cell: &str) -> Result<f64> {
        self.file.dialect.number(cell).map_err(|cause| match cell {
            "" => self.error("a cell is empty; write 0 for nothing"),
            _ => self.error(format!("{} {cause}", quoted(cell))),
        })
    }

    /// The plain number in one of its cells.
    pub fn value(self, field: &Field<'_>) -> Result<f64> {
        match field.kind() {
            Cell::Number(value) => Ok(value),
            _ => self.number(field),
        }
    }

    /// For messages and comments: all that it says.
    pub fn whole_text(self) -> Cow<'a, str> {
        let joined = |record: &Record| {
            record.fields().iter().map(|field| &**field).collect::<Vec<_>>().join(",").into()
        };
        self.record.map_or(self.text.into(), joined)
    }

    /// A count or an index.
    #[inline]
    pub fn whole(self, cell: &str, what: &str) -> Result<usize> {
        let value = self.number(cell)?;
        if value as usize as f64 != value {
            return Err(self.error(format!("{what} must be a whole number, not {}", quoted(cell))));
        }
        Ok(value as usize)
    }

    /// All tokens as numbers.
    pub fn numbers(self) -> Result<Vec<f64>> {
        self.tokens().map(|token| self.number(token)).collect()
    }

    /// Its cells, if each is a plain number.
    pub fn plain_numbers(self) -> Option<Cow<'a, [f64]>> {
        if let Some(record) = self.record {
            return record.numbers().map(Cow::from);
        }
        let has_no_gap = |numbers: &Vec<f64>| {
            let separator = self.file.dialect.separator;
            separator == b' '
                || memchr::memchr_iter(separator, self.text.as_bytes()).count() + 1 == numbers.len()
        };
        self.numbers().ok().filter(has_no_gap).map(Cow::from)
    }

    /// For messages: its line, or its label in a frame.
    pub fn place(self) -> String {
        match self.file.frame.as_ref().map(|frame| frame.label(self.line)) {
            None => format!("line {}", self.line),
            Some(Some(label)) => format!("row {}", quoted(label)),
            Some(None) => "the header".into(),
        }
    }

    #[cold]
    pub fn error(self, cause: impl Display) -> Error {
        self.file.error(format!("{}: {cause}", self.place()))
    }
}
