//! NumPy's `.npy`, as a sheet.

use crate::sheet::{Record, Sheet};
use warpsearch_base::{Error, Result, limits, refuse};

pub const MARK: &[u8] = b"\x93NUMPY";

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("this NumPy array cannot be read: {cause}"))
}

/// What the header's Python dict says.
struct Header<'a> {
    /// Such as `<f8`: the order of the bytes, the kind, and their number.
    kind: &'a str,
    by_column: bool,
    shape: Vec<usize>,
}

impl<'a> Header<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let is_quote = |c: char| c == '\'' || c == '"';
        let value = |key: &str| {
            let rest = text.split_once(key)?.1.strip_prefix(is_quote)?;
            Some(rest.trim_start().strip_prefix(':')?.trim_start())
        };
        let lengths = value("shape")?.strip_prefix('(')?.split_once(')')?.0.split(',');
        // Python 2 wrote `3L`.
        let lengths = lengths.map(|it| it.trim().trim_end_matches('L')).filter(|it| !it.is_empty());
        let order = value("fortran_order")?;
        Some(Self {
            kind: value("descr")?.strip_prefix(is_quote)?.split_once(is_quote)?.0,
            by_column: order
                .starts_with("True")
                .then_some(true)
                .or(order.starts_with("False").then_some(false))?,
            shape: lengths.map(|length| length.parse().ok()).collect::<Option<_>>()?,
        })
    }
}

/// The header's text, and the entries' bytes.
fn parts(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = match bytes.get(MARK.len()..)? {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return None,
    };
    rest.split_at_checked(length as usize)
}

/// The bytes of an entry, and the way from their bits to its value.
struct Decoder {
    bytes: usize,
    value: fn(u64) -> f64,
}

impl Decoder {
    fn of(kind: &str) -> Option<Self> {
        let (bytes, value): (usize, fn(u64) -> f64) = match kind {
            "f8" => (8, f64::from_bits),
            "f4" => (4, |bits| f32::from_bits(bits as u32).into()),
            "i8" => (8, |bits| bits as i64 as f64),
            "i4" => (4, |bits| (bits as i32).into()),
            "i2" => (2, |bits| (bits as i16).into()),
            "i1" => (1, |bits| (bits as i8).into()),
            "u8" | "u4" | "u2" | "u1" | "b1" => (kind[1..].parse().ok()?, |bits| bits as f64),
            _ => return None,
        };
        Some(Self { bytes, value })
    }
}

/// The matrices of a stack follow one another. It may also be one of pairs, each a QAP.
pub fn sheet(bytes: &[u8]) -> Result<Sheet> {
    let (header, entries) =
        parts(bytes).ok_or_else(|| damaged("its header is cut off, or of a later version"))?;
    let header = String::from_utf8_lossy(header);
    let Header { kind, by_column, shape } = Header::parse(&header)
        .ok_or_else(|| damaged("it holds records, or its header is damaged"))?;
    let Decoder { bytes: size, value } = Decoder::of(kind.trim_start_matches(['<', '>', '|', '=']))
        .ok_or_else(|| damaged(format!("its type {kind} is not one of real numbers")))?;
    let (stack, height, width) = match shape[..] {
        [ref stack @ .., height, width] if matches!(stack, [] | [_] | [_, 2]) => {
            (stack, height, width)
        }
        _ => refuse!("the array's shape is {shape:?}, but a matrix or a stack of them is needed"),
    };
    let mut sheet = Sheet { is_array: true, stack: stack.into(), ..Sheet::default() };
    if shape.contains(&0) {
        return Ok(sheet);
    }
    if shape.iter().fold(size, |bytes, &length| bytes.saturating_mul(length)) > entries.len() {
        return Err(damaged("the file ends before its entries do"));
    }
    let (depth, parts) = (stack.iter().product::<usize>(), stack.get(1).unwrap_or(&1));
    limits::fit_in_memory(depth * height * (8 * width + size_of::<Record>()), 1, "the array")?;
    let entry = |at: usize| {
        let (bytes, shifted) = (entries[at * size..][..size].iter(), |bits: u64, &byte: &u8| {
            bits << 8 | u64::from(byte)
        });
        value(if kind.starts_with('>') { bytes.fold(0, shifted) } else { bytes.rfold(0, shifted) })
    };
    for (layer, row) in (0..depth).flat_map(|layer| (0..height).map(move |row| (layer, row))) {
        let mut record = Record::new(sheet.records.len() + 1);
        for column in 0..width {
            let at = if by_column {
                (column * height + row) * depth + layer % parts * (depth / parts) + layer / parts
            } else {
                (layer * height + row) * width + column
            };
            record.push_number(entry(at));
        }
        sheet.records.push(record);
    }
    Ok(sheet)
}
