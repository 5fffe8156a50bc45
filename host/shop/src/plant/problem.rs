//! The job shop as users state it.

use super::hours::{Clock, Hours};
use super::model::{Job, Plant, Slot};
use crate::FlowShop;
use crate::setups::Setups;
use std::sync::Arc;
use warpsearch_base::number::{Scale, Survey};
use warpsearch_base::{Objective, Result, Value, limits, refuse};
use warpsearch_kernels::plant::RANK_BITS;

/// The latest time in scaled integers. A kernel keeps a job's rank in the bits below it.
const LATEST: f64 = (1u64 << (61 - RANK_BITS)) as f64;
/// Weights that need more are rounded, which leaves the times their room.
const WEIGHT_ROOM: f64 = (1u64 << 24) as f64;
/// Shifts in hours, days or weeks are whole in a unit that is so many times finer, with some decimals.
const FRACTIONS: [f64; 5] = [1.0, 3.0, 9.0, 27.0, 189.0];
const MOST_DECIMALS: i32 = 12;

/// Find a machine and a time for each step of each job.
///
/// A *choice* is one step on one of its machines. The choices count from 0, in the order in which they
/// were given. A solution lists one for each step, with the steps of each job in their order. Each
/// machine takes its steps in the order of that list, and as early as it can.
#[derive(Clone, Debug)]
pub struct JobShop {
    pub(crate) given: Arc<Plant>,
    /// In whole numbers if the scales are exact, and else as given.
    pub(crate) judged: Arc<Plant>,
    pub(crate) scale: Scale,
    pub(crate) weight_scale: Scale,
}

/// One step of a plan. Jobs, their steps and machines count from 0.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Placement {
    /// The job.
    pub job: usize,
    /// The step within that job.
    pub step: usize,
    /// The machine.
    pub machine: usize,
    /// When it starts.
    pub start: Value,
    /// When it ends. The machine's breaks since the start are no work.
    pub end: Value,
    /// How long the machine is set up for it.
    pub setup: Value,
    /// How long after its due date it ends, or 0. Only a job's last step can be late.
    pub tardiness: Value,
}

/// The coarsest scale that makes all times whole, to within the last bits of a float.
fn exact_scale(plant: &Plant, room: f64) -> Option<Scale> {
    let fractions = &FRACTIONS[..if plant.hours.is_some() { FRACTIONS.len() } else { 1 }];
    let factors = (0..=MOST_DECIMALS)
        .flat_map(|decimals| fractions.iter().map(move |it| it * 10f64.powi(decimals)));
    // A machine's clock is a sum of many shifts.
    let slack = if plant.hours.is_some() { 64.0 } else { 2.0 } * f64::EPSILON;
    let is_whole = |scaled: f64| (scaled - scaled.round()).abs() <= slack * scaled.abs();
    let mut fitting =
        factors.filter(|&it| it <= room && plant.times().all(|time| is_whole(time * it)));
    fitting.next().map(|factor| Scale { factor, exact: true })
}

impl JobShop {
    /// From each job's steps in their order, and each step's choices of a machine and its time there.
    /// A step with a time of 0 passes its machine by. It minimises the makespan.
    pub fn new(machines: usize, jobs: &[Vec<Vec<(usize, f64)>>]) -> Result<Self> {
        limits::check_size(machines, limits::JOBS, "machines")?;
        let mut plant = Plant::new(machines);
        for steps in jobs {
            steps.iter().for_each(|choices| plant.add_step(choices.iter().copied()));
            plant.end_job();
        }
        Self::of(plant)
    }

    pub(crate) fn of(plant: Plant) -> Result<Self> {
        limits::check_size(plant.jobs.len(), limits::JOBS, "jobs")?;
        limits::check_size(plant.choices.len(), limits::OPERATIONS, "choices of a machine")?;
        let mut seen = vec![usize::MAX; plant.machines()];
        for (step, &job) in plant.job_of.iter().enumerate() {
            let name =
                || format!("step {} of job {}", step - plant.steps_of(job).start + 1, job + 1);
            if plant.choices_of(step).is_empty() {
                refuse!("{} has no machine", name());
            }
            for choice in &plant.choices[plant.choices_of(step)] {
                match seen.get_mut(choice.machine).map(|last| std::mem::replace(last, step)) {
                    None => {
                        refuse!("{} has a machine beyond the {} that there are", name(), seen.len())
                    }
                    Some(last) if last == step => refuse!("{} has one machine twice", name()),
                    _ if choice.time < 0.0 => refuse!("{} has a negative time", name()),
                    _ => {}
                }
            }
        }
        let weights = Survey::of(plant.jobs.iter().map(|job| job.weight), "weights")?;
        let weight_scale =
            if weights.whole() { Scale::ONE } else { weights.scale(WEIGHT_ROOM / weights.largest) };
        let times = Survey::of(plant.times(), "times")?;
        let latest = plant.horizon() + times.largest;
        let room =
            LATEST.min(limits::COST / (weights.total * weight_scale.factor).max(1.0)) / latest;
        let scale = exact_scale(&plant, room).unwrap_or_else(|| times.rounding_scale(room));
        let given = Arc::new(plant);
        let judged = match scale.exact && scale.factor != 1.0 {
            true => Arc::new(given.scaled(scale.factor, 1.0)),
            false => Arc::clone(&given),
        };
        Ok(Self { given, judged, scale, weight_scale })
    }

