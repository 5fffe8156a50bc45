//! A table that a program holds in memory, and that stands in for a file.

use crate::sheet::{Record, Sheet};
use crate::table::cell::Cell;
use chrono::DateTime;
use std::sync::Arc;

/// A DataFrame's column. NaN and empty text are blanks.
pub enum Column {
    Numbers(Vec<f64>),
    Texts(Vec<String>),
    /// Seconds, and how each is shown.
    Spans(Vec<f64>, Vec<String>),
    /// Seconds since 1970 on the local clock, and how each is shown.
    Dates(Vec<f64>, Vec<String>),
}

impl Column {
    fn push_cell(&self, row: usize, record: &mut Record) -> Option<()> {
        match self {
            Self::Texts(texts) => record.push_text(texts.get(row)?),
            Self::Numbers(values) | Self::Spans(values, _) | Self::Dates(values, _)
                if values.get(row)?.is_nan() =>
            {
                record.push_text("");
            }
            Self::Numbers(values) => record.push_number(values[row]),
            Self::Spans(seconds, shown) => {
                record.push(Cell::Clock(seconds[row]), shown.get(row)?.clone());
            }
            Self::Dates(seconds, shown) => {
                let date = DateTime::from_timestamp_millis((1e3 * seconds[row]).round() as i64);
                let kind = date.map_or(Cell::Text, |date| Cell::Date(date.naive_utc()));
                record.push(kind, shown.get(row)?.clone());
            }
        }
        Some(())
    }
}

/// A DataFrame. Nothing about its rows needs guessing.
#[derive(Debug)]
pub struct Frame {
    /// The path that it stands for.
    pub name: String,
    /// The first line holds the headings.
    pub has_header: bool,
    /// The first column holds the rows' labels, and is never data.
    pub has_index: bool,
    /// What its owner calls each row below the header.
    row_labels: Vec<String>,
    pub(crate) sheet: Arc<Sheet>,
}

impl Frame {
    pub fn new(
        name: String,
        headings: Option<Vec<String>>,
        columns: &[Column],
        has_index: bool,
        row_labels: Vec<String>,
    ) -> Self {
        let mut records = Vec::from_iter(headings.iter().map(|_| Record::new(1)));
        headings.iter().flatten().for_each(|heading| records[0].push_text(heading));
        for row in 0..row_labels.len() {
            let mut record = Record::new(records.len() + 1);
            for column in columns {
                column.push_cell(row, &mut record).unwrap_or_else(|| record.push_text(""));
            }
            records.push(record);
        }
        let sheet = Arc::new(Sheet { records, is_array: true, ..Sheet::default() });
        Self { name, has_header: headings.is_some(), has_index, row_labels, sheet }
    }

    /// Of a line, counted from 1. The header has none.
    pub fn label(&self, line: usize) -> Option<&str> {
        self.row_labels.get(line.checked_sub(1 + usize::from(self.has_header))?).map(String::as_str)
    }
}
