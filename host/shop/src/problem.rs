//! Permutation flow shop.

use crate::setups::Setups;
use std::cell::Cell;
use std::ops::{Add, Sub};
use std::sync::Arc;
use warpsearch_base::number::{Scale, Survey};
use warpsearch_base::permutation::check_distinct;
use warpsearch_base::{Objective, Result, Value, limits, refuse};
use warpsearch_kernels::flowshop::{Arrival, Rule, Stay};

/// Find the one order in which all machines take the jobs.
#[derive(Clone, Debug)]
pub struct FlowShop {
    pub(crate) jobs: usize,
    pub(crate) machines: usize,
    /// By job, then machine.
    pub(crate) times: Vec<f64>,
    /// These three have an entry per job, or none. An infinite due date is none.
    pub(crate) due: Vec<f64>,
    pub(crate) weights: Vec<f64>,
    pub(crate) release: Vec<f64>,
    pub(crate) setups: Arc<Setups>,
    pub(crate) rule: Rule,
    /// For all times and dates.
    pub(crate) scale: Scale,
    pub(crate) weight_scale: Scale,
    pub(crate) objective: Objective,
}

/// One job on one machine. Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Operation {
    /// The job.
    pub job: usize,
    /// The machine.
    pub machine: usize,
    /// When it starts.
    pub start: Value,
    /// When it ends.
    pub end: Value,
    /// How long the machine is set up for it, from when its last job left on.
    pub setup: Value,
    /// How long after its due date it ends, or 0. Only a job's last operation can be late.
    pub tardiness: Value,
    /// How long it stays on the machine after its end, until the next is ready. It is 0 without blocking.
    pub blocked: Value,
}

/// A time in scaled integers, and as a float for the instances that scaling rounds.
#[derive(Clone, Copy, Default)]
struct Moment {
    scaled: i64,
    real: f64,
}

impl Add for Moment {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { scaled: self.scaled + other.scaled, real: self.real + other.real }
    }
}

impl Sub for Moment {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { scaled: self.scaled - other.scaled, real: self.real - other.real }
    }
}

impl Moment {
    fn max(self, other: Self) -> Self {
        Self { scaled: self.scaled.max(other.scaled), real: self.real.max(other.real) }
    }
}

/// An [`Operation`] in moments.
struct Slot {
    job: usize,
    machine: usize,
    setup: Moment,
    stay: Stay<Moment>,
}

impl FlowShop {
    /// From the processing times, with one row of `machines` per job. It minimises the makespan.
    pub fn new(machines: usize, times: Vec<f64>) -> Result<Self> {
        if !times.len().is_multiple_of(machines) {
            refuse!("{} times do not make whole rows of {machines} machines", times.len());
        }
        let jobs = times.len() / machines.max(1);
        limits::check_size(jobs, limits::JOBS, "jobs")?;
        limits::check_size(times.len(), limits::OPERATIONS, "operations")?;
        if let Some(at) = times.iter().position(|&time| time < 0.0 && time.is_finite()) {
            refuse!(
                "job {} has a negative time on machine {}",
                at / machines + 1,
                at % machines + 1
            );
        }
        let (due, weights, release, setups, rule) = Default::default();
        let (scale, objective) = (Scale::ONE, Objective::Makespan);
        Self {
            jobs,
            machines,
            times,
            due,
            weights,
            release,
            setups,
            rule,
            scale,
            weight_scale: scale,
            objective,
        }
        .scaled()
    }

    /// Sets the objective. The tardiness needs due dates by the time that the problem is solved.
    pub fn with_objective(mut self, objective: Objective) -> Self {
        self.objective = objective;
        self
    }

    /// Takes the buffers away: a job stays on its machine until the next is ready for it.
    pub fn with_blocking(self) -> Self {
        Self { rule: Rule::Blocking, ..self }
    }

    /// Lets no job wait between two machines. It replaces blocking.
    pub fn with_no_wait(self) -> Self {
        Self { rule: Rule::NoWait, ..self }
    }

    /// Gives each job a due date. Infinity is none.
    pub fn with_due_dates(self, due: Vec<f64>) -> Result<Self> {
        let given: Vec<f64> =
            due.iter().map(|&date| if date == f64::INFINITY { 0.0 } else { date }).collect();
        self.check_list(&given, self.jobs, "due dates", f64::MIN)?;
        Self { due, ..self }.scaled()
    }

