//! JSON arrays and objects, as sheets.

use crate::sheet::{Record, Sheet};
use crate::table::names::{Names, listed};
use crate::table::numbering::counts_up;
use crate::text::quoted;
use crate::unpack;
use serde_json::{Map, Value};
use warpsearch_base::number::LARGEST_EXACT;
use warpsearch_base::{Error, Result, refuse};

type Object = Map<String, Value>;

/// True for `[[` and `[{`, and not for a title in brackets.
pub fn is_array(text: &str) -> bool {
    text.trim_start()
        .strip_prefix('[')
        .is_some_and(|rest| rest.trim_start().starts_with(['[', '{']))
}

/// True for an object that is none of dimod's, and no literal of Python.
pub fn is_object(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
        && !["\"variable_type\"", "\"variable_labels\""].iter().any(|key| text.contains(key))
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

/// `field` chooses the table in an object.
pub fn sheet(text: &str, field: Option<&str>) -> Result<Sheet> {
    /// A parsed value takes this many times the room of its text.
    const EXPANSION: u64 = 4;
    unpack::check_room(EXPANSION * text.len() as u64)?;
    let what = if is_array(text) { "array" } else { "object" };
    let all: Value = serde_json::from_str(text)
        .map_err(|error| Error::input(format!("this is not a JSON {what}: {error}")))?;
    let mut sheet = Sheet { is_array: true, ..Sheet::default() };
    add_table(&mut sheet, &all, field).map(|()| sheet)
}

fn add_table(sheet: &mut Sheet, table: &Value, field: Option<&str>) -> Result<()> {
    let object = match table {
        Value::Object(object) => object,
        Value::Array(list) if !list.iter().any(|it| it.is_array() || it.is_object()) => {
            push_row(sheet, list);
            return Ok(());
        }
        Value::Array(list) => return add_rows(sheet, list),
        _ => refuse!("this field holds no table"),
    };
    let is_flat = |value: &Value| match value {
        Value::Array(list) => !list.iter().any(holds_numbers),
        Value::Object(record) => !record.values().any(holds_numbers),
        _ => false,
    };
    if field.is_none() && object.values().all(Value::is_number) {
        return add_pairs(sheet, object.iter());
    }
    // As in `{"h": {"a": 1}, "J": {"a,b": 2}}`.
    let inner = || object.values().filter_map(Value::as_object).flatten();
    let has_pairs =
        |part: &Value| part.as_object().is_some_and(|it| it.keys().any(|key| key.contains(',')));
    let is_linear = |key: &str| ["h", "linear"].contains(&key.to_lowercase().as_str());
    if field.is_none()
        && object.values().any(has_pairs)
        && object.iter().all(|(key, part)| {
            has_pairs(part) || !holds_numbers(part) || (is_linear(key) && part.is_object())
        })
        && object.values().filter(|part| has_pairs(part)).count() == 1
    {
        sheet.stated.extend(numbers_in(object));
        return add_pairs(sheet, inner());
    }
    if field.is_none() && object.len() > 1 && object.values().all(is_flat) {
        return add_labelled(sheet, object);
    }
    if let (Some(Value::Array(headings)), Some(Value::Array(rows))) =
        (object.get("columns"), object.get("data"))
    {
        return add_split(sheet, headings, object.get("index"), rows);
    }
    let tables: Vec<&String> = object.keys().filter(|&key| holds_numbers(&object[key])).collect();
    let all = || listed(tables.iter().map(|key| quoted(key)).collect());
    let chosen = match (field, &tables[..]) {
        (Some(field), _) if object.contains_key(field) => field,
        (Some(field), _) => refuse!("there is no field `{field}`; the tables are {}", all()),
        (None, [only]) => only,
        (None, []) => refuse!("no field of this JSON object holds a table of numbers"),
        (None, _) => refuse!(
            "this JSON object holds numbers in {}; choose one table with --sheet, and a QAP's other one with --distance-sheet",
            all()
        ),
    };
    sheet.stated.extend(numbers_in(object));
    add_table(sheet, &object[chosen], None)
}

/// From an array of rows, of matrices, or of records as pandas writes them.
fn add_rows(sheet: &mut Sheet, all: &[Value]) -> Result<()> {
    let first = all.first().and_then(Value::as_object);
    first.iter().for_each(|first| push_row(sheet, &as_values(first.keys())));
    for (number, entry) in (1..).zip(all) {
        match (entry, first) {
            (Value::Object(record), _) if record.values().any(holds_numbers) => {
                refuse!(
                    "entry {number} of the array holds a list or a record; give each of its numbers a field of its own"
                )
            }
            (Value::Object(record), Some(first))
                if record.keys().all(|key| first.contains_key(key)) =>
            {
                push_row(sheet, first.keys().map(|key| &entry[key]));
            }
            (Value::Array(matrix), None) if matrix.iter().all(Value::is_array) => {
                matrix.iter().filter_map(Value::as_array).for_each(|row| push_row(sheet, row));
            }
            (Value::Array(row), None) => push_row(sheet, row),
            _ => refuse!("entry {number} of the array is not like the first"),
        }
    }
    Ok(())
}

fn numbers_in(object: &Object) -> impl Iterator<Item = (String, f64)> {
    object.iter().filter_map(|(key, value)| Some((key.clone(), value.as_f64()?)))
}

/// From keys such as `0,1` or `(0, 1)`. Beside those, a single name is paired with itself.
fn add_pairs<'a>(
    sheet: &mut Sheet,
    terms: impl Iterator<Item = (&'a String, &'a Value)> + Clone,
) -> Result<()> {
    let has_pair = terms.clone().any(|(key, _)| key.contains(','));
    push_row(sheet, &as_values(["i", "j", "value"]));
    for (key, value) in terms {
        let ends = key.trim_matches(['(', ')', '[', ']']).split(',');
        let ends = as_values(ends.map(|end| end.trim_matches([' ', '\'', '"'])));
        if ends.len() > 2 || !has_pair {
            refuse!("the key {} names no pair, such as `0,1`", quoted(key));
        }
        push_row(sheet, [&ends[0], &ends[ends.len() - 1], value]);
    }
    Ok(())
}

