//! The stages of a hybrid flow shop: groups of machines that all jobs visit in one order, or skip.

use crate::plant::model::Plant;
use warpsearch_kernels::plant::WIDEST_PLAIN_STAGE;
use warpsearch_runtime::engine::UnionFind;

/// A table by stage and job may have so many entries for each step. With more, the jobs have little in common.
const MOST_ENTRIES_PER_STEP: usize = 8;

pub struct Stages {
    /// By stage and job.
    pub steps: Vec<Vec<Option<usize>>>,
    /// Each stage's number of machines.
    pub widths: Vec<usize>,
}

impl Stages {
    /// Machines that are choices for one step are of one stage.
    pub fn find(plant: &Plant) -> Option<Self> {
        let (machines, mut groups) = (plant.machines(), UnionFind::singletons(plant.machines()));
        for pair in plant.choices.windows(2).filter(|pair| pair[0].step == pair[1].step) {
            groups.join(pair[0].machine, pair[1].machine);
        }
        let (sets, mut group_of) = (groups.sets(0..machines), vec![0; machines]);
        for (group, set) in sets.iter().enumerate() {
            set.iter().for_each(|&machine| group_of[machine] = group);
        }
        let group = |step: usize| group_of[plant.choices[plant.choices_of(step).start].machine];
        let (mut followers, mut ahead) = (vec![Vec::new(); machines], vec![0; machines]);
        let mut members = vec![Vec::new(); machines];
        for step in 0..plant.steps() {
            members[group(step)].push(step);
            if step > 0 && plant.job_of[step - 1] == plant.job_of[step] {
                followers[group(step - 1)].push(group(step));
                ahead[group(step)] += 1;
            }
        }
        let mut order: Vec<usize> =
            (0..machines).filter(|&it| ahead[it] == 0 && !members[it].is_empty()).collect();
        let mut done = 0;
        while let Some(&next) = order.get(done) {
            for &follower in &followers[next] {
                ahead[follower] -= 1;
                order.extend((ahead[follower] == 0).then_some(follower));
            }
            done += 1;
        }
        let is_sparse = order.len() * plant.jobs.len() > MOST_ENTRIES_PER_STEP * plant.steps();
        if ahead.iter().any(|&count| count > 0) || is_sparse && !plant.keeps_order {
            return None;
        }
        let by_job = |&stage: &usize| {
            let mut steps = vec![None; plant.jobs.len()];
            members[stage].iter().for_each(|&step| steps[plant.job_of[step]] = Some(step));
            steps
        };
        Some(Self {
            steps: order.iter().map(by_job).collect(),
            widths: order.iter().map(|&it| sets[it].len()).collect(),
        })
    }

    /// See [`warpsearch_kernels::plant::Stages::widths`].
    pub fn is_plain(&self, plant: &Plant, stage: usize) -> bool {
        let is_alike = |step: &Option<usize>| {
            let choices = step.map_or(&[][..], |step| &plant.choices[plant.choices_of(step)]);
            choices.len() == self.widths[stage]
                && choices
                    .iter()
                    .all(|it| it.time == choices[0].time && plant.free[it.machine] == 0.0)
        };
        !plant.setups.exist()
            && plant.hours.is_none()
            && self.widths[stage] <= WIDEST_PLAIN_STAGE
            && self.steps[stage].iter().all(is_alike)
    }
}