    /// Gives each job a weight in the flowtime and the tardiness, in place of 1.
    pub fn with_weights(self, weights: Vec<f64>) -> Result<Self> {
        self.check_list(&weights, self.jobs, "weights", 0.0)?;
        Self { weights, ..self }.scaled()
    }

    /// Gives each job a time before which it cannot start.
    pub fn with_release_dates(self, release: Vec<f64>) -> Result<Self> {
        self.check_list(&release, self.jobs, "release dates", 0.0)?;
        Self { release, ..self }.scaled()
    }

    /// Gives set-up times by machine, then the job before, then the job after. A set-up may be
    /// done before its job arrives, and the first job needs none unless [`Self::with_initial_setups`] says so.
    pub fn with_setups(self, setups: Vec<f64>) -> Result<Self> {
        limits::check_size(setups.len(), limits::SETUPS, "set-up times")?;
        self.check_list(&setups, self.times.len() * self.jobs, "set-up times", 0.0)?;
        Self { setups: Setups { between: setups, ..self.setups_by_job() }.into(), ..self }.scaled()
    }

    /// Gives the set-up times from the initial state, by machine and then by the job that comes first.
    pub fn with_initial_setups(self, initial_setups: Vec<f64>) -> Result<Self> {
        limits::check_size(self.times.len() * self.jobs, limits::SETUPS, "set-up times")?;
        self.check_list(&initial_setups, self.times.len(), "initial set-up times", 0.0)?;
        let setups = Setups { initial: initial_setups, ..self.setups_by_job() };
        Self { setups: setups.into(), ..self }.scaled()
    }

    pub(crate) fn with_families(self, setups: Setups) -> Result<Self> {
        Self { setups: setups.into(), ..self }.scaled()
    }

    /// The same set-ups, with a family for each job and a table for each machine.
    fn setups_by_job(&self) -> Setups {
        let (n, m, own) = (self.jobs, self.machines, &self.setups);
        let between = |at: usize| self.setup(at / n / n, Some(at / n % n), at % n);
        let initial = |at: usize| self.setup(at / n, None, at % n);
        Setups {
            between: (0..if own.between.is_empty() { 0 } else { m * n * n }).map(between).collect(),
            initial: (0..if own.initial.is_empty() { 0 } else { m * n }).map(initial).collect(),
            ..Setups::by_job(n, m)
        }
    }

    pub(crate) fn has_setups(&self) -> bool {
        self.setups.exist()
    }

    /// `before` is `None` for the first job.
    pub(crate) fn setup(&self, machine: usize, before: Option<usize>, job: usize) -> f64 {
        self.setups.time(machine, self.setups.family_of(before), self.setups.family_of(Some(job)))
    }

    /// All its times and dates.
    pub(crate) fn all_times(&self) -> impl Iterator<Item = f64> + Clone {
        let lists = [&self.times, &self.release, &self.setups.between, &self.setups.initial];
        lists.into_iter().flatten().chain(self.due.iter().filter(|date| date.is_finite())).copied()
    }

    /// In a sum, a job costs this weight for each unit of time that it ends after this date.
    pub(crate) fn weight_and_due(&self, job: usize) -> (f64, f64) {
        let weight = self.weights.get(job).copied().unwrap_or(1.0);
        self.objective.weight_and_due(weight, self.due.get(job).copied().unwrap_or(f64::INFINITY))
    }

    fn check_list(&self, list: &[f64], length: usize, what: &str, least: f64) -> Result<()> {
        if list.len() != length {
            refuse!(
                "{} jobs on {} machines need {length} {what}, but there are {}",
                self.jobs,
                self.machines,
                list.len()
            );
        }
        Survey::of(list.iter().copied(), what)?;
        if let Some(at) = list.iter().position(|&value| value < least) {
            refuse!("{what} must not be negative, but number {} is {}", at + 1, list[at]);
        }
        Ok(())
    }

