//! What a real driver minds about its process: a fork, an exit during a call, and a graph's capture.

use super::state::{Code, setting};
use std::cell::Cell;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::time::Duration;

pub const CAPTURE_UNSUPPORTED: Code = 900;
pub const CAPTURE_INVALIDATED: Code = 901;
/// In this mode, a capture on any thread forbids some calls.
pub const GLOBAL_MODE: u32 = 0;

static STARTED_BY: AtomicU32 = AtomicU32::new(0);
static SLOW_CALLS: AtomicU32 = AtomicU32::new(0);

thread_local! {
    pub static CAPTURE_MODE: Cell<u32> = const { Cell::new(GLOBAL_MODE) };
}

pub fn is_fork() -> bool {
    ![0, std::process::id()].contains(&STARTED_BY.load(SeqCst))
}

pub fn start() {
    unsafe extern "C" {
        safe fn atexit(handler: extern "C" fn()) -> i32;
    }
    extern "C" fn tear_down() {
        if SLOW_CALLS.load(SeqCst) > 0 && !is_fork() {
            eprintln!("simulator: the driver is torn down during a call");
        }
    }
    if STARTED_BY.swap(std::process::id(), SeqCst) == 0 && cfg!(unix) {
        atexit(tear_down);
    }
}

/// Takes as many milliseconds as the setting says. Returns how many other such calls it found.
pub fn delay(name: &str) -> u32 {
    let others = SLOW_CALLS.fetch_add(1, SeqCst);
    std::thread::sleep(Duration::from_millis(setting(name, 0)));
    SLOW_CALLS.fetch_sub(1, SeqCst);
    others
}

/// A capture in the global mode.
#[derive(Default)]
pub struct Capture {
    pub is_spoilt: bool,
}

impl Capture {
    /// For a call that allocates, frees or waits.
    pub fn meet_unsafe_call(&mut self) -> Result<(), Code> {
        self.is_spoilt |= CAPTURE_MODE.get() == GLOBAL_MODE;
        if CAPTURE_MODE.get() == GLOBAL_MODE { Err(CAPTURE_UNSUPPORTED) } else { Ok(()) }
    }
}
