//! The memetic method: children that lie between two plans, improved by tabu search.

use super::{Model, rules, step_nanoseconds};
use crate::plant::model::Plant;
use warpsearch_kernels::{Random, Stream};
use warpsearch_runtime::engine::{
    Epoch, Evolution, Genetics, Growth, Launcher, LocalSearch, Memetic, Opened, Prospect, Run,
};

pub const NAME: &str = "memetic";

/// The tuned numbers.
struct Settings {
    /// On a larger shop, one long walk goes further than a population.
    most_steps: usize,
    /// Where the shop has stages, the dispatcher mostly does better.
    staged_share: f64,
    /// The first epoch's walks, in moves for each step of the shop, and its population.
    first_moves: u64,
    first_room: u64,
    /// From one epoch to the next.
    moves_growth: Growth,
    room_growth: Growth,
    /// Plans that differ at no more than this share of their steps count as one.
    near: f64,
    /// A child lies within so wide a range around the middle of its parents, and each job around that.
    child_spread: f64,
    job_spread: f64,
    /// An epoch ends after this many children per member without a new best.
    patience: usize,
}

const TUNED: Settings = Settings {
    most_steps: 1500,
    staged_share: 0.2,
    first_moves: 60,
    first_room: 10,
    moves_growth: Growth::by(2, 1),
    room_growth: Growth::by(3, 2).up_to(40),
    near: 0.1,
    child_spread: 0.4,
    job_spread: 0.5,
    patience: 10,
};

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    let plant = model.plant;
    let first_turn_nanoseconds =
        TUNED.first_moves as f64 * plant.steps() as f64 * step_nanoseconds(plant);
    let share = if model.stages.is_some() { TUNED.staged_share } else { 1.0 };
    (model.programs.tabu.is_some() && plant.steps() <= TUNED.most_steps)
        .then_some(Prospect { share, first_turn_nanoseconds })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let Some(walk) = &model.programs.tabu else { return Ok(None) };
    let plans = Plans { plant: model.plant, tails: model.plant.tails() };
    Ok(Some(Box::new(Memetic::new(plans, Launcher::filling(run, walk)?, None))))
}

struct Plans<'a> {
    plant: &'a Plant,
    tails: Vec<f64>,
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
        let mut child = Vec::with_capacity(mother.len());
        let middle = 0.5 + TUNED.child_spread * (random.share() - 0.5);
        for job in 0..self.plant.jobs.len() {
            let share = (middle + TUNED.job_spread * (random.share() - 0.5)).clamp(0.0, 1.0);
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
    /// By the most work that is left, which counts for each job by a random factor.
    fn random(&self, stream: Stream) -> Vec<i32> {
        let (plant, mut random) = (self.plant, Random::new(stream));
        let factors: Vec<f64> = plant.jobs.iter().map(|_| 1.0 + random.share()).collect();
        rules::dispatch(plant, |step| -factors[plant.job_of[step]] * (1.0 + self.tails[step]))
    }

    fn epoch(&self, number: usize) -> Epoch {
        let steps = self.plant.steps();
        Epoch {
            room: TUNED.room_growth.after(number, TUNED.first_room) as usize,
            near: (TUNED.near * steps as f64) as usize,
            walk: LocalSearch::moves(
                TUNED.moves_growth.after(number, TUNED.first_moves * steps as u64),
            ),
            anneal: None,
            unannealed_period: None,
            patience: TUNED.patience,
        }
    }

    fn step_nanoseconds(&self) -> f64 {
        step_nanoseconds(self.plant)
    }
}
