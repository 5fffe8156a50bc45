//! `auto` for QAP: epochs of a memetic search over tabu search, each larger than the last.
//!
//! Annealing founds every other population. It gives better founders, but on clustered
//! instances leads them all into one valley, so the others start at random. On those instances
//! they are also large and far apart, with short walks: the clusters are placed by crossover.

use super::genetics::Assignments;
use super::refinement::match_copies;
use super::relaxation::{Point, Relaxation};
use super::sparse::SparseAnneals;
use super::temperature::{last_temperature, lowered};
use super::{Programs, Terms, Twins, schedule};
use crate::search::breeder::{Breeder, FIXED_WIDTH, LocalSearch, solutions};
use crate::search::population::{Nursery, Population};
use crate::search::run::{Group, Individual};
use crate::search::stages::{Growth, Stage, run_stages};
use crate::search::{Flow, Run, random_permutation};
use crate::{Qap, StopReason};
use bytemuck::Pod;
use std::ops::RangeInclusive;
use warpsearch_kernels::qap::TabuSettings;
use warpsearch_kernels::{Cooling, Word};

pub(super) fn search<W: Word + Pod>(
    run: &mut Run<'_>,
    terms: &Terms<'_>,
    is_matching: bool,
) -> Flow<StopReason> {
    let opening = [
        Stage("colour refinement", Auto::match_copies),
        Stage("quick sparse anneals", Auto::anneal_sparsely_first),
        Stage("first relaxation", Auto::relax_first),
        Stage("quick anneals", Auto::anneal_quickly),
    ];
    let cycle = [
        Stage("founding", Auto::found_population),
        Stage("relaxations", Auto::relax_again),
        Stage("evolution", Auto::evolve),
        Stage("sparse anneals", Auto::anneal_sparsely),
        Stage("growth", Auto::grow),
    ];
    run_stages(&mut Auto::new::<W>(run, terms, is_matching)?, run, &opening, &cycle)
}

/// In graph matching, entries of the same sign are to meet: the flows attract the distances.
/// A sample of the rows tells.
pub(super) fn is_matching(qap: &Qap) -> bool {
    let sum = |values: &[f64], order: usize| {
        values.chunks(order.max(1)).step_by(order / 64 + 1).flatten().sum::<f64>()
    };
    let product = sum(&qap.flow, qap.facilities) * sum(&qap.distance, qap.locations);
    qap.locations <= TUNED.most_relaxed && (qap.sense.sign() < 0 || product <= 0.0)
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
    /// After each, this many sweeps at the last temperature show whether it is cold enough.
    holding_sweeps: u64,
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
    /// Relaxations are for sizes within these. Their matrices take 64 n² bytes.
    fewest_relaxed: usize,
    most_relaxed: usize,
    /// At these sizes a relaxation gets further than annealing does in the same time, on any instance.
    relaxed_first: RangeInclusive<usize>,
    /// The most steps of one. SciPy's default is 30.
    relaxation_steps: usize,
    /// Later relaxations start this share of the way to a random permutation or the best one, in turn.
    restart_shares: [f64; 4],
    /// An epoch has this many of them. The count grows after an epoch in which they beat all
    /// founders, and else shrinks.
    first_relaxations: u64,
    relaxations_growth: Growth,
    /// The walk after a relaxation has this many moves per facility.
    polishing_moves: f64,
    /// In one epoch, for as long as each beats the population.
    most_sparse_anneals: usize,
    /// From this size on an epoch is so long that they run before the first.
    sparse_first: usize,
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
    holding_sweeps: 4,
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
    fewest_relaxed: 16,
    most_relaxed: 5000,
    relaxed_first: 300..=2000,
    relaxation_steps: 50,
    restart_shares: [0.5, 0.1, 0.1, 0.5],
    first_relaxations: 2,
    relaxations_growth: Growth::by(4, 1).up_to(256),
    polishing_moves: 0.5,
    most_sparse_anneals: 4,
    sparse_first: 200,
};

struct Auto<'a> {
    assignments: Assignments<'a>,
    breeder: Breeder,
    annealers: Group,
    walkers: Group,
    cooling: Cooling,
    is_clustered: bool,
    annealing_pays: bool,
    is_matching: bool,
    /// It is made when it is first needed.
    relaxation: Option<Relaxation>,
    relaxations: u64,
    sparse: Option<SparseAnneals>,
    /// Epochs so far, and the sizes of this one.
    epoch: usize,
    sweeps: u64,
    moves: u64,
    room: u64,
    population: Population,
}

