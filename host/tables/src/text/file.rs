//! A decoded file, and how messages name it.

use crate::dialect::Dialect;
use crate::frame::Frame;
use crate::sheet::Sheet;
use crate::unpack;
use std::cell::OnceCell;
use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;
use warpsearch_base::Error;

/// A decoded file.
#[derive(Clone)]
pub struct Text {
    pub name: String,
    pub content: String,
    pub dialect: Dialect,
    /// The code page, if it was guessed.
    pub guessed_encoding: Option<&'static str>,
    /// The rows, where they came with typed cells. The content is then empty.
    pub(crate) sheet: Option<Arc<Sheet>>,
    /// The table in memory that it came from. Its lines need no guessing.
    pub frame: Option<Arc<Frame>>,
    /// What had to be assumed to load it.
    pub(crate) notes: Vec<String>,
    /// Runs of tabs line up the columns, and stand for no empty cells.
    pub(super) aligns_with_tabs: bool,
    pub(super) has_quotes: bool,
    pub(super) has_remarks: bool,
    /// The position and the line at which the titles end. A table of named rows is all titles.
    pub(super) below_titles: OnceCell<(usize, usize)>,
}

impl Text {
    /// True if it came as cells that can only be a table.
    pub fn is_table(&self) -> bool {
        self.sheet.as_ref().is_some_and(|sheet| sheet.is_table())
    }

    /// The single numbers beside a table in JSON, under their names.
    pub fn stated(&self) -> &[(String, f64)] {
        self.sheet.as_ref().map_or(&[], |sheet| &sheet.stated)
    }

    /// Says which sheet was read, what stood beside it, and if a guessed code page shaped the instance's names.
    pub fn add_notes<P>(&self, instance: &mut crate::Described<P>) {
        instance.assumptions.extend(self.notes.iter().cloned());
        let is_used = |name: &str| instance.reading.iter().any(|it| it.contains(&quoted(name)));
        let unused = self.stated().iter().filter(|(name, _)| !is_used(name));
        let unused: Vec<_> =
            unused.map(|(name, value)| format!("{} of {value}", quoted(name))).collect();
        if !unused.is_empty() {
            instance.assumptions.push(format!("left out beside the table: {}", unused.join(", ")));
        }
        let foreign =
            instance.item_names.iter().chain(&instance.place_names).any(|name| !name.is_ascii());
        if let Some(encoding) = self.guessed_encoding.filter(|_| foreign) {
            instance.assumptions.push(format!(
                "{} is not UTF-8, so its names are read as {encoding} (change with --encoding)",
                self.name
            ));
        }
    }

    pub fn noting(mut self, note: String) -> Self {
        self.notes.push(note);
        self
    }

    /// The same lines in another dialect, in which `#` starts no remark.
    pub fn without_remarks(&self, dialect: Dialect) -> Self {
        Self {
            dialect,
            has_remarks: false,
            aligns_with_tabs: false,
            below_titles: OnceCell::new(),
            ..self.clone()
        }
    }

    /// An error about the whole file.
    pub fn error(&self, cause: impl Display) -> Error {
        Error::input(cause).at(&self.name)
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

/// A user's text, short and harmless enough for a message.
pub fn quoted(text: &str) -> String {
    let shown: String =
        text.chars().take(40).map(|c| if c.is_control() { '\u{FFFD}' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(40).is_some() { "…" } else { "" })
}
