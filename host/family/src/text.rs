//! Numbers and users' names, for a terminal.

use unicode_width::UnicodeWidthStr;

pub const SHOWN_ROWS: usize = 5;
const SHOWN_COLUMNS: usize = 10;
/// One overlong name must not pad every row to its length.
const WIDEST_COLUMN: usize = u16::MAX as usize;

/// Keeps control characters in users' names away from the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Rows of one length under a title.
pub fn aligned(title: &str, rows: &[Vec<String>]) -> String {
    let rows: Vec<Vec<_>> =
        rows.iter().map(|row| row.iter().map(|cell| printable(cell)).collect()).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let padded = |(cell, &width): (&String, &usize)| {
        cell.clone() + &" ".repeat(width.min(WIDEST_COLUMN).saturating_sub(cell.width()))
    };
    let line = |row: &Vec<String>| {
        let cells: Vec<_> = row.iter().zip(&widths).map(padded).collect();
        format!("{}\n", cells.join("  ").trim_end())
    };
    format!("{title}\n{}\n", rows.iter().map(line).collect::<String>())
}

/// The top left corner of a matrix with `width` columns, under its names.
pub fn corner(
    title: &str,
    values: &[f64],
    width: usize,
    row_name: &dyn Fn(usize) -> String,
    column_name: &dyn Fn(usize) -> String,
) -> String {
    let header = std::iter::once(String::new())
        .chain((0..width.min(SHOWN_COLUMNS)).map(column_name))
        .collect();
    let rows = values.chunks(width.max(1)).take(SHOWN_ROWS).enumerate().map(|(row, values)| {
        std::iter::once(row_name(row))
            .chain(values.iter().take(SHOWN_COLUMNS).map(f64::to_string))
            .collect()
    });
    aligned(title, &std::iter::once(header).chain(rows).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    #[test]
    fn columns_line_up_beside_wide_and_combining_characters() {
        let rows = [["旋盤", "1"], ["e\u{301}", "2"], ["abc", "3"]]
            .map(|row| row.map(String::from).to_vec());
        assert_eq!(super::aligned("t", &rows), "t\n旋盤  1\ne\u{301}     2\nabc   3\n\n");
    }
}
