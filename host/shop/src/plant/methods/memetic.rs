//! The memetic method: children that lie between two plans, improved by tabu search or by a cool anneal.

use super::{Model, knob, rules, step_nanoseconds, walks};
use crate::plant::model::Plant;
use warpsearch_kernels::{Cooling, Random, Stream};
use warpsearch_runtime::engine::{
    Epoch, Evolution, Genetics, Growth, Launcher, LocalSearch, Memetic, Opened, Prospect, Run,
};

/// On a larger shop, one long walk goes further than a population.
const MOST_STEPS: usize = 1500;

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    let (plant, programs) = (model.plant, &model.programs);
    let first_turn_nanoseconds = 20.0 * plant.steps() as f64 * step_nanoseconds(plant);
    let has_walk = programs.tabu.is_some() || programs.anneal.is_some();
    let share = if model.stages.is_some() { knob("MSHARE", 0.2) } else { 1.0 };
    (has_walk && plant.steps() <= MOST_STEPS).then_some(Prospect { share, first_turn_nanoseconds })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let programs = &model.programs;
    let Some(walk) = programs.tabu.as_ref().or(programs.anneal.as_ref()) else { return Ok(None) };
    let cooling = programs
        .tabu
        .is_none()
        .then(|| walks::schedule(run, model).skipping(knob("SKIP", 0.3) as f32));
    let plans = Plans { plant: model.plant, tails: model.plant.tails(), cooling };
    Ok(Some(Box::new(Memetic::new(plans, Launcher::filling(run, walk)?, None))))
}

struct Plans<'a> {
    plant: &'a Plant,
    tails: Vec<f64>,
    cooling: Option<Cooling>,
}

impl Plans<'_> {
    /// For each step, its choice and the choice before it on that machine.
    fn arcs(&self, solution: &[i32]) -> Vec<[i32; 2]> {
        let (mut arcs, mut last) = (vec![[0; 2]; solution.len()], vec![-1; self.plant.machines()]);
        for &choice in solution {
            let own = self.plant.choices[choice as usize];
            arcs[own.step] = [choice, std::mem::replace(&mut last[own.machine], choice)];
        }
        arcs
    }

    /// For each step, its start and its choice.
    fn starts(&self, solution: &[i32]) -> Vec<(f64, i32)> {
        let (slots, mut starts) = (self.plant.slots(solution), vec![(0.0, 0); solution.len()]);
        for &choice in solution {
            let step = self.plant.choices[choice as usize].step;
            starts[step] = (slots[step].start, choice);
        }
        starts
    }
}

impl Genetics for Plans<'_> {
    fn distance(&self, a: &[i32], b: &[i32]) -> usize {
        self.arcs(a).iter().zip(&self.arcs(b)).filter(|(a, b)| a != b).count()
    }

    /// Each job takes its starts from a point of its own between the parents, and its machines from the nearer.
    fn cross(&self, mother: &[i32], father: &[i32], stream: Stream) -> Vec<i32> {
        let (mut random, mother, father) =
            (Random::new(stream), self.starts(mother), self.starts(father));
        let (mut child, spread) = (Vec::with_capacity(mother.len()), knob("SPREAD", 0.5));
        let middle = 0.5 + knob("MID", 0.4) * (random.share() - 0.5);
        for job in 0..self.plant.jobs.len() {
            let share = (middle + spread * (random.share() - 0.5)).clamp(0.0, 1.0);
            let is_mothers = random.share() < share;
            child.extend(self.plant.steps_of(job).map(|step| {
                let start = share * mother[step].0 + (1.0 - share) * father[step].0;
                (start, if is_mothers { mother[step].1 } else { father[step].1 })
            }));
        }
        child.sort_by(|a, b| a.0.total_cmp(&b.0));
        child.into_iter().map(|(_, choice)| choice).collect()
    }
}

impl Evolution for Plans<'_> {
    fn random(&self, stream: Stream) -> Vec<i32> {
        let (plant, mut random) = (self.plant, Random::new(stream));
        let factors: Vec<f64> = plant.jobs.iter().map(|_| random.share()).collect();
        rules::dispatch(plant, |step| {
            -(factors[plant.job_of[step]] + knob("RND", 0.0)) * (1.0 + self.tails[step])
        })
    }

    fn epoch(&self, number: usize) -> Epoch {
        let steps = self.plant.steps();
        let moves = Growth::by(2, 1).after(number, (knob("WALK", 20.0) * steps as f64) as u64);
        Epoch {
            room: Growth::by(3, 2).up_to(40).after(number, knob("ROOM", 12.0) as u64) as usize,
            near: (knob("NEAR", 0.1) * steps as f64) as usize,
            walk: LocalSearch { cooling: self.cooling, ..LocalSearch::moves(moves) },
            anneal: None,
            unannealed_period: None,
            patience: knob("PAT", 10.0) as usize,
        }
    }

    fn step_nanoseconds(&self) -> f64 {
        step_nanoseconds(self.plant)
    }
}
