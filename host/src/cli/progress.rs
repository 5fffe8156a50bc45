//! A line on the terminal that shows how far a run has come.

use crate::Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::IsTerminal;

/// It also keeps the line from flashing up in a short run.
const REDRAWN_AFTER_SECONDS: f64 = 0.1;
const TICKS: u64 = 1000;

/// It is wiped when dropped.
pub struct ProgressLine {
    bar: ProgressBar,
    next_draw: f64,
}

impl ProgressLine {
    pub fn new() -> Self {
        let is_shown = log::log_enabled!(log::Level::Info) && std::io::stderr().is_terminal();
        let bar = if is_shown { ProgressBar::new(TICKS) } else { ProgressBar::hidden() };
        let next_draw = if is_shown { REDRAWN_AFTER_SECONDS } else { f64::INFINITY };
        Self { bar: bar.with_finish(ProgressFinish::AndClear), next_draw }
    }

    pub fn show(&mut self, progress: &Progress<'_>) {
        self.draw(progress.seconds, progress.fraction, || {
            progress.objective.map_or("no solution yet".into(), |best| format!("best {best}"))
        });
    }

    pub fn draw(&mut self, seconds: f64, fraction: f64, message: impl FnOnce() -> String) {
        if seconds < self.next_draw {
            return;
        }
        self.next_draw = seconds + REDRAWN_AFTER_SECONDS;
        // A run with only a target has no end to measure by.
        let bar = if fraction > 0.0 { " [{bar:32}]" } else { "" };
        let template = format!("{seconds:4.0} s{bar} {{wide_msg}}");
        let style = ProgressStyle::with_template(&template).expect("the template is ours");
        self.bar.set_style(style.progress_chars("#-"));
        self.bar.set_message(message());
        self.bar.set_position((fraction * TICKS as f64) as u64);
    }

    pub fn warn(&self, warning: impl std::fmt::Display) {
        self.bar.suspend(|| log::warn!("warning: {warning}"));
    }
}
