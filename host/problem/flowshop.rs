//! Permutation flow shop.

use crate::error::refuse;
use crate::number::{Scale, Survey};
use crate::options::choices;
use crate::{Result, Value, limits};
use std::sync::Arc;

choices! {
    /// What a flow shop minimises.
    Objective {
        /// When the last job ends
        Makespan = "makespan",
        /// The sum of the jobs' completion times
        Flowtime = "flowtime",
        /// The sum of each job's weight times how long after its due date it ends
        Tardiness = "tardiness",
    }
}

/// Find the one order in which all machines take the jobs.
#[derive(Clone, Debug)]
pub struct FlowShop {
    pub(crate) jobs: usize,
    pub(crate) machines: usize,
    /// By job, then machine.
    pub(crate) times: Vec<f64>,
    /// These three have an entry per job, or none.
    pub(crate) due: Vec<f64>,
    pub(crate) weights: Vec<f64>,
    pub(crate) release: Vec<f64>,
    /// By machine, the job before and the job after, or empty.
    pub(crate) setups: Arc<Vec<f64>>,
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
    /// How long the machine is set up for it, from the end of the machine's last job on.
    pub setup: Value,
    /// How long after its due date it ends, or 0. Only a job's last operation can be late.
    pub tardiness: Value,
}

/// A time in scaled integers, and as a float for the instances that scaling rounds.
#[derive(Clone, Copy, Default)]
struct Moment {
    scaled: i64,
    real: f64,
}

impl Moment {
    fn plus(self, other: Self) -> Self {
        Self { scaled: self.scaled + other.scaled, real: self.real + other.real }
    }

    fn max(self, other: Self) -> Self {
        Self { scaled: self.scaled.max(other.scaled), real: self.real.max(other.real) }
    }
}

/// An [`Operation`] in moments.
struct Slot {
    job: usize,
    machine: usize,
    setup: Moment,
    start: Moment,
    end: Moment,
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
        let (due, weights, release, setups) = Default::default();
        let (scale, objective) = (Scale::ONE, Objective::Makespan);
        Self {
            jobs,
            machines,
            times,
            due,
            weights,
            release,
            setups,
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

    /// Gives each job a due date.
    pub fn with_due_dates(self, due: Vec<f64>) -> Result<Self> {
        self.check_list(&due, self.jobs, "due dates", f64::MIN)?;
        Self { due, ..self }.scaled()
    }

    /// Gives each job a weight in the tardiness, in place of 1.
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
    /// done before its job arrives, and the first job needs none.
    pub fn with_setups(self, setups: Vec<f64>) -> Result<Self> {
        limits::check_size(setups.len(), limits::SETUPS, "set-up times")?;
        self.check_list(&setups, self.times.len() * self.jobs, "set-up times", 0.0)?;
        Self { setups: setups.into(), ..self }.scaled()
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
        let all =
            [&self.times, &self.due, &self.release, &*self.setups].into_iter().flatten().copied();
        let survey = Survey::of(all, "processing times")?;
        let weight = (weights.total * self.weight_scale.factor).max(self.jobs.max(1) as f64);
        self.scale = survey.scale(limits::COST / (survey.total * weight));
        Ok(self)
    }

    /// True if the search works on the numbers as they were given.
    pub(crate) fn is_exact(&self) -> bool {
        self.scale.exact && (self.weight_scale.exact || self.objective != Objective::Tardiness)
    }

    /// What the objective's integers are a multiple of.
    pub(crate) fn objective_factor(&self) -> f64 {
        self.scale.factor
            * if self.objective == Objective::Tardiness { self.weight_scale.factor } else { 1.0 }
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
        super::check_distinct(order, self.jobs, "job")?;
        let value = |Moment { scaled, real }| {
            if self.scale.exact {
                Value::unscale(scaled.into(), self.scale.factor)
            } else {
                Value::Real(real)
            }
        };
        let mut operations = Vec::with_capacity(self.times.len());
        self.simulate(order, |slot| {
            let [start, end, setup, tardiness] =
                [slot.start, slot.end, slot.setup, self.tardiness(&slot)].map(value);
            operations.push(Operation {
                job: slot.job,
                machine: slot.machine,
                start,
                end,
                setup,
                tardiness,
            });
        });
        Ok(operations)
    }

    pub(super) fn check(&self, order: &[i32]) -> Result<()> {
        self.check_complete()?;
        super::check_distinct(order, self.jobs, "job")
    }

    pub(super) fn objective(&self, order: &[i32]) -> Value {
        let mut total = Moment::default();
        self.simulate(order, |slot| match self.objective {
            _ if slot.machine + 1 < self.machines => {}
            Objective::Makespan => total = slot.end,
            Objective::Flowtime => total = total.plus(slot.end),
            Objective::Tardiness => {
                let (late, weight) =
                    (self.tardiness(&slot), self.weights.get(slot.job).copied().unwrap_or(1.0));
                total = total.plus(Moment {
                    scaled: late.scaled * self.weight_scale.apply(weight),
                    real: late.real * weight,
                });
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
        let due = self.due.get(slot.job).filter(|_| slot.machine + 1 == self.machines);
        due.map_or(Moment::default(), |&due| {
            slot.end.plus(self.moment(-due)).max(Moment::default())
        })
    }

    fn simulate(&self, order: &[i32], mut visit: impl FnMut(Slot)) {
        let (mut free, mut before) = (vec![Moment::default(); self.machines], None);
        for job in order.iter().map(|&job| job as usize) {
            let mut end = self.moment(self.release.get(job).copied().unwrap_or(0.0));
            for (machine, (free, &time)) in
                free.iter_mut().zip(&self.times[job * self.machines..]).enumerate()
            {
                let setup = before.and_then(|before| {
                    self.setups.get((machine * self.jobs + before) * self.jobs + job)
                });
                let setup = setup.map_or(Moment::default(), |&setup| self.moment(setup));
                let start = end.max(free.plus(setup));
                end = start.plus(self.moment(time));
                *free = end;
                visit(Slot { job, machine, setup, start, end });
            }
            before = Some(job);
        }
    }
}
