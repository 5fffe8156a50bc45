//! Options by name, starts and the callback.

use crate::pointers::{arrays, create, given, text};
use crate::status::{Status, status_of};
use std::ffi::{c_char, c_int, c_void};
use std::mem::MaybeUninit;
use std::ops::ControlFlow;
use std::sync::OnceLock;
use warpsearch::Result;
use warpsearch::cli::NamedOptions;

/// It hears the seconds so far, the share of the budget that is spent, and the best objective, or NaN
/// if there is none or in a batch. Any result but 0 ends the run, which still gives its best.
/// It runs on the thread that solves, and must neither throw nor jump out.
pub type Callback =
    Option<extern "C" fn(data: *mut c_void, seconds: f64, fraction: f64, objective: f64) -> c_int>;

/// How to read and to solve. Where a function takes options, null stands for the defaults.
pub struct Options {
    pub(crate) named: NamedOptions,
    starts: Vec<Vec<i32>>,
    callback: Callback,
    /// An address, which only the callback follows.
    data: usize,
}

impl Options {
    fn new() -> Result<Self> {
        Ok(Self { named: NamedOptions::new()?, starts: Vec::new(), callback: None, data: 0 })
    }

    pub(crate) fn or_default(given: Option<&Self>) -> &Self {
        static DEFAULT: OnceLock<Options> = OnceLock::new();
        given
            .unwrap_or_else(|| DEFAULT.get_or_init(|| Self::new().expect("no option is a bad one")))
    }

    pub(crate) fn for_solving(&self) -> warpsearch::Options {
        let mut options = self.named.for_solving();
        options.initial.clone_from(&self.starts);
        options
    }

    pub(crate) fn tell(&self, seconds: f64, fraction: f64, objective: f64) -> ControlFlow<()> {
        let data = std::ptr::with_exposed_provenance_mut(self.data);
        match self.callback.map_or(0, |callback| callback(data, seconds, fraction, objective)) {
            0 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    }
}

/// Makes the default options.
#[unsafe(no_mangle)]
pub extern "C" fn warpsearch_options_new(
    out: Option<&mut MaybeUninit<Option<Box<Options>>>>,
) -> Status {
    create(out, Options::new)
}

/// Sets an option of `warpsearch run`, such as "time-limit" to "0.5". A switch, such as "maximize",
/// takes a null value. The sense, "objective", "blocking", "no-wait" and "tolerance" also hold when
/// solving. The other options for input count only in `warpsearch_read`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn warpsearch_options_set(
    options: Option<&mut Options>,
    name: *const c_char,
    value: *const c_char,
) -> Status {
    status_of(|| {
        // SAFETY: the header's promise about texts.
        let (name, value) = unsafe { (text(name, "name")?, text(value, "value")?) };
        given(options, "options")?.named.set(given(name, "name")?, value)
    })
}

/// Adds a solution of `size` entries to start from. The result is never worse. A batch takes one for
/// each of its problems, or none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn warpsearch_options_add_start(
    options: Option<&mut Options>,
    size: usize,
    solution: *const i32,
) -> Status {
    arrays!(solution);
    status_of(|| {
        given(options, "options")?.starts.push(solution.copied(&[size])?);
        Ok(())
    })
}

/// Has `callback` called many times a second, with `data`. Both may be null.
#[unsafe(no_mangle)]
pub extern "C" fn warpsearch_options_set_callback(
    options: Option<&mut Options>,
    callback: Callback,
    data: *mut c_void,
) -> Status {
    status_of(|| {
        let options = given(options, "options")?;
        (options.callback, options.data) = (callback, data.expose_provenance());
        Ok(())
    })
}

/// It takes null too.
#[unsafe(no_mangle)]
pub extern "C" fn warpsearch_options_free(options: Option<Box<Options>>) {
    drop(options);
}
