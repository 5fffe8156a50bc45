//! `run`: solves, shows progress, keeps the output file current, and prints.

use super::{INTERRUPTED, arguments, input, print};
use crate::format::solution;
use crate::output::{self, Destination};
use crate::{Error, Instance, Options, Outcome, Progress, Result, StopReason, Value};
use indicatif::{ProgressBar, ProgressStyle};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

static STOP: AtomicBool = AtomicBool::new(false);

pub fn run(arguments: &arguments::Run) -> Result<u8> {
    let sources = [&arguments.instance, &arguments.input.flow, &arguments.input.distance];
    let sources: Vec<&Path> = sources.into_iter().filter_map(|source| source.as_deref()).collect();
    let destination =
        arguments.output.as_deref().map(|path| Destination::new(path, &sources)).transpose()?;
    let instance = input::load(arguments.instance.as_deref(), &arguments.input, arguments.alg)?;
    let options = options(arguments, &instance)?;
    ctrlc::set_handler(|| {
        // A second signal does not wait for the result.
        if STOP.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
    })
    .map_err(|error| Error::system(error).at("catching Ctrl-C"))?;

    let mut watcher = Watcher::new(&instance, destination.as_ref());
    let result =
        crate::solve_with(&instance.problem, &options, |progress| watcher.observe(progress));
    watcher.bar.finish_and_clear();
    let deliver = |outcome: &Outcome| {
        // Saved first, and printed even if saving fails: the result must reach the user somehow.
        let saved = destination
            .as_ref()
            .map_or(Ok(()), |to| to.write(&output::for_file(to, &instance, outcome)));
        print(&if arguments.json { output::json } else { output::text }(&instance, outcome))
            .and(saved)
    };
    match result {
        Ok(outcome) => {
            deliver(&outcome)?;
            Ok(if outcome.stop_reason == StopReason::Interrupted { INTERRUPTED } else { 0 })
        }
        Err(error) => {
            error.best_so_far().map(deliver).transpose()?;
            Err(error)
        }
    }
}

fn options(arguments: &arguments::Run, instance: &Instance) -> Result<Options> {
    let mut initial = Vec::new();
    if let Some(path) = &arguments.init {
        let reading = solution::read(path, instance)?;
        reading.notes.iter().for_each(|note| log::warn!("note: {}: {note}", path.display()));
        initial.push(reading.solution);
    }
    Ok(Options {
        algorithm: arguments.alg,
        time_limit: arguments.time_limit,
        iterations: arguments.iterations,
        target: arguments.target,
        starts: arguments.starts,
        seed: arguments.seed,
        initial,
        tuning: arguments.tuning.clone(),
        temperatures: arguments.temperatures.as_ref().map(|range| (range[0], range[1])),
        ..arguments.hardware.options()
    })
}

/// Follows a run.
struct Watcher<'a> {
    instance: &'a Instance,
    destination: Option<&'a Destination>,
    bar: ProgressBar,
    next_draw: f64,
    next_save: f64,
    saved: Option<Value>,
}

impl<'a> Watcher<'a> {
    fn new(instance: &'a Instance, destination: Option<&'a Destination>) -> Self {
        let bar = if log::log_enabled!(log::Level::Info) {
            ProgressBar::new(1000)
        } else {
            ProgressBar::hidden()
        };
        bar.set_style(
            ProgressStyle::with_template("{elapsed:>4} {wide_bar} {msg}")
                .expect("a valid template"),
        );
        let destination = destination.filter(|destination| destination.is_replaceable());
        Self { instance, destination, bar, next_draw: 0.1, next_save: 0.5, saved: None }
    }

    fn observe(&mut self, progress: &Progress<'_>) -> ControlFlow<()> {
        if progress.seconds >= self.next_draw {
            self.next_draw = progress.seconds + 0.1;
            self.bar.set_position((progress.fraction * 1000.0) as u64);
            self.bar.set_message(
                progress.objective.map_or("setting up".into(), |best| format!("best {best}")),
            );
        }
        if let Some(destination) = self.destination
            && progress.seconds >= self.next_save
            && progress.objective != self.saved
        {
            let clock = std::time::Instant::now();
            match destination.write(&output::for_file(
                destination,
                self.instance,
                &progress.outcome(),
            )) {
                Ok(()) => self.saved = progress.objective,
                Err(error) => self.bar.suspend(|| log::warn!("warning: {error}")),
            }
            // Saving a huge solution must not eat the search's time.
            self.next_save =
                progress.seconds + (20.0 * clock.elapsed().as_secs_f64()).clamp(1.0, 5.0);
        }
        if STOP.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
