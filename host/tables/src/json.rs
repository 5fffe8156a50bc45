//! JSON arrays, as CSV with a line per row.

use crate::{spreadsheet, unpack};
use serde_json::Value;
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
pub fn to_csv(text: &str) -> Result<String> {
    /// A parsed value takes this many times the room of its text.
    const EXPANSION: u64 = 4;
    unpack::check_room(EXPANSION * text.len() as u64)?;
    let all: Vec<Value> = serde_json::from_str(text)
        .map_err(|error| Error::input(format!("this is not a JSON array: {error}")))?;
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        _ => value.to_string(),
    };
    let headings: Option<Vec<String>> =
        all.first().and_then(Value::as_object).map(|record| record.keys().cloned().collect());
    let mut rows = Vec::from_iter(headings.clone());
    for (number, entry) in (1..).zip(&all) {
        match (entry, &headings) {
            (Value::Object(record), _) if record.values().any(holds_numbers) => {
                refuse!(
                    "entry {number} of the array holds a list or a record; give each of its numbers a field of its own"
                )
            }
            (Value::Object(record), Some(headings))
                if record.keys().all(|key| headings.contains(key)) =>
            {
                rows.push(headings.iter().map(|key| cell(&entry[key])).collect());
            }
            (Value::Array(matrix), None) if matrix.iter().all(Value::is_array) => {
                rows.extend(
                    matrix
                        .iter()
                        .filter_map(Value::as_array)
                        .map(|row| row.iter().map(cell).collect()),
                );
            }
            (Value::Array(row), None) => rows.push(row.iter().map(cell).collect()),
            _ => refuse!("entry {number} of the array is not like the first"),
        }
    }
    Ok(spreadsheet::plain_csv(rows))
}
