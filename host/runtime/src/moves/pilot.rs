//! What a short walk learns about a problem: how long a delta takes, and its temperatures.

use super::posed::Posed;
use crate::engine::{Check, Flow, cooling};
use std::hint::black_box;
use std::time::{Duration, Instant};
use warpsearch_kernels::moves::Moves;
use warpsearch_kernels::{Cooling, Random, Stream};

/// Deltas are timed for this long.
const TIMING: Duration = Duration::from_micros(20);
/// A core does about this many of the kernels' element operations in a nanosecond.
const OPERATIONS_PER_NANOSECOND: f64 = 8.0;
/// The pilot descends with so many proposals per entry of a solution, and samples as many moves before and after.
const DESCENT_PROPOSALS: usize = 100;
const SAMPLES: usize = 10;
/// The schedule starts at this share of the mean uphill move from a random solution.
const HOT_SHARE: f64 = 0.3;
/// It ends where the smallest uphill moves after the descent, one for so many entries, are `COLD_DELTA`
/// times the temperature. The quench sees to the rest.
const ENTRIES_PER_ACTIVE_MOVE: f64 = 4.0;
const COLD_DELTA: f64 = 3.0;
const QUENCH: f32 = 4.0;

/// In element operations. It decides only where searches pause, and so may follow the clock.
pub fn delta_cost<M: Moves>(posed: &Posed<'_, M>) -> u32 {
    let (solution, moves) = (posed.start(Stream::new(0, 0)), posed.sizes[2] as usize);
    let (cache, mut random) = (posed.evaluate(&solution).1, Random::new(Stream::new(0, 1)));
    let (clock, mut count) = (Instant::now(), 0);
    // Doubling keeps the clock's own time out of it.
    while moves > 0 && clock.elapsed() < TIMING {
        for _ in 0..=count {
            black_box(posed.problem.delta(&solution, &cache, random.below(moves)));
        }
        count = 2 * count + 1;
    }
    let nanoseconds = clock.elapsed().as_nanos() as f64 / f64::from(count.max(1));
    (OPERATIONS_PER_NANOSECOND * nanoseconds).clamp(1.0, 1e9) as u32
}

struct Pilot<'a, M> {
    posed: &'a Posed<'a, M>,
    solution: Vec<i32>,
    cache: Vec<i32>,
    random: Random,
}

impl<M: Moves> Pilot<'_, M> {
    /// Proposes so many moves per entry, and makes the gains if it `descends`. Returns the uphill deltas, the least first.
    fn propose(&mut self, per_entry: usize, descends: bool, check: Check<'_>) -> Flow<Vec<i64>> {
        let (problem, [size, _, moves]) = (self.posed.problem, self.posed.sizes);
        let mut uphill = Vec::new();
        for proposal in 0..per_entry * size.max(1) as usize {
            let number = self.random.below(moves as usize);
            match problem.delta(&self.solution, &self.cache, number) {
                Some(..=-1) if descends => {
                    problem.make(&mut self.solution, &mut self.cache, number)
                }
                Some(delta @ 1..) if !descends => uphill.push(delta),
                _ => {}
            }
            if proposal % 64 == 63 {
                check()?;
            }
        }
        uphill.sort_unstable();
        Ok(uphill)
    }
}

pub fn schedule<M: Moves>(posed: &Posed<'_, M>, check: Check<'_>) -> Flow<Cooling> {
    let (solution, [size, _, moves]) = (posed.start(Stream::new(0, 0)), posed.sizes);
    let (cache, random) = (posed.evaluate(&solution).1, Random::new(Stream::new(0, 1)));
    let mut pilot = Pilot { posed, solution, cache, random };
    let before = pilot.propose(SAMPLES, false, check)?;
    pilot.propose(DESCENT_PROPOSALS, true, check)?;
    let after = pilot.propose(SAMPLES, false, check)?;
    let active = (f64::from(size) / f64::from(moves)).min(1.0) / ENTRIES_PER_ACTIVE_MOVE;
    let small = after.get((active * after.len() as f64) as usize).or(before.first());
    let cold = small.map_or(1.0, |&delta| delta as f64) / COLD_DELTA;
    let mean = before.iter().map(|&delta| delta as f64).sum::<f64>() / before.len().max(1) as f64;
    Ok(cooling((HOT_SHARE * mean).max(2.0 * cold), cold, QUENCH))
}
