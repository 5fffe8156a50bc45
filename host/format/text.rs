//! The one text layer under every format: lines, comments, cells and numbers, with their places.

use super::decode;
use super::dialect::{Dialect, may_be_thousands};
use crate::{Error, Result};
use std::borrow::Cow;
use std::fmt::Display;
use std::path::Path;

/// A decoded file.
pub struct Text {
    pub name: String,
    pub content: String,
    pub dialect: Dialect,
    /// The code page, if it was guessed.
    pub guessed_encoding: Option<&'static str>,
    has_quotes: bool,
    has_remarks: bool,
}

impl Text {
    /// `legacy` is the encoding to use if the file is not Unicode.
    pub fn load(path: &Path, legacy: Option<&'static encoding_rs::Encoding>) -> Result<Self> {
        let name = if path == Path::new("-") {
            "standard input".into()
        } else {
            path.display().to_string()
        };
        let (content, guessed_encoding) =
            decode::load(path, legacy).map_err(|error| error.at(&name))?;
        Ok(Self { guessed_encoding, ..Self::new(name, content)? })
    }

    pub fn new(name: String, mut content: String) -> Result<Self> {
        if !content.is_ascii() {
            content = content.replace('\u{A0}', " ").replace(['\u{FEFF}', '\u{200B}'], "");
        }
        let contains = |byte| memchr::memchr(byte, content.as_bytes()).is_some();
        let (has_quotes, has_remarks) = (contains(b'"'), contains(b'#'));
        let dialect = Dialect { separator: b' ', decimal_comma: true };
        let mut text =
            Self { name, content, dialect, guessed_encoding: None, has_quotes, has_remarks };
        let sample = text.rows().take(60).map(|row| &row.text[..floor_boundary(row.text, 2000)]);
        text.dialect = Dialect::sniff(&sample.collect::<Vec<_>>());
        text.refuse_ambiguous_marks()?;
        Ok(text)
    }

    /// `1,234` is refused unless another number shows what the comma is. So is `1.234` beside semicolons.
    fn refuse_ambiguous_marks(&self) -> Result<()> {
        let mark = match self.dialect.separator {
            b',' => return Ok(()),
            b';' => '.',
            _ => ',',
        };
        if !self.content.contains(mark) {
            return Ok(());
        }
        let mut doubt = None;
        for row in self.rows().filter(|row| row.text.contains(mark)) {
            for token in row.tokens().filter(|token| token.contains(mark) && row.is_number(token)) {
                if !may_be_thousands(token, mark) {
                    return Ok(());
                }
                doubt.get_or_insert((row, token));
            }
        }
        doubt.map_or(Ok(()), |(row, token)| {
            let other = if mark == ',' { "point" } else { "comma" };
            Err(row.error(format!("`{token}` could be a decimal or have a thousands separator; drop the separator, or use a decimal {other}")))
        })
    }

    /// The lines that are neither blank nor comments.
    pub fn rows(&self) -> Rows<'_> {
        Rows { file: self, position: 0, line: 0 }
    }

    /// The rows from the first that starts with a number: titles are passed over.
    pub fn numeric_rows(&self) -> Rows<'_> {
        let mut rows = self.rows();
        while rows.peek().is_some_and(|row| !row.is_numeric()) {
            rows.next();
        }
        rows
    }

    /// Says so if a guessed code page shaped the instance's names.
    pub fn note_encoding(&self, instance: &mut crate::Instance) {
        let foreign =
            instance.item_names.iter().chain(&instance.place_names).any(|name| !name.is_ascii());
        if let Some(encoding) = self.guessed_encoding.filter(|_| foreign) {
            instance.assumptions.push(format!(
                "{} is not UTF-8, so its names are read as {encoding} (change with --encoding)",
                self.name
            ));
        }
    }

    /// An error about the whole file.
    pub fn error(&self, cause: impl Display) -> Error {
        Error::input(cause).at(&self.name)
    }

    /// An error at the last line that holds anything.
    pub fn error_at_end(&self, cause: impl Display) -> Error {
        self.rows()
            .last()
            .map_or_else(|| self.error("line 1: the file holds no data"), |row| row.error(cause))
    }

    /// The file's name without its folder and extensions.
    pub fn stem(&self) -> String {
        let name = Path::new(self.name.trim_end_matches(".gz"));
        let numbered = name
            .extension()
            .is_some_and(|end| end.as_encoded_bytes().iter().all(u8::is_ascii_digit));
        (if numbered { name.file_name() } else { name.file_stem() })
            .unwrap_or_default()
            .to_string_lossy()
            .into()
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        Path::new(self.name.trim_end_matches(".gz"))
            .extension()
            .is_some_and(|end| end.eq_ignore_ascii_case(extension))
    }
}

/// The end of the last whole token within `limit` bytes.
fn floor_boundary(text: &str, limit: usize) -> usize {
    if text.len() <= limit {
        return text.len();
    }
    text.as_bytes()[..limit].iter().rposition(u8::is_ascii_digit).map_or(0, |last| last + 1)
}

