//! Keeps the output file current from a thread of its own, so that the search never waits for it.

use crate::Instance;
use crate::output::{self, Destination};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use warpsearch_base::{Outcome, Result};

pub struct Checkpoint {
    file: Arc<File>,
    writer: Option<JoinHandle<Result<()>>>,
}

struct File {
    instance: Arc<Instance>,
    destination: Arc<Destination>,
    /// It is held during a write, and cleared when the run is over.
    is_open: Mutex<bool>,
}

impl Checkpoint {
    pub fn new(instance: Arc<Instance>, destination: Arc<Destination>) -> Self {
        Self {
            file: Arc::new(File { instance, destination, is_open: Mutex::new(true) }),
            writer: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.writer.as_ref().is_some_and(|writer| !writer.is_finished())
    }

    /// How the last write ended, once. It waits while it [`Self::is_busy`].
    pub fn last_write(&mut self) -> Result<()> {
        self.writer.take().and_then(|writer| writer.join().ok()).unwrap_or(Ok(()))
    }

    /// Begins a write. If there is no thread to be had, the run's end writes the file all the same.
    pub fn save(&mut self, outcome: Outcome) {
        let file = Arc::clone(&self.file);
        let write = move || {
            let content = output::render(&file.destination, &file.instance, &outcome)?;
            let is_open = file.is_open.lock().unwrap_or_else(PoisonError::into_inner);
            if *is_open { file.destination.write(content) } else { Ok(()) }
        };
        self.writer = std::thread::Builder::new().spawn(write).ok();
    }
}

impl Drop for Checkpoint {
    /// A write that is still being prepared is abandoned, and cannot replace the final result.
    fn drop(&mut self) {
        *self.file.is_open.lock().unwrap_or_else(PoisonError::into_inner) = false;
    }
}
