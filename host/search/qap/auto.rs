//! `auto` for QAP: epochs of a memetic search over tabu search, each larger than the last.
//!
//! Annealing founds every other population. It gives better founders, but on clustered
//! instances leads them all into one valley, so the others start at random. On those instances
//! they are also large and far apart, with short walks: the clusters are placed by crossover.

use super::genetics::Assignments;
use super::{Programs, Terms, Twins, schedule};
use crate::StopReason;
use crate::search::breeder::{Breeder, FIXED_WIDTH, LocalSearch, solutions};
use crate::search::population::{Nursery, Population};
use crate::search::run::Group;
use crate::search::stages::{Growth, Stage, run_stages};
use crate::search::{Flow, Run, random_permutation};
use bytemuck::Pod;
use warpsearch_kernels::qap::TabuSettings;
use warpsearch_kernels::{Cooling, Word};

pub(super) fn search<W: Word + Pod>(run: &mut Run<'_>, terms: &Terms<'_>) -> Flow<StopReason> {
    let opening = [Stage("quick anneals", Auto::anneal_quickly)];
    let cycle = [
        Stage("founding", Auto::found_population),
        Stage("evolution", Auto::evolve),
        Stage("growth", Auto::grow),
    ];
    run_stages(&mut Auto::new::<W>(run, terms)?, run, &opening, &cycle)
}

/// The tuned numbers. Those that are said to be per facility are multiplied by n.
struct Settings {
    /// Up to this size a walk takes little longer than waking a thread, so on a few threads each
    /// gets `small_walks` of them.
    small_size: usize,
    few_threads: u64,
    small_walks: u64,
    /// The longest tenure, per facility. The walks are too short to need a horizon.
    tenure: u32,
    /// A schedule that halves the temperature more often than this shows deltas of mixed sizes,
    /// as there are among clusters.
    clustered_drop: f32,
    /// Annealing accepts every swap of twins, and pays for it as for any other. So it is left out
    /// from this share of such swaps on, unless the instance is too large for a population.
    most_twin_share: f64,
    too_large: usize,
    /// The quick anneals grow from these sweeps by this factor, up to this many per facility.
    first_sweeps: u64,
    quick_growth: u64,
    quick_sweeps: u64,
    /// The first epoch's walks, in moves per facility, and its population.
    first_moves: u64,
    first_room: u64,
    /// From one epoch to the next.
    sweeps_growth: Growth,
    moves_growth: Growth,
    room_growth: Growth,
    /// Members that differ in no more than this share of their places count as one.
    near: f64,
    /// A clustered instance's random epochs have this many times the members, this share as their
    /// distance, and walks that are this many times shorter, plus a few moves.
    clustered_room: u64,
    clustered_near: f64,
    clustered_shortening: u64,
    clustered_extra_moves: u64,
    /// An epoch ends after this many children per member without a new best.
    patience: usize,
}

const TUNED: Settings = Settings {
    small_size: 100,
    few_threads: 8,
    small_walks: 3,
    tenure: 6,
    clustered_drop: 2.1,
    most_twin_share: 0.1,
    too_large: 500,
    first_sweeps: 16,
    quick_growth: 4,
    quick_sweeps: 2,
    first_moves: 6,
    first_room: 12,
    sweeps_growth: Growth::by(3, 2),
    moves_growth: Growth::by(4, 3),
    room_growth: Growth::by(4, 3).up_to(100),
    near: 1.0 / 6.0,
    clustered_room: 6,
    clustered_near: 0.4,
    clustered_shortening: 16,
    clustered_extra_moves: 8,
    patience: 12,
};

struct Auto<'a> {
    assignments: Assignments<'a>,
    breeder: Breeder,
    annealers: Group,
    walkers: Group,
    cooling: Cooling,
    is_clustered: bool,
    annealing_pays: bool,
    /// Epochs so far, and the sizes of this one.
    epoch: usize,
    sweeps: u64,
    moves: u64,
    room: u64,
    population: Population,
}

