//! The one error type.

use crate::Outcome;
use std::fmt::Display;

/// A result with this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Whose fault an error is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A bad file, model or option.
    Input,
    /// The GPU is missing or failed.
    Device,
    /// Anything else that the system refused.
    System,
}

/// What went wrong, in words for the user.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    best: Option<Box<Outcome>>,
}

impl Display for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl Error {
    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The best result before the failure, if the search had begun.
    pub fn best_so_far(&self) -> Option<&Outcome> {
        self.best.as_deref()
    }

    #[doc(hidden)]
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, message: message.to_string(), best: None }
    }

    #[doc(hidden)]
    pub fn input(message: impl Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    #[doc(hidden)]
    pub fn device(message: impl Display) -> Self {
        Self::new(ErrorKind::Device, message)
    }

    #[doc(hidden)]
    pub fn system(message: impl Display) -> Self {
        Self::new(ErrorKind::System, message)
    }

    /// Says where it happened.
    #[doc(hidden)]
    pub fn at(mut self, place: impl Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    #[doc(hidden)]
    pub fn with_best(mut self, best: Outcome) -> Self {
        self.best = Some(Box::new(best));
        self
    }
}
