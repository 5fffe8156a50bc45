//! The native part of the Python package: arrays and JSON in, and the same out.

mod answer;
mod arrays;
mod batch;
mod frames;
mod messages;
mod problem;
mod settings;
mod solver;
mod watch;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::sync::mpsc::channel;
use std::time::Duration;
use warpsearch::ErrorKind;

fn exception(error: warpsearch::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Input => PyValueError::new_err(error.to_string()),
        _ => PyRuntimeError::new_err(error.to_string()),
    }
}

/// Does work without the interpreter's lock. A panic becomes a `RuntimeError`.
fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> warpsearch::Result<T> + Send,
) -> PyResult<T> {
    py.detach(|| warpsearch::panics::caught(work).flatten()).map_err(exception)
}

/// The same on a thread of its own, so that a signal ends the wait. The thread then finishes unheard.
fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> warpsearch::Result<T> + Send + 'static,
) -> PyResult<T> {
    const PATIENCE: Duration = Duration::from_millis(50);
    let (sender, receiver) = channel();
    std::thread::Builder::new()
        .spawn(move || sender.send(warpsearch::panics::caught(work).flatten()))?;
    py.detach(move || {
        loop {
            match receiver.recv_timeout(PATIENCE) {
                Ok(result) => return result.map_err(exception),
                Err(_) => Python::attach(|py| py.check_signals())?,
            }
        }
    })
}

/// As in the program, memory that runs out gives a message and a status, where Rust would abort.
#[global_allocator]
static ALLOCATOR: warpsearch::cli::Allocator = warpsearch::cli::Allocator;

/// Runs the command, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, words: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| warpsearch::cli::main_with(words))
}

/// A run may have ended while the GPU's driver was starting, which must not be cut off.
#[pyfunction]
fn wait_for_driver(py: Python<'_>) {
    py.detach(warpsearch::binding::wait_for_driver);
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    warpsearch::panics::silence();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(messages::collect_messages, module)?)?;
    module.add_function(wrap_pyfunction!(messages::take_messages, module)?)?;
    module.add_function(wrap_pyfunction!(batch::solve_qubos, module)?)?;
    module.add_function(wrap_pyfunction!(batch::solve_qaps, module)?)?;
    let at_exit = wrap_pyfunction!(wait_for_driver, module)?;
    module.py().import("atexit")?.call_method1("register", (at_exit,))?;
    module.add_class::<answer::Answer>()?;
    module.add_class::<solver::Solver>()?;
    module.add_class::<problem::Problem>()
}
