//! Output files: checked before the work starts, and replaced atomically.

use crate::error::refuse;
use crate::{Error, Result};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

pub struct Destination {
    given: PathBuf,
    /// With links followed, so that a link stays a link.
    path: PathBuf,
    /// A pipe or a device, which cannot be replaced.
    stream: bool,
}

impl Destination {
    /// Refuses a path that cannot be written, or that is one of the `inputs`.
    pub fn new(given: &Path, inputs: &[&Path]) -> Result<Self> {
        let path = given.canonicalize().unwrap_or_else(|_| given.to_owned());
        let shown = given.display();
        if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == path)) {
            refuse!("cannot write {shown}: that would overwrite the instance");
        }
        let existing = path.metadata().ok();
        if path.is_dir() || given.to_string_lossy().ends_with(std::path::is_separator) {
            refuse!("cannot write {shown}: it is a folder");
        }
        if existing.as_ref().is_some_and(|file| file.permissions().readonly()) {
            refuse!("cannot write {shown}: it is read-only");
        }
        let destination = Self {
            given: given.to_owned(),
            path,
            stream: existing.is_some_and(|file| !file.is_file()),
        };
        if !destination.stream
            && let Err(error) = destination.draft()
        {
            refuse!(
                "cannot write {shown}: its folder is missing or closed to new files ({})",
                error.kind()
            );
        }
        Ok(destination)
    }

    /// In lower case.
    pub fn extension(&self) -> String {
        self.given.extension().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    /// True if writing again replaces what was written.
    pub fn is_replaceable(&self) -> bool {
        !self.stream
    }

    pub fn write(&self, content: &str) -> Result<()> {
        let attempt = || -> io::Result<()> {
            if self.stream {
                return std::fs::write(&self.path, content);
            }
            let mut draft = self.draft()?;
            draft.write_all(content.as_bytes())?;
            if let Ok(old) = self.path.metadata() {
                draft.as_file().set_permissions(old.permissions())?;
            }
            draft.as_file().sync_data()?;
            draft.persist(&self.path)?;
            Ok(())
        };
        attempt().map_err(|error| {
            Error::system(format!("cannot write {}: {error}", self.given.display()))
        })
    }

    fn draft(&self) -> io::Result<NamedTempFile> {
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty());
        // Created like any other file, so that the umask decides who may read it.
        tempfile::Builder::new()
            .make_in(folder.unwrap_or(Path::new(".")), |path| std::fs::File::create_new(path))
    }
}
