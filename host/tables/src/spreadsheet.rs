//! CSV and workbooks that a spreadsheet opens without running anything.

pub const SHEET_ROWS: usize = 1 << 20;

/// A leading apostrophe keeps a spreadsheet from reading text as a formula.
fn inert(cell: String) -> String {
    let formula = cell.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r']);
    if formula && !cell.parse::<f64>().is_ok_and(f64::is_finite) {
        format!("'{cell}")
    } else {
        cell
    }
}

pub fn csv(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let header = header.iter().map(|cell| cell.to_string()).collect();
    for row in std::iter::once(header).chain(rows) {
        writer.write_record(row.into_iter().map(inert)).expect("rows are as long as the header");
    }
    marked(
        String::from_utf8(writer.into_inner().expect("writing to memory")).expect("cells are text"),
    )
}

/// A workbook of one sheet. The first `names` columns are text, and the others numbers.
pub fn xlsx(
    header: &[&str],
    rows: &[Vec<String>],
    names: usize,
) -> Result<Vec<u8>, rust_xlsxwriter::XlsxError> {
    let mut book = rust_xlsxwriter::Workbook::new();
    // The default level takes most of the time of a large sheet, and saves little.
    let sheet = book
        .set_zip_compression_level(1)
        .add_worksheet()
        .set_name("solution")?
        .write_row(0, 0, header.iter().copied())?
        .set_freeze_panes(1, 0)?;
    for (row, cells) in (1..).zip(rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell.parse::<f64>() {
                Ok(number) if usize::from(column) >= names => {
                    sheet.write_number(row, column, number)?
                }
                _ => sheet.write_string(row, column, cell)?,
            };
        }
    }
    book.save_to_buffer()
}

/// Several tables in one file, with an empty line between them.
pub fn join(tables: impl Iterator<Item = String>) -> String {
    let unmarked: Vec<String> =
        tables.map(|table| table.trim_start_matches('\u{FEFF}').into()).collect();
    marked(unmarked.join("\n"))
}

/// Without a byte-order mark, Excel reads UTF-8 as a legacy code page.
fn marked(text: String) -> String {
    if text.is_ascii() { text } else { format!("\u{FEFF}{text}") }
}

/// The text that a cell of ours stands for.
pub fn original(cell: &str) -> String {
    cell.strip_prefix('\'').filter(|rest| inert(rest.to_string()) == cell).unwrap_or(cell).into()
}
