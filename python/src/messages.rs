//! The library's log, which waits here for Python to fetch it. No thread of a search then needs the
//! interpreter's lock, and a signal cannot be raised and lost within a handler of `logging`.

use log::{Level, LevelFilter, Log, Metadata, Record};
use pyo3::prelude::*;
use std::sync::{Mutex, PoisonError};

/// Each with its level in `logging`.
static WAITING: Mutex<Vec<(u8, String)>> = Mutex::new(Vec::new());
const LEVELS: [(Level, u8); 4] =
    [(Level::Debug, 10), (Level::Info, 20), (Level::Warn, 30), (Level::Error, 40)];

struct Collector;

impl Log for Collector {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("warpsearch")
    }

    fn log(&self, record: &Record<'_>) {
        let level = LEVELS.iter().find(|level| level.0 == record.level());
        if let Some(&(_, level)) = level.filter(|_| self.enabled(record.metadata())) {
            let message = (level, record.args().to_string());
            WAITING.lock().unwrap_or_else(PoisonError::into_inner).push(message);
        }
    }

    fn flush(&self) {}
}

/// From now on, keeps the messages of this level and above.
#[pyfunction]
pub fn collect_messages(level: i64) {
    _ = log::set_logger(&Collector);
    let lowest = LEVELS.iter().find(|known| i64::from(known.1) >= level);
    log::set_max_level(lowest.map_or(LevelFilter::Off, |lowest| lowest.0.to_level_filter()));
}

#[pyfunction]
pub fn take_messages() -> Vec<(u8, String)> {
    std::mem::take(&mut WAITING.lock().unwrap_or_else(PoisonError::into_inner))
}
