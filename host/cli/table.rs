//! The tables of `bench` and `ablate`: on the terminal and as files.

use super::{arguments::TableFiles, print};
use crate::Result;
use crate::output::{Destination, Table, report, spreadsheet};

/// Where the tables go. It is made first, so that a bad path costs no measuring.
pub struct Sink {
    csv: Option<Destination>,
    report: Option<Destination>,
}

impl Sink {
    pub fn new(files: &TableFiles) -> Result<Self> {
        let [csv, report] = [&files.csv, &files.report]
            .map(|path| path.as_deref().map(|path| Destination::new(path, &[])).transpose());
        Ok(Self { csv: csv?, report: report? })
    }

    /// The tables must share one header.
    pub fn deliver(&self, command: &str, tables: &[Table]) -> Result<()> {
        tables.iter().try_for_each(|table| print(&table.text()))?;
        if let (Some(csv), Some(first)) = (&self.csv, tables.first()) {
            let rows = tables.iter().flat_map(|table| table.rows.iter().cloned());
            csv.write(&spreadsheet::csv(&first.header, rows))?;
        }
        self.report.iter().try_for_each(|to| to.write(&report::of_tables(command, tables)))
    }
}