    pub(crate) fn changed(self, change: impl FnOnce(&mut Plant)) -> Result<Self> {
        drop(self.judged);
        let mut plant = Arc::unwrap_or_clone(self.given);
        change(&mut plant);
        Self::of(plant)
    }

    fn with_each_job(
        self,
        values: &[f64],
        what: &str,
        least: f64,
        set: fn(&mut Job, f64),
    ) -> Result<Self> {
        if values.len() != self.given.jobs.len() {
            refuse!(
                "{} jobs need as many {what}, but there are {}",
                self.given.jobs.len(),
                values.len()
            );
        }
        if let Some(at) = values.iter().position(|&value| value < least) {
            refuse!("{what} must not be negative, but number {} is {}", at + 1, values[at]);
        }
        self.changed(|plant| {
            plant.jobs.iter_mut().zip(values).for_each(|(job, &value)| set(job, value))
        })
    }

    /// Their number.
    pub fn jobs(&self) -> usize {
        self.given.jobs.len()
    }

    /// Sets the objective. The tardiness needs due dates by the time that the problem is solved.
    pub fn with_objective(mut self, objective: Objective) -> Self {
        Arc::make_mut(&mut self.given).objective = objective;
        Arc::make_mut(&mut self.judged).objective = objective;
        self
    }

    /// Gives each job a due date. Infinity is none.
    pub fn with_due_dates(self, due: Vec<f64>) -> Result<Self> {
        self.with_each_job(&due, "due dates", f64::NEG_INFINITY, |job, due| job.due = due)
    }

    /// Gives each job a weight in the flowtime and the tardiness, in place of 1.
    pub fn with_weights(self, weights: Vec<f64>) -> Result<Self> {
        self.with_each_job(&weights, "weights", 0.0, |job, weight| job.weight = weight)
    }

    /// Gives each job a time before which it cannot start.
    pub fn with_release_dates(self, release: Vec<f64>) -> Result<Self> {
        Survey::of(release.iter().copied(), "release dates")?;
        self.with_each_job(&release, "release dates", 0.0, |job, release| job.release = release)
    }

    /// Gives each job a family, from 0, and the set-up times by the family before and then the family after:
    /// one table for all machines, or one for each. A set-up may be done before its job arrives, and a
    /// machine's first job needs none.
    pub fn with_setups(self, families: Vec<usize>, times: Vec<f64>) -> Result<Self> {
        let (jobs, machines) = (self.given.jobs.len(), self.given.machines());
        if families.len() != jobs {
            refuse!("{jobs} jobs need as many families, but there are {}", families.len());
        }
        let count = families.iter().max().map_or(0, |&last| last.saturating_add(1));
        let is_shared = times.len() == count.saturating_mul(count);
        if !is_shared && times.len() != count.saturating_mul(count).saturating_mul(machines) {
            refuse!(
                "{count} families need {count} × {count} set-up times, once or for each of the {machines} machines, but there are {}",
                times.len()
            );
        }
        if times.iter().any(|&time| time < 0.0) {
            refuse!("set-up times must not be negative");
        }
        let table = (0..machines).map(|machine| if is_shared { 0 } else { machine }).collect();
        let setups = Setups {
            families: count,
            family: families,
            table,
            between: times,
            initial: Vec::new(),
        };
        self.changed(|plant| plant.setups = setups)
    }

