//! A panic is a fault of ours. It reaches the user as an error in words, with no backtrace.

use crate::{Error, Result};
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

/// The name of the threads that run searches.
pub const POOL_THREAD: &str = "warpsearch";

thread_local! {
    /// The calls of [`caught`] that this thread is within.
    static DEPTH: Cell<u32> = const { Cell::new(0) };
}

/// The result of `work`, or its panic as an error. The caller drops what `work` left half done.
pub fn caught<T>(work: impl FnOnce() -> T) -> Result<T> {
    DEPTH.set(DEPTH.get() + 1);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    DEPTH.set(DEPTH.get() - 1);
    result.map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no cause was given");
        internal_fault(cause)
    })
}

pub fn internal_fault(cause: impl std::fmt::Display) -> Error {
    Error::system(format!("an internal fault of warpsearch ({cause}); please report it"))
}

/// Moves Rust's own report of a panic that will be caught to the verbose log. A pool's threads
/// hand their panics to the thread that waits for them.
pub fn silence() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        match DEPTH.get() > 0 || std::thread::current().name() == Some(POOL_THREAD) {
            true => log::debug!("{panic}"),
            false => report(panic),
        }
    }));
}
