//! The executor. It owns the clock, the stop rules and the best solution. Drivers only ask it to
//! advance searches and tell it what they found, and unwind with `?` when the run is over.

mod advance;
mod archive;
mod budget;
mod halt;
mod incumbent;
mod searches;
mod translation;

pub use advance::{Group, Phase};
pub use halt::{Check, Flow, Halt, unchecked};
pub use incumbent::Individual;
pub use translation::Units;

use super::partner::Setting;
use crate::backend::Machine;
use crate::transport::Transport;
use crate::{Improvement, Options, Outcome, Problem, Progress, Result, Solution, StopReason};
use archive::Archive;
use budget::Budget;
use incumbent::Incumbent;
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use translation::Translation;
use warpsearch_kernels::Cooling;

pub type Observer<'a> = &'a mut dyn FnMut(&Progress<'_>) -> ControlFlow<()>;

/// What a result tells besides the best solution.
#[derive(Default)]
struct Tally {
    starts: u64,
    statistics: BTreeMap<&'static str, u64>,
    /// In the kernels' form.
    samples: Vec<Vec<i32>>,
    temperatures: Option<(f64, f64)>,
}

pub struct Run<'a> {
    options: &'a Options,
    setting: Setting<'a>,
    machine: Machine,
    budget: Budget,
    incumbent: Incumbent,
    archive: Archive,
    translation: Translation<'a>,
    tally: Tally,
    /// The run's seed, or this process's own.
    kernel_seed: u64,
    observer: Option<Observer<'a>>,
}

impl<'a> Run<'a> {
    /// `options` must have been checked, and have a seed.
    pub fn new(
        setting: Setting<'a>,
        problem: &'a Problem,
        options: &'a Options,
        observer: Observer<'a>,
    ) -> Result<Self> {
        if !options.algorithm.has_samples() {
            // These methods hold several solutions per search at once.
            let bytes = options.starts.unwrap_or(1) as usize * (16 * problem.size() + 256);
            crate::limits::fit_in_memory(bytes, 1, "this many starts")?;
        }
        let translation = Translation::new(problem, options)?;
        let machine = Machine::new(options, setting.give_up.clone())?;
        // GPUs may disagree on the number of searches, and must not repeat each other's even then.
        let may_overlap =
            machine.has_gpu() && options.starts.is_none() && options.iterations.is_none();
        let kernel_seed = options.seed.unwrap_or_default()
            ^ if may_overlap { setting.transport.rank().index << 40 } else { 0 };
        Ok(Self {
            options,
            machine,
            setting,
            budget: Budget::new(options, translation.evaluation_seconds()),
            incumbent: Incumbent::default(),
            archive: Archive::new(options.keep),
            translation,
            tally: Tally::default(),
            kernel_seed,
            observer: Some(observer),
        })
    }