impl<'a> Auto<'a> {
    fn new<W: Word + Pod>(
        run: &mut Run<'_>,
        terms: &'a Terms<'a>,
        is_matching: bool,
    ) -> Flow<Self> {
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
            is_matching,
            relaxation: None,
            relaxations: TUNED.first_relaxations,
            sparse: None,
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

    /// Descends from the point that `start` gives, and returns the nearest permutation.
    fn relax(
        &mut self,
        run: &mut Run<'_>,
        start: impl FnOnce(&Relaxation, &mut Run<'_>) -> Flow<Point>,
    ) -> Flow<Vec<i32>> {
        let terms = self.assignments.terms;
        let relaxation = match &mut self.relaxation {
            Some(relaxation) => relaxation,
            empty => empty.insert(Relaxation::new(run, terms)?),
        };
        let (mut point, mut slowest) = (start(relaxation, run)?, 0.0f64);
        for _ in 0..TUNED.relaxation_steps {
            // The assignment solver cannot be interrupted, and the projection needs it too.
            let began = run.seconds();
            if run.options().iterations.is_none()
                && run.deadline().is_some_and(|end| began + 2.0 * slowest > end)
            {
                break;
            }
            let moved = relaxation.step(run, &mut point)?;
            run.offer(terms.cost(&point.vertex), u64::MAX, &point.vertex);
            self.breeder.count(run, 1)?;
            slowest = slowest.max(run.seconds() - began);
            if !moved {
                break;
            }
        }
        let place = relaxation.project(&point);
        run.offer(terms.cost(&place), u64::MAX, &place);
        run.check().map(|()| place)
    }

    fn polish(&mut self, run: &mut Run<'_>, starts: &[Vec<i32>]) -> Flow<Vec<Individual>> {
        let walk = LocalSearch::moves((TUNED.polishing_moves * self.size() as f64) as u64);
        self.breeder.improve(run, &mut self.walkers, starts, walk)
    }

    /// Vertices that the colours cannot tell apart may be paired wrongly, which the walk mends.
    fn match_copies(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let terms = self.assignments.terms;
        if self.is_matching
            && terms.size >= TUNED.fewest_relaxed
            && run.initial().is_empty()
            && let Some(place) = match_copies(terms, &mut || run.check())?
        {
            run.offer(terms.cost(&place), u64::MAX, &place);
            run.check()?;
            self.polish(run, &[place])?;
        }
        Ok(())
    }

    /// Local search cannot find a planted match, and the relaxation finds it at once. Where the user
    /// gives a start, that comes first.
    fn relax_first(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let pays = self.is_matching || TUNED.relaxed_first.contains(&self.size());
        if !pays || self.size() < TUNED.fewest_relaxed {
            return Ok(());
        }
        for start in run.initial().to_vec() {
            run.offer(self.assignments.terms.cost(&start), 0, &start);
        }
        run.check()?;
        let place = self.relax(run, |relaxation, _| Ok(relaxation.barycentre()))?;
        self.polish(run, &[place]).map(drop)
    }

    /// More founders, for as long as they are better than the others.
    fn relax_again(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let (n, mut places) = (self.size(), Vec::new());
        if !(TUNED.fewest_relaxed..=TUNED.most_relaxed).contains(&n) {
            return Ok(());
        }
        for (turn, share) in
            TUNED.restart_shares.into_iter().cycle().take(self.relaxations as usize).enumerate()
        {
            let aim = if turn % 2 == 0 {
                random_permutation(n, self.breeder.stream())
            } else {
                run.best().solution.clone()
            };
            places.push(self.relax(run, |relaxation, run| relaxation.towards(run, aim, share))?);
        }
        let founders = self.polish(run, &places)?;
        if founders.iter().step_by(2).any(|founder| founder.cost < self.population.best_cost()) {
            TUNED.relaxations_growth.apply(&mut self.relaxations);
        } else {
            self.relaxations = (self.relaxations / 2).max(1);
        }
        self.population.admit(&self.assignments, founders);
        Ok(())
    }

    /// A first answer at once. On a large instance one of these anneals takes all the time there is.
    fn anneal_quickly(&mut self, run: &mut Run<'_>) -> Flow<()> {
        while self.annealing_pays && self.sweeps < TUNED.quick_sweeps * self.size() as u64 {
            let minima = self.annealed_starts(run)?;
            self.lower_schedule(run, &minima)?;
            self.sweeps *= TUNED.quick_growth;
        }
        self.breeder.reuse_given();
        Ok(())
    }

    /// Among clusters, the small swaps are not meant to freeze before the quench.
    fn lower_schedule(&mut self, run: &mut Run<'_>, minima: &[Vec<i32>]) -> Flow<()> {
        if !self.is_clustered && run.options().temperatures.is_none() {
            let (n, last) = (self.size(), last_temperature(self.cooling));
            let hold = LocalSearch::sweeps(TUNED.holding_sweeps, n * (n - 1) / 2, last);
            let excess = self.breeder.mean_excess(run, &mut self.annealers, minima, hold)?;
            self.cooling = lowered(self.cooling, n, excess);
        }
        Ok(())
    }

    fn found_population(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let (room, near) = match self.places_clusters() {
            true => (TUNED.clustered_room * self.room, TUNED.clustered_near),
            false => (self.room, TUNED.near),
        };
        self.population =
            Population::new(room as usize, (near * self.size() as f64) as usize, &self.breeder);
        let annealed_cost = run.best().cost;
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
        // Where short walks beat the quick anneals, annealing misplaces the clusters.
        if self.epoch == 0 && self.is_clustered && self.population.best_cost() < annealed_cost {
            self.annealing_pays = false;
        }
        Ok(())
    }

    fn evolve(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let nursery =
            Nursery { search: self.walk(), genetics: &self.assignments, group: &mut self.walkers };
        self.population.evolve(run, &mut self.breeder, nursery, TUNED.patience)
    }

    fn anneal_sparsely_first(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let terms = self.assignments.terms;
        if !self.is_matching {
            self.sparse = SparseAnneals::new(run, terms, self.cooling)?;
        }
        match &mut self.sparse {
            // Where the user gives a start, that comes first.
            Some(sparse) if terms.size >= TUNED.sparse_first && run.initial().is_empty() => {
                sparse.anneal_quickly(run, &mut self.breeder)
            }
            _ => Ok(()),
        }
    }

    /// On a sparse instance, these get more time while they beat the populations.
    fn anneal_sparsely(&mut self, run: &mut Run<'_>) -> Flow<()> {
        for _ in 0..TUNED.most_sparse_anneals {
            let Some(sparse) = &mut self.sparse else { break };
            let ends = sparse.anneal(run, &mut self.breeder)?;
            let leads = ends.iter().any(|end| end.cost < self.population.best_cost());
            sparse.grow(leads);
            self.polish(run, &solutions(ends))?;
            if !leads {
                break;
            }
        }
        Ok(())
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
        with_run(&problem, 2, 100_000, |run| {
            let terms = Terms::new(qap, &mut || Ok(()))?;
            let mut auto = Auto::new::<i32>(run, &terms, false)?;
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

    #[test]
    fn quick_anneals_lower_the_schedule_on_a_grid_and_keep_it_on_uniform_distances() {
        let uniform = generate("tai100a").unwrap().problem;
        let Problem::Qap(qap) = &uniform else { unreachable!() };
        let apart =
            |k: usize, l: usize| ((k % 10).abs_diff(l % 10) + (k / 10).abs_diff(l / 10)) as f64;
        let grid = (0..100 * 100).map(|entry| apart(entry / 100, entry % 100)).collect();
        let layout = Qap::new(qap.flow.clone(), grid).unwrap().into();
        for (problem, is_lowered) in [(&uniform, false), (&layout, true)] {
            let Problem::Qap(qap) = problem else { unreachable!() };
            with_run(problem, 4, 100_000, |run| {
                let terms = Terms::new(qap, &mut || Ok(()))?;
                let mut auto = Auto::new::<i32>(run, &terms, false)?;
                auto.anneal_quickly(run)?;
                assert_eq!(auto.cooling.drop > schedule(&terms).drop, is_lowered);
                Ok(())
            });
        }
    }
}
