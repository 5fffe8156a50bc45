//! Permutation flow shop.

use crate::error::refuse;
use crate::number::{Scale, Survey};
use crate::options::choices;
use crate::{Result, Value, limits};

choices! {
    /// What a flow shop minimises.
    Objective {
        /// When the last job ends
        Makespan = "makespan",
        /// The sum of the jobs' completion times
        Flowtime = "flowtime",
    }
}

/// Find the one order in which all machines take the jobs.
#[derive(Clone, Debug)]
pub struct FlowShop {
    pub(crate) jobs: usize,
    pub(crate) machines: usize,
    /// By job, then machine.
    pub(crate) times: Vec<f64>,
    pub(crate) scale: Scale,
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
        let survey = Survey::of(times.iter().copied(), "processing times")?;
        if let Some(at) = times.iter().position(|&time| time < 0.0) {
            refuse!(
                "job {} has a negative time on machine {}",
                at / machines + 1,
                at % machines + 1
            );
        }
        let scale = survey
            .scale(limits::COST / (survey.total * jobs.max(1) as f64), "the processing times")?;
        Ok(Self { jobs, machines, times, scale, objective: Objective::Makespan })
    }

    /// Sets the objective.
    pub fn with_objective(mut self, objective: Objective) -> Self {
        self.objective = objective;
        self
    }

    /// The earliest schedule of an order, job by job.
    pub fn schedule(&self, order: &[i32]) -> Result<Vec<Operation>> {
        if order.len() != self.jobs {
            refuse!("the order has {} entries, but there are {} jobs", order.len(), self.jobs);
        }
        self.check(order)?;
        let mut operations = Vec::with_capacity(self.times.len());
        self.simulate(order, |job, machine, start, end| {
            operations.push(Operation {
                job,
                machine,
                start: self.value(start),
                end: self.value(end),
            });
        });
        Ok(operations)
    }

    pub(super) fn check(&self, order: &[i32]) -> Result<()> {
        super::check_distinct(order, self.jobs, "job")
    }

    pub(super) fn objective(&self, order: &[i32]) -> Value {
        let mut total = (0, 0.0);
        self.simulate(order, |_, machine, _, end| {
            if machine + 1 == self.machines {
                total = if self.objective == Objective::Makespan {
                    end
                } else {
                    (total.0 + end.0, total.1 + end.1)
                };
            }
        });
        self.value(total)
    }

    fn value(&self, (scaled, real): Moment) -> Value {
        if self.scale.exact {
            Value::unscale(scaled.into(), self.scale.factor)
        } else {
            Value::Real(real)
        }
    }

    /// Calls `visit(job, machine, start, end)` for each operation.
    fn simulate(&self, order: &[i32], mut visit: impl FnMut(usize, usize, Moment, Moment)) {
        let mut free: Vec<Moment> = vec![(0, 0.0); self.machines];
        for &job in order {
            let mut ready: Moment = (0, 0.0);
            let times = &self.times[job as usize * self.machines..];
            for (machine, (free, &time)) in free.iter_mut().zip(times).enumerate() {
                let start = (ready.0.max(free.0), ready.1.max(free.1));
                ready = (start.0 + self.scale.apply(time), start.1 + time);
                *free = ready;
                visit(job as usize, machine, start, ready);
            }
        }
    }
}

/// A time in scaled integers, and as a float for the instances that scaling rounds.
type Moment = (i64, f64);
