//! Matrix Market, as coordinates or as an array. The objective is xᵀQx of the whole matrix.

use super::text::Text;
use super::{ReadOptions, terms};
use crate::{Instance, Result};

pub fn read(text: &Text, options: &ReadOptions) -> Result<Instance> {
    let banner =
        text.content.trim_start().split(['\n', '\r']).next().unwrap_or_default().to_lowercase();
    let words: Vec<&str> = banner.split_whitespace().collect();
    let [
        "%%matrixmarket",
        "matrix",
        layout @ ("coordinate" | "array"),
        field @ ("real" | "double" | "integer" | "unsigned-integer" | "pattern"),
        symmetry @ ("general" | "symmetric" | "skew-symmetric"),
    ] = words[..]
    else {
        return Err(text.error("line 1: expected `%%MatrixMarket matrix`, coordinate or array, real, integer or pattern, and a symmetry"));
    };
    let mut rows = text.rows().filter(|row| !row.text.starts_with('%'));
    let top = rows.next().ok_or_else(|| text.error_at_end("the size is missing"))?;
    let counts =
        top.tokens().map(|token| top.whole(token, "a size")).collect::<Result<Vec<_>>>()?;
    // An array lists its columns, and of a symmetric matrix only the lower triangle.
    let first_row = |column: usize| match symmetry {
        "general" => 0,
        "symmetric" => column,
        _ => column + 1,
    };
    let (size, count) =
        match (layout, &counts[..]) {
            ("coordinate", &[size, columns, count]) if size == columns => (size, count),
            ("array", &[size, columns]) if size == columns && size < 1 << 20 => {
                (size, (0..size).map(|column| size - first_row(column)).sum())
            }
            _ => return Err(top.error(
                "expected the size of a square matrix, and for coordinates the number of entries",
            )),
        };
    let mut entries = terms::reserve(top, size, count, text.content.len())?;
    let mut cells = (0..size)
        .flat_map(|column| (first_row(column)..size).map(move |row| (row as u32, column as u32)));
    for row in rows {
        if layout == "coordinate" {
            entries.push(terms::term(row, 1, size, (field == "pattern").then_some(1.0))?);
            continue;
        }
        for value in row.numbers()? {
            let (i, j) = cells.next().unwrap_or_default();
            entries.push((i, j, value));
        }
    }
    if entries.len() != count {
        return Err(text.error_at_end(format!(
            "the file has {} entries, but line {} promises {count}",
            entries.len(),
            top.line
        )));
    }
    let repeats = terms::Repeats::of(&entries);
    let repeats = terms::Repeats {
        mirrored: if symmetry == "general" { 0 } else { repeats.mirrored },
        ..repeats
    };
    for index in 0..if symmetry == "general" { 0 } else { count } {
        let (i, j, value) = entries[index];
        entries.extend((i != j).then_some((
            j,
            i,
            if symmetry == "symmetric" { value } else { -value },
        )));
    }
    entries.retain(|entry| entry.2 != 0.0);
    let mut instance = terms::from_matrix(text, options, size, entries)?;
    repeats.note_sums(&mut instance.assumptions);
    Ok(instance)
}
