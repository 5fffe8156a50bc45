//! The one memetic driver. In each *epoch* it initialises a population, and then breeds children and
//! improves them by a local search until they stop gaining. A turn is one generation.

use super::allowance::Allowance;
use super::halt::Flow;
use super::incumbent::{Individual, solutions_of};
use super::launcher::{Launcher, LocalSearch};
use super::method::{Method, Turn};
use super::population::{Genetics, Population};
use super::run::Run;
use warpsearch_kernels::Stream;

/// A population grows with the width of a generation, up to this.
const MOST_ROOM_FOR_WIDTH: usize = 64;
/// A population gets at least this many generations to find a new best.
const FEWEST_IDLE_GENERATIONS: usize = 4;
/// From this width on, a generation is bred while the one before it is being improved, which
/// keeps a GPU busy. It goes by the width alone, so that the result is the same on a CPU.
const OVERLAPPING_WIDTH: usize = 128;
/// The walks are then this many times longer, or a GPU would end them before the host has bred.
const OVERLAPPING_LENGTH: u64 = 4;
/// Of a wider generation, only so many children per member may compete, the best.
const CANDIDATES_PER_MEMBER: usize = 2;

/// The sizes of one epoch.
#[derive(Clone, Copy)]
pub struct Epoch {
    pub room: usize,
    /// Two solutions this near count as one.
    pub near: usize,
    /// What improves each initial member and each child.
    pub walk: LocalSearch,
    /// What comes before an initial member's walk.
    pub anneal: Option<LocalSearch>,
    /// If it is given, one initial generation in this many does without the anneal.
    pub unannealed_period: Option<usize>,
    /// It ends after this many children per member without a new best.
    pub patience: usize,
}

/// What a problem tells the driver.
pub trait Evolution: Genetics {
    fn random(&self, stream: Stream) -> Vec<i32>;

    /// They count from 0.
    fn epoch(&self, number: usize) -> Epoch;

    /// Hears the least cost among an epoch's initial members.
    fn initialised(&mut self, _epoch: usize, _least: i64) {}

    fn step_nanoseconds(&self) -> f64;
}

pub struct Memetic<E> {
    evolution: E,
    walkers: Launcher,
    annealers: Option<Launcher>,
    /// This epoch's number and sizes.
    number: usize,
    epoch: Epoch,
    population: Population,
    initial_generations: usize,
    /// The least cost of this epoch, and the children since it was found.
    least: i64,
    idle_children: usize,
    /// The least cost of all epochs.
    reached: i64,
    /// Where generations overlap: the children that are bred, and those that wait to be admitted.
    bred: Option<Vec<Vec<i32>>>,
    improved: Vec<Individual>,
}

impl<E: Evolution> Memetic<E> {
    /// The two launchers have one width. Without `annealers`, no initial member is annealed.
    pub fn new(evolution: E, walkers: Launcher, annealers: Option<Launcher>) -> Self {
        let mut memetic = Self {
            epoch: evolution.epoch(0),
            evolution,
            walkers,
            annealers,
            number: 0,
            population: Population::default(),
            initial_generations: 0,
            least: i64::MAX,
            idle_children: 0,
            reached: i64::MAX,
            bred: None,
            improved: Vec::new(),
        };
        memetic.begin_epoch(0);
        memetic
    }

    fn begin_epoch(&mut self, number: usize) {
        (self.number, self.epoch) = (number, self.evolution.epoch(number));
        let room = self.epoch.room.max(self.walkers.width().min(MOST_ROOM_FOR_WIDTH));
        if self.walkers.width() >= OVERLAPPING_WIDTH {
            self.epoch.walk.steps *= OVERLAPPING_LENGTH;
            self.epoch.walk.survivors = CANDIDATES_PER_MEMBER * room;
        }
        self.population = Population::new(room, self.epoch.near);
        (self.initial_generations, self.idle_children) = (0, 0);
        (self.bred, self.improved) = (None, Vec::new());
    }

    fn is_initialised(&self) -> bool {
        // However wide a generation is, both kinds of initial member get one.
        let fewest = if self.epoch.unannealed_period.is_some() { 2 } else { 1 };
        self.initial_generations
            >= self.population.room().div_ceil(self.walkers.width()).max(fewest)
    }

    fn initialise(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let Epoch { anneal, unannealed_period, walk, .. } = self.epoch;
        let mut starts = self.walkers.fresh(run, &|stream| self.evolution.random(stream));
        let skips = |period: usize| self.initial_generations.is_multiple_of(period);
        if let Some((anneal, annealers)) = anneal.zip(self.annealers.as_mut())
            && !unannealed_period.is_some_and(skips)
        {
            starts = solutions_of(annealers.improve(run, &starts, anneal)?);
        }
        let members = self.walkers.improve(run, &starts, walk)?;
        run.hear_independent(&members);
        self.population.admit(&self.evolution, members);
        (self.least, self.initial_generations) =
            (self.population.best_cost(), self.initial_generations + 1);
        if self.is_initialised() {
            self.evolution.initialised(self.number, self.least);
        }
        Ok(())
    }

    fn evolve(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let Self { evolution, population, walkers, bred, improved, .. } = self;
        let (width, overlaps) = (walkers.width(), walkers.width() >= OVERLAPPING_WIDTH);
        let (base, mut draws) = (run.new_stream(), 0..);
        let mut next_generation = || {
            population.admit(evolution, std::mem::take(improved));
            population.breed(evolution, width, || base.fork(draws.next().unwrap_or(0)))
        };
        let children = bred.take().unwrap_or_else(&mut next_generation);
        let mut meanwhile = || *bred = overlaps.then(&mut next_generation);
        self.improved = walkers.improve_while(run, &children, self.epoch.walk, &mut meanwhile)?;
        let least = self.improved.iter().map(|child| child.cost).fold(self.least, i64::min);
        self.idle_children = if least < self.least { 0 } else { self.idle_children + width };
        self.least = least;
        let patience = self.epoch.patience * self.population.room();
        if self.idle_children >= patience.max(FEWEST_IDLE_GENERATIONS * width) {
            self.begin_epoch(self.number + 1);
        }
        Ok(())
    }
}

impl<E: Evolution> Method for Memetic<E> {
    fn turn(&mut self, run: &mut Run<'_>, _: Allowance) -> Flow<Turn> {
        if self.is_initialised() {
            self.evolve(run)?
        } else {
            self.initialise(run)?
        }
        self.reached = self.reached.min(self.least);
        Ok(Turn::Reached(self.reached))
    }

    fn step_nanoseconds(&self) -> f64 {
        self.evolution.step_nanoseconds()
    }
}
