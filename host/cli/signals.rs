//! Ctrl-C and its kin end a run early, with its result.

use super::INTERRUPTED;
use crate::{Error, Result};
use signal_hook::{consts, low_level};
use std::ffi::c_int;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

#[cfg(unix)]
const SIGNALS: [c_int; 3] = [consts::SIGINT, consts::SIGTERM, consts::SIGHUP];
#[cfg(windows)]
const SIGNALS: [c_int; 2] = [consts::SIGINT, consts::SIGBREAK];
/// A signal this long after the first does not wait for the result. `timeout` sends its one twice, at once.
const PATIENCE_MILLISECONDS: u64 = 1000;
const NEVER: u64 = u64::MAX;

/// When the first signal came, in milliseconds.
static FIRST: AtomicU64 = AtomicU64::new(NEVER);

pub fn catch() -> Result<()> {
    let clock = Instant::now();
    let handler = move || {
        let now = clock.elapsed().as_millis() as u64;
        if now.saturating_sub(FIRST.fetch_min(now, Relaxed)) > PATIENCE_MILLISECONDS {
            low_level::exit(INTERRUPTED.into());
        }
    };
    // SAFETY: the handler only reads the clock, sets an atomic and calls `_exit`, which a signal's handler may.
    let register = |signal| unsafe { low_level::register(signal, handler) }.map(drop);
    SIGNALS
        .into_iter()
        .try_for_each(register)
        .map_err(|error| Error::system(error).at("catching Ctrl-C"))
}

pub fn has_come() -> bool {
    FIRST.load(Relaxed) != NEVER
}