    fn scaled(mut self) -> Result<Self> {
        /// Weights that need more are rounded, which leaves the times their room.
        const WEIGHT_ROOM: f64 = (1u64 << 24) as f64;
        let weights = Survey::of(self.weights.iter().copied(), "weights")?;
        self.weight_scale =
            if weights.whole() { Scale::ONE } else { weights.scale(WEIGHT_ROOM / weights.largest) };
        let survey = Survey::of(self.all_times(), "processing times")?;
        let weight = (weights.total * self.weight_scale.factor).max(self.jobs.max(1) as f64);
        // A set-up between families may occur before every operation.
        let repeats = self.setups.times().fold(0.0, f64::max) * self.times.len() as f64;
        self.scale = survey.scale(limits::COST / ((survey.total + repeats) * weight));
        Ok(self)
    }

    /// True if the search works on the numbers as they were given.
    pub(crate) fn is_exact(&self) -> bool {
        self.scale.exact && (self.weight_scale.exact || self.objective == Objective::Makespan)
    }

    /// What the objective's integers are a multiple of.
    pub(crate) fn objective_factor(&self) -> f64 {
        self.scale.factor
            * if self.objective == Objective::Makespan { 1.0 } else { self.weight_scale.factor }
    }

    pub(crate) fn check_complete(&self) -> Result<()> {
        if self.objective == Objective::Tardiness && self.due.len() != self.jobs {
            refuse!("the tardiness needs a due date for each job");
        }
        Ok(())
    }

    /// The earliest schedule of an order, job by job.
    pub fn schedule(&self, order: &[i32]) -> Result<Vec<Operation>> {
        if order.len() != self.jobs {
            refuse!("the order has {} entries, but there are {} jobs", order.len(), self.jobs);
        }
        check_distinct(order, self.jobs, "job")?;
        let value = |Moment { scaled, real }| {
            if self.scale.exact {
                Value::unscale(scaled.into(), self.scale.factor)
            } else {
                Value::Real(real)
            }
        };
        let mut operations = Vec::with_capacity(self.times.len());
        self.simulate(order, |slot| {
            let Stay { start, end, leave } = slot.stay;
            let [start, end, setup, tardiness, blocked] =
                [start, end, slot.setup, self.tardiness(&slot), leave - end].map(value);
            operations.push(Operation {
                job: slot.job,
                machine: slot.machine,
                start,
                end,
                setup,
                tardiness,
                blocked,
            });
        });
        Ok(operations)
    }

    pub(crate) fn check(&self, order: &[i32]) -> Result<()> {
        self.check_complete()?;
        check_distinct(order, self.jobs, "job")
    }

    pub(crate) fn objective(&self, order: &[i32]) -> Value {
        let mut total = Moment::default();
        self.simulate(order, |slot| match self.objective {
            _ if slot.machine + 1 < self.machines => {}
            Objective::Makespan => total = slot.stay.end,
            _ => {
                let (weight, due) = self.weight_and_due(slot.job);
                let late = (slot.stay.end - self.moment(due)).max(Moment::default());
                total = total
                    + Moment {
                        scaled: late.scaled * self.weight_scale.apply(weight),
                        real: late.real * weight,
                    };
            }
        });
        if self.is_exact() {
            Value::unscale(total.scaled.into(), self.objective_factor())
        } else {
            Value::Real(total.real)
        }
    }

    fn moment(&self, time: f64) -> Moment {
        Moment { scaled: self.scale.apply(time), real: time }
    }

    fn tardiness(&self, slot: &Slot) -> Moment {
        let due = self
            .due
            .get(slot.job)
            .filter(|due| due.is_finite() && slot.machine + 1 == self.machines);
        due.map_or(Moment::default(), |&due| {
            (slot.stay.end - self.moment(due)).max(Moment::default())
        })
    }

    fn simulate(&self, order: &[i32], mut visit: impl FnMut(Slot)) {
        let (free, mut before) = (vec![Cell::new(Moment::default()); self.machines], None);
        for job in order.iter().map(|&job| job as usize) {
            let setup = |machine: usize| self.moment(self.setup(machine, before, job));
            let arrival = Arrival {
                machines: self.machines,
                release: self.moment(self.release.get(job).copied().unwrap_or(0.0)),
                time: |machine: usize| self.moment(self.times[job * self.machines + machine]),
                ready: |machine: usize| free[machine].get() + setup(machine),
                later: Moment::max,
            };
            self.rule.pass(arrival, |machine, stay| {
                free[machine].set(stay.leave);
                visit(Slot { job, machine, setup: setup(machine), stay });
            });
            before = Some(job);
        }
    }
}
