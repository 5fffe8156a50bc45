//! A table of numbers, with or without titles above it, a header, and a column of names.

use super::text::{Row, Text};
use crate::Result;
use std::borrow::Cow;

/// Headings of a column of names, which may then be numbers.
const NAME_HEADINGS: [&str; 16] = [
    "", "#", "job", "jobs", "id", "name", "order", "no", "nr", "index", "item", "task", "product",
    "part", "machine", "machines",
];

#[derive(Default)]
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
    /// What was left out.
    pub notes: Vec<String>,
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

/// Which columns of a file make up the table: its column of names first, then its numbers.
struct Selection {
    width: usize,
    columns: Vec<usize>,
    /// Further columns of text, from 1.
    ignored: Vec<usize>,
}

impl Selection {
    fn of(text: &Text, width: usize) -> Self {
        let sample: Vec<_> = text
            .rows()
            .take(100)
            .map(|row| (row, row.cells()))
            .filter(|(_, cells)| cells.len() == width)
            .collect();
        let is_text = |&column: &usize| {
            sample.len() > 2
                && sample.iter().skip(1).all(|(row, cells)| {
                    !row.is_number(&cells[column])
                        && cells[column].contains(char::is_alphabetic)
                        && !cells[column].starts_with(|c: char| c.is_ascii_digit())
                })
        };
        let (texts, numbers): (Vec<_>, Vec<_>) = (0..width).partition(is_text);
        if texts.len() > numbers.len() + 1 || numbers.is_empty() {
            return Self { width, columns: (0..width).collect(), ignored: Vec::new() };
        }
        let headed = |column: &usize| names_a_column(&sample[0].1[*column]);
        let names = (0..width)
            .filter(|column| *column == 0 || texts.contains(column))
            .find(|column| !texts.is_empty() && headed(column))
            .or(texts.first().copied());
        let columns = names
            .into_iter()
            .chain(numbers.into_iter().filter(|&column| Some(column) != names))
            .collect();
        Self {
            width,
            columns,
            ignored: texts
                .into_iter()
                .filter(|&column| Some(column) != names)
                .map(|column| column + 1)
                .collect(),
        }
    }

    fn cells<'a>(&self, row: Row<'a>) -> Vec<Cow<'a, str>> {
        let mut cells = row.cells();
        if cells.len() != self.width {
            return cells;
        }
        self.columns.iter().map(|&column| std::mem::take(&mut cells[column])).collect()
    }
}

/// Most cells after the first are numbers. One slip does not turn a row into a header.
fn holds_data(row: Row<'_>, cells: &[Cow<'_, str>]) -> bool {
    let numbers =
        cells.iter().skip(usize::from(cells.len() > 1)).filter(|cell| row.is_number(cell)).count();
    numbers > 0 && 2 * numbers + 1 >= cells.len()
}

impl Table {
    /// A `square` table may have numbers for names, since its shape gives them away.
    pub fn read(text: &Text, square: bool) -> Result<Self> {
        let last = text.rows().last().ok_or_else(|| text.error_at_end(""))?;
        let selection = Selection::of(text, last.cells().len());
        let cells = |row| selection.cells(row);
        let is_title = |row: Row<'_>| !row.is_numeric() && row.cells().len() + 1 < selection.width;
        let (mut rows, mut above) = (text.rows(), None);
        while let Some(row) =
            rows.peek().filter(|&row| !holds_data(row, &cells(row)) || is_title(row))
        {
            (above, _) = (Some(row), rows.next());
        }
        let first = rows.peek().ok_or_else(|| {
            text.error_at_end(
                "no line holds a row of numbers; is this the right file, or --format?",
            )
        })?;
        let (mut count, top) = (rows.clone().count(), cells(first));
        let leading = |row| cells(row).into_iter().next().unwrap_or_default();
        let named = 2 * rows.clone().take(100).filter(|&row| !row.is_number(&leading(row))).count()
            > count.min(100);
        let width = rows.clone().nth(1).map_or(top.len(), |row| cells(row).len());

        // A header may lack its corner. One that is too wide shows that the rows lack a cell.
        let widths =
            width - usize::from(width > 2)..=width + usize::from(text.dialect.separator != b' ');
        let mut header = above.map(cells).filter(|header| widths.contains(&header.len()));
        let counts = |cells: &[Cow<'_, str>]| {
            counts_up(cells.iter().map(|cell| first.number(cell).unwrap_or(-1.0)))
        };
        let heads_a_square = || match top.len() + 1 == width {
            _ if count == width && !first.is_number(&top[0]) => {
                counts(&top[1..]) || top[1..].iter().cloned().eq(rows.clone().skip(1).map(leading))
            }
            short => (short || count == width + 1) && counts(&top),
        };
        if header.is_none()
            && count > 1
            && (names_a_column(&top[0]) || (square && heads_a_square()))
        {
            (header, count, _) = (Some(top), count - 1, rows.next());
        }
        let width = rows
            .peek()
            .map_or(width, |row| cells(row).len())
            .max(header.as_ref().map_or(0, Vec::len));
        let corner = header
            .as_ref()
            .filter(|header| header.len() == width)
            .map(|header| header[0].to_lowercase());
        let headed_as_names =
            corner.as_deref().is_none_or(names_a_column) || (square && width == count + 1);
        let has_names = width > 1 && (named || (header.is_some() && headed_as_names));
        let columns = width - usize::from(has_names);
        let mut table = Self {
            rows: count,
            columns,
            column_names: header.map_or(Vec::new(), |header| {
                header[header.len().saturating_sub(columns)..].iter().map(Cow::to_string).collect()
            }),
            corner: corner.filter(|_| has_names).unwrap_or_default(),
            notes: selection
                .ignored
                .iter()
                .map(|column| {
                    format!("column {column} of {} holds text, and is left out", text.name)
                })
                .collect(),
            ..Self::default()
        };
        for row in rows {
            let cells = cells(row);
            if cells.len() != width
                || row.cells().len() + selection.columns.len() != width + selection.width
            {
                let (found, expected) = (row.cells().len(), width + selection.ignored.len());
                return Err(row.error(format!(
                    "the row has {found} cells, but the table has {expected} columns"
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
