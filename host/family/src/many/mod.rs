//! Batches. A small instance goes to the flat driver, and any other gets a run of its own with a count of steps.

mod crew;
mod member;

pub use member::{Brief, Flat, Member, Pace};

use crate::{defaults, solve_in};
use member::Prepared;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use warpsearch_base::options::draw_seed;
use warpsearch_base::{
    Algorithm, Backend, ErrorKind, Options, Outcome, Result, StopReason, refuse, updated,
};
use warpsearch_runtime::backend::{Cpu, IsOver, Machine, Processors, has_driver};
use warpsearch_runtime::engine::flat::run_together;
use warpsearch_runtime::engine::on_the_cpu;
use warpsearch_runtime::transport::Isolated;
use warpsearch_runtime::{ON_SIMULATED_TIMES, Progress};

/// `auto` leaves the rest to a GPU if, after the first of these times, the CPU would need the second.
/// The CPU waits while the driver starts, which takes 0.2 to 0.7 s on an H100.
const PROBATION_SECONDS: f64 = 0.1;
const WORTHWHILE_SECONDS: f64 = 2.0;
/// One thread takes about half as long to hand a small instance to a GPU, and to take it back.
const WORTHWHILE_INSTANCE_SECONDS: f64 = 50e-6;
/// A GPU gets up to so many instances at once, with up to so many entries in their matrices.
const WAVE_INSTANCES: usize = 1 << 14;
const WAVE_ENTRIES: usize = 1 << 25;

/// It hears the seconds so far and the share of the instances that has begun, and ends the batch with `Break`.
pub type BatchObserver<'a> = &'a mut dyn FnMut(f64, f64) -> ControlFlow<()>;

struct Many<'a> {
    members: &'a [&'a dyn Member],
    targets: &'a [f64],
    initial: Vec<Vec<i32>>,
    options: Options,
    cpu: Cpu,
    began: Instant,
    is_interrupted: AtomicBool,
    /// An instance has needed a run of its own, which a GPU would not speed up.
    has_large: AtomicBool,
}

/// `targets` has one for each instance, or none. So has the options' list of starts.
pub fn solve_many(
    members: &[&dyn Member],
    targets: &[f64],
    options: &Options,
    observer: BatchObserver<'_>,
) -> Result<Vec<Outcome>> {
    let (count, mut options, began) = (members.len(), options.clone(), Instant::now());
    let initial = std::mem::take(&mut options.initial);
    for (given, what) in [(initial.len(), "starts"), (targets.len(), "targets")] {
        if given != 0 && given != count {
            refuse!("{count} instances need one of the {what} each, but there are {given}");
        }
    }
    if let Some(index) = targets.iter().position(|target| !target.is_finite()) {
        refuse!("instance {index}: the target must be a finite number");
    }
    members.first().map_or(Ok(()), |first| options.check(first.kind()))?;
    options.seed.get_or_insert_with(draw_seed);
    let (cpu, (is_interrupted, has_large)) = (Cpu::new(&options.hardware())?, Default::default());
    let many = Many { members, targets, initial, options, cpu, began, is_interrupted, has_large };
    let mut tell =
        |begun: usize| observer(began.elapsed().as_secs_f64(), begun as f64 / count as f64);
    let (backend, mut outcomes) = (many.options.backend, Vec::new());
    if !matches!(backend, Backend::Auto | Backend::Cpu) {
        return many.on_gpu(backend, f64::MAX, &mut outcomes, &mut tell).map(|()| outcomes);
    }
    let mut watcher = |begun| tell(begun).map_continue(|()| !many.suits_gpu(begun));
    outcomes = many.on_cpu(0, &mut watcher)?;
    if outcomes.len() < count {
        let pace = began.elapsed().as_secs_f64() / outcomes.len() as f64;
        let note = match many.on_gpu(Backend::Cuda, pace, &mut outcomes, &mut tell) {
            Err(error) if error.kind() == ErrorKind::Device => Some(on_the_cpu(&error.to_string())),
            other => other.map(|()| None)?,
        };
        let first = outcomes.len();
        outcomes.extend(many.on_cpu(first, &mut |begun| tell(begun).map_continue(|()| true))?);
        note.into_iter().for_each(|note| outcomes[first].notes.push(note));
    }
    Ok(outcomes)
}

