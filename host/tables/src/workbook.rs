//! A sheet of an Excel or OpenDocument workbook.

use crate::sheet::{Record, Sheet};
use crate::table::cell::Cell;
use crate::table::headings::Role;
use crate::text::quoted;
use crate::unpack;
use calamine::{Data, Dimensions, Range, Reader, SheetVisible, Sheets, Xlsx};
use chrono::{NaiveDate, NaiveTime, TimeDelta};
use std::io::{Cursor, Read};
use warpsearch_base::{Error, Result, limits, refuse};

/// A sheet is held as a full rectangle, however few of its cells are used.
const BYTES_PER_CELL: usize = 64;
/// Sheets shrink about twentyfold in a workbook. Far more than that is built to exhaust memory.
const MOST_EXPANSION: u64 = 200;
const SMALL_PART: u64 = 64 << 20;
/// Titles and the header stand within these rows.
const HEAD_ROWS: usize = 20;
/// A spreadsheet counts days from 1900. A date in that year is a span of a day or more, shown as h:mm.
const FIRST_YEAR: f64 = 366.0;

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0")
}

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::input(format!(
        "this is not a workbook that can be read ({error}); save the sheet as CSV"
    ))
}

/// Unpacks each part without keeping it, since the sizes that an archive states may be false.
fn check_archive(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (most, mut total) = ((MOST_EXPANSION * bytes.len() as u64).max(SMALL_PART), 0);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        if part.name_raw().ends_with(b".npy") {
            refuse!(
                "this is a NumPy .npz archive, which is not read; save the matrix alone with numpy.save"
            );
        }
        total += std::io::copy(&mut part.take(most + 1 - total), &mut std::io::sink())
            .map_err(damaged)?;
        if total > most {
            refuse!(
                "the workbook unpacks to more than {MOST_EXPANSION} times its size, which is past the limit"
            );
        }
        unpack::check_room(total)?;
    }
    Ok(())
}

fn cells_of(
    book: &mut Sheets<Cursor<&[u8]>>,
    sheet: &str,
    notes: &mut Vec<String>,
) -> Result<Range<Data>> {
    if let Sheets::Xlsx(book) = book
        && let Ok(mut cells) = book.worksheet_cells_reader(sheet)
    {
        let (mut height, mut width) = (0, 0);
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            if !matches!(cell.get_value(), calamine::DataRef::Empty) {
                let (row, column) = cell.get_position();
                (height, width) = (height.max(row as usize + 1), width.max(column as usize + 1));
            }
        }
        limits::fit_in_memory(
            height.saturating_mul(width * BYTES_PER_CELL),
            1,
            &format!("a sheet of {height} rows and {width} columns"),
        )?;
    }
    let mut cells = book.worksheet_range(sheet).map_err(damaged)?;
    if let Sheets::Xlsx(book) = book {
        notes.extend(check_formulas(book, sheet, &cells)?);
        let merged = book.merge_cells_by_sheet_name(sheet).unwrap_or_default();
        merged.into_iter().for_each(|region| repeat_downwards(&mut cells, region));
    }
    Ok(cells)
}

/// A library that writes a formula does not compute it. A cell with no stored value would pass for
/// blank, and is refused. Some store a 0, and that gets a note.
fn check_formulas(
    book: &mut Xlsx<Cursor<&[u8]>>,
    sheet: &str,
    cells: &Range<Data>,
) -> Result<Option<String>> {
    let Ok(mut formulas) = book.worksheet_cells_reader(sheet) else { return Ok(None) };
    let (mut first, mut are_zero) = (None, true);
    while let Some(formula) = formulas.next_formula().map_err(damaged)? {
        let (position, text) = (formula.get_position(), formula.get_value());
        if !text.is_empty() && cells.get_value(position).is_none_or(|value| *value == Data::Empty) {
            refuse!(
                "line {}: the formula {} has no stored value; open the workbook in a spreadsheet and save it",
                position.0 + 1,
                quoted(text)
            );
        }
        if !text.is_empty() {
            first.get_or_insert((position.0 + 1, quoted(text)));
            are_zero &= cells.get_value(position) == Some(&Data::Float(0.0));
        }
    }
    Ok(first.filter(|_| are_zero).map(|(line, formula)| {
        format!("every formula, such as {formula} on line {line}, has the stored value 0; if a program wrote them, open the workbook in a spreadsheet and save it")
    }))
}

