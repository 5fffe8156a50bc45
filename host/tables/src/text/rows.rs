//! Cutting a text into lines, and telling data from comments.

use super::file::Text;
use super::marks::{is_comment, names_a_quote};
use super::row::Row;
use std::fmt::Display;
use warpsearch_base::Error;

impl Text {
    /// The lines that are neither blank nor comments.
    pub fn rows(&self) -> Rows<'_> {
        Rows { file: self, position: 0, line: 0, with_comments: false }
    }

    /// The lines that are not blank.
    pub fn lines(&self) -> Rows<'_> {
        Rows { with_comments: true, ..self.rows() }
    }

    /// Every line as it is, with its number.
    pub fn raw_lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let mut rows = self.rows();
        std::iter::from_fn(move || {
            (rows.bytes_left() > 0).then(|| (rows.line + 1, rows.take_line()))
        })
    }

    /// An error at the last line that holds anything.
    pub fn error_at_end(&self, cause: impl Display) -> Error {
        self.rows()
            .last()
            .map_or_else(|| self.error("line 1: the file holds no data"), |row| row.error(cause))
    }

    /// The rows from the first that starts with a number: titles are passed over.
    pub fn numeric_rows(&self) -> Rows<'_> {
        let &(position, line) = self.below_titles.get_or_init(|| {
            let mut rows = self.rows();
            loop {
                let before = (rows.position, rows.line);
                if rows.next().is_none_or(Row::is_numeric) {
                    return before;
                }
            }
        });
        Rows { position, line, ..self.rows() }
    }
}

#[derive(Clone)]
pub struct Rows<'a> {
    file: &'a Text,
    /// In bytes, or in the records of a sheet.
    position: usize,
    line: usize,
    with_comments: bool,
}

impl<'a> Rows<'a> {
    pub fn peek(&self) -> Option<Row<'a>> {
        self.clone().next()
    }

    /// Bytes that are left, which bound how many numbers can follow.
    pub fn bytes_left(&self) -> usize {
        self.file.content.len().saturating_sub(self.position)
    }

    /// The next line, whatever ends it.
    #[inline]
    fn take_line(&mut self) -> &'a str {
        let rest = &self.file.content[self.position..];
        let end = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        self.position += end + if rest.as_bytes()[end..].starts_with(b"\r\n") { 2 } else { 1 };
        self.line += 1;
        &rest[..end]
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Row<'a>;

    #[inline]
    fn next(&mut self) -> Option<Row<'a>> {
        let file = self.file;
        while let Some(record) = file.sheet.as_ref().and_then(|it| it.records.get(self.position)) {
            self.position += 1;
            let row =
                Row { file, line: record.line, text: record.first_text(), record: Some(record) };
            if record.width() > 0 && (self.with_comments || !row.is_comment()) {
                return Some(row);
            }
        }
        while self.bytes_left() > 0 {
            let start = self.position;
            let (mut text, line) = (self.take_line(), self.line);
            let trimmed = text.trim_ascii_start();
            let is_plain = trimmed.starts_with(|c: char| c.is_ascii_alphanumeric());
            let is_comment = !is_plain && is_comment(trimmed);
            if (is_comment && !self.with_comments)
                || (!is_plain && is_empty(trimmed, file.dialect.separator))
            {
                continue;
            }
            // A quoted cell may hold line breaks.
            let mut open = file.has_quotes && !is_comment && opens_quote(text);
            while open && self.bytes_left() > 0 {
                let (position, more) = (self.position, self.take_line());
                text = &file.content[start..position + more.len()];
                open = more.matches('"').count() % 2 == 0;
            }
            if file.has_remarks && !text.contains('"') {
                text = text
                    .split_once(" # ")
                    .or(text.split_once("\t# "))
                    // In `Order # 7,3,4` the mark is part of a name.
                    .filter(|(data, remark)| {
                        !data.trim().is_empty()
                            && (data.contains([',', ';', '\t'])
                                || !remark.contains([',', ';', '\t'])
                                || data.ends_with(|c: char| c.is_ascii_digit()))
                    })
                    .map_or(text, |(data, _)| data);
            }
            // A leading tab is an empty cell.
            let text = if file.dialect.separator == b'\t' {
                text.trim_ascii_end().trim_start_matches(' ')
            } else {
                text.trim_ascii()
            };
            return Some(Row { file, line, text, record: None });
        }
        None
    }
}

fn opens_quote(line: &str) -> bool {
    line.matches('"').count() % 2 == 1
        && !names_a_quote(line)
        && (line.starts_with('"')
            || [",\"", ";\"", "\t\""].iter().any(|start| line.contains(start)))
}

/// A spreadsheet saves an empty row as its separators. Once those are known, other marks are names.
fn is_empty(line: &str, separator: u8) -> bool {
    match separator {
        b' ' => line.bytes().all(|byte| b" \t,;\"".contains(&byte)),
        _ => line.split(char::from(separator)).all(|cell| ["", "\"\""].contains(&cell.trim())),
    }
}