/// pandas's `orient="split"`.
fn add_split(
    sheet: &mut Sheet,
    headings: &[Value],
    index: Option<&Value>,
    rows: &[Value],
) -> Result<()> {
    let is_counted =
        |labels: &[Value]| counts_up(labels.iter().map(|it| it.as_f64().unwrap_or(-1.0)));
    let index = index.and_then(Value::as_array).filter(|labels| !is_counted(labels));
    if !is_counted(headings) || index.is_some() {
        push_row(sheet, index.map(|_| &Value::Null).into_iter().chain(headings));
    }
    for (at, row) in rows.iter().enumerate() {
        let Value::Array(row) = row else { refuse!("entry {} of `data` is no row", at + 1) };
        push_row(
            sheet,
            index.map(|all| all.get(at).unwrap_or(&Value::Null)).into_iter().chain(row),
        );
    }
    Ok(())
}

/// From lists or records under their names. They are columns if one holds text, or if pandas has
/// numbered their entries, and else rows.
fn add_labelled(sheet: &mut Sheet, object: &Object) -> Result<()> {
    let mut keys = Names::default();
    let records = object.values().filter_map(Value::as_object);
    records.flat_map(Object::keys).for_each(|key| _ = keys.number(key));
    let keys = keys.names;
    let lengths = object.values().filter_map(Value::as_array).map(Vec::len);
    let length = lengths.clone().max().unwrap_or(keys.len());
    if !keys.is_empty() && lengths.count() > 0 {
        refuse!("the fields of this JSON object must all be lists, or all be records");
    }
    let entry = |line: &'_ Value, at: usize| -> Value {
        keys.get(at).map_or_else(|| &line[at], |key| &line[key]).clone()
    };
    let is_name = |cell: Value| cell.as_str().is_some_and(|text| text.parse::<f64>().is_err());
    let holds_text = |line: &Value| (0..length).all(|at| is_name(entry(line, at)));
    let is_numbered = !keys.is_empty()
        && counts_up(keys.iter().map(|key| key.parse().unwrap_or(-1.0)))
        && object.keys().all(|name| name.parse::<f64>().is_err());
    if is_numbered || object.values().any(holds_text) {
        push_row(sheet, &as_values(object.keys()));
        for at in 0..length {
            push_row(sheet, &object.values().map(|line| entry(line, at)).collect::<Vec<_>>());
        }
        return Ok(());
    }
    if !keys.is_empty() {
        push_row(sheet, [&Value::Null].into_iter().chain(&as_values(&keys)));
    }
    for (name, line) in object {
        let cells: Vec<Value> = (0..length).map(|at| entry(line, at)).collect();
        push_row(sheet, [&name.as_str().into()].into_iter().chain(&cells));
    }
    Ok(())
}

fn as_values(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<Value> {
    texts.into_iter().map(|text| text.as_ref().into()).collect()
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