/// A name, a date or a weight that is merged down a column holds for each of those rows. A merged
/// time may be their total, so it is not repeated.
fn repeat_downwards(cells: &mut Range<Data>, Dimensions { start, end }: Dimensions) {
    let last = cells.end().map_or(0, |last| last.0).min(end.0);
    let first = cells.start().map_or(0, |first| first.0);
    let heads_no_times = |row: u32| match cells.get_value((row, start.1)) {
        Some(Data::String(heading)) => !matches!(
            Role::of(heading),
            Role::Unknown | Role::Duration | Role::Total | Role::Machine
        ),
        _ => false,
    };
    let holds_for_each = |value: &&Data| {
        start.1 == end.1
            && (matches!(value, Data::String(_))
                || (first..start.0).take(HEAD_ROWS).any(heads_no_times))
    };
    if let Some(value) = cells.get_value(start).filter(holds_for_each).cloned() {
        (start.0 + 1..=last).for_each(|row| cells.set_value((row, start.1), value.clone()));
    }
}

fn push_cell(record: &mut Record, cell: &Data) {
    match cell {
        Data::Int(value) => record.push_number(*value as f64),
        Data::Float(value) => record.push_number(*value),
        Data::DateTime(time) if time.is_duration() || time.as_f64() < FIRST_YEAR => {
            let seconds = (time.as_f64() * 86_400_000.0).round() / 1000.0;
            let (sign, whole) = (if seconds < 0.0 { "-" } else { "" }, seconds.abs() as u64);
            let shown = format!("{sign}{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
            record.push(Cell::Clock(seconds), shown);
        }
        Data::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            let seconds = ((date.as_f64().fract() * 86_400.0).round() as i64).min(86_399);
            let Some(day) = NaiveDate::from_ymd_opt(year.into(), month.into(), day.into()) else {
                return record.push(Cell::Unusable, cell.to_string());
            };
            let date = day.and_time(NaiveTime::MIN + TimeDelta::seconds(seconds));
            let shown = if seconds > 0 { date.to_string() } else { day.to_string() };
            record.push(Cell::Date(date), shown);
        }
        _ => record.push_text(&cell.to_string()),
    }
}

/// The chosen sheet, or else the first visible one that holds anything, with a note if there are others.
pub fn sheet(bytes: &[u8], wanted: Option<&str>) -> Result<Sheet> {
    if bytes.starts_with(b"PK") {
        check_archive(bytes)?;
    }
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let names = book.sheet_names();
    let visible =
        book.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let visible: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();
    let candidates = match wanted {
        None => &visible[..],
        Some(wanted) => {
            let numbered = wanted
                .parse::<usize>()
                .ok()
                .filter(|number| (1..=names.len()).contains(number))
                .map(|number| number - 1);
            match names.iter().position(|name| name.eq_ignore_ascii_case(wanted)).or(numbered) {
                Some(index) => &names[index..=index],
                None => {
                    refuse!("there is no sheet `{wanted}`; the sheets are {}", names.join(", "))
                }
            }
        }
    };
    for name in candidates {
        let mut notes = Vec::new();
        let cells = cells_of(&mut book, name, &mut notes)?;
        let Some((first_row, _)) = cells.start() else { continue };
        let mut records = Vec::new();
        for (line, row) in (first_row as usize + 1..).zip(cells.rows()) {
            let mut record = Record::new(line);
            row.iter().for_each(|cell| push_cell(&mut record, cell));
            records.push(record);
        }
        let note = (wanted.is_none() && names.len() > 1).then(|| {
            format!(
                "the workbook has the sheets {}, and `{name}` is read (change with --sheet)",
                names.join(", ")
            )
        });
        notes.extend(note);
        return Ok(Sheet { records, notes, ..Sheet::default() });
    }
    refuse!("line 1: the sheet holds no data")
}
