//! Matrix Market, as coordinates or as an array.

use crate::terms;
use crate::text::Text;
use warpsearch_base::{Result, Term};

pub struct Matrix {
    pub size: usize,
    /// The non-zeros of the whole matrix.
    pub terms: Vec<Term>,
    pub notes: Vec<String>,
}

fn banner(text: &Text) -> Option<String> {
    let line = text.lines().next()?.text;
    let words = line.get(..line.len().min(200))?.to_lowercase();
    words.starts_with('%').then(|| {
        words.trim_start_matches(['%', ' ']).strip_prefix("matrixmarket").map(String::from)
    })?
}

pub fn has_banner(text: &Text) -> bool {
    banner(text).is_some()
}

pub fn entries(text: &Text) -> Result<Matrix> {
    let (banner, mut notes) = (banner(text).unwrap_or_default(), Vec::new());
    let choices: [&[&str]; 3] = [
        &["coordinate", "array"],
        &["real", "double", "integer", "unsigned-integer", "pattern"],
        &["general", "symmetric", "skew-symmetric"],
    ];
    if let Some(word) =
        banner.split_whitespace().find(|word| *word != "matrix" && !choices.concat().contains(word))
    {
        return Err(text.error(format!("line 1: `{word}` is not read; expected coordinate or array, real, integer or pattern, and a symmetry")));
    }
    let [layout, field, symmetry] =
        choices.map(|words| banner.split_whitespace().find(|word| words.contains(word)));
    let width = |row: usize| text.rows().nth(row).map_or(0, |row| row.tokens().count());
    let layout = layout.unwrap_or(if width(0) == 2 { "array" } else { "coordinate" });
    let field = field.unwrap_or(if width(1) == 2 { "pattern" } else { "real" });
    let symmetry = symmetry.unwrap_or_else(|| {
        notes.push(
            "the file does not say whether the matrix is symmetric, so each entry counts once"
                .into(),
        );
        "general"
    });
    let mut rows = text.rows().filter(|row| !row.text.starts_with('%'));
    let top = rows.next().ok_or_else(|| text.error_at_end("the size is missing"))?;
    let counts =
        top.tokens().take(4).map(|token| top.whole(token, "a size")).collect::<Result<Vec<_>>>()?;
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
    repeats.note_sums(&mut notes);
    Ok(Matrix { size, terms: entries, notes })
}
