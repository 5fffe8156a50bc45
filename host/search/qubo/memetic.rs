//! Epochs of a memetic search over tabu search, each larger than the last.

use super::{Energy, Programs, random_signs};
use crate::backend::Program;
use crate::search::breeder::{Breeder, LocalSearch, solutions};
use crate::search::population::{Genetics, Nursery, Population};
use crate::search::portfolio::Method;
use crate::search::run::Group;
use crate::search::stages::{Growth, Stage, run_once};
use crate::search::{Flow, Run};
use bytemuck::Pod;
use warpsearch_kernels::qubo::TabuSettings;
use warpsearch_kernels::{Cooling, Stream, Word};

impl Method for Memetic {
    fn turn(&mut self, run: &mut Run<'_>) -> Flow<Option<i64>> {
        let epoch = [
            Stage("founding", Self::found_population),
            Stage("evolution", Self::evolve),
            Stage("growth", Self::grow),
        ];
        run_once(self, run, &epoch).map(|()| Some(self.population.best_cost()))
    }

    fn step_cost(&self) -> f64 {
        100.0 + self.signs.size as f64 / 3.0
    }
}

/// The tuned numbers.
struct Settings {
    /// Tabu search has one move of tenure for this many variables.
    variables_per_tenure: u32,
    /// The walks of the first epoch and the longest: moves per variable, and some more.
    first_moves: Length,
    most_moves: Length,
    first_room: u64,
    first_sweeps: u64,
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
    variables_per_tenure: 150,
    first_moves: Length { per_variable: 2, more: 50 },
    most_moves: Length { per_variable: 20, more: 1000 },
    first_room: 8,
    first_sweeps: 60,
    moves_growth: Growth::by(4, 3),
    room_growth: Growth::by(5, 4).up_to(40),
    sweeps_growth: Growth::by(2, 1).up_to(2000),
    unannealed_period: 4,
    variables_per_near: 100,
    variables_per_close: 20,
    variables_per_mutation: 4,
    patience: 3,
};

/// Tabu search in one endless round.
pub(super) fn tabu_settings(size: usize) -> TabuSettings {
    TabuSettings {
        cutoff: i64::MAX,
        tenure: size as u32 / TUNED.variables_per_tenure,
        ..TabuSettings::default()
    }
}

/// Vectors of signs. In a symmetric problem, a vector and its mirror image are the same.
struct Signs {
    size: usize,
    symmetric: bool,
}

impl Signs {
    /// -1 if it is b's mirror image that lies nearer to a.
    fn orientation(&self, a: &[i32], b: &[i32]) -> i32 {
        if self.symmetric && 2 * differences(a, b) > self.size { -1 } else { 1 }
    }
}

fn differences(a: &[i32], b: &[i32]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

impl Genetics for Signs {
    fn distance(&self, a: &[i32], b: &[i32]) -> usize {
        let differences = differences(a, b);
        if self.symmetric { differences.min(self.size - differences) } else { differences }
    }

    /// The child lies halfway between its parents. If they are close, it is pushed away from both.
    fn cross(&self, mother: &[i32], father: &[i32], stream: Stream) -> Vec<i32> {
        let (n, orientation) = (self.size, self.orientation(mother, father));
        let coins = random_signs(n, stream).into_iter().enumerate();
        let mut child: Vec<i32> = coins
            .map(|(i, coin)| if coin < 0 { mother[i] } else { orientation * father[i] })
            .collect();
        if self.distance(mother, father) < n / TUNED.variables_per_close + 2 {
            for draw in 0..=n as u64 / TUNED.variables_per_mutation {
                child[stream.fork(1).below(draw, n as u32) as usize] *= -1;
            }
        }
        child
    }
}

pub struct Memetic {
    signs: Signs,
    breeder: Breeder,
    walkers: Group,
    annealers: Group,
    cooling: Cooling,
    /// The sizes of this epoch.
    moves: u64,
    room: u64,
    sweeps: u64,
    population: Population,
}

impl Memetic {
    /// `walk` is tabu search with [`tabu_settings`].
    pub fn new<W: Word + Pod>(
        run: &Run<'_>,
        breeder: Breeder,
        energy: &Energy<'_>,
        programs: &Programs<W>,
        walk: Program,
        cooling: Cooling,
    ) -> Flow<Self> {
        let size = energy.size();
        Ok(Self {
            signs: Signs { size, symmetric: energy.is_symmetric() },
            walkers: run.open(walk, breeder.width() as u64, false)?,
            annealers: programs.open_annealers(run, breeder.width() as u64)?,
            breeder,
            cooling,
            moves: TUNED.first_moves.at(size),
            room: TUNED.first_room,
            sweeps: TUNED.first_sweeps,
            population: Population::default(),
        })
    }

    fn found_population(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let (n, breeder) = (self.signs.size, &mut self.breeder);
        self.population =
            Population::new(self.room as usize, n / TUNED.variables_per_near, breeder);
        // However wide a generation is, both methods get one.
        for generation in 0..self.population.founding_generations(breeder).max(2) {
            let mut starts = breeder.fresh(run, &|stream| random_signs(n, stream));
            if generation % TUNED.unannealed_period != 0 {
                let anneal = LocalSearch::sweeps(self.sweeps, n, self.cooling);
                starts = solutions(breeder.improve(run, &mut self.annealers, &starts, anneal)?);
            }
            let founders =
                breeder.improve(run, &mut self.walkers, &starts, LocalSearch::moves(self.moves))?;
            self.population.admit(&self.signs, founders);
        }
        Ok(())
    }

    fn evolve(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let nursery = Nursery {
            genetics: &self.signs,
            group: &mut self.walkers,
            search: LocalSearch::moves(self.moves),
        };
        self.population.evolve(run, &mut self.breeder, nursery, TUNED.patience)
    }

    fn grow(&mut self, _: &mut Run<'_>) -> Flow<()> {
        TUNED.moves_growth.up_to(TUNED.most_moves.at(self.signs.size)).apply(&mut self.moves);
        TUNED.room_growth.apply(&mut self.room);
        TUNED.sweeps_growth.apply(&mut self.sweeps);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::random_terms;
    use crate::search::qubo::schedule;
    use crate::search::stages::with_run;

    #[test]
    fn however_wide_a_generation_is_annealing_founds_one() {
        let qubo = crate::Qubo::new(40, random_terms(40, 500, 50, [1, 2, 3]), 0.0).unwrap();
        with_run(&qubo.clone().into(), 100, 1_000_000, |run| {
            let energy = Energy::new(&qubo, &mut || Ok(()))?;
            let (programs, cooling) = (
                Programs::<i32>::new(&energy, None, &mut || Ok(()))?,
                schedule(&energy, &mut || Ok(()))?,
            );
            let (breeder, walk) =
                (Breeder::new(run, |_| Ok(1), 1)?, programs.tabu(tabu_settings(40)).program);
            Memetic::new(run, breeder, &energy, &programs, walk, cooling)?.found_population(run)?;
            assert_eq!(run.steps(), 100 * (2 * TUNED.first_moves.at(40) + TUNED.first_sweeps));
            Ok(())
        });
    }
}
