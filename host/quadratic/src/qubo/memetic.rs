//! The memetic method: children of two solutions, improved by tabu search.

use super::landscape::has_outstanding_couplings;
use super::model::Model;
use super::presolve::steps::Structure;
use super::signs::random_signs;
use warpsearch_kernels::{Cooling, Stream};
use warpsearch_runtime::engine::{
    Epoch, Evolution, Genetics, Growth, Launcher, LocalSearch, Memetic, Opened, Prospect, Run,
};

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    // Single flips gain little on sparse rows, unless penalties stall the anneals.
    let share = match model.structure {
        Structure::Application => 1.0,
        Structure::SpinGlass if model.energy.is_dense() => 1.0,
        _ => 0.0,
    };
    let n = model.energy.size();
    let first_walk = TUNED.first_moves.at(n) as f64 * move_nanoseconds(n);
    model.walk.as_ref().map(|_| Prospect {
        share,
        first_turn_nanoseconds: if is_main(model) { 0.0 } else { first_walk },
    })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let Some(walk) = &model.walk else { return Ok(None) };
    let mut walkers = Launcher::filling(run, walk)?;
    let (energy, width) = (model.energy, walkers.width() as u64);
    let anneals_all = is_main(model) && energy.size() <= TUNED.most_dense_size;
    let reheats = is_main(model) && has_outstanding_couplings(energy);
    if reheats {
        walkers = model.annealers.launcher(run, width)?;
    }
    let (size, symmetric, cooling) = (energy.size(), energy.is_symmetric(), model.cooling);
    let signs = Signs { size, symmetric, cooling, anneals_all, reheats };
    Ok(Some(Box::new(Memetic::new(signs, walkers, Some(model.annealers.launcher(run, width)?)))))
}

fn is_main(model: &Model<'_>) -> bool {
    model.energy.is_dense() && model.structure == Structure::SpinGlass
}

/// A reheating's sweep takes about as long as so many tabu moves.
const MOVES_PER_SWEEP: f64 = 10.0;

fn move_nanoseconds(size: usize) -> f64 {
    100.0 + size as f64 / 8.0
}

/// The tuned numbers.
struct Settings {
    /// The walks of the first epoch and the longest: moves per variable, and some more.
    first_moves: Length,
    most_moves: Length,
    first_room: u64,
    first_sweeps: u64,
    /// Up to this size a dense spin glass gets longer anneals, and no members without one. A larger
    /// one would wait too long for its first answer.
    most_dense_size: usize,
    dense_room: u64,
    dense_sweeps: u64,
    /// Where some couplings stand out, variables flip in groups, which tabu search seldom does. A
    /// child is then annealed for this share of the sweeps, with this share of the schedule skipped.
    reheating_share: f64,
    skipped_share: f32,
    /// From one epoch to the next.
    moves_growth: Growth,
    room_growth: Growth,
    sweeps_growth: Growth,
    /// Annealing and tabu search fail on different instances, so both found the population. One
    /// generation in this many does without annealing.
    unannealed_period: usize,
    /// Members that differ in no more than one of this many variables count as one.
    variables_per_near: usize,
    /// Parents that differ in less than one of this many variables are too close, and their child
    /// gets one random flip for every `variables_per_mutation`.
    variables_per_close: usize,
    variables_per_mutation: u64,
    /// An epoch ends after this many children per member without a new best.
    patience: usize,
}

struct Length {
    per_variable: u64,
    more: u64,
}

impl Length {
    fn at(&self, size: usize) -> u64 {
        self.per_variable * size as u64 + self.more
    }
}

const TUNED: Settings = Settings {
    first_moves: Length { per_variable: 2, more: 50 },
    most_moves: Length { per_variable: 20, more: 1000 },
    first_room: 8,
    first_sweeps: 60,
    most_dense_size: 1500,
    dense_room: 6,
    dense_sweeps: 400,
    reheating_share: 0.6,
    skipped_share: 0.25,
    moves_growth: Growth::by(4, 3),
    room_growth: Growth::by(5, 4).up_to(40),
    sweeps_growth: Growth::by(2, 1).up_to(2000),
    unannealed_period: 4,
    variables_per_near: 100,
    variables_per_close: 20,
    variables_per_mutation: 4,
    patience: 3,
};

