//! Rows of cells that have their types already: a workbook's, an array's or a DataFrame's.

use crate::dialect::Dialect;
use crate::table::{Cell, Field, Fields};
use warpsearch_base::number::LARGEST_EXACT;

#[derive(Clone, Debug, Default)]
pub struct Record {
    /// From 1, for messages.
    pub line: usize,
    /// One per cell, and NaN where it is no plain number. A large matrix then costs no more than its array.
    numbers: Vec<f64>,
    /// The cells that are neither plain numbers nor empty, each after its column.
    others: Vec<(usize, Cell, String)>,
}

impl Record {
    pub fn new(line: usize) -> Self {
        Self { line, ..Self::default() }
    }

    pub fn push_number(&mut self, value: f64) {
        if value.abs() < LARGEST_EXACT {
            self.numbers.push(value);
        } else {
            self.push(Cell::Unusable, value.to_string());
        }
    }

    /// It may still hold a number, as a cell does that someone has formatted as text.
    pub fn push_text(&mut self, text: &str) {
        let text = text.replace(['\r', '\n', '\u{A0}'], " ").replace(['\u{FEFF}', '\u{200B}'], "");
        self.push(Cell::of(text.trim(), Dialect::COMMAS), text.trim().into());
    }

    /// `shown` stands for it in names and messages.
    pub fn push(&mut self, kind: Cell, shown: String) {
        if !shown.is_empty() {
            self.others.push((self.numbers.len(), kind, shown));
        }
        self.numbers.push(f64::NAN);
    }

    /// Up to its last cell that is not empty.
    pub fn width(&self) -> usize {
        let last = self.numbers.iter().rposition(|value| !value.is_nan());
        last.max(self.others.last().map(|other| other.0)).map_or(0, |last| last + 1)
    }

    /// If it holds nothing else.
    pub fn numbers(&self) -> Option<&[f64]> {
        Some(&self.numbers[..self.width()]).filter(|all| !all.iter().any(|value| value.is_nan()))
    }

    /// That of its first cell, which may mark it as a comment.
    pub fn first_text(&self) -> &str {
        self.others.first().filter(|other| other.0 == 0).map_or("", |other| &other.2)
    }

    pub fn fields(&self) -> Fields<'_> {
        let plain = |&value: &f64| match value.is_nan() {
            true => Field::blank(),
            false => Field::number(value),
        };
        let mut fields: Fields<'_> = self.numbers[..self.width()].iter().map(plain).collect();
        for (column, kind, shown) in &self.others {
            fields[*column] = Field::new(*kind, shown);
        }
        fields
    }
}

#[derive(Clone, Debug, Default)]
pub struct Sheet {
    pub records: Vec<Record>,
    /// True for an array or a DataFrame. A workbook may hold the lines of any other format too.
    pub is_array: bool,
    /// The shape of an array's stack, whose matrices follow one another. One matrix has none.
    pub stack: Vec<usize>,
    /// What had to be assumed to find it in its file.
    pub notes: Vec<String>,
    /// The single numbers beside it, under their names.
    pub stated: Vec<(String, f64)>,
}

impl Sheet {
    /// True if it has a header or a rectangle of cells, and so no line of counts above its numbers.
    pub fn is_table(&self) -> bool {
        let widths = || self.records.iter().map(Record::width).filter(|&width| width > 0);
        let width = widths().max().unwrap_or(0);
        let is_header = |record: &Record| {
            record.width() == width && record.numbers.iter().all(|value| value.is_nan())
        };
        let mut above =
            self.records.iter().take_while(|it| it.numbers().is_none_or(<[f64]>::is_empty));
        self.is_array || (width > 1 && (above.any(is_header) || widths().all(|own| own == width)))
    }
}
