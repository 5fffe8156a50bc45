//! The numbers of a job shop: as they were given, scaled to whole ones, or reduced for a search.

use super::hours::Hours;
use crate::setups::Setups;
use std::ops::Range;
use warpsearch_base::{Objective, Result, refuse};

/// One step on one of its machines. With a time of 0 it passes the machine by.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub step: usize,
    pub machine: usize,
    pub time: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Job {
    pub release: f64,
    /// Infinity is none.
    pub due: f64,
    pub weight: f64,
}

/// When a step is worked on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    pub setup: f64,
    pub start: f64,
    pub end: f64,
}

#[derive(Clone, Debug)]
pub struct Plant {
    pub jobs: Vec<Job>,
    /// Where each job's steps start, and where the last end.
    first_step: Vec<usize>,
    /// The same for each step's choices.
    first_choice: Vec<usize>,
    /// Of each step.
    pub job_of: Vec<usize>,
    pub choices: Vec<Choice>,
    /// Of each machine: when it is first free, and the family that it is then set up for.
    pub free: Vec<f64>,
    pub set_for: Vec<Option<usize>>,
    pub setups: Setups,
    pub hours: Option<Hours>,
    /// The choices that stay where they are, by their starts.
    pub begun: Vec<(usize, Slot)>,
    /// All machines take the jobs in one order, as in a flow shop.
    pub keeps_order: bool,
    pub objective: Objective,
}

impl Plant {
    pub fn new(machines: usize) -> Self {
        Self {
            jobs: Vec::new(),
            first_step: vec![0],
            first_choice: vec![0],
            job_of: Vec::new(),
            choices: Vec::new(),
            free: vec![0.0; machines],
            set_for: vec![None; machines],
            setups: Setups::default(),
            hours: None,
            begun: Vec::new(),
            keeps_order: false,
            objective: Objective::Makespan,
        }
    }

    /// Adds a step to the job that [`Plant::end_job`] will end.
    pub fn add_step(&mut self, choices: impl IntoIterator<Item = (usize, f64)>) {
        let step = self.steps();
        self.choices.extend(choices.into_iter().map(|(machine, time)| Choice {
            step,
            machine,
            time,
        }));
        self.first_choice.push(self.choices.len());
        self.job_of.push(self.jobs.len());
    }

    pub fn end_job(&mut self) {
        self.jobs.push(Job { release: 0.0, due: f64::INFINITY, weight: 1.0 });
        self.first_step.push(self.steps());
    }

    pub fn steps(&self) -> usize {
        self.job_of.len()
    }

    pub fn machines(&self) -> usize {
        self.free.len()
    }

    pub fn steps_of(&self, job: usize) -> Range<usize> {
        self.first_step[job]..self.first_step[job + 1]
    }

    pub fn choices_of(&self, step: usize) -> Range<usize> {
        self.first_choice[step]..self.first_choice[step + 1]
    }

    pub fn job_of_choice(&self, choice: usize) -> usize {
        self.job_of[self.choices[choice].step]
    }

    pub fn is_flexible(&self) -> bool {
        self.choices.len() > self.steps()
    }

    pub fn quickest(&self, step: usize) -> usize {
        let by_time =
            |a: &usize, b: &usize| self.choices[*a].time.total_cmp(&self.choices[*b].time);
        self.choices_of(step).min_by(by_time).expect("every step has a choice")
    }

    pub fn least_time(&self, step: usize) -> f64 {
        self.choices[self.quickest(step)].time
    }

    /// For each step, the least time that the later ones of its job take.
    pub fn tails(&self) -> Vec<f64> {
        let mut tails = vec![0.0; self.steps()];
        for step in
            (1..self.steps()).rev().filter(|&step| self.job_of[step - 1] == self.job_of[step])
        {
            tails[step - 1] = tails[step] + self.least_time(step);
        }
        tails
    }

    /// In a sum, a job costs this weight for each unit of time that it ends after this date.
    pub fn weight_and_due(&self, job: usize) -> (f64, f64) {
        self.objective.weight_and_due(self.jobs[job].weight, self.jobs[job].due)
    }

    /// The cost of jobs that end at these times, if all numbers are whole.
    pub fn whole_cost(&self, ends: impl Iterator<Item = (usize, f64)>) -> i64 {
        ends.fold(0, |cost, (job, end)| match (self.objective, self.weight_and_due(job)) {
            (Objective::Makespan, _) => cost.max(end as i64),
            (_, (weight, due)) => cost + weight as i64 * (end - due).max(0.0) as i64,
        })
    }