impl Many<'_> {
    fn brief(&self, index: usize, processors: Processors) -> Brief<'_> {
        let target = self.targets.get(index).copied().or(self.options.target);
        let start = self.initial.get(index).map(Vec::as_slice);
        Brief { options: &self.options, target, start, processors }
    }

    /// Of the time limit, which is for the whole batch.
    fn seconds_left(&self) -> Option<f64> {
        self.options.time_limit.map(|limit| (limit - self.began.elapsed().as_secs_f64()).max(0.0))
    }

    /// An instance's equal share of those.
    fn share(&self, index: usize) -> Option<f64> {
        let turns = (self.members.len() - index).div_ceil(self.cpu.threads());
        self.seconds_left().map(|left| left / turns as f64)
    }

    fn why_cut_short(&self) -> StopReason {
        if self.is_interrupted.load(Relaxed) { StopReason::Interrupted } else { StopReason::Time }
    }

    fn suits_gpu(&self, begun: usize) -> bool {
        let seconds = self.began.elapsed().as_secs_f64();
        let needed = seconds * (self.members.len() - begun) as f64 / begun as f64;
        self.options.backend == Backend::Auto
            && seconds >= PROBATION_SECONDS.max(WORTHWHILE_INSTANCE_SECONDS * begun as f64)
            && needed.min(self.seconds_left().unwrap_or(needed)) >= WORTHWHILE_SECONDS
            && !self.has_large.load(Relaxed)
            && has_driver()
    }

    fn on_cpu(&self, first: usize, watcher: crew::Watcher<'_>) -> Result<Vec<Outcome>> {
        let indices = first..self.members.len();
        crew::each(&self.cpu, indices, &self.is_interrupted, watcher, |index, is_over| {
            let (began, share) = (Instant::now(), self.share(index).map(Duration::from_secs_f64));
            let brief = self.brief(index, Processors::CORES);
            let Some(prepared) = Prepared::new(self.members[index], brief)? else {
                return self.run_alone(index, Backend::Cpu, is_over);
            };
            let mut is_over = || is_over() || share.is_some_and(|share| began.elapsed() >= share);
            let standing = prepared.job.run(&self.cpu, &mut is_over)?;
            let effort = (Backend::Cpu, began.elapsed().as_secs_f64());
            prepared.outcome(&standing, self.why_cut_short(), effort)
        })
    }

    /// On one thread. Without a limit of the user's, the clock has no say.
    fn run_alone(&self, index: usize, backend: Backend, is_over: IsOver<'_>) -> Result<Outcome> {
        self.has_large.store(true, Relaxed);
        let (member, brief) = (self.members[index], self.brief(index, Processors::CORES));
        let (problem, given) = (member.to_family()?, &self.options);
        let mut options = updated!(Options {
            backend,
            threads: if self.members.len() == 1 { given.threads } else { Some(1) },
            time_limit: self.share(index),
            target: brief.target,
            initial: brief.start.into_iter().map(<[i32]>::to_vec).collect(),
            ends_by_agreement: given.algorithm == Algorithm::Auto
                && given.iterations.is_none()
                && brief.target.or(given.stall).is_none(),
            ..given.clone()
        });
        if given.time_limit.or(given.stall).is_none() && given.iterations.is_none() {
            defaults::count_steps(&*problem, &mut options);
        }
        let mut observer = |_: &Progress<'_>| {
            if is_over() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        solve_in(&Isolated::ALONE, &*problem, || member.to_family(), &options, &mut observer)
    }

    /// The next instances that a GPU gets at once.
    fn wave(&self, first: usize) -> Range<usize> {
        let mut entries = 0;
        let fitting = self.members[first..].iter().take(WAVE_INSTANCES).take_while(|member| {
            entries += member.size().pow(2);
            entries <= WAVE_ENTRIES
        });
        first..first + fitting.count().max(1)
    }

    /// Adds the missing outcomes, until a wave takes more than the `slowest` seconds per instance.
    /// The CPU's threads prepare each wave, and judge its solutions.
    fn on_gpu(
        &self,
        backend: Backend,
        slowest: f64,
        outcomes: &mut Vec<Outcome>,
        tell: &mut dyn FnMut(usize) -> ControlFlow<()>,
    ) -> Result<()> {
        let (machine, count) =
            (Machine::new(&self.options.hardware(), backend, None)?, self.members.len());
        let (processors, is_asked_for) = (machine.processors(), self.options.backend == backend);
        while outcomes.len() < count {
            let (wave, clock) = (self.wave(outcomes.len()), Instant::now());
            let earlier_startup = machine.usage().startup;
            let mut watcher = |_| tell(wave.start).map_continue(|()| true);
            let prepare = |index, _: IsOver<'_>| {
                Prepared::new(self.members[index], self.brief(index, processors))
            };
            let prepared =
                crew::each(&self.cpu, wave.clone(), &self.is_interrupted, &mut watcher, prepare)?;
            let jobs: Vec<_> = prepared.iter().flatten().map(|prepared| &prepared.job).collect();
            let left = || {
                let excused = if is_asked_for { machine.usage().startup } else { 0.0 };
                let limit = self.options.time_limit.unwrap_or(f64::MAX) + excused;
                limit - self.began.elapsed().as_secs_f64()
            };
            let for_later = left() * (1.0 - jobs.len() as f64 / (count - wave.start) as f64);
            let mut is_over = || {
                let is_stopped = self.is_interrupted.load(Relaxed) || watcher(0).is_break();
                self.is_interrupted.fetch_or(is_stopped, Relaxed) | is_stopped
            };
            let mut standings =
                run_together(&machine, &jobs, &|| left() - for_later, &mut is_over)?.into_iter();
            let standings: Vec<_> = prepared
                .iter()
                .map(|it| it.as_ref().zip(it.as_ref().and_then(|_| standings.next())))
                .collect();
            let (usage, seconds) =
                (machine.usage(), clock.elapsed().as_secs_f64() / wave.len() as f64);
            let finish = |index: usize, is_over: IsOver<'_>| {
                let Some((prepared, standing)) = &standings[index - wave.start] else {
                    return self.run_alone(
                        index,
                        if is_asked_for { backend } else { Backend::Cpu },
                        is_over,
                    );
                };
                Ok(updated!(Outcome {
                    simulated: usage.is_simulated,
                    startup_seconds: Some(usage.startup),
                    notes: usage
                        .is_simulated
                        .then(|| ON_SIMULATED_TIMES.into())
                        .into_iter()
                        .collect(),
                    usage,
                    ..prepared.outcome(standing, self.why_cut_short(), (backend, seconds))?
                }))
            };
            outcomes.extend(crew::each(
                &self.cpu,
                wave.clone(),
                &self.is_interrupted,
                &mut watcher,
                finish,
            )?);
            if seconds - (usage.startup - earlier_startup) / wave.len() as f64 > slowest {
                break;
            }
        }
        Ok(())
    }
}
