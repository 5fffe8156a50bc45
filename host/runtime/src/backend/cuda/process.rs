//! The driver within its process, which may fork or exit while the driver is starting.

use super::failure::{self, NOT_INITIALIZED, failed};
use super::loader;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use warpsearch_base::{Error, Result};

/// A slow call that is older than this is taken to be stuck, and the process exits without it.
const LONGEST_CALL: Duration = Duration::from_secs(5);
const NOBODY: u32 = 0;
/// An ancestor of this process, in which another library started the driver.
const AN_ANCESTOR: u32 = u32::MAX;

/// The process that started the driver, or is starting it.
static STARTED_BY: AtomicU32 = AtomicU32::new(NOBODY);
/// When each of the calls that run in the background began.
static CALLS: Mutex<Vec<Instant>> = Mutex::new(Vec::new());

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Why this process has no GPU, if it is a fork of one that had started the driver. It has copies of
/// that one's handles and locks, but not the driver's threads, so it must touch none of them.
pub fn fork_trouble() -> Option<&'static str> {
    let starter = STARTED_BY.load(SeqCst);
    (starter != NOBODY && starter != std::process::id()).then_some(
        "this process is a fork of one that had started CUDA, so it cannot use a GPU; start it with `spawn` instead",
    )
}

/// True if the driver's library is there. That does not start it.
pub fn has_driver() -> bool {
    // The claim comes first, so that a fork in the meantime keeps away from a half-loaded library.
    STARTED_BY.store(std::process::id(), SeqCst);
    let is_there = loader::is_there();
    if !is_there {
        STARTED_BY.store(NOBODY, SeqCst);
    }
    is_there
}

pub fn start_driver() -> Result<()> {
    if fork_trouble().is_none() {
        STARTED_BY.store(std::process::id(), SeqCst);
        let Err(error) = cust::init(cust::CudaFlags::empty()) else { return Ok(()) };
        // That is the driver's answer in a fork.
        if failure::last_code() != NOT_INITIALIZED {
            STARTED_BY.store(NOBODY, SeqCst);
            return Err(failed("starting CUDA")(error));
        }
        STARTED_BY.store(AN_ANCESTOR, SeqCst);
    }
    Err(Error::device(format!("{}, or use --backend cpu", fork_trouble().unwrap_or_default())))
}

/// Leaves a slow call of the driver to a thread that no run has to wait for.
pub fn in_background(call: impl FnOnce() + Send + 'static) -> Result<()> {
    struct Listed(Instant);
    impl Drop for Listed {
        fn drop(&mut self) {
            let mut calls = locked(&CALLS);
            if let Some(own) = calls.iter().position(|&began| began == self.0) {
                calls.swap_remove(own);
            }
        }
    }
    let listed = Listed(Instant::now());
    locked(&CALLS).push(listed.0);
    let work = move || {
        let _listed = listed;
        call();
    };
    std::thread::Builder::new().spawn(work).map(drop).map_err(Error::system)
}

/// When the newest call in the background began.
fn newest_call() -> Option<Instant> {
    fork_trouble().is_none().then(|| locked(&CALLS).iter().max().copied()).flatten()
}

pub fn has_call_under_way() -> bool {
    newest_call().is_some()
}

/// The driver tears itself down when the process exits, and may crash if it is still at work.
pub fn wait_for_driver() {
    while newest_call().is_some_and(|began| began.elapsed() < LONGEST_CALL) {
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Makes this thread [`wait_for_driver`] when it ends. On the main thread, that comes before the
/// handlers that libraries have left for the exit. Windows ends all other threads first.
pub fn guard_exit() {
    struct Guard;
    impl Drop for Guard {
        fn drop(&mut self) {
            wait_for_driver();
        }
    }
    thread_local!(static GUARD: Guard = const { Guard });
    if cfg!(unix) {
        _ = GUARD.try_with(|_| {});
    }
}
