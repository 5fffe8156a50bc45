//! A table of measurements.

pub struct Table {
    pub title: String,
    pub header: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
    /// This many columns say what a row is.
    pub label_columns: usize,
    /// The column that a chart shows.
    pub charted: &'static str,
}

impl Table {
    /// In aligned columns.
    pub fn text(&self) -> String {
        let header = self.header.iter().map(|cell| cell.to_string()).collect();
        Self::aligned(&self.title, &[&[header], &self.rows[..]].concat())
    }

    /// Rows of one length under a title.
    pub fn aligned(title: &str, rows: &[Vec<String>]) -> String {
        let width = |column: usize| {
            rows.iter()
                .map(|row| row[column].chars().count())
                .max()
                .unwrap_or(0)
                .min(u16::MAX.into())
        };
        let line = |row: &Vec<String>| {
            let cells =
                row.iter().enumerate().map(|(column, cell)| format!("{cell:<0$}", width(column)));
            super::printable(cells.collect::<Vec<_>>().join("  ").trim_end()) + "\n"
        };
        format!("{title}\n{}\n", rows.iter().map(line).collect::<String>())
    }

    /// The label and charted value of each row that has one.
    pub fn bars(&self) -> Vec<(String, f64)> {
        let column = self.header.iter().position(|&name| name == self.charted).unwrap_or(0);
        self.rows
            .iter()
            .filter_map(|row| {
                Some((row[..self.label_columns].join(" "), row[column].parse().ok()?))
            })
            .collect()
    }
}
