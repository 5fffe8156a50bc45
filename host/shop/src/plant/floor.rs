//! The shop floor while a solution is played through. Each step starts as early as it can.

use super::model::{Choice, Plant, Slot};

#[derive(Clone)]
pub struct Floor<'a> {
    plant: &'a Plant,
    /// Of each job: when it can go on, and the step that it goes on with.
    pub ready: Vec<f64>,
    pub next: Vec<usize>,
    /// Of each machine: when it is free, and the family that it is set up for.
    pub free: Vec<f64>,
    pub set_for: Vec<Option<usize>>,
    /// When each job's last step so far has ended.
    pub ends: Vec<f64>,
}

impl<'a> Floor<'a> {
    /// After the work that has begun.
    pub fn new(plant: &'a Plant) -> Self {
        let ready: Vec<f64> = plant.jobs.iter().map(|job| job.release).collect();
        let next = (0..ready.len()).map(|job| plant.steps_of(job).start).collect();
        let (free, set_for) = (plant.free.clone(), plant.set_for.clone());
        let mut own = Self { plant, ends: ready.clone(), ready, next, free, set_for };
        plant.begun.iter().for_each(|&(choice, slot)| own.occupy(choice, slot));
        own
    }

    /// Where a job's next step would lie.
    pub fn slot(&self, choice: usize) -> Slot {
        let (plant, job) = (self.plant, self.plant.job_of_choice(choice));
        let (Choice { machine, time, .. }, ready) = (plant.choices[choice], self.ready[job]);
        if time == 0.0 {
            return Slot { setup: 0.0, start: ready, end: ready };
        }
        let before = self.set_for[machine].unwrap_or(plant.setups.families);
        let setup = plant.setups.time(machine, before, plant.setups.family_of(Some(job)));
        let Some(hours) = &plant.hours else {
            let start = ready.max(self.free[machine] + setup);
            return Slot { setup, start, end: start + time };
        };
        let start =
            hours.reading(machine, ready).max(hours.reading(machine, self.free[machine]) + setup);
        Slot {
            setup,
            start: hours.time(machine, start, true),
            end: hours.time(machine, start + time, false),
        }
    }

    pub fn occupy(&mut self, choice: usize, slot: Slot) {
        let (Choice { step, machine, time }, job) =
            (self.plant.choices[choice], self.plant.job_of_choice(choice));
        (self.ready[job], self.next[job], self.ends[job]) =
            (self.ready[job].max(slot.end), step + 1, slot.end);
        if time > 0.0 {
            self.free[machine] = self.free[machine].max(slot.end);
            self.set_for[machine] = self.plant.setups.family.get(job).copied();
        }
    }

    pub fn is_done(&self, job: usize) -> bool {
        self.next[job] == self.plant.steps_of(job).end
    }

    /// Places the choices whose steps have not begun. `slots` gets each step's.
    pub fn play(&mut self, solution: &[i32], slots: &mut [Slot]) {
        for choice in solution.iter().map(|&choice| choice as usize) {
            let step = self.plant.choices[choice].step;
            if step >= self.next[self.plant.job_of[step]] {
                let slot = self.slot(choice);
                self.occupy(choice, slot);
                slots.get_mut(step).into_iter().for_each(|own| *own = slot);
            }
        }
    }
}

impl Plant {
    /// When each job ends.
    pub fn ends(&self, solution: &[i32]) -> Vec<f64> {
        let mut floor = Floor::new(self);
        floor.play(solution, &mut []);
        floor.ends
    }

    /// If all numbers are whole.
    pub fn cost(&self, solution: &[i32]) -> i64 {
        self.whole_cost(self.ends(solution).into_iter().enumerate())
    }

    /// That of each step.
    pub fn slots(&self, solution: &[i32]) -> Vec<Slot> {
        let mut slots = vec![Slot::default(); self.steps()];
        self.begun.iter().for_each(|&(choice, slot)| slots[self.choices[choice].step] = slot);
        Floor::new(self).play(solution, &mut slots);
        slots
    }

    /// The same plan with its steps in the order of their starts. Each plan has one such form.
    pub fn by_starts(&self, mut solution: Vec<i32>) -> Vec<i32> {
        let slots = self.slots(&solution);
        let key = |&choice: &i32| {
            let step = self.choices[choice as usize].step;
            (slots[step].start, step)
        };
        solution.sort_unstable_by(|a, b| key(a).partial_cmp(&key(b)).expect("times are numbers"));
        solution
    }
}
