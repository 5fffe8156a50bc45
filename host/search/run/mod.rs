//! The executor. It owns the clock, the stop rules and the best solution; drivers only ask it
//! to advance searches, and unwind with `?` when it says that the run is over.

mod advance;
mod halt;
mod searches;

pub use advance::{Group, Stint};
pub use halt::{Check, Flow, Halt, unchecked};

use super::Cluster;
use super::incumbent::{Incumbent, Units};
use crate::backend::Machine;
use crate::{Improvement, Options, Outcome, Problem, Progress, Result, StopReason, Value};
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::Instant;
use warpsearch_kernels::Cooling;

pub type Observer<'a> = &'a mut dyn FnMut(&Progress<'_>) -> ControlFlow<()>;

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
        if !options.algorithm.has_samples() {
            // These methods hold several solutions per search at once.
            let bytes = options.starts.unwrap_or(1) as usize * (16 * problem.size() + 256);
            crate::limits::fit_in_memory(bytes, 1, "this many starts")?;
        }
        let any = [problem.any_solution()];
        let (mut fallback, mut reserve) = (None::<(Value, Vec<i32>)>, 0.0);
        for start in if options.initial.is_empty() { &any } else { &options.initial[..] } {
            let clock = Instant::now();
            let value = problem.evaluate(start).map_err(|error| error.at("the start"))?;
            // A real solution takes longer to add up than this one, and memory must be freed.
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

    /// The user's temperatures, or `default`.
    pub fn cooling_or(&self, default: impl FnOnce() -> Cooling) -> Cooling {
        let cost = |temperature| self.units.cost_difference(temperature);
        let given = |(hot, cold)| super::cooling(cost(hot), cost(cold), 0.0);
        self.options.temperatures.map_or_else(default, given)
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
