//! Ctrl-C and its kin end a run early, with its result.

use super::INTERRUPTED;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;
use warpsearch_base::{Error, Result};

/// A signal this long after the first does not wait for the result. `timeout` sends its one twice, at once.
const PATIENCE_MILLISECONDS: u64 = 1000;
const NEVER: u64 = u64::MAX;

static CLOCK: OnceLock<Instant> = OnceLock::new();
/// When the first signal came, in milliseconds.
static FIRST: AtomicU64 = AtomicU64::new(NEVER);

pub fn catch() -> Result<()> {
    CLOCK.get_or_init(Instant::now);
    install().map_err(|error| Error::system(error).at("catching Ctrl-C"))
}

pub fn has_come() -> bool {
    FIRST.load(Relaxed) != NEVER
}

/// Notes a signal. True if the process should end at once.
fn insists() -> bool {
    let now = CLOCK.get().map_or(0, |clock| clock.elapsed().as_millis() as u64);
    now.saturating_sub(FIRST.fetch_min(now, Relaxed)) > PATIENCE_MILLISECONDS
}

#[cfg(unix)]
fn install() -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::low_level;
    let handler = || {
        if insists() {
            low_level::exit(INTERRUPTED.into());
        }
    };
    // SAFETY: the handler only reads the clock, uses atomics and calls `_exit`, which a signal's handler may.
    let register = |signal| unsafe { low_level::register(signal, handler) }.map(drop);
    [SIGINT, SIGTERM, SIGHUP].into_iter().try_for_each(register)
}

#[cfg(windows)]
fn install() -> std::io::Result<()> {
    use windows_sys::Win32::System::Console::{CTRL_CLOSE_EVENT, SetConsoleCtrlHandler};
    /// Windows calls it on a new thread.
    extern "system" fn handler(event: u32) -> i32 {
        if insists() {
            std::process::exit(INTERRUPTED.into());
        }
        // Once the window is closed, the process lives only while this waits, and for five seconds at most.
        if event == CTRL_CLOSE_EVENT {
            std::thread::sleep(std::time::Duration::MAX);
        }
        true.into()
    }
    // SAFETY: the handler has the routine's signature, and stays loaded as long as the process.
    match unsafe { SetConsoleCtrlHandler(Some(handler), true.into()) } {
        0 => Err(std::io::Error::last_os_error()),
        _ => Ok(()),
    }
}
