//! A line on the terminal that shows how far a run has come.

use crate::Progress;
use std::io::{IsTerminal, Write};

const REDRAWN_AFTER_SECONDS: f64 = 0.1;
/// With the time and any objective, the line fits 80 columns.
const BAR_WIDTH: usize = 32;

/// It is wiped when dropped. It needs no escape codes, which an old console of Windows would print.
pub struct ProgressLine {
    next_draw: f64,
    width: usize,
}

impl ProgressLine {
    pub fn new() -> Self {
        let is_shown = log::log_enabled!(log::Level::Info) && std::io::stderr().is_terminal();
        Self { next_draw: if is_shown { REDRAWN_AFTER_SECONDS } else { f64::INFINITY }, width: 0 }
    }

    pub fn show(&mut self, progress: &Progress<'_>) {
        if progress.seconds < self.next_draw {
            return;
        }
        self.next_draw = progress.seconds + REDRAWN_AFTER_SECONDS;
        let filled = "#".repeat((progress.fraction.min(1.0) * BAR_WIDTH as f64).round() as usize);
        let bar = if progress.fraction > 0.0 {
            format!(" [{filled:-<BAR_WIDTH$}]")
        } else {
            String::new()
        };
        let best =
            progress.objective.map_or("no solution yet".into(), |best| format!("best {best}"));
        self.draw(&format!("{:4.0} s{bar} {best:.32}", progress.seconds));
    }

    /// Makes room for a message.
    pub fn wipe(&mut self) {
        if self.width > 0 {
            self.draw("");
        }
    }

    fn draw(&mut self, line: &str) {
        let width = std::mem::replace(&mut self.width, line.len());
        _ = std::io::stderr().write_all(format!("\r{line:width$}\r").as_bytes());
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.wipe();
    }
}
