//! The one text layer under every format: lines, comments, cells and numbers, with their places.

use super::dialect::{Dialect, may_be_thousands};
use super::{arrays, decode, unpack, workbook};
use crate::{Error, Result, limits};
use std::borrow::Cow;
use std::fmt::Display;
use std::path::Path;

/// No table is this wide, so a longer line is not cut into cells.
const MOST_CELLS: usize = 1 << 21;
/// The numbers of a line, with room for their list to grow.
const MEMORY_PER_LINE_BYTE: usize = 24;

/// A decoded file.
pub struct Text {
    pub name: String,
    pub content: String,
    pub dialect: Dialect,
    /// The code page, if it was guessed.
    pub guessed_encoding: Option<&'static str>,
    /// True for a NumPy or JSON array, whose first row is never a line of counts.
    pub is_array: bool,
    /// Which sheet was read, where there was a choice.
    sheet_note: Option<String>,
    /// Runs of tabs line up the columns, and stand for no empty cells.
    aligns_with_tabs: bool,
    has_quotes: bool,
    has_remarks: bool,
}

impl Text {
    /// `legacy` is the encoding to use if the file is not Unicode.
    pub fn load(
        path: &Path,
        legacy: Option<&'static encoding_rs::Encoding>,
        sheet: Option<&str>,
    ) -> Result<Self> {
        let name = if path == Path::new("-") {
            "standard input".into()
        } else {
            path.display().to_string()
        };
        let at_file = |error: Error| error.at(&name);
        let is_binary =
            |bytes: &[u8]| workbook::is_workbook(bytes) || bytes.starts_with(arrays::NPY_MARK);
        let bytes = unpack::load(path, |head| {
            if is_binary(head) { Ok(()) } else { decode::wide_encoding(head).map(drop) }
        })
        .map_err(at_file)?;
        let converted =
            |content: String| Self::in_dialect(name.clone(), content, Some(Dialect::COMMAS));
        if workbook::is_workbook(&bytes) {
            let (content, sheet_note) = workbook::to_csv(&bytes, sheet).map_err(at_file)?;
            return Ok(Self { sheet_note, ..converted(content)? });
        }
        let array = if is_binary(&bytes) {
            arrays::npy_to_csv(&bytes)
        } else {
            let (content, guessed_encoding) = decode::decode(bytes, legacy).map_err(at_file)?;
            if !arrays::is_json_array(&content) {
                return Ok(Self { guessed_encoding, ..Self::in_dialect(name, content, None)? });
            }
            arrays::json_to_csv(&content)
        };
        Ok(Self { is_array: true, ..converted(array.map_err(at_file)?)? })
    }

    /// Without a dialect, the first lines decide.
    pub fn in_dialect(name: String, mut content: String, given: Option<Dialect>) -> Result<Self> {
        if !content.is_ascii() {
            content = content.replace('\u{A0}', " ").replace(['\u{FEFF}', '\u{200B}'], "");
        }
        let contains = |byte| memchr::memchr(byte, content.as_bytes()).is_some();
        let (has_quotes, has_remarks) = (contains(b'"'), contains(b'#') && given.is_none());
        let dialect = given.unwrap_or(Dialect::SPACES);
        let mut text = Self {
            name,
            content,
            dialect,
            guessed_encoding: None,
            is_array: false,
            sheet_note: None,
            aligns_with_tabs: false,
            has_quotes,
            has_remarks,
        };
        for (line, content) in text.raw_lines().filter(|(_, content)| content.len() > MOST_CELLS) {
            let what = format!("line {line} is {} MB long, and reading it", content.len() >> 20);
            limits::fit_in_memory(content.len() * MEMORY_PER_LINE_BYTE, 1, &what)
                .map_err(|error| text.error(error))?;
        }
        if given.is_none() {
            // The commas in networkx's attributes separate nothing.
            let start = |row: Row<'_>| {
                row.text[..floor_boundary(row.text, 2000)]
                    .split(" {")
                    .next()
                    .unwrap_or_default()
                    .to_owned()
            };
            let mut sample: Vec<String> = text.rows().take(60).map(start).collect();
            if sample.len() < 2 {
                sample = text
                    .lines()
                    .take(60)
                    .filter(|row| !row.text.starts_with("# "))
                    .map(start)
                    .collect();
            }
            text.dialect = Dialect::sniff(&sample.iter().map(String::as_str).collect::<Vec<_>>());
            let filled: Vec<usize> = text
                .rows()
                .take(60)
                .filter(|row| row.text.contains('\t'))
                .map(|row| row.text.split('\t').filter(|cell| !cell.trim().is_empty()).count())
                .collect();
            text.aligns_with_tabs =
                filled.iter().skip(1).all(|&count| Some(&count) == filled.last());
            text.refuse_ambiguous_marks()?;
        }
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