/// Vectors of signs. In a symmetric problem, a vector and its mirror image are the same.
struct Signs {
    size: usize,
    symmetric: bool,
    cooling: Cooling,
    anneals_all: bool,
    reheats: bool,
}

impl Signs {
    /// -1 if it is b's mirror image that lies nearer to a.
    fn orientation(&self, a: &[i32], b: &[i32]) -> i32 {
        if self.symmetric && 2 * differences(a, b) > self.size { -1 } else { 1 }
    }
}

fn differences(a: &[i32], b: &[i32]) -> usize {
    a.iter().zip(b).map(|(a, b)| u32::from(a != b)).sum::<u32>() as usize
}

impl Genetics for Signs {
    fn distance(&self, a: &[i32], b: &[i32]) -> usize {
        let differences = differences(a, b);
        if self.symmetric { differences.min(self.size - differences) } else { differences }
    }

    /// The child lies halfway between its parents. If they are close, it is pushed away from both.
    fn cross(&self, mother: &[i32], father: &[i32], stream: Stream) -> Vec<i32> {
        let (n, orientation) = (self.size, self.orientation(mother, father));
        let mut child = random_signs(n, stream);
        for ((coin, &mother), &father) in child.iter_mut().zip(mother).zip(father) {
            *coin = if *coin < 0 { mother } else { orientation * father };
        }
        if self.distance(mother, father) < n / TUNED.variables_per_close + 2 {
            for draw in 0..=n as u64 / TUNED.variables_per_mutation {
                child[stream.fork(1).below(draw, n as u32) as usize] *= -1;
            }
        }
        child
    }
}

impl Evolution for Signs {
    fn random(&self, stream: Stream) -> Vec<i32> {
        random_signs(self.size, stream)
    }

    fn epoch(&self, number: usize) -> Epoch {
        let (room, sweeps) = match self.anneals_all {
            true => (TUNED.dense_room, TUNED.dense_sweeps),
            false => (TUNED.first_room, TUNED.first_sweeps),
        };
        let (n, sweeps) = (self.size, TUNED.sweeps_growth.after(number, sweeps));
        let reheating = self.cooling.skipping(TUNED.skipped_share);
        let moves_growth = TUNED.moves_growth.up_to(TUNED.most_moves.at(n));
        Epoch {
            room: TUNED.room_growth.after(number, room) as usize,
            near: n / TUNED.variables_per_near,
            walk: match self.reheats {
                true => LocalSearch::sweeps(
                    (TUNED.reheating_share * sweeps as f64) as u64,
                    n,
                    reheating,
                ),
                false => LocalSearch::moves(moves_growth.after(number, TUNED.first_moves.at(n))),
            },
            anneal: Some(LocalSearch::sweeps(sweeps, n, self.cooling)),
            unannealed_period: Some(TUNED.unannealed_period).filter(|_| !self.anneals_all),
            patience: TUNED.patience,
        }
    }

    fn step_nanoseconds(&self) -> f64 {
        move_nanoseconds(self.size) * if self.reheats { MOVES_PER_SWEEP } else { 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Qubo;
    use crate::qubo::energy::Energy;
    use crate::qubo::presolve::steps::{Presolved, presolve};
    use crate::qubo::signs::with_run;
    use warpsearch_family::random::random_terms;

    #[test]
    fn however_wide_a_generation_is_annealing_initialises_one() {
        let qubo = Qubo::new(40, random_terms(40, 500, 50, [1, 2, 3]), 0.0).unwrap();
        with_run(&qubo.clone(), 100, 1_000_000, |run| {
            let presolved = presolve(run, Energy::new(&qubo, &mut || Ok(()))?)?;
            let presolved = Presolved { structure: Structure::Application, ..presolved };
            let model = Model::new(run, &presolved)?;
            let mut memetic = open(run, &model)?.unwrap();
            for _ in 0..2 {
                memetic.turn(run, run.allowance(1.0))?;
            }
            assert_eq!(run.steps(), 100 * (2 * TUNED.first_moves.at(40) + TUNED.first_sweeps));
            Ok(())
        });
    }
}
