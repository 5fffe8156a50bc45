//! The memetic method: children of two assignments, improved by tabu search.
//!
//! Annealing initialises every other population. It gives better initial members, but on clustered
//! instances leads them all into one valley, so the others start at random. On those instances
//! they are also large and far apart, with short walks: the clusters are placed by crossover.

use super::annealing::first_long_sweeps;
use super::crossover::cross;
use super::model::Model;
use super::nesting::Nesting;
use warpsearch_kernels::Stream;
use warpsearch_runtime::engine::{
    Epoch, Evolution, Genetics, Growth, LocalSearch, Memetic, Opened, Prospect, Run,
    random_permutation,
};

/// The tuned numbers.
struct Settings {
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
    /// A nested instance counts as clustered, but has only this many times the members for each level.
    /// One child in so many comes from regrouping one parent.
    room_per_level: u64,
    regrouping_period: u32,
    /// An epoch ends after this many children per member without a new best.
    patience: usize,
}

const TUNED: Settings = Settings {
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
    room_per_level: 3,
    regrouping_period: 3,
    patience: 12,
};

/// The first turn waits as long as this many long anneals, so that the quick ones tune the schedule first.
const DELAY_IN_ANNEALS: f64 = 3.0;

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    let sweeps = if model.annealing_pays() { first_long_sweeps(model.size()) } else { 0 };
    Some(Prospect {
        share: 1.0,
        first_turn_nanoseconds: DELAY_IN_ANNEALS * sweeps as f64 * model.sweep_nanoseconds(),
    })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let (walkers, annealers) =
        (model.launcher(run, &model.walk)?, model.launcher(run, &model.anneal)?);
    let nesting = Nesting::find(model.presolved.terms, &mut || run.check())?;
    let assignments = Assignments { model, nesting, annealing_pays: model.annealing_pays() };
    Ok(Some(Box::new(Memetic::new(assignments, walkers, Some(annealers)))))
}

/// Assignments that differ only by twins are the same.
struct Assignments<'a> {
    model: &'a Model<'a>,
    nesting: Option<Nesting>,
    annealing_pays: bool,
}

impl Genetics for Assignments<'_> {
    fn distance(&self, a: &[i32], b: &[i32]) -> usize {
        a.iter().zip(&*self.model.presolved.twins.align(a, b)).filter(|(a, b)| a != b).count()
    }

    fn cross(&self, mother: &[i32], father: &[i32], stream: Stream) -> Vec<i32> {
        if let Some(nesting) = &self.nesting
            && stream.fork(3).below(0, TUNED.regrouping_period) == 0
        {
            return nesting.regroup(mother, stream.fork(4));
        }
        cross(
            self.model.presolved.terms,
            mother,
            &self.model.presolved.twins.align(mother, father),
            stream,
        )
    }
}

impl Evolution for Assignments<'_> {
    fn random(&self, stream: Stream) -> Vec<i32> {
        random_permutation(self.model.size(), stream)
    }

    fn epoch(&self, number: usize) -> Epoch {
        let (model, n, is_clustered) = (
            self.model,
            self.model.size(),
            self.model.presolved.is_clustered || self.nesting.is_some(),
        );
        let sweeps = TUNED.sweeps_growth.after(number, first_long_sweeps(n));
        let moves = TUNED.moves_growth.after(number, TUNED.first_moves * n as u64);
        let room = TUNED.room_growth.after(number, TUNED.first_room);
        // A clustered instance starts with a random epoch, and any other with an annealed one.
        let anneals = self.annealing_pays && number.is_multiple_of(2) != is_clustered;
        let (room, near, moves) = if is_clustered && !anneals {
            let of_levels = |nesting: &Nesting| {
                (TUNED.room_per_level * nesting.depth() as u64).min(TUNED.clustered_room)
            };
            let short = moves / TUNED.clustered_shortening + TUNED.clustered_extra_moves;
            (
                self.nesting.as_ref().map_or(TUNED.clustered_room, of_levels) * room,
                TUNED.clustered_near,
                short,
            )
        } else {
            (room, TUNED.near, moves)
        };
        Epoch {
            room: room as usize,
            near: (near * n as f64) as usize,
            walk: LocalSearch::moves(moves),
            anneal: anneals.then(|| model.sweeps(sweeps, model.cooling.get())),
            unannealed_period: None,
            patience: TUNED.patience,
        }
    }

    /// Where short walks beat the quick anneals, annealing misplaces the clusters.
    fn initialised(&mut self, epoch: usize, least: i64) {
        if epoch == 0 && self.model.presolved.is_clustered && least < self.model.annealed_cost.get()
        {
            self.annealing_pays = false;
        }
    }

    fn step_nanoseconds(&self) -> f64 {
        self.model.move_nanoseconds()
    }
}
