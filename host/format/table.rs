//! A table of numbers, with or without titles above it, a header, and a column of names.

use super::text::{Row, Text};
use crate::Result;
use std::borrow::Cow;

/// Headings of a column of names, which may then be numbers.
const NAME_HEADINGS: [&str; 16] = [
    "", "#", "job", "jobs", "id", "name", "order", "no", "nr", "index", "item", "task", "product",
    "part", "machine", "machines",
];

pub struct Table {
    pub rows: usize,
    pub columns: usize,
    /// Row after row.
    pub values: Vec<f64>,
    /// Empty if there are none.
    pub row_names: Vec<String>,
    pub column_names: Vec<String>,
    /// The heading of the column of names, in lower case.
    pub corner: String,
    /// Each row's line in the file.
    pub lines: Vec<usize>,
}

/// True for 0, 1, 2… and for 1, 2, 3…
pub fn counts_up(values: impl Iterator<Item = f64> + Clone) -> bool {
    [0, 1]
        .into_iter()
        .any(|first| values.clone().zip(first..).all(|(value, count)| value == f64::from(count)))
}

fn names_a_column(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    let mut words =
        heading.split(|c: char| !c.is_alphanumeric() && c != '#').filter(|word| !word.is_empty());
    words.all(|word| {
        NAME_HEADINGS.contains(&word)
            || ["number", "jobid", "unnamed"].contains(&word)
            || (word == "0" && heading.starts_with("unnamed"))
    })
}

impl Table {
    /// A `square` table may have numbers for names, since its shape gives them away.
    pub fn read(text: &Text, square: bool) -> Result<Self> {
        // Most cells after the first are numbers. One slip does not turn a row into a header.
        let holds_data = |row: Row<'_>| {
            let cells = row.cells();
            let numbers = cells.iter().skip(1).filter(|cell| row.is_number(cell)).count();
            if cells.len() == 1 {
                row.is_number(&cells[0])
            } else {
                2 * numbers >= cells.len() - 1 && numbers > 0
            }
        };
        let last = text.rows().last().ok_or_else(|| text.error_at_end(""))?;
        let is_title =
            |row: Row<'_>| !row.is_numeric() && row.cells().len() + 1 < last.cells().len();
        let (mut rows, mut above) = (text.rows(), None);
        while let Some(row) = rows.peek().filter(|&row| !holds_data(row) || is_title(row)) {
            (above, _) = (Some(row), rows.next());
        }
        let first = rows.peek().ok_or_else(|| {
            text.error_at_end(
                "no line holds a row of numbers; is this the right file, or --format?",
            )
        })?;
        let (mut count, top) = (rows.clone().count(), first.cells());
        let named =
            2 * rows.clone().take(100).filter(|row| !row.is_number(&row.cells()[0])).count()
                > count.min(100);
        let width = rows.clone().nth(1).map_or(top.len(), |row| row.cells().len());
        let fits = |row: &Row<'_>| (width.max(2) - 1..=width).contains(&row.cells().len());
        let mut header = above
            .filter(|row| fits(row) && (width > 2 || row.cells().len() == width))
            .map(Row::cells);
        let shape_says_so = square
            && (count == width + usize::from(!named) || top.len() + 1 == width)
            && (!first.is_number(&top[0])
                || counts_up(top.iter().map(|cell| first.number(cell).unwrap_or(-1.0))));
        if header.is_none() && count > 1 && (names_a_column(&top[0]) || shape_says_so) {
            (header, count, _) = (Some(top), count - 1, rows.next());
        }
        let width = rows
            .peek()
            .map_or(width, |row| row.cells().len())
            .max(header.as_ref().map_or(0, Vec::len));
        let corner = header
            .as_ref()
            .filter(|header| header.len() == width)
            .map(|header| header[0].to_lowercase());
        let has_names = width > 1
            && (named
                || (header.is_some() && corner.as_deref().is_none_or(names_a_column))
                || (square && header.is_some() && width == count + 1));
        let columns = width - usize::from(has_names);
        let column_names = header.map_or(Vec::new(), |header| {
            header[header.len().saturating_sub(columns)..].iter().map(Cow::to_string).collect()
        });
        let corner = corner.filter(|_| has_names).unwrap_or_default();
        let mut table = Self {
            rows: count,
            columns,
            values: Vec::new(),
            row_names: Vec::new(),
            column_names,
            corner,
            lines: Vec::new(),
        };
        for row in rows {
            let cells = row.cells();
            if cells.len() != width {
                return Err(row.error(format!(
                    "the row has {} cells, but the table has {width} columns",
                    cells.len()
                )));
            }
            table.lines.push(row.line);
            table.row_names.extend(has_names.then(|| cells[0].to_string()));
            for cell in &cells[usize::from(has_names)..] {
                table.values.push(row.number(cell)?);
            }
        }
        Ok(table)
    }

    /// A square matrix, with its columns in the order of its rows if both have the same names.
    pub fn read_square(text: &Text) -> Result<Self> {
        let mut table = Self::read(text, true)?;
        if table.rows != table.columns {
            return Err(text.error_at_end(format!(
                "the matrix must be square, but has {} rows and {} columns",
                table.rows, table.columns
            )));
        }
        if table.row_names.is_empty() {
            table.row_names.clone_from(&table.column_names);
        }
        let mut seen = std::collections::HashSet::new();
        if let Some(row) = table.row_names.iter().position(|name| !seen.insert(name)) {
            return Err(text.error(format!(
                "line {}: the name `{}` stands twice",
                table.lines[row], table.row_names[row]
            )));
        }
        let places: std::collections::HashMap<_, _> = table.column_names.iter().zip(0..).collect();
        let order: Vec<usize> =
            table.row_names.iter().filter_map(|name| places.get(name).copied()).collect();
        if order.len() == table.rows {
            table.values = table
                .values
                .chunks(table.rows)
                .flat_map(|row| order.iter().map(|&column| row[column]))
                .collect();
        } else if order
            .iter()
            .zip(table.row_names.iter().zip(0..).filter(|(name, _)| places.contains_key(name)))
            .any(|(&column, (_, row))| column != row)
            && !counts_up(table.column_names.iter().map(|name| name.parse().unwrap_or(-1.0)))
        {
            return Err(text.error(format!(
                "line {}: the rows and the columns have different names, in different orders",
                table.lines[0]
            )));
        }
        Ok(table)
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.values[row * self.columns + column]
    }
}
