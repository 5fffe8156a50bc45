//! How a stop rule or a failure unwinds a driver.

use warpsearch_base::{Error, Result, StopReason};

/// Why a driver must return.
pub enum Halt {
    Stop(StopReason),
    Fail(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fail(error)
    }
}

pub type Flow<T> = std::result::Result<T, Halt>;

/// Called after each stretch of set-up, so that the stop rules hold there too.
pub type Check<'a> = &'a mut dyn FnMut() -> Flow<()>;

/// Does set-up work outside a run, where nothing stops it.
pub fn unchecked<T>(work: impl FnOnce(Check<'_>) -> Flow<T>) -> Result<T> {
    work(&mut || Ok(())).map_err(|halt| match halt {
        Halt::Fail(error) => error,
        Halt::Stop(_) => unreachable!("only the check stops work"),
    })
}

/// Turns a panic into a failure.
pub fn guarded<T>(work: impl FnOnce() -> Flow<T>) -> Flow<T> {
    warpsearch_base::panics::caught(work).map_err(Halt::Fail)?
}
