//! `run`: solves, shows progress, keeps the output file current, and prints.

use super::checkpoint::Checkpoint;
use super::progress::ProgressLine;
use super::{INFEASIBLE, INTERRUPTED, arguments, print, run_many, signals};
use crate::format::{Wanted, solution};
use crate::output::{self, Destination};
use crate::solve::solve_in;
use crate::{Instance, Progress, input};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;
use warpsearch_base::{Error, Options, Outcome, Result, Sense, StopReason, Value, refuse, updated};
use warpsearch_family::runners_up;
use warpsearch_runtime::transport::{self, Transport};
use warpsearch_tables::text::Text;

/// Writing a large workbook leaves the search at least this share of the time limit.
const LEAST_SEARCH_SHARE: f64 = 0.25;

/// The instance, and where its result goes.
struct Job {
    instance: Arc<Instance>,
    initial: Vec<Vec<i32>>,
    output: Option<Arc<Destination>>,
    report: Option<Destination>,
}

enum Work {
    One(Job),
    Batch(Vec<Instance>, Option<Destination>),
}

pub fn run(arguments: &arguments::Run) -> Result<u8> {
    let transport = transport::join(arguments.hardware.threads)?;
    if sources(arguments).contains(&Path::new("-"))
        && let Some(bytes) = transport.share_standard_input()
    {
        _ = warpsearch_tables::unpack::STANDARD_INPUT.set(bytes);
    }
    let (job, result) = match prepare(arguments, &*transport) {
        Ok(Work::Batch(instances, output)) => return run_many::run(arguments, &instances, output),
        Ok(Work::One(job)) => {
            let result = solve(arguments, &job, &*transport);
            (Some(job), result)
        }
        Err(error) => (None, Err(error)),
    };
    let sense = job.as_ref().map_or(Sense::Minimize, |job| job.instance.problem.sense());
    let Some(mut result) = transport.conclude(result, sense) else { return Ok(0) };
    if let (Some(job), Ok(outcome), Some(keep)) = (&job, &mut result, arguments.keep) {
        outcome.solutions =
            runners_up::select(job.instance.problem.family(), keep, &outcome.solutions);
    }
    let best = result.as_ref().map_or_else(Error::best_so_far, Some);
    if let Some((job, outcome)) = job.zip(best) {
        let Job { instance, output, report, .. } = &job;
        outcome.notes.iter().for_each(|note| log::warn!("note: {note}"));
        let (header, methods) = output::methods(outcome);
        let rows = [vec![header.map(String::from).to_vec()], methods].concat();
        warpsearch_family::text::aligned("", &rows)
            .trim()
            .lines()
            .for_each(|line| log::debug!("{line}"));
        // Saved first, and printed even if saving fails: the result must reach the user somehow.
        let saved =
            output.iter().try_for_each(|to| to.write(output::render(to, instance, outcome)?));
        let is_piped = [&arguments.output, &arguments.report]
            .into_iter()
            .flatten()
            .any(|path| path == Path::new("-"));
        let printed = if is_piped && !arguments.json {
            Ok(())
        } else {
            print(&if arguments.json { output::json } else { output::text }(instance, outcome))
        };
        let reported = report.iter().try_for_each(|to| to.write(instance.report(outcome)));
        saved.and(printed).and(reported)?;
    }
    Ok(status(&result?))
}

pub fn status(outcome: &Outcome) -> u8 {
    match outcome {
        Outcome { stop_reason: StopReason::Interrupted, .. } => INTERRUPTED,
        Outcome { feasible: false, .. } => INFEASIBLE,
        _ => 0,
    }
}

fn sources(arguments: &arguments::Run) -> Vec<&Path> {
    arguments.instances.iter().map(PathBuf::as_path).chain(arguments.input.files()).collect()
}

