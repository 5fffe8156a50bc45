//! From a DataFrame's columns to the reader's table.

use crate::arrays::Floats;
use pyo3::prelude::*;
use std::sync::Arc;
use warpsearch::binding::{Column, Frame};

/// As `_frames.Frame`. Each column is its type, its values and its texts.
#[derive(FromPyObject)]
pub struct Columns<'py> {
    name: String,
    headings: Option<Vec<String>>,
    columns: Vec<(String, Floats<'py>, Vec<String>)>,
    has_index: bool,
    row_labels: Vec<String>,
}

impl Columns<'_> {
    pub fn into_frame(self) -> Arc<Frame> {
        let column = |(kind, values, texts): (String, Floats<'_>, _)| {
            let values = values.as_array().to_vec();
            match kind.as_str() {
                "number" => Column::Numbers(values),
                "span" => Column::Spans(values, texts),
                "date" => Column::Dates(values, texts),
                _ => Column::Texts(texts),
            }
        };
        let columns: Vec<Column> = self.columns.into_iter().map(column).collect();
        Frame::new(self.name, self.headings, &columns, self.has_index, self.row_labels).into()
    }
}
