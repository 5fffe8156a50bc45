//! Error codes and their messages. No panic gets past them.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::sync::Once;
use warpsearch::{ErrorKind, Result, panics};

/// How a call ended. Later releases may add codes.
#[repr(C)]
pub enum Status {
    Ok = 0,
    /// A bad array, file or option.
    BadInput = 1,
    /// The GPU that was asked for is missing, or failed.
    DeviceFailed = 2,
    /// Anything else.
    SystemFailed = 3,
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

pub fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{FFFD}")).unwrap_or_default()
}

pub fn status_of(work: impl FnOnce() -> Result<()>) -> Status {
    static SILENCE: Once = Once::new();
    SILENCE.call_once(panics::silence);
    let Err(error) = panics::caught(work).flatten() else { return Status::Ok };
    // A thread that is ending has no message any more.
    _ = MESSAGE.try_with(|message| message.replace(c_text(&error.to_string())));
    match error.kind() {
        ErrorKind::Input => Status::BadInput,
        ErrorKind::Device => Status::DeviceFailed,
        _ => Status::SystemFailed,
    }
}

/// Why this thread's last failed call failed. The text lasts until its next one fails.
#[unsafe(no_mangle)]
pub extern "C" fn warpsearch_last_error() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Such as "0.1.1".
#[unsafe(no_mangle)]
pub extern "C" fn warpsearch_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
