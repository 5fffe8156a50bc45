//! The lines of an MPS file, and their fields.

use std::fmt::Display;
use std::ops::Range;
use warpsearch_base::{Error, Result};
use warpsearch_tables::text::{Text, quoted};

/// The columns of the fixed format, in which a name may hold spaces.
const FIXED_FIELDS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spacing {
    Free,
    Fixed,
}

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub file: &'a Text,
    pub number: usize,
    pub text: &'a str,
}

/// Without the empty ones and the comments.
pub fn lines(file: &Text) -> impl Iterator<Item = Line<'_>> {
    let lines = file.raw_lines().map(|(number, text)| Line { file, number, text: text.trim_end() });
    lines.filter(|line| !line.text.is_empty() && !is_comment(line.text))
}

/// A star in the first column opens one. Further on it may begin a name, and `*RHS*` is one anywhere.
fn is_comment(line: &str) -> bool {
    let mut words = line.split_whitespace();
    let first = words.next().unwrap_or_default();
    if !first.starts_with('*') {
        return first == "$";
    }
    let (is_indented, is_closed) = (line.starts_with(char::is_whitespace), first.ends_with('*'));
    let is_entry = match words.next_back() {
        Some(last) => {
            last.parse::<f64>().is_ok() && (is_indented || (is_closed && words.next().is_some()))
        }
        None => is_indented && is_closed,
    };
    !is_entry || !first.contains(char::is_alphanumeric)
}

impl<'a> Line<'a> {
    pub fn error(self, cause: impl Display) -> Error {
        self.file.error(format!("line {}: {cause}", self.number))
    }

    pub fn is_indented(self) -> bool {
        self.text.starts_with(char::is_whitespace)
    }

    /// Whether it has nothing between the fixed format's fields.
    pub fn keeps_to_columns(self) -> bool {
        let is_field = |at: usize| FIXED_FIELDS.iter().any(|field| field.contains(&at));
        self.text.is_ascii()
            && self.text.bytes().enumerate().all(|(at, byte)| byte == b' ' || is_field(at))
    }

    /// Those that are not empty.
    pub fn fields(self, spacing: Spacing) -> Vec<&'a str> {
        if spacing == Spacing::Free || !self.keeps_to_columns() {
            return self.text.split_whitespace().collect();
        }
        let field = |span: &Range<usize>| self.text.get(span.start..span.end.min(self.text.len()));
        FIXED_FIELDS
            .iter()
            .filter_map(field)
            .map(str::trim)
            .filter(|field| !field.is_empty())
            .collect()
    }

    /// It may be infinite. Fortran writes an exponent with a D.
    pub fn bound(self, field: &str) -> Result<f64> {
        let value = field.parse().or_else(|_| field.replace(['D', 'd'], "e").parse::<f64>());
        value
            .ok()
            .filter(|value| !value.is_nan())
            .ok_or_else(|| self.error(format!("{} is not a number", quoted(field))))
    }

    pub fn finite(self, field: &str) -> Result<f64> {
        Some(self.bound(field)?)
            .filter(|value| value.is_finite())
            .ok_or_else(|| self.error("a coefficient is infinite"))
    }
}
