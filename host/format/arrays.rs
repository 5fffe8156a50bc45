//! NumPy's `.npy` and JSON arrays, as CSV with a line per row.

use super::{spreadsheet, unpack};
use crate::error::refuse;
use crate::{Error, Result};
use npyz::{DType, NpyFile, Order, TypeChar};
use serde_json::Value;
use std::fmt::Write;

pub const NPY_MARK: &[u8] = b"\x93NUMPY";

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::input(format!("this NumPy array cannot be read: {error}"))
}

/// The matrices of an array of three dimensions follow one another.
pub fn npy_to_csv(bytes: &[u8]) -> Result<String> {
    // The header's length and shape are checked here, since the library allocates by them.
    let header = match *bytes.get(6..12).unwrap_or_default() {
        [1, _, a, b, ..] => u16::from_le_bytes([a, b]).into(),
        [_, _, a, b, c, d] => u32::from_le_bytes([a, b, c, d]) as usize,
        _ => usize::MAX,
    };
    let Some(described) = bytes.get(..header.saturating_add(10)).map(String::from_utf8_lossy)
    else {
        return Err(damaged("its header is cut off"));
    };
    let shape =
        described.split("shape").nth(1).and_then(|rest| rest.split(')').next()).unwrap_or_default();
    let promised: f64 = shape
        .split(|c: char| !c.is_ascii_digit())
        .filter_map(|digits| digits.parse::<f64>().ok())
        .map(|length| length.max(1.0))
        .product();
    if promised > bytes.len() as f64 || described.matches(['(', '[']).count() > 1 {
        return Err(damaged("it is not a plain matrix, or the file ends before its entries do"));
    }
    let array = NpyFile::new(bytes).map_err(damaged)?;
    let (depth, height, width) = match *array.shape() {
        [height, width] => (1, height as usize, width as usize),
        [depth, height, width] => (depth as usize, height as usize, width as usize),
        _ => refuse!("the array's shape is {:?}, but a matrix is needed", array.shape()),
    };
    unpack::check_room(4 * array.len())?;
    let by_column = array.order() == Order::Fortran;
    let DType::Plain(kind) = array.dtype() else { return Err(damaged("it holds records")) };
    macro_rules! numbers {
        ($($class:ident $bytes:literal $type:ty),*) => {
            match (kind.type_char(), kind.size_field()) {
                $((TypeChar::$class, $bytes) => array.into_vec::<$type>().map(|all| all.into_iter().map(|entry| entry as f64).collect::<Vec<_>>()),)*
                (TypeChar::Float, 8) => array.into_vec::<f64>(),
                (TypeChar::Bool, _) => array.into_vec::<bool>().map(|all| all.into_iter().map(f64::from).collect()),
                _ => return Err(damaged(format!("its type {kind} is not one of real numbers"))),
            }
        };
    }
    let entries = numbers!(Float 4 f32, Int 8 i64, Int 4 i32, Int 2 i16, Int 1 i8, Uint 8 u64, Uint 4 u32, Uint 2 u16, Uint 1 u8).map_err(damaged)?;
    let mut text = String::new();
    for (layer, row) in (0..depth).flat_map(|layer| (0..height).map(move |row| (layer, row))) {
        for column in 0..width {
            let at = if by_column {
                (column * height + row) * depth + layer
            } else {
                (layer * height + row) * width + column
            };
            _ = write!(text, "{}{}", entries[at], if column + 1 == width { '\n' } else { ',' });
        }
    }
    Ok(text)
}

/// True for `[[` and `[{`, and not for a title in brackets.
pub fn is_json_array(text: &str) -> bool {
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
pub fn json_to_csv(text: &str) -> Result<String> {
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
