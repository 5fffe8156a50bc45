//! Output files: checked before the work starts, and replaced atomically.

use same_file::Handle;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf, Prefix};
use std::time::Duration;
use tempfile::NamedTempFile;
use warpsearch_base::{Error, Result, refuse};

/// Windows replaces no file that is open, and a virus scanner or a viewer may have it so for a moment.
const PAUSES: &[Duration] = if cfg!(windows) { &[Duration::from_millis(50); 10] } else { &[] };

pub struct Destination {
    given: PathBuf,
    /// With links followed, so that a link stays a link.
    path: PathBuf,
    kind: Kind,
}

#[derive(PartialEq, Eq)]
enum Kind {
    File,
    /// A pipe or a device, which cannot be replaced.
    Stream,
    /// These may be files that the shell has opened, and perhaps appends to.
    StandardOutput,
    StandardError,
}

/// Opening a pipe would wait for its other end, so only files are looked at.
fn identity(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// True on Windows for `NUL`, `CON` and a named pipe.
fn is_device(path: &Path) -> bool {
    std::path::absolute(path).is_ok_and(|path| {
        matches!(path.components().next(), Some(Component::Prefix(start)) if matches!(start.kind(), Prefix::DeviceNS(_)))
    })
}

/// True if another program has the file open in a way that keeps it from being replaced, as a spreadsheet does.
#[cfg(windows)]
fn is_held_open(path: &Path) -> bool {
    use std::os::windows::fs::OpenOptionsExt;
    const RIGHT_TO_DELETE: u32 = 0x1_0000;
    const SHARING_VIOLATION: i32 = 32;
    let opened = std::fs::File::options().access_mode(RIGHT_TO_DELETE).open(path);
    opened.is_err_and(|error| error.raw_os_error() == Some(SHARING_VIOLATION))
}

#[cfg(not(windows))]
fn is_held_open(_: &Path) -> bool {
    false
}

/// The path with links followed, even if its last part does not exist yet.
fn resolved(given: &Path) -> PathBuf {
    let in_folder = || {
        Some(
            std::path::absolute(given)
                .ok()?
                .parent()?
                .canonicalize()
                .ok()?
                .join(given.file_name()?),
        )
    };
    given.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| given.to_owned())
}

impl Destination {
    /// Refuses a path that cannot be written, or that is one of the `inputs`. `-` is standard
    /// output, and among the inputs standard input.
    pub fn new(given: &Path, inputs: &[&Path]) -> Result<Self> {
        if is_device(given) {
            return Ok(Self {
                given: given.to_owned(),
                path: given.to_owned(),
                kind: Kind::Stream,
            });
        }
        let (path, shown, file) = (resolved(given), given.display(), identity(given));
        let is = |other: Option<Handle>| file.is_some() && other == file;
        if given == Path::new("-") {
            return Ok(Self {
                given: given.to_owned(),
                path: given.to_owned(),
                kind: Kind::StandardOutput,
            });
        }
        if inputs.iter().any(|&input| {
            is(if input == Path::new("-") { Handle::stdin().ok() } else { identity(input) })
        }) {
            refuse!("cannot write {shown}: that would overwrite the instance");
        }
        let existing = path.metadata().ok();
        if path.is_dir() || given.to_string_lossy().ends_with(std::path::is_separator) {
            refuse!("cannot write {shown}: it is a folder");
        }
        if existing.as_ref().is_some_and(|file| file.permissions().readonly()) {
            refuse!("cannot write {shown}: it is read-only");
        }
        let kind = match existing {
            _ if is(Handle::stdout().ok()) => Kind::StandardOutput,
            _ if is(Handle::stderr().ok()) => Kind::StandardError,
            // A descriptor that the shell has opened is written to where it stands.
            Some(file) if !file.is_file() || given.starts_with("/dev/fd") => Kind::Stream,
            _ => Kind::File,
        };
        if kind == Kind::File && is_held_open(&path) {
            refuse!("cannot write {shown}: another program has it open");
        }
        let destination = Self { given: given.to_owned(), path, kind };
        if destination.is_replaceable()
            && let Err(error) = destination.draft()
        {
            refuse!(
                "cannot write {shown}: its folder is missing or closed to new files ({})",
                error.kind()
            );
        }
        Ok(destination)
    }

    pub fn given(&self) -> &Path {
        &self.given
    }

    /// In lower case.
    pub fn extension(&self) -> String {
        self.given.extension().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    /// True if writing again replaces what was written.
    pub fn is_replaceable(&self) -> bool {
        self.kind == Kind::File
    }

    pub fn is_also(&self, other: &Self) -> bool {
        // The usual file systems of Windows and macOS ignore case.
        let folds_case = cfg!(any(windows, target_os = "macos"));
        self.path == other.path
            || (folds_case && self.path.as_os_str().eq_ignore_ascii_case(&other.path))
            || (self.kind == other.kind && self.kind == Kind::StandardOutput)
    }

    pub fn write(&self, content: impl AsRef<[u8]>) -> Result<()> {
        let content = content.as_ref();
        let attempt = || -> io::Result<()> {
            match self.kind {
                Kind::StandardOutput => {
                    return io::stdout().write_all(content).and_then(|()| io::stdout().flush());
                }
                Kind::StandardError => return io::stderr().write_all(content),
                Kind::Stream => {
                    return std::fs::File::options()
                        .append(true)
                        .open(&self.given)?
                        .write_all(content);
                }
                Kind::File => {}
            }
            let mut draft = self.draft()?;
            draft.write_all(content)?;
            if let Ok(old) = self.path.metadata() {
                draft.as_file().set_permissions(old.permissions())?;
            }
            draft.as_file().sync_data()?;
            for &pause in PAUSES {
                let Err(refusal) = draft.persist(&self.path) else { return Ok(()) };
                draft = refusal.file;
                std::thread::sleep(pause);
            }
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
