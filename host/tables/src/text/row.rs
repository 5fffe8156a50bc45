//! Cutting a line into cells and numbers, with errors that name its place.

use super::file::{Text, quoted};
use super::marks::{is_comment, is_marked, names_a_quote};
use crate::dialect::Dialect;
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
    pub text: &'a str,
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

    pub fn dialect(self) -> Dialect {
        self.file.dialect
    }

    /// True if it starts as comments do. It may still be a row with a name such as `#7`.
    pub fn is_marked(self) -> bool {
        is_marked(self.text)
    }

    pub fn is_comment(self) -> bool {
        is_comment(self.text)
    }

    pub fn without_first_token(self) -> Self {
        Self {
            text: self.text.trim_start().trim_start_matches(|c: char| !c.is_whitespace()),
            ..self
        }
    }

    /// For tables: the cells, unquoted and trimmed, without the empty ones at the end.
    pub fn cells(self) -> Vec<Cow<'a, str>> {
        let separator = self.file.dialect.separator;
        let is_spaced = separator == b' ' || (separator == b'\t' && !self.text.contains('\t'));
        // networkx ends a line with its attributes in braces.
        let braces = self.text.find(" {").filter(|_| is_spaced && self.text.ends_with('}'));
        let mut cells: Vec<Cow<'a, str>> = if let Some(at) = braces {
            Self { text: &self.text[..at], ..self }
                .tokens()
                .take(MOST_CELLS)
                .chain([&self.text[at + 1..]])
                .map(Cow::from)
                .collect()
        } else if self.text.contains('"') && !names_a_quote(self.text) {
            let mut reader = csv::ReaderBuilder::new();
            let mut reader =
                reader.has_headers(false).delimiter(separator).from_reader(self.text.as_bytes());
            let record = reader.records().next().and_then(|record| record.ok()).unwrap_or_default();
            record.iter().take(MOST_CELLS).map(|cell| cell.trim().to_owned().into()).collect()
        } else if is_spaced {
            self.tokens().take(MOST_CELLS).map(Cow::from).collect()
        } else {
            self.text
                .split(char::from(separator))
                .take(MOST_CELLS)
                .map(|cell| cell.trim().into())
                .collect()
        };
        if separator == b' ' || (separator == b'\t' && self.file.aligns_with_tabs) {
            cells.retain(|cell| !cell.is_empty());
        }
        while cells.len() > 1 && cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }

    /// The same, but a line with too many is an error.
    pub fn all_cells(self) -> Result<Vec<Cow<'a, str>>> {
        match self.cells() {
            cells if cells.len() >= MOST_CELLS => {
                Err(self.error(format!("the line is past the limit of {MOST_CELLS} cells")))
            }
            cells if cells.is_empty() => Ok(vec!["".into()]),
            cells => Ok(cells),
        }
    }

    /// True for anything that is meant as a number, NaN and the too large included.
    pub fn is_number(self, cell: &str) -> bool {
        self.file.dialect.number(cell).is_ok() || cell.parse::<f64>().is_ok()
    }

    /// True if it starts with a number and is not a title such as "2024 plan for the plant".
    pub fn is_numeric(self) -> bool {
        let words = self.tokens().take(8).filter(|token| !self.is_number(token)).count();
        self.tokens().next().is_some_and(|first| self.is_number(first))
            && 2 * words <= self.tokens().take(8).count()
    }

    #[inline]
    pub fn number(self, cell: &str) -> Result<f64> {
        self.file.dialect.number(cell).map_err(|cause| match cell {
            "" => self.error("a cell is empty; write 0 for nothing"),
            _ => self.error(format!("{} {cause}", quoted(cell))),
        })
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
