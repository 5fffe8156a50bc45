//! What is left to decide: the steps that take time and have not begun, in whole numbers.

use crate::plant::JobShop;
use crate::plant::floor::Floor;
use crate::plant::model::{Job, Plant};
use warpsearch_base::Objective;

pub struct Reduced {
    pub open: Plant,
    /// What the jobs cost that have no such step.
    pub settled: i64,
    /// The shop's choice for each of the open ones.
    origins: Vec<i32>,
}

impl Reduced {
    pub fn of(shop: &JobShop) -> Self {
        let whole = shop.whole();
        let mut floor = Floor::new(&whole);
        floor.play(&shop.leading(), &mut []);
        let (mut open, mut origins, mut done) =
            (Plant::new(whole.machines()), Vec::new(), Vec::new());
        let mut families = Vec::new();
        for (job, &dates) in whole.jobs.iter().enumerate() {
            let (before, left) = (open.steps(), floor.next[job]..whole.steps_of(job).end);
            for step in left.clone().filter(|&step| whole.least_time(step) > 0.0) {
                open.add_step(
                    whole.choices[whole.choices_of(step)].iter().map(|it| (it.machine, it.time)),
                );
                origins.extend(whole.choices_of(step).map(|choice| choice as i32));
            }
            if open.steps() == before {
                done.push((job, if left.is_empty() { floor.ends[job] } else { floor.ready[job] }));
                continue;
            }
            open.end_job();
            *open.jobs.last_mut().expect("it was just added") =
                Job { release: floor.ready[job], ..dates };
            families.extend(whole.setups.family.get(job));
        }
        let settled = whole.whole_cost(done.into_iter());
        (open.free, open.set_for) = (floor.free, floor.set_for);
        (open.keeps_order, open.objective) = (whole.keeps_order, whole.objective);
        (open.setups, open.hours) = (whole.setups, whole.hours);
        open.setups.family = families;
        Self { open, settled, origins }
    }

    /// The whole cost, from that of the open jobs.
    pub fn with_settled(&self, cost: i64) -> i64 {
        if self.open.objective == Objective::Makespan {
            cost.max(self.settled)
        } else {
            cost + self.settled
        }
    }

    /// Where the jobs keep one order, they go by their first steps.
    pub fn encode(&self, solution: &[i32]) -> Vec<i32> {
        let own = solution.iter().filter_map(|choice| self.origins.binary_search(choice).ok());
        let own: Vec<i32> = own.map(|choice| choice as i32).collect();
        if !self.open.keeps_order || self.open.has_one_order(&own) {
            return own;
        }
        let steps = own.iter().map(|&choice| self.open.choices[choice as usize].step);
        let firsts = steps.filter(|&step| step == self.open.steps_of(self.open.job_of[step]).start);
        self.open.job_by_job(firsts.map(|step| self.open.job_of[step]))
    }

    pub fn decode(&self, shop: &JobShop, solution: &[i32]) -> Vec<i32> {
        let own: Vec<i32> = solution.iter().map(|&choice| self.origins[choice as usize]).collect();
        shop.judged.by_starts(shop.completed(&own))
    }
}

impl JobShop {
    /// The choices that come before all others: those that have begun, and where the jobs keep one
    /// order, the rest of their jobs.
    pub(crate) fn leading(&self) -> Vec<i32> {
        let plant = &self.given;
        let mut leading: Vec<i32> = plant.begun.iter().map(|begun| begun.0 as i32).collect();
        let mut next = Floor::new(plant).next;
        for &(choice, _) in
            plant.begun.iter().filter(|it| plant.keeps_order && plant.choices[it.0].time > 0.0)
        {
            let job = plant.job_of_choice(choice);
            let end = plant.steps_of(job).end;
            leading.extend(
                (std::mem::replace(&mut next[job], end)..end)
                    .map(|step| plant.quickest(step) as i32),
            );
        }
        leading
    }

    /// A solution with these choices in their order, as far as they fit. The missing steps go on their
    /// quickest machines, just before the next of their job or else at the end.
    pub(crate) fn completed(&self, choices: &[i32]) -> Vec<i32> {
        let (plant, mut solution) = (&self.given, Vec::with_capacity(self.given.steps()));
        let mut next: Vec<usize> =
            (0..plant.jobs.len()).map(|job| plant.steps_of(job).start).collect();
        let quickest = |step| plant.quickest(step) as i32;
        for &choice in self.leading().iter().chain(choices) {
            let step = plant.choices[choice as usize].step;
            let next = &mut next[plant.job_of[step]];
            if step >= *next {
                solution.extend(
                    (std::mem::replace(next, step + 1)..step).map(quickest).chain([choice]),
                );
            }
        }
        let left = next.iter().enumerate().flat_map(|(job, &next)| next..plant.steps_of(job).end);
        solution.extend(left.map(quickest));
        solution
    }

    /// Whether the steps that have not begun keep one order of the jobs. The past may have had another.
    pub(crate) fn keeps_one_order(&self, solution: &[i32]) -> bool {
        let (plant, next) = (&self.given, Floor::new(&self.given).next);
        let is_open = |&choice: &i32| {
            plant.choices[choice as usize].step >= next[plant.job_of_choice(choice as usize)]
        };
        plant.has_one_order(&solution.iter().copied().filter(is_open).collect::<Vec<_>>())
    }
}