    /// Gives each machine its shifts, each from one time to another within a `period` that repeats from 0 on.
    /// Work and set-ups pause outside them.
    pub fn with_shifts(self, period: f64, shifts: &[Vec<(f64, f64)>]) -> Result<Self> {
        if shifts.len() != self.given.machines() {
            refuse!(
                "{} machines need as many lists of shifts, but there are {}",
                self.given.machines(),
                shifts.len()
            );
        }
        let fits = |&(from, to): &(f64, f64)| 0.0 <= from && from < to && to <= period;
        if let Some(machine) = shifts.iter().position(|own| own.is_empty() || !own.iter().all(fits))
        {
            refuse!(
                "machine {} needs shifts that end after they begin, within 0 and the period of {period}",
                machine + 1
            );
        }
        let machines = shifts.iter().map(|own| Clock::new(own.clone(), period)).collect();
        self.changed(|plant| plant.hours = Some(Hours { horizon: period, period, machines }))
    }

    /// A flow shop with buffers, whose jobs keep one order or may overtake.
    pub(crate) fn of_flow_shop(shop: &FlowShop, keeps_order: bool) -> Result<Self> {
        let mut plant = Plant::new(shop.machines);
        for (job, times) in shop.times.chunks(shop.machines.max(1)).enumerate() {
            times.iter().enumerate().for_each(|(machine, &time)| plant.add_step([(machine, time)]));
            plant.end_job();
            let Job { release, due, weight } = &mut plant.jobs[job];
            for (own, given) in
                [(release, &shop.release), (due, &shop.due), (weight, &shop.weights)]
            {
                *own = given.get(job).copied().unwrap_or(*own);
            }
        }
        (plant.setups, plant.objective) = (Setups::clone(&shop.setups), shop.objective);
        plant.keeps_order = keeps_order;
        Self::of(plant)
    }

    /// True if the search works on the numbers as they were given.
    pub(crate) fn is_exact(&self) -> bool {
        self.scale.exact && (self.weight_scale.exact || self.given.objective == Objective::Makespan)
    }

    /// What the objective's integers are a multiple of.
    pub(crate) fn objective_factor(&self) -> f64 {
        let is_sum = self.given.objective != Objective::Makespan;
        self.scale.factor * if is_sum { self.weight_scale.factor } else { 1.0 }
    }

    pub(crate) fn whole(&self) -> Plant {
        self.given.scaled(self.scale.factor, self.weight_scale.factor)
    }

    /// The same shop, judged in floats.
    pub(crate) fn unscaled(&self) -> Self {
        Self { judged: Arc::clone(&self.given), scale: Scale::NONE, ..self.clone() }
    }

    /// Of one of the judged times.
    pub(crate) fn value(&self, time: f64) -> Value {
        if self.scale.exact {
            Value::unscale(time as i128, self.scale.factor)
        } else {
            Value::Real(time)
        }
    }

    pub(crate) fn check(&self, solution: &[i32]) -> Result<()> {
        let plant = &self.given;
        warpsearch_family::check_length(solution, plant.steps())?;
        let has_dates = plant.jobs.is_empty() || plant.jobs.iter().any(|job| job.due.is_finite());
        if plant.objective == Objective::Tardiness && !has_dates {
            refuse!("the tardiness needs due dates");
        }
        plant.check(solution)
    }

    /// Of jobs that end at these judged times.
    pub(crate) fn objective_of(&self, ends: &[f64]) -> Value {
        let late = ends.iter().enumerate().map(|(job, end)| {
            let weight = self.given.weight_and_due(job).0;
            (weight, (end - self.judged.weight_and_due(job).1).max(0.0))
        });
        match self.given.objective {
            Objective::Makespan => self.value(late.map(|it| it.1).fold(0.0, f64::max)),
            _ if self.is_exact() => {
                let scaled = late.map(|(weight, late)| {
                    i128::from(self.weight_scale.apply(weight)) * late as i128
                });
                Value::unscale(scaled.sum(), self.objective_factor())
            }
            _ => Value::Real(late.map(|(weight, late)| weight * self.value(late).as_f64()).sum()),
        }
    }

    /// The plan of a solution, in the order of its entries.
    pub fn schedule(&self, solution: &[i32]) -> Result<Vec<Placement>> {
        self.check(solution)?;
        let (plant, slots) = (&self.judged, self.judged.slots(solution));
        let placement = |&choice: &i32| {
            let (step, machine) =
                (plant.choices[choice as usize].step, plant.choices[choice as usize].machine);
            let (job, Slot { setup, start, end }) = (plant.job_of[step], slots[step]);
            let steps = plant.steps_of(job);
            let late =
                if step + 1 == steps.end { (end - plant.jobs[job].due).max(0.0) } else { 0.0 };
            let [start, end, setup, tardiness] =
                [start, end, setup, late].map(|time| self.value(time));
            Placement { job, step: step - steps.start, machine, start, end, setup, tardiness }
        };
        Ok(solution.iter().map(placement).collect())
    }
}
