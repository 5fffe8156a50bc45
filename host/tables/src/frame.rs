//! A table that a program holds in memory, and that stands in for a file.

/// A DataFrame, as the CSV that it would be saved as.
#[derive(Debug, serde::Deserialize)]
pub struct Frame {
    /// The path that it stands for.
    pub name: String,
    /// No cell holds a line break.
    pub csv: String,
    /// The first line holds the headings.
    pub has_header: bool,
    /// The first column holds the rows' labels, and is never data.
    pub has_index: bool,
    /// What its owner calls each row below the header.
    pub row_labels: Vec<String>,
}

impl Frame {
    /// Of a line, counted from 1. The header has none.
    pub fn label(&self, line: usize) -> Option<&str> {
        self.row_labels.get(line.checked_sub(1 + usize::from(self.has_header))?).map(String::as_str)
    }
}