    pub fn options(&self) -> &'a Options {
        self.options
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    pub fn transport(&self) -> &'a dyn Transport {
        self.setting.transport
    }

    /// True if this run has a GPU, and shares its best solution with a run on the CPU's cores.
    pub fn is_gpu_side(&self) -> bool {
        self.setting.shared_best.is_some() && self.machine.has_gpu()
    }

    /// The time so far. A run that was asked to use a GPU does not count its start-up.
    pub fn seconds(&self) -> f64 {
        let excused =
            if self.setting.give_up.is_none() { self.machine.usage().startup } else { 0.0 };
        self.setting.began.elapsed().as_secs_f64() - excused
    }

    /// When searching must end.
    pub fn deadline(&self) -> Option<f64> {
        self.budget.deadline()
    }

    /// Steps so far, over all searches.
    pub fn steps(&self) -> u64 {
        self.budget.steps()
    }

    /// For steps that no kernel takes.
    pub fn count_steps(&mut self, steps: u64) {
        self.budget.count(steps);
    }

    /// Adds to a count that the result shows.
    pub fn count(&mut self, name: &'static str, more: u64) {
        *self.tally.statistics.entry(name).or_default() += more;
    }

    /// Restates the problem: how the new costs stand to the user's, and the new solutions to those
    /// so far. It comes before any search.
    pub fn translate(
        &mut self,
        units: Units,
        encode: impl Fn(&[i32]) -> Vec<i32>,
        decode: impl Fn(&[i32]) -> Vec<i32> + 'a,
    ) {
        self.translation.refine(units, encode, decode);
        self.budget.aim_at(self.options.target.map(|target| units.cost_of(target)));
    }

    /// Says that no solution costs less. The result shows that bound if it is `worth_showing`.
    pub fn bound_below(&mut self, floor: i64, worth_showing: bool) {
        self.budget.bound_below(floor);
        if worth_showing {
            self.translation.show_bound(floor);
        }
    }

    /// Says that the solutions from this cost on break a constraint.
    pub fn bound_feasible(&mut self, infeasible_from: i64) {
        self.budget.bound_feasible(infeasible_from);
    }

    pub fn units(&self) -> Units {
        self.translation.units()
    }

    /// The user's starts, in the kernels' form.
    pub fn initial(&self) -> &[Vec<i32>] {
        self.translation.initial()
    }

    /// The best so far. Before the first, its cost is `i64::MAX`.
    pub fn best(&self) -> &Individual {
        self.incumbent.best()
    }

    /// The user's temperatures, or `default`.
    pub fn cooling_or(&self, default: impl FnOnce() -> Cooling) -> Cooling {
        let cost = |temperature| self.units().cost_difference(temperature);
        let given = |(hot, cold)| super::cooling(cost(hot), cost(cold), 0.0);
        self.options.temperatures.map_or_else(default, given)
    }

    /// Puts a schedule's ends into the result.
    pub fn show_temperatures(&mut self, cooling: Cooling) {
        let [hot, cold] = [cooling.hot, cooling.hot - cooling.drop - cooling.quench]
            .map(|log| libm::exp2(log.into()) / self.units().cost_difference(1.0));
        self.tally.temperatures = Some((hot, cold));
    }

    /// Keeps a solution if it is the best so far.
    pub fn offer(&mut self, cost: i64, search: u64, solution: &[i32]) {
        self.archive.offer(cost, solution);
        if self.incumbent.loses_to(cost, search) {
            let improvement =
                Improvement { seconds: self.seconds(), objective: self.units().objective(cost) };
            self.incumbent.replace(
                cost,
                search,
                solution,
                (cost < self.budget.infeasible_from()).then_some(improvement),
            );
        }
    }

    /// Tells the observer, and halts if a stop rule is met.
    pub fn check(&mut self) -> Flow<()> {
        if let Some(better) =
            self.setting.shared_best.and_then(|shared| shared.exchange(self.best()))
        {
            self.offer(better.cost, u64::MAX, &better.solution);
        }
        if let Some(reason) = self.budget.is_met_by(self.best().cost) {
            return Err(Halt::Stop(reason));
        }
        let seconds = self.seconds();
        let observer = self.observer.take().expect("the observer cannot call back");
        let verdict = observer(&Progress {
            seconds,
            fraction: self.budget.fraction_spent(seconds),
            objective: self.incumbent.history().last().map(|best| best.objective),
            searches: self.budget.searches(),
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
        let answer = self.translation.answer(&self.incumbent);
        let Tally { starts, statistics, samples, temperatures } = &self.tally;
        Outcome {
            algorithm: self.options.algorithm,
            backend: self.machine.backend(),
            seed: self.options.seed.unwrap_or_default(),
            starts: (self.share(self.options.starts.unwrap_or(1)).count() as u64).max(*starts),
            statistics: statistics.iter().map(|(&name, &count)| (name.into(), count)).collect(),
            lower_bound: self.translation.lower_bound(),
            objective: answer.merit.objective,
            feasible: answer.merit.violations == 0,
            violated: self.translation.problem().violated(&answer.solution),
            solutions: Vec::new(),
            solution: answer.solution,
            iterations: self.steps(),
            seconds_to_best: answer.history.last().map_or(0.0, |last| last.seconds),
            stop_reason,
            history: answer.history,
            samples: samples.iter().map(|sample| self.translation.decode(sample)).collect(),
            startup_seconds: self.machine.has_gpu().then(|| self.machine.usage().startup),
            notes: Vec::new(),
            temperatures: *temperatures,
            usage: self.machine.usage(),
            seconds: self.seconds(),
        }
    }

    pub fn finish(self, ending: Flow<StopReason>) -> Result<Outcome> {
        let solutions = self.archive.solutions().map(|solution| self.translation.decode(solution));
        let solutions = solutions
            .map(|solution| Solution {
                objective: self.translation.problem().objective(&solution),
                solution,
            })
            .collect();
        match ending {
            Ok(reason) | Err(Halt::Stop(reason)) => {
                Ok(Outcome { solutions, ..self.outcome(reason) })
            }
            Err(Halt::Fail(error)) if self.best().cost == i64::MAX && self.initial().is_empty() => {
                Err(error)
            }
            Err(Halt::Fail(error)) => Err(error.with_best(self.outcome(StopReason::Interrupted))),
        }
    }
}