    /// The rows from the first that starts with a number: titles are passed over.
    pub fn numeric_rows(&self) -> Rows<'_> {
        let mut rows = self.rows();
        while rows.peek().is_some_and(|row| !row.is_numeric()) {
            rows.next();
        }
        rows
    }

    /// Says which sheet was read, and if a guessed code page shaped the instance's names.
    pub fn add_notes(&self, instance: &mut crate::Instance) {
        instance.assumptions.extend(self.sheet_note.clone());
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

    fn unpacked_name(&self) -> &Path {
        Path::new(
            unpack::EXTENSIONS
                .iter()
                .find_map(|end| self.name.strip_suffix(end))
                .unwrap_or(&self.name),
        )
    }

    /// The file's name without its folder and extensions.
    pub fn stem(&self) -> String {
        let name = self.unpacked_name();
        let numbered = name
            .extension()
            .is_some_and(|end| end.as_encoded_bytes().iter().all(u8::is_ascii_digit));
        (if numbered { name.file_name() } else { name.file_stem() })
            .unwrap_or_default()
            .to_string_lossy()
            .into()
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        self.unpacked_name().extension().is_some_and(|end| end.eq_ignore_ascii_case(extension))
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
        while self.bytes_left() > 0 {
            let start = self.position;
            let (mut text, line) = (self.take_line(), self.line);
            let trimmed = text.trim_ascii_start();
            let is_plain = trimmed.starts_with(|c: char| c.is_ascii_digit());
            let is_comment = !is_plain && is_comment(trimmed);
            if (is_comment && !self.with_comments)
                || (!is_plain && trimmed.bytes().all(|byte| b" \t,;\"".contains(&byte)))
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
            return Some(Row { file, line, text });
        }
        None
    }
}

fn is_marked(line: &str) -> bool {
    ["#", "%", "//"].iter().any(|mark| line.starts_with(mark))
}

fn is_comment(line: &str) -> bool {
    // `#7,3,4` is a row about job #7, and a comment would have a space after its mark.
    let cells = || line.rsplit([',', ';', '\t']);
    let amounts = || cells().filter(|cell| cell.starts_with(|c: char| c.is_ascii_digit())).count();
    let named_row = !line.as_bytes().get(1).is_some_and(|second| b" #%".contains(second))
        && cells().nth(1).is_some()
        && (cells().next().is_some_and(|last| last.trim().parse::<f64>().is_ok())
            || (amounts() > 1 && 2 * amounts() + 2 >= cells().count()));
    is_marked(line) && !named_row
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

    pub fn dialect(self) -> Dialect {
        self.file.dialect
    }

    /// True if it starts as comments do. It may still be a row with a name such as `#7`.
    pub fn is_marked(self) -> bool {
        is_marked(self.text)
    }

    pub fn is_comment(self) -> bool {
        is_comment(self.text)
    }

    pub fn without_first_token(self) -> Self {
        Self {
            text: self.text.trim_start().trim_start_matches(|c: char| !c.is_whitespace()),
            ..self
        }
    }

    /// For tables: the cells, unquoted and trimmed, without the empty ones at the end.
    pub fn cells(self) -> Vec<Cow<'a, str>> {
        let separator = self.file.dialect.separator;
        let is_spaced = separator == b' ' || (separator == b'\t' && !self.text.contains('\t'));
        // networkx ends a line with its attributes in braces.
        let braces = self.text.find(" {").filter(|_| is_spaced && self.text.ends_with('}'));
        let mut cells: Vec<Cow<'a, str>> = if let Some(at) = braces {
            Self { text: &self.text[..at], ..self }
                .tokens()
                .take(MOST_CELLS)
                .chain([&self.text[at + 1..]])
                .map(Cow::from)
                .collect()
        } else if self.text.contains('"') {
            let mut reader = csv::ReaderBuilder::new();
            let mut reader =
                reader.has_headers(false).delimiter(separator).from_reader(self.text.as_bytes());
            let record = reader.records().next().and_then(|record| record.ok()).unwrap_or_default();
            record.iter().take(MOST_CELLS).map(|cell| cell.trim().to_owned().into()).collect()
        } else if is_spaced {
            self.tokens().take(MOST_CELLS).map(Cow::from).collect()
        } else {
            self.text
                .split(char::from(separator))
                .take(MOST_CELLS)
                .map(|cell| cell.trim().into())
                .collect()
        };
        if separator == b' ' || (separator == b'\t' && self.file.aligns_with_tabs) {
            cells.retain(|cell| !cell.is_empty());
        }
        while cells.len() > 1 && cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }

    /// The same, but a line with too many is an error.
    pub fn all_cells(self) -> Result<Vec<Cow<'a, str>>> {
        match self.cells() {
            cells if cells.len() >= MOST_CELLS => {
                Err(self.error(format!("the line is past the limit of {MOST_CELLS} cells")))
            }
            cells if cells.is_empty() => Ok(vec!["".into()]),
            cells => Ok(cells),
        }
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
