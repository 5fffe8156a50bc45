//! The executor. It owns the clock, the stop rules and the best solution; drivers only ask it
//! to advance searches, and unwind with `?` when it says that the run is over.

use super::incumbent::{Incumbent, Units};
use super::{Cluster, Letter, host_stream};
use crate::backend::{Batch, Machine, Program};
use crate::{Error, Improvement, Options, Outcome, Problem, Progress, Result, StopReason, Value};
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::ops::Range;
use std::time::{Duration, Instant};
use warpsearch_kernels::{Cooling, Order, Status, Stream};

pub type Observer<'a> = &'a mut dyn FnMut(&Progress<'_>) -> ControlFlow<()>;

/// Why a driver must return.
pub enum Halt {
    Stop(StopReason),
    Fail(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fail(error)
    }
}

pub type Flow<T> = std::result::Result<T, Halt>;

/// Called after each stretch of set-up, so that the stop rules hold there too.
pub type Check<'a> = &'a mut dyn FnMut() -> Flow<()>;

/// Does set-up work outside a run, where nothing stops it.
pub fn unchecked<T>(work: impl FnOnce(Check<'_>) -> Flow<T>) -> Result<T> {
    work(&mut || Ok(())).map_err(|halt| match halt {
        Halt::Fail(error) => error,
        Halt::Stop(_) => unreachable!("only the check stops work"),
    })
}

/// Searches in memory, with their program and their numbers.
pub struct Group {
    pub batch: Box<dyn Batch>,
    pub program: Program,
    /// This many of the kernel's steps count as one of the run's. With `u64::MAX`, none counts.
    pub kernel_steps: u64,
    first: u64,
    counted_steps: u64,
}

impl Group {
    pub fn new(batch: Box<dyn Batch>, program: Program) -> Self {
        Self { batch, program, kernel_steps: 1, first: 0, counted_steps: 0 }
    }

    pub fn restart(&mut self, first: u64, starts: &[Vec<i32>]) -> Result<()> {
        (self.first, self.counted_steps) = (first, 0);
        self.batch.restart(first, starts)
    }

    /// The best solution of one search.
    pub fn best(&mut self, slot: usize) -> Result<Vec<i32>> {
        self.batch.read(slot, self.program.layout.best, self.program.size)
    }
}

/// How far to advance a group. Annealing spreads its schedule over the steps, or else the time.
#[derive(Clone, Copy, Default)]
pub struct Stint {
    /// Until each search has taken this many steps in all.
    pub steps: Option<u64>,
    /// Until this many seconds into the run.
    pub end: Option<f64>,
    pub cooling: Option<Cooling>,
    /// If the steps get on at less than this share of the pace that the time limit needs, the
    /// clock takes over the schedule.
    pub hurry_below: f64,
    /// Return where each search ends, not its best. The driver must offer the results itself.
    pub last_only: bool,
}

impl Stint {
    /// For steps that the user counts on: only a pace that cannot finish gives up reproducibility.
    pub const HOPELESS: f64 = 0.1;

    pub fn steps(steps: u64) -> Self {
        Self { steps: Some(steps), ..Self::default() }
    }
}

type Decoder<'a> = Box<dyn Fn(&[i32]) -> Vec<i32> + 'a>;

pub struct Run<'a> {
    pub options: &'a Options,
    pub machine: Machine,
    pub cluster: &'a dyn Cluster,
    pub statistics: BTreeMap<&'static str, u64>,
    seed: u64,
    kernel_seed: u64,
    /// The given limit, or the default one.
    pub time_limit: Option<f64>,
    /// Searches so far.
    pub starts: u64,
    /// Steps so far, and the steps that the run will take if they are known.
    pub steps: (u64, Option<f64>),
    /// The user's starts, in the kernels' form.
    pub initial: Vec<Vec<i32>>,
    pub samples: Vec<Vec<i32>>,
    /// No solution costs less.
    pub floor: i64,
    /// The same for the user, where it is worth showing.
    pub lower_bound: Option<Value>,
    pub incumbent: Incumbent,
    pub units: Units,
    problem: &'a Problem,
    /// The user's best start, or any solution: the result if the search finds nothing better.
    fallback: (Value, Vec<i32>),
    /// How long the end of a run takes.
    reserve: f64,
    decode: Decoder<'a>,
    target: i64,
    /// It is not yet settled which search wins at the floor.
    floor_is_open: bool,
    began: Instant,
    observer: Option<Observer<'a>>,
}

impl<'a> Run<'a> {
    pub fn new(
        cluster: &'a dyn Cluster,
        problem: &'a Problem,
        options: &'a Options,
        observer: Observer<'a>,
    ) -> Result<Self> {
        let began = Instant::now();
        options.check(problem.kind())?;
        let any = [problem.any_solution()];
        let (mut fallback, mut reserve) = (None::<(Value, Vec<i32>)>, 0.0);
        for start in if options.initial.is_empty() { &any } else { &options.initial[..] } {
            let clock = Instant::now();
            let value = problem.evaluate(start).map_err(|error| error.at("the start"))?;
            // A shuffled solution takes longer to add up than a trivial one, and memory must be freed.
            reserve = 2.5 * clock.elapsed().as_secs_f64();
            if fallback.as_ref().is_none_or(|(best, _)| problem.sense().prefers(value, *best)) {
                fallback = Some((value, start.clone()));
            }
        }
        let seed = options.seed.unwrap_or_else(super::draw_seed);
        Ok(Self {
            options,
            cluster,
            statistics: BTreeMap::new(),
            machine: Machine::new(options)?,
            seed,
            kernel_seed: seed,
            time_limit: options.time_limit,
            starts: 0,
            steps: (0, None),
            initial: Vec::new(),
            samples: Vec::new(),
            floor: i64::MIN,
            lower_bound: None,
            incumbent: Incumbent::default(),
            units: Units { sense: problem.sense(), offset: 0, step: 1, factor: 1.0 },
            problem,
            fallback: fallback.expect("there is at least one start"),
            reserve,
            decode: Box::new(<[i32]>::to_vec),
            target: i64::MIN,
            floor_is_open: false,
            began,
            observer: Some(observer),
        })
    }

    /// Sets the time limit for a run that has no stop rule.
    pub fn default_to(&mut self, seconds: f64) {
        let Options { time_limit, iterations, target, .. } = self.options;
        if time_limit.is_none() && iterations.is_none() && target.is_none() {
            self.time_limit = Some(seconds.clamp(0.02, 9.95));
        }
    }

    /// Says how the kernels' costs and solutions stand to the user's.
    pub fn translate(
        &mut self,
        units: Units,
        encode: impl Fn(&[i32]) -> Vec<i32>,
        decode: impl Fn(&[i32]) -> Vec<i32> + 'a,
    ) {
        self.initial = self.options.initial.iter().map(|start| encode(start)).collect();
        self.target = self.options.target.map_or(i64::MIN, |target| units.cost_of(target));
        (self.units, self.decode) = (units, Box::new(decode));
    }

    pub fn seconds(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }

    /// When searching must end.
    pub fn deadline(&self) -> Option<f64> {
        self.time_limit.map(|limit| limit - self.reserve)
    }

    /// The number of searches that the user asked for, or the default.
    pub fn searches(&self) -> u64 {
        let each =
            if self.options.iterations.is_some() { 1 } else { self.machine.natural_searches() };
        self.options.starts.unwrap_or((each * self.cluster.rank().1).max(self.initial.len() as u64))
    }

    /// This process's share of the searches `0..count`.
    pub fn share(&self, count: u64) -> Range<u64> {
        let (rank, ranks) = self.cluster.rank();
        (count * rank).div_ceil(ranks)..(count * (rank + 1)).div_ceil(ranks)
    }

    /// Sends a letter to the process that has its search, out of `count`.
    pub fn send(&self, count: u64, letter: Letter) {
        self.cluster.send(letter.to * self.cluster.rank().1 / count, letter);
    }

    /// For a method that each process runs whole: makes the seed differ between them.
    pub fn own_seed(&mut self) -> u64 {
        self.kernel_seed = self.seed ^ self.cluster.rank().0 << 40;
        self.kernel_seed
    }

    /// The starts of these searches: the user's, and then random ones.
    pub fn starts_for(
        &mut self,
        searches: Range<u64>,
        random: &dyn Fn(Stream) -> Vec<i32>,
    ) -> Flow<Vec<Vec<i32>>> {
        let mut starts = Vec::new();
        for number in searches {
            let given = self.initial.get(number as usize).cloned();
            starts.push(given.unwrap_or_else(|| random(host_stream(self.kernel_seed, number))));
            if starts[0].len() > 50_000 {
                self.check()?;
            }
        }
        Ok(starts)
    }

    /// Adds each search's best to the samples, if the user wants them.
    pub fn keep_samples(&mut self, group: &mut Group) -> Result<()> {
        for slot in 0..if self.options.keep_samples { group.batch.statuses().len() } else { 0 } {
            self.samples.push(group.best(slot)?);
        }
        Ok(())
    }

    /// The user's temperatures, or `default`.
    pub fn cooling_or(&self, default: impl FnOnce() -> Cooling) -> Cooling {
        let cost = |temperature| self.units.cost_difference(temperature);
        let given = |(hot, cold)| super::cooling(cost(hot), cost(cold), 0.0);
        self.options.temperatures.map_or_else(default, given)
    }

    /// Makes room for up to `searches` searches, or for all of them if they must run `together`.
    pub fn open(&self, program: Program, searches: u64, together: bool) -> Result<Group> {
        Ok(Group::new(self.machine.open(&program, searches, together)?, program))
    }

    /// Keeps a solution if it is the best so far.
    pub fn offer(&mut self, cost: i64, search: u64, solution: &[i32]) {
        if self.incumbent.loses_to(cost, search) {
            if cost < self.incumbent.cost() {
                let (seconds, objective) = (self.seconds(), self.units.objective(cost));
                self.incumbent.history.push(Improvement { seconds, objective });
            }
            self.incumbent.rank = Some((cost, search));
            solution.clone_into(&mut self.incumbent.solution);
        }
    }

    /// Tells the observer, and halts if a stop rule is met.
    pub fn check(&mut self) -> Flow<()> {
        if self.incumbent.cost() <= self.target {
            return Err(Halt::Stop(StopReason::Target));
        }
        if self.incumbent.cost() <= self.floor && !self.floor_is_open {
            return Err(Halt::Stop(StopReason::Converged));
        }
        let seconds = self.seconds();
        let by_time = self.time_limit.map_or(0.0, |limit| seconds / limit);
        let by_steps = self.steps.1.map_or(0.0, |all| self.steps.0 as f64 / all);
        let observer = self.observer.take().expect("the observer cannot call back");
        let verdict = observer(&Progress {
            seconds,
            fraction: by_time.max(by_steps).min(1.0),
            objective: self.incumbent.history.last().map(|best| best.objective),
            snapshot: &|| self.outcome(StopReason::Interrupted),
        });
        self.observer = Some(observer);
        if verdict.is_break() {
            return Err(Halt::Stop(StopReason::Interrupted));
        }
        if self.deadline().is_some_and(|deadline| seconds >= deadline) {
            return Err(Halt::Stop(StopReason::Time));
        }
        Ok(())
    }

    /// Advances a group in slices, and returns its statuses.
    pub fn advance(&mut self, group: &mut Group, stint: Stint) -> Flow<Vec<Status>> {
        let until = stint.steps.map_or(i64::MAX, |steps| steps.min(i64::MAX as u64) as i64);
        let mut cooling = stint.cooling.unwrap_or_default();
        cooling.pace = stint.steps.map_or(0.0, |steps| 1.0 / steps.max(1) as f32);
        let target = self.target.max(self.floor);
        let mut order = Order {
            seed: self.kernel_seed,
            until,
            target,
            cooling,
            fuel: 0,
            last_only: stint.last_only.into(),
        };
        let began = self.seconds();
        let mut clock = stint.end.filter(|_| stint.steps.is_none()).map(|end| (began, end));
        loop {
            let now = self.seconds();
            let end = [stint.end, self.deadline()].into_iter().flatten().fold(f64::MAX, f64::min);
            // Short slices at first, so that early improvements are timed well.
            let mut slice = (now / 30.0).clamp(2e-4, self.machine.longest_slice()).min(end - now);
            if let (Some((from, to)), Some(_)) = (clock, stint.cooling) {
                slice = slice.min((to - from) / 200.0);
                order.cooling.start =
                    ((now + slice / 2.0 - from) / (to - from)).clamp(0.0, 1.0) as f32;
                order.cooling.pace = 0.0;
            }
            group.batch.advance(&order, Duration::from_secs_f64(slice.max(0.0)))?;
            let statuses = self.collect(group, !stint.last_only)?;
            // Of searches at the floor the first wins, so with fixed steps those before it must finish.
            let mut earlier = statuses.iter().take_while(|status| status.best > self.floor);
            self.floor_is_open =
                self.options.iterations.is_some() && earlier.any(|status| !status.fulfils(&order));
            let finished = statuses.iter().all(|status| status.fulfils(&order));
            match self.check() {
                // All steps were taken, so the result does not depend on the clock after all.
                Err(Halt::Stop(StopReason::Time)) if finished => return Ok(statuses),
                other => other?,
            }
            if finished || stint.end.is_some_and(|end| self.seconds() >= end) {
                return Ok(statuses);
            }
            let done =
                statuses.iter().map(|status| status.steps).max().unwrap_or(0) as f64 / until as f64;
            let (now, elapsed) = (self.seconds(), (self.seconds() - began) / (end - began));
            if clock.is_none() && elapsed > 0.25 && done < stint.hurry_below * elapsed && done < 0.9
            {
                clock = Some((now - (end - now) * done / (1.0 - done), end));
            }
        }
    }

    /// Counts a group's steps, and may take its best solution.
    fn collect(&mut self, group: &mut Group, takes_best: bool) -> Result<Vec<Status>> {
        let statuses = group.batch.statuses();
        let steps = statuses.iter().map(|status| status.steps as u64 / group.kernel_steps).sum();
        self.steps.0 += steps - std::mem::replace(&mut group.counted_steps, steps);
        let ranks = statuses.iter().enumerate().map(|(slot, status)| (status.best, slot));
        if let Some((cost, slot)) = ranks.min().filter(|_| takes_best)
            && self.incumbent.loses_to(cost, group.first + slot as u64)
        {
            let solution = group.best(slot)?;
            self.offer(cost, group.first + slot as u64, &solution);
        }
        Ok(statuses)
    }

    fn outcome(&self, stop_reason: StopReason) -> Outcome {
        let sense = self.problem.sense();
        let found = self.incumbent.rank.map(|_| (self.decode)(&self.incumbent.solution));
        let found = found.map(|solution| (self.problem.objective(&solution), solution));
        let given = !self.options.initial.is_empty();
        let found = found.filter(|(value, _)| !(given && sense.prefers(self.fallback.0, *value)));
        let mut history = if found.is_some() { self.incumbent.history.clone() } else { Vec::new() };
        let (objective, solution) = found.unwrap_or_else(|| self.fallback.clone());
        let seconds_to_best = history.pop().map_or(0.0, |last| last.seconds);
        history.push(Improvement { seconds: seconds_to_best, objective });
        Outcome {
            algorithm: self.options.algorithm,
            backend: self.machine.backend(),
            seed: self.seed,
            starts: self.starts.max(self.share(self.options.starts.unwrap_or(1)).count() as u64),
            statistics: self
                .statistics
                .iter()
                .map(|(&name, &count)| (name.into(), count))
                .collect(),
            lower_bound: self.lower_bound,
            objective,
            solution,
            iterations: self.steps.0,
            seconds_to_best,
            stop_reason,
            history,
            samples: self.samples.iter().map(|sample| (self.decode)(sample)).collect(),
            seconds: self.seconds(),
        }
    }

    pub fn finish(self, ending: Flow<StopReason>) -> Result<Outcome> {
        match ending {
            Ok(reason) | Err(Halt::Stop(reason)) => Ok(self.outcome(reason)),
            Err(Halt::Fail(error)) if self.incumbent.rank.is_none() && self.initial.is_empty() => {
                Err(error)
            }
            Err(Halt::Fail(error)) => Err(error.with_best(self.outcome(StopReason::Interrupted))),
        }
    }
}
