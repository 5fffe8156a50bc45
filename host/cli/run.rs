//! `run`: solves, shows progress, keeps the output file current, and prints.

use super::{INTERRUPTED, arguments, input, print};
use crate::Sense;
use crate::format::solution;
use crate::output::{self, Destination};
use crate::search::solve_in;
use crate::transport::{self, Transport};
use crate::{Error, Instance, Options, Outcome, Progress, Result, StopReason, Value};
use indicatif::{ProgressBar, ProgressStyle};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::OnceLock;
use std::time::Instant;

/// When the first signal came.
static STOP: OnceLock<Instant> = OnceLock::new();

/// The instance, and where its result goes.
struct Job {
    instance: Instance,
    output: Option<Destination>,
    report: Option<Destination>,
}

pub fn run(arguments: &arguments::Run) -> Result<u8> {
    let transport = transport::join()?;
    let (job, result) = match prepare(arguments, transport.rank().index == 0) {
        Ok(job) => {
            let result = solve(arguments, &job, &*transport);
            (Some(job), result)
        }
        Err(error) => (None, Err(error)),
    };
    let sense = job.as_ref().map_or(Sense::Minimize, |job| job.instance.problem.sense());
    let Some(result) = transport.conclude(result, sense) else { return Ok(0) };
    let best = result.as_ref().map_or_else(Error::best_so_far, Some);
    if let Some((job, outcome)) = job.zip(best) {
        let Job { instance, output, report } = &job;
        outcome.notes.iter().for_each(|note| log::warn!("note: {note}"));
        // Saved first, and printed even if saving fails: the result must reach the user somehow.
        let saved =
            output.iter().try_for_each(|to| to.write(&output::for_file(to, instance, outcome)));
        let printed =
            print(&if arguments.json { output::json } else { output::text }(instance, outcome));
        let reported =
            report.iter().try_for_each(|to| to.write(&output::report::of_run(instance, outcome)));
        saved.and(printed).and(reported)?;
    }
    Ok(if result?.stop_reason == StopReason::Interrupted { INTERRUPTED } else { 0 })
}

fn prepare(arguments: &arguments::Run, writes: bool) -> Result<Job> {
    let sources = [&arguments.instance, &arguments.input.flow, &arguments.input.distance];
    let sources: Vec<&Path> = sources.into_iter().filter_map(|source| source.as_deref()).collect();
    if arguments.output.is_some() && arguments.output == arguments.report {
        return Err(Error::input("--output and --report must be different files"));
    }
    let [output, report] = [&arguments.output, &arguments.report].map(|path| {
        path.as_deref().filter(|_| writes).map(|path| Destination::new(path, &sources)).transpose()
    });
    let (output, report) = (output?, report?);
    Ok(Job {
        instance: input::load(arguments.instance.as_deref(), &arguments.input, arguments.alg)?,
        output,
        report,
    })
}

fn solve(arguments: &arguments::Run, job: &Job, transport: &dyn Transport) -> Result<Outcome> {
    let mut options = options(arguments, &job.instance)?;
    transport.align(&mut options);
    ctrlc::set_handler(|| {
        // A second signal does not wait for the result. `timeout` sends its one twice, at once.
        if STOP.get_or_init(Instant::now).elapsed().as_secs_f64() > 1.0 {
            std::process::exit(INTERRUPTED.into());
        }
    })
    .map_err(|error| Error::system(error).at("catching Ctrl-C"))?;
    let mut watcher = Watcher::new(&job.instance, job.output.as_ref());
    let result = solve_in(transport, &job.instance.problem, &options, &mut |progress| {
        watcher.observe(progress);
        if STOP.get().is_some() || transport.is_over() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    watcher.bar.finish_and_clear();
    result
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

    fn observe(&mut self, progress: &Progress<'_>) {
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
            let clock = Instant::now();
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
    }
}