/// A user's text, short and harmless enough for a message.
pub fn quoted(text: &str) -> String {
    let shown: String =
        text.chars().take(40).map(|c| if c.is_control() { '\u{FFFD}' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(40).is_some() { "…" } else { "" })
}

#[derive(Clone)]
pub struct Rows<'a> {
    file: &'a Text,
    position: usize,
    line: usize,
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
        while self.bytes_left() > 0 {
            let start = self.position;
            let (mut text, line) = (self.take_line(), self.line);
            let trimmed = text.trim_ascii_start();
            if !trimmed.starts_with(|c: char| c.is_ascii_digit()) && is_blank_or_comment(trimmed) {
                continue;
            }
            // A quoted cell may hold line breaks.
            let mut open = file.has_quotes && opens_quote(text);
            while open && self.bytes_left() > 0 {
                let (position, more) = (self.position, self.take_line());
                text = &file.content[start..position + more.len()];
                open = more.matches('"').count() % 2 == 0;
            }
            if file.has_remarks && !text.contains('"') {
                text = text
                    .split_once(" # ")
                    .or(text.split_once("\t# "))
                    .map_or(text, |(data, _)| data);
            }
            return Some(Row { file, line, text: text.trim_ascii() });
        }
        None
    }
}

fn is_blank_or_comment(line: &str) -> bool {
    // `#7,3,4` is a row about job #7, and a comment would have a space after its mark.
    let cells = || line.rsplit([',', ';', '\t']);
    let named_row = !line.as_bytes().get(1).is_some_and(|second| b" #%".contains(second))
        && cells().count() > 1
        && cells().next().is_some_and(|last| last.trim().parse::<f64>().is_ok());
    line.bytes().all(|byte| b" \t,;\"".contains(&byte))
        || (["#", "%", "//"].iter().any(|mark| line.starts_with(mark)) && !named_row)
}

fn opens_quote(line: &str) -> bool {
    line.matches('"').count() % 2 == 1
        && (line.starts_with('"')
            || [",\"", ";\"", "\t\""].iter().any(|start| line.contains(start)))
}

/// One line of data.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    file: &'a Text,
    pub line: usize,
    pub text: &'a str,
}

impl<'a> Row<'a> {
    /// For formats without names: the pieces between white space and separators.
    #[inline]
    pub fn tokens(self) -> impl Iterator<Item = &'a str> + Clone {
        let (separator, mut rest) = (self.file.dialect.separator, self.text);
        let gap = move |byte: u8| byte <= b' ' || byte == separator;
        std::iter::from_fn(move || {
            rest = &rest[rest.bytes().position(|byte| !gap(byte))?..];
            let token;
            (token, rest) = rest.split_at(rest.bytes().position(gap).unwrap_or(rest.len()));
            Some(token)
        })
    }

    /// For tables: the cells, unquoted and trimmed, without the empty ones at the end.
    pub fn cells(self) -> Vec<Cow<'a, str>> {
        let separator = self.file.dialect.separator;
        let mut cells: Vec<Cow<'a, str>> = if self.text.contains('"') {
            let mut reader = csv::ReaderBuilder::new();
            let mut reader =
                reader.has_headers(false).delimiter(separator).from_reader(self.text.as_bytes());
            let record = reader.records().next().and_then(|record| record.ok()).unwrap_or_default();
            record.iter().map(|cell| cell.trim().to_owned().into()).collect()
        } else if separator == b' ' || (separator == b'\t' && !self.text.contains('\t')) {
            self.tokens().map(Cow::from).collect()
        } else {
            self.text.split(char::from(separator)).map(|cell| cell.trim().into()).collect()
        };
        if separator.is_ascii_whitespace() {
            cells.retain(|cell| !cell.is_empty());
        }
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }

    /// True for anything that is meant as a number, NaN and the too large included.
    pub fn is_number(self, cell: &str) -> bool {
        self.file.dialect.number(cell).is_ok() || cell.parse::<f64>().is_ok()
    }

    /// True if it starts with a number and is not a title such as "2024 plan for the plant".
    pub fn is_numeric(self) -> bool {
        let words = self.tokens().take(8).filter(|token| !self.is_number(token)).count();
        self.tokens().next().is_some_and(|first| self.is_number(first))
            && 2 * words <= self.tokens().take(8).count()
    }

    #[inline]
    pub fn number(self, cell: &str) -> Result<f64> {
        self.file.dialect.number(cell).map_err(|cause| match cell {
            "" => self.error("a cell is empty; write 0 for nothing"),
            _ => self.error(format!("{} {cause}", quoted(cell))),
        })
    }

    /// A count or an index.
    #[inline]
    pub fn whole(self, cell: &str, what: &str) -> Result<usize> {
        let value = self.number(cell)?;
        if value as usize as f64 != value {
            return Err(self.error(format!("{what} must be a whole number, not {}", quoted(cell))));
        }
        Ok(value as usize)
    }

    /// All tokens as numbers.
    pub fn numbers(self) -> Result<Vec<f64>> {
        self.tokens().map(|token| self.number(token)).collect()
    }

    #[cold]
    pub fn error(self, cause: impl Display) -> Error {
        self.file.error(format!("line {}: {cause}", self.line))
    }
}