impl<'a> Auto<'a> {
    fn new<W: Word + Pod>(run: &mut Run<'_>, terms: &'a Terms<'a>) -> Flow<Self> {
        let (n, twins) = (terms.size, Twins::find(terms, &mut || run.check())?);
        let programs = Programs::<W>::new(run, terms, &twins)?;
        let walk = programs
            .tabu(TabuSettings { longest_tenure: TUNED.tenure * n as u32, horizon: u64::MAX });
        let natural = |run: &Run<'_>| {
            let searches = run.natural_searches(&walk, 1)?;
            let has_several = n <= TUNED.small_size && (2..=TUNED.few_threads).contains(&searches);
            Ok(if has_several { TUNED.small_walks * searches } else { searches })
        };
        let (breeder, usual) = (Breeder::new(run, natural, FIXED_WIDTH)?, schedule(terms));
        Ok(Self {
            annealers: run.open(programs.anneal(), breeder.width() as u64, false)?,
            walkers: run.open(walk, breeder.width() as u64, false)?,
            breeder,
            cooling: run.cooling_or(|| usual),
            is_clustered: usual.drop > TUNED.clustered_drop,
            annealing_pays: twins.share < TUNED.most_twin_share || n > TUNED.too_large,
            assignments: Assignments { terms, twins },
            epoch: 0,
            sweeps: TUNED.first_sweeps,
            moves: TUNED.first_moves * n as u64,
            room: TUNED.first_room,
            population: Population::default(),
        })
    }

    fn size(&self) -> usize {
        self.assignments.terms.size
    }

    /// A clustered instance starts with a random epoch, and any other with an annealed one.
    fn founds_by_annealing(&self) -> bool {
        self.annealing_pays && self.epoch.is_multiple_of(2) != self.is_clustered
    }

    fn places_clusters(&self) -> bool {
        self.is_clustered && !self.founds_by_annealing()
    }

    fn walk(&self) -> LocalSearch {
        let short = self.moves / TUNED.clustered_shortening + TUNED.clustered_extra_moves;
        LocalSearch::moves(if self.places_clusters() { short } else { self.moves })
    }

    fn random_starts(&mut self, run: &Run<'_>) -> Vec<Vec<i32>> {
        let n = self.size();
        self.breeder.fresh(run, &|stream| random_permutation(n, stream))
    }

    fn annealed_starts(&mut self, run: &mut Run<'_>) -> Flow<Vec<Vec<i32>>> {
        let (n, starts) = (self.size(), self.random_starts(run));
        let anneal = LocalSearch::sweeps(self.sweeps, n * (n - 1) / 2, self.cooling);
        Ok(solutions(self.breeder.improve(run, &mut self.annealers, &starts, anneal)?))
    }

    /// A first answer at once. On a large instance one of these anneals takes all the time there is.
    fn anneal_quickly(&mut self, run: &mut Run<'_>) -> Flow<()> {
        while self.annealing_pays && self.sweeps < TUNED.quick_sweeps * self.size() as u64 {
            self.annealed_starts(run)?;
            self.sweeps *= TUNED.quick_growth;
        }
        self.breeder.reuse_given();
        Ok(())
    }

    fn found_population(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let (room, near) = match self.places_clusters() {
            true => (TUNED.clustered_room * self.room, TUNED.clustered_near),
            false => (self.room, TUNED.near),
        };
        self.population =
            Population::new(room as usize, (near * self.size() as f64) as usize, &self.breeder);
        for _ in 0..self.population.founding_generations(&self.breeder) {
            let starts = if self.founds_by_annealing() {
                self.annealed_starts(run)?
            } else {
                self.random_starts(run)
            };
            let walk = self.walk();
            let founders = self.breeder.improve(run, &mut self.walkers, &starts, walk)?;
            self.population.admit(&self.assignments, founders);
        }
        Ok(())
    }

    fn evolve(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let nursery =
            Nursery { search: self.walk(), genetics: &self.assignments, group: &mut self.walkers };
        self.population.evolve(run, &mut self.breeder, nursery, TUNED.patience)
    }

    fn grow(&mut self, _: &mut Run<'_>) -> Flow<()> {
        self.epoch += 1;
        TUNED.sweeps_growth.apply(&mut self.sweeps);
        TUNED.moves_growth.apply(&mut self.moves);
        TUNED.room_growth.apply(&mut self.room);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::stages::with_run;
    use crate::{Problem, generate};

    #[test]
    fn founding_fills_a_population_and_evolution_reaches_the_optimum_of_qap12() {
        let problem = generate("qap12").unwrap().problem;
        let Problem::Qap(qap) = &problem else { unreachable!() };
        with_run(&problem, 100_000, |run| {
            let terms = Terms::new(qap, &mut || Ok(()))?;
            let mut auto = Auto::new::<i32>(run, &terms)?;
            auto.found_population(run)?;
            assert!(auto.population.members().len() > 2);
            for member in auto.population.members() {
                assert_eq!(terms.units.objective(member.cost), problem.evaluate(&member.solution)?);
            }
            auto.evolve(run)?;
            assert_eq!(terms.units.objective(auto.population.best_cost()).as_f64(), 224416.0);
            Ok(())
        });
    }
}
