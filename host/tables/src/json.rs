//! JSON arrays, as sheets.

use crate::sheet::{Record, Sheet};
use crate::unpack;
use serde_json::Value;
use warpsearch_base::number::LARGEST_EXACT;
use warpsearch_base::{Error, Result, refuse};

/// True for `[[` and `[{`, and not for a title in brackets.
pub fn is_array(text: &str) -> bool {
    text.trim_start()
        .strip_prefix('[')
        .is_some_and(|rest| rest.trim_start().starts_with(['[', '{']))
}

/// True for a list or a record with a number in it, at any depth.
fn holds_numbers(value: &Value) -> bool {
    let is_numeric = |inner: &Value| inner.is_number() || holds_numbers(inner);
    match value {
        Value::Array(list) => list.iter().any(is_numeric),
        Value::Object(record) => record.values().any(is_numeric),
        _ => false,
    }
}

/// From an array of rows, of matrices, or of records as pandas writes them.
pub fn sheet(text: &str) -> Result<Sheet> {
    /// A parsed value takes this many times the room of its text.
    const EXPANSION: u64 = 4;
    unpack::check_room(EXPANSION * text.len() as u64)?;
    let all: Vec<Value> = serde_json::from_str(text)
        .map_err(|error| Error::input(format!("this is not a JSON array: {error}")))?;
    let headings: Option<Vec<Value>> = all
        .first()
        .and_then(Value::as_object)
        .map(|it| it.keys().cloned().map(Value::from).collect());
    let mut sheet = Sheet { is_array: true, ..Sheet::default() };
    headings.iter().for_each(|headings| push_row(&mut sheet, headings));
    for (number, entry) in (1..).zip(&all) {
        match (entry, all[0].as_object()) {
            (Value::Object(record), _) if record.values().any(holds_numbers) => {
                refuse!(
                    "entry {number} of the array holds a list or a record; give each of its numbers a field of its own"
                )
            }
            (Value::Object(record), Some(first))
                if record.keys().all(|key| first.contains_key(key)) =>
            {
                push_row(&mut sheet, first.keys().map(|key| &entry[key]));
            }
            (Value::Array(matrix), None) if matrix.iter().all(Value::is_array) => {
                matrix.iter().filter_map(Value::as_array).for_each(|row| push_row(&mut sheet, row));
            }
            (Value::Array(row), None) => push_row(&mut sheet, row),
            _ => refuse!("entry {number} of the array is not like the first"),
        }
    }
    Ok(sheet)
}

fn push_row<'a>(sheet: &mut Sheet, values: impl IntoIterator<Item = &'a Value>) {
    let mut record = Record::new(sheet.records.len() + 1);
    for value in values {
        // A longer number may be an id, which keeps its digits as text.
        match (value, value.as_f64().filter(|number| number.abs() < LARGEST_EXACT)) {
            (_, Some(number)) => record.push_number(number),
            (Value::Null, _) => record.push_text(""),
            (Value::String(text), _) => record.push_text(text),
            _ => record.push_text(&value.to_string()),
        }
    }
    sheet.records.push(record);
}