fn prepare(arguments: &arguments::Run, transport: &dyn Transport) -> Result<Work> {
    let writes = transport.rank().index == 0;
    let open = |path: &Option<PathBuf>, inputs: &[&Path]| {
        path.as_deref().filter(|_| writes).map(|path| Destination::new(path, inputs)).transpose()
    };
    // A run may replace the solution that it starts from with a better one, but not with a page.
    let with_start: Vec<&Path> =
        sources(arguments).into_iter().chain(arguments.init.as_deref()).collect();
    let (output, report) =
        (open(&arguments.output, &sources(arguments))?, open(&arguments.report, &with_start)?);
    if output.as_ref().zip(report.as_ref()).is_some_and(|(output, report)| output.is_also(report)) {
        return Err(Error::input("--output and --report must be different files"));
    }
    let read = |source| input::read_all(source, &arguments.input, arguments.alg, Wanted::All);
    let mut instances = read(arguments.instances.first().map(PathBuf::as_path))?;
    for source in arguments.instances.iter().skip(1) {
        instances.extend(read(Some(source))?);
    }
    // With --json, standard output already gets the whole result.
    let output =
        output.filter(|_| !arguments.json || arguments.output.as_deref() != Some(Path::new("-")));
    if instances.len() > 1 {
        if transport.rank().count > 1 {
            refuse!("a batch runs in one process; give each process its own files instead");
        }
        return Ok(Work::Batch(instances, output));
    }
    let (mut instance, mut initial) = (instances.swap_remove(0), Vec::new());
    input::announce(&instance);
    if let Some(path) = &arguments.init {
        let reading = solution::read_start(&Text::load(path, None, None)?, &mut instance)?;
        reading.notes.iter().for_each(|note| log::warn!("note: {}: {note}", path.display()));
        initial.push(reading.solution);
    }
    output.iter().try_for_each(|to| output::check_room(to, &instance))?;
    Ok(Work::One(Job { instance: instance.into(), initial, output: output.map(Arc::new), report }))
}

fn solve(arguments: &arguments::Run, job: &Job, transport: &dyn Transport) -> Result<Outcome> {
    let mut options = updated!(Options { initial: job.initial.clone(), ..arguments.options() });
    transport.align(&mut options.seed, &mut options.rank_on_node);
    let writing = job.output.as_ref().map_or(0.0, |to| output::writing_seconds(to, &job.instance));
    if let Some(limit) = options.time_limit.as_mut().filter(|limit| writing > 0.0 && **limit > 0.0)
    {
        *limit = (*limit - writing).max(LEAST_SEARCH_SHARE * *limit);
        log::info!(
            "the workbook takes about {writing:.1} s to write, so the search gets {limit:.1} s"
        );
    }
    signals::catch()?;
    let mut watcher = Watcher::new(job, transport, arguments.output.is_some());
    solve_in(transport, &job.instance.problem, &options, &mut |progress| {
        watcher.observe(progress);
        if signals::has_come() || transport.is_over() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    })
}

/// Follows a run.
struct Watcher<'a> {
    instance: &'a Instance,
    checkpoint: Option<Checkpoint>,
    transport: &'a dyn Transport,
    /// This process tells the first one of its best, since that one keeps the file.
    announces: bool,
    /// The best of all processes, and whether the file lacks it.
    best: Option<Outcome>,
    is_unsaved: bool,
    line: ProgressLine,
    next_save: f64,
    seen: Option<Value>,
}

impl<'a> Watcher<'a> {
    fn new(job: &'a Job, transport: &'a dyn Transport, has_output: bool) -> Self {
        let announces = has_output && transport.rank().index > 0;
        let destination = job.output.as_ref().filter(|destination| destination.is_replaceable());
        Self {
            instance: &job.instance,
            checkpoint: destination
                .map(|to| Checkpoint::new(Arc::clone(&job.instance), Arc::clone(to))),
            transport,
            announces,
            best: None,
            is_unsaved: false,
            line: ProgressLine::new(),
            next_save: 0.5,
            seen: None,
        }
    }

    fn observe(&mut self, progress: &Progress<'_>) {
        self.line.show(progress);
        if progress.seconds >= self.next_save
            && self.checkpoint.as_ref().map_or(self.announces, |file| !file.is_busy())
        {
            let clock = Instant::now();
            if self.save(progress) {
                // Evaluating a huge solution must not eat the search's time.
                self.next_save =
                    progress.seconds + (20.0 * clock.elapsed().as_secs_f64()).clamp(1.0, 5.0);
            }
        }
    }

    /// False if there was nothing new.
    fn save(&mut self, progress: &Progress<'_>) -> bool {
        let own = (std::mem::replace(&mut self.seen, progress.objective) != progress.objective)
            .then(|| progress.outcome());
        let Some(checkpoint) = &mut self.checkpoint else {
            return own.map(|own| self.transport.announce(own)).is_some();
        };
        for found in own.into_iter().chain(self.transport.announced()) {
            if self.best.as_ref().is_none_or(|best| {
                self.instance.problem.sense().ranks(found.merit(), best.merit()).is_lt()
            }) {
                (self.best, self.is_unsaved) = (Some(found), true);
            }
        }
        if let Err(error) = checkpoint.last_write() {
            self.line.warn(error);
            self.is_unsaved = true;
        }
        let unsaved = self.best.as_ref().filter(|_| std::mem::take(&mut self.is_unsaved));
        unsaved.map(|best| checkpoint.save(best.clone())).is_some()
    }
}
