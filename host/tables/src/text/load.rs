//! From a file's bytes to its text and its dialect.

use super::file::Text;
use super::row::{MOST_CELLS, Row};
use crate::dialect::{Dialect, may_be_thousands};
use crate::frame::Frame;
use crate::sheet::Sheet;
use crate::{decode, json, npy, unpack, workbook};
use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;
use warpsearch_base::{Error, Result, limits};

/// The numbers of a line, with room for their list to grow.
const MEMORY_PER_LINE_BYTE: usize = 24;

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
        let is_binary = |bytes: &[u8]| workbook::is_workbook(bytes) || bytes.starts_with(npy::MARK);
        let bytes =
            unpack::load(
                path,
                |head| {
                    if is_binary(head) { Ok(()) } else { decode::refuse_binary(head) }
                },
            )
            .map_err(at_file)?;
        let sheet = if workbook::is_workbook(&bytes) {
            workbook::sheet(&bytes, sheet)
        } else if is_binary(&bytes) {
            npy::sheet(&bytes)
        } else {
            let (content, guessed_encoding) = decode::decode(&bytes, legacy).map_err(at_file)?;
            drop(bytes);
            if !json::is_array(&content) {
                return Ok(Self { guessed_encoding, ..Self::in_dialect(name, content, None)? });
            }
            json::sheet(&content, None)
        };
        Self::of_sheet(name.clone(), sheet.map_err(at_file)?.into())
    }

    /// A JSON object as the table that it is or holds, and any other text as it is.
    pub(crate) fn opened(self, field: Option<&str>) -> Result<Self> {
        if !json::is_object(&self.content) {
            return Ok(self);
        }
        let sheet = json::sheet(&self.content, field).map_err(|error| self.error(error))?;
        Self::of_sheet(self.name, sheet.into())
    }

    fn of_sheet(name: String, sheet: Arc<Sheet>) -> Result<Self> {
        let text = Self::in_dialect(name, String::new(), Some(Dialect::COMMAS))?;
        Ok(Self { notes: sheet.notes.clone(), sheet: Some(sheet), ..text })
    }

    /// The shape of a NumPy array before its last two axes.
    pub fn stack(&self) -> &[usize] {
        self.sheet.as_ref().map_or(&[], |sheet| &sheet.stack)
    }

    /// The entry of a stack at this index, under its name in NumPy. What is no stack serves every index.
    pub fn layer(&self, index: usize) -> Result<Self> {
        let (Some(sheet), Some(count)) = (&self.sheet, self.stack().first()) else {
            return Ok(self.clone());
        };
        let rows = sheet.records.len() / count;
        let mut records = sheet.records[index * rows..][..rows].to_vec();
        (1..).zip(&mut records).for_each(|(line, record)| record.line = line);
        let layer = Sheet { records, is_array: true, ..Sheet::default() };
        Self::of_sheet(format!("{}[{index}]", self.name), layer.into())
    }

    pub fn of_frame(frame: &Arc<Frame>) -> Result<Self> {
        let text = Self::of_sheet(frame.name.clone(), Arc::clone(&frame.sheet))?;
        Ok(Self { frame: Some(Arc::clone(frame)), ..text })
    }

    /// For the formats that are lines and no tables. Someone may have pasted one into a sheet.
    pub fn as_lines(&self) -> Result<Cow<'_, Self>> {
        if self.sheet.is_none() {
            return Ok(Cow::Borrowed(self));
        }
        let (mut content, mut line) = (String::new(), 1);
        for row in self.lines() {
            content += &"\n".repeat(row.line - line);
            content += &row.whole_text();
            line = row.line;
        }
        let text = Self::in_dialect(self.name.clone(), content, Some(Dialect::COMMAS))?;
        Ok(Cow::Owned(Self { notes: self.notes.clone(), ..text }))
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
            sheet: None,
            frame: None,
            notes: Vec::new(),
            aligns_with_tabs: false,
            has_quotes,
            has_remarks,
            below_titles: Default::default(),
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
}

/// The end of the last whole token within `limit` bytes.
fn floor_boundary(text: &str, limit: usize) -> usize {
    if text.len() <= limit {
        return text.len();
    }
    text.as_bytes()[..limit].iter().rposition(u8::is_ascii_digit).map_or(0, |last| last + 1)
}