    /// All its times and dates.
    pub fn times(&self) -> impl Iterator<Item = f64> + Clone {
        let dates = self.jobs.iter().flat_map(|job| [job.release, job.due]);
        let own = self.choices.iter().map(|choice| choice.time).chain(self.free.iter().copied());
        own.chain(dates.filter(|&date| date != f64::INFINITY))
            .chain(self.setups.times())
            .chain(self.hours.iter().flat_map(Hours::times))
            .chain(self.begun.iter().flat_map(|(_, slot)| [slot.start, slot.end]))
    }

    /// No step of any solution ends later.
    pub fn horizon(&self) -> f64 {
        let setup = self.setups.times().fold(0.0, f64::max);
        let span = |choice: &Choice| match &self.hours {
            Some(hours) => {
                hours.period * (2.0 + (choice.time + setup) / hours.periodic(choice.machine))
            }
            None => choice.time + setup,
        };
        let longest =
            |step| self.choices[self.choices_of(step)].iter().map(span).fold(0.0, f64::max);
        let dates = self.jobs.iter().map(|job| job.release).chain(self.free.iter().copied());
        let dates = dates.chain(self.begun.iter().map(|(_, slot)| slot.end));
        dates.fold(self.hours.as_ref().map_or(0.0, |hours| hours.horizon), f64::max)
            + (0..self.steps()).map(longest).sum::<f64>()
    }

    /// With its times and its weights multiplied and rounded. A step that takes time still does.
    pub fn scaled(&self, factor: f64, weight_factor: f64) -> Self {
        let (mut own, scaled) = (self.clone(), |time: f64| (time * factor).round());
        for Job { release, due, weight } in &mut own.jobs {
            (*release, *due, *weight) =
                (scaled(*release), scaled(*due), (*weight * weight_factor).round());
        }
        for Choice { time, .. } in own.choices.iter_mut().filter(|choice| choice.time > 0.0) {
            *time = scaled(*time).max(1.0);
        }
        let slots = own.begun.iter_mut().flat_map(|(_, slot)| [&mut slot.start, &mut slot.end]);
        let lists = [&mut own.free, &mut own.setups.between, &mut own.setups.initial];
        lists.into_iter().flatten().chain(slots).for_each(|time| *time = scaled(*time));
        own.hours = self.hours.as_ref().map(|hours| hours.map(scaled));
        own
    }

    /// Refuses a list that does not have one choice for each step, in the order of each job.
    pub fn check(&self, solution: &[i32]) -> Result<()> {
        let mut next = self.first_step.clone();
        for &entry in solution {
            let Some(choice) = usize::try_from(entry).ok().filter(|&it| it < self.choices.len())
            else {
                refuse!("{} is no choice; there are {}", i64::from(entry) + 1, self.choices.len());
            };
            let (step, job) = (self.choices[choice].step, self.job_of_choice(choice));
            if step != next[job] {
                let fault = if step < next[job] { "twice" } else { "before an earlier one" };
                refuse!(
                    "step {} of job {} comes {fault}",
                    step - self.first_step[job] + 1,
                    job + 1
                );
            }
            next[job] += 1;
        }
        Ok(())
    }

    /// Whether one order of the jobs agrees with every machine's.
    pub fn has_one_order(&self, solution: &[i32]) -> bool {
        let (mut last, mut followers) =
            (vec![None; self.machines()], vec![Vec::new(); self.jobs.len()]);
        let mut ahead = vec![0; self.jobs.len()];
        for choice in
            solution.iter().map(|&it| &self.choices[it as usize]).filter(|it| it.time > 0.0)
        {
            let job = self.job_of[choice.step];
            if let Some(before) = last[choice.machine].replace(job) {
                followers[before].push(job);
                ahead[job] += 1;
            }
        }
        let mut ready: Vec<usize> = (0..ahead.len()).filter(|&job| ahead[job] == 0).collect();
        while let Some(job) = ready.pop() {
            for &follower in &followers[job] {
                ahead[follower] -= 1;
                ready.extend((ahead[follower] == 0).then_some(follower));
            }
        }
        ahead.iter().all(|&count| count == 0)
    }

    /// The jobs one after another, each step on its quickest machine.
    pub fn job_by_job(&self, order: impl IntoIterator<Item = usize>) -> Vec<i32> {
        let steps = order.into_iter().flat_map(|job| self.steps_of(job));
        steps.map(|step| self.quickest(step) as i32).collect()
    }
}
