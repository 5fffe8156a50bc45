//! The tables of `bench` and `ablate`: on the terminal and as files.

use super::{arguments::TableFiles, print};
use crate::Result;
use crate::output::{Destination, spreadsheet};

pub struct Table {
    pub title: String,
    pub header: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    fn text(&self) -> String {
        let header: Vec<String> = self.header.iter().map(|cell| cell.to_string()).collect();
        let rows = || std::iter::once(&header).chain(&self.rows);
        let width =
            |column: usize| rows().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let line = |row: &Vec<String>| {
            let cells =
                row.iter().enumerate().map(|(column, cell)| format!("{cell:<0$}", width(column)));
            crate::output::printable(cells.collect::<Vec<_>>().join("  ").trim_end()) + "\n"
        };
        format!("{}\n{}\n", self.title, rows().map(line).collect::<String>())
    }
}

/// Where the tables go. It is made first, so that a bad path costs no measuring.
pub struct Sink {
    csv: Option<Destination>,
}

impl Sink {
    pub fn new(files: &TableFiles) -> Result<Self> {
        Ok(Self { csv: files.csv.as_deref().map(|path| Destination::new(path, &[])).transpose()? })
    }

    /// The tables must share one header.
    pub fn deliver(&self, tables: &[Table]) -> Result<()> {
        tables.iter().try_for_each(|table| print(&table.text()))?;
        if let (Some(csv), Some(first)) = (&self.csv, tables.first()) {
            let rows = tables.iter().flat_map(|table| table.rows.iter().cloned());
            csv.write(&spreadsheet::csv(&first.header, rows))?;
        }
        Ok(())
    }
}
