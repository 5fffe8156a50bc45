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
        warpsearch_family::text::aligned(&self.title, &[&[header], &self.rows[..]].concat())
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
