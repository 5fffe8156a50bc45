//! The tables of `bench` and `ablate`: on the terminal and as files.

use super::arguments::TableFiles;
use super::print;
use crate::output::{Destination, Table, report};
use warpsearch_base::Result;
use warpsearch_tables::spreadsheet;

/// Prints the tables that `measure` makes. The paths are checked first, so that a bad one costs no
/// measuring. In the CSV file, a table whose header differs from the last one's starts after an
/// empty line.
pub fn show(
    command: &str,
    files: &TableFiles,
    measure: impl FnOnce() -> Result<Vec<Table>>,
) -> Result<()> {
    let [csv, page] = [&files.csv, &files.report]
        .map(|path| path.as_deref().map(|path| Destination::new(path, &[])).transpose());
    let (csv, page, tables) = (csv?, page?, measure()?);
    tables.iter().try_for_each(|table| print(&table.text()))?;
    let parts = tables.chunk_by(|a, b| a.header == b.header).map(|alike| {
        spreadsheet::csv(
            &alike[0].header,
            alike.iter().flat_map(|table| table.rows.iter().cloned()),
        )
    });
    csv.map_or(Ok(()), |to| to.write(spreadsheet::join(parts)))?;
    page.map_or(Ok(()), |to| to.write(report::of_tables(command, &tables)))
}
