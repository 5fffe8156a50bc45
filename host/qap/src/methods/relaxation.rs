//! Descends on the doubly stochastic matrices, rounds, and polishes. Local search cannot find a
//! planted match, and this finds it at once.

use super::frank_wolfe::{Point, Relaxation};
use super::model::Model;
use super::presolve::steps::MOST_MATCHED;
use std::ops::RangeInclusive;
use warpsearch_runtime::engine::{
    Allowance, Flow, Launcher, Method, Opened, Prospect, Run, Turn, random_permutation,
};

/// Its matrices take 64 n² bytes.
const SIZES: RangeInclusive<usize> = 16..=MOST_MATCHED;
/// At these sizes a relaxation gets further than annealing does in the same time, on any instance.
const LEADING_SIZES: RangeInclusive<usize> = 300..=2000;
/// Its weight while nothing gains, where it leads and elsewhere. Restarts seldom gain, so both are small.
const LEADING_SHARE: f64 = 0.25;
const TRAILING_SHARE: f64 = 0.03;
/// In graph matching only its restarts can confirm the best, and it loses this weight if it trails.
const MATCHING_SHARE: f64 = 2.0;
/// Up to this size a step is short, and each thread takes a descent of its own. Above it, the
/// threads share the matrix products of one.
const MOST_SEPARATE: usize = 500;
/// The most steps of a descent. SciPy's default is 30.
const STEPS: usize = 50;
/// Later descents start this share of the way to a random permutation or the best one, in turn.
const RESTART_SHARES: [f64; 4] = [0.5, 0.1, 0.1, 0.5];
/// A step takes about as long as this many tabu moves.
const MOVES_PER_STEP: f64 = 100.0;

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    let descent = STEPS as f64 * MOVES_PER_STEP * model.move_nanoseconds();
    SIZES.contains(&model.size()).then_some(match model.size() {
        _ if model.presolved.is_matching => {
            Prospect { share: MATCHING_SHARE, first_turn_nanoseconds: 0.0 }
        }
        size if LEADING_SIZES.contains(&size) => {
            Prospect { share: LEADING_SHARE, first_turn_nanoseconds: 0.0 }
        }
        _ => Prospect { share: TRAILING_SHARE, first_turn_nanoseconds: descent / 4.0 },
    })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let cpu = run.machine().cpu.clone();
    let relaxation = Relaxation::new(cpu, model.presolved.terms, &mut || run.check())?;
    let width = if model.size() <= MOST_SEPARATE { run.host_width() } else { 1 };
    let walkers = Launcher::of(run, &model.walk, width as u64)?;
    Ok(Some(Box::new(Descents { model, relaxation, walkers, begun: 0, least: i64::MAX })))
}

struct Descents<'a> {
    model: &'a Model<'a>,
    relaxation: Relaxation,
    walkers: Launcher,
    begun: usize,
    /// Of the descents that owe nothing to the best.
    least: i64,
}

/// Of the descent that has so many before it.
fn aims_at_random(descent: usize) -> bool {
    descent % 2 == 1
}

impl Descents<'_> {
    /// The first is the barycentre.
    fn next_start(&mut self, run: &mut Run<'_>) -> Flow<Point> {
        self.begun += 1;
        let Some(restart) = self.begun.checked_sub(2) else {
            return Ok(self.relaxation.barycentre());
        };
        let aim = match aims_at_random(self.begun - 1) || run.best().cost == i64::MAX {
            true => random_permutation(self.model.size(), run.new_stream()),
            false => run.best().solution.clone(),
        };
        self.relaxation.towards(
            &mut || run.check(),
            aim,
            RESTART_SHARES[restart % RESTART_SHARES.len()],
        )
    }

    /// A step of each descent that is still moving.
    fn step(&self, run: &mut Run<'_>, descents: &mut [(Point, bool)]) -> Flow<()> {
        let relaxation = &self.relaxation;
        if let [(point, moves)] = descents {
            *moves = relaxation.step(&mut || run.check(), point)?;
            return Ok(());
        }
        let moving = descents.iter_mut().filter(|descent| descent.1).collect();
        run.machine().cpu.for_each(moving, |(point, moves)| {
            *moves = matches!(relaxation.step(&mut || Ok(()), point), Ok(true));
        });
        Ok(())
    }
}

impl Method for Descents<'_> {
    fn turn(&mut self, run: &mut Run<'_>, _: Allowance) -> Flow<Turn> {
        let (first, count) = (self.begun, if self.begun == 0 { 1 } else { self.walkers.width() });
        let starts = (0..count).map(|_| Ok((self.next_start(run)?, true)));
        let (mut descents, mut slowest) = (starts.collect::<Flow<Vec<_>>>()?, 0.0f64);
        let offer = |run: &mut Run<'_>, place: &[i32]| {
            run.offer(self.model.presolved.terms.cost(place), u64::MAX, place);
        };
        for _ in 0..STEPS {
            // The assignment solver cannot be interrupted, and the projection needs it too.
            if descents.iter().all(|descent| !descent.1) || !run.has_time_for(2.0 * slowest) {
                break;
            }
            let began = run.seconds();
            self.step(run, &mut descents)?;
            descents.iter().for_each(|(point, _)| offer(run, &point.vertex));
            run.spend(1)?;
            slowest = slowest.max(run.seconds() - began);
        }
        let places: Vec<_> =
            descents.iter().map(|(point, _)| self.relaxation.project(point)).collect();
        places.iter().for_each(|place| offer(run, place));
        let polished = self.walkers.improve(run, &places, self.model.polishing())?;
        let own = || polished.iter().zip(first..).filter(|&(_, at)| at == 0 || aims_at_random(at));
        run.hear_independent(own().map(|(end, _)| end));
        self.least = own().map(|(end, _)| end.cost).fold(self.least, i64::min);
        Ok(if self.model.presolved.is_matching {
            Turn::Reached(self.least)
        } else {
            Turn::Continues
        })
    }

    fn step_nanoseconds(&self) -> f64 {
        // Each step of a descent comes with some moves of its walk.
        MOVES_PER_STEP / 2.0 * self.model.move_nanoseconds()
    }
}
