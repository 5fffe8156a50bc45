//! One machine with set-ups as a tour: each job is a town, and one more stands for the initial state.

use super::duals::{auction, bound};
use crate::methods::times::Times;
use warpsearch_runtime::engine::Random;

/// Each town's likeliest successors.
const NEAREST: usize = 12;

/// Each town's successor.
pub type Tour = Vec<u32>;

pub struct Arcs {
    pub towns: usize,
    lengths: Vec<i64>,
    pub nearest: Vec<Vec<u32>>,
    /// No tour is shorter.
    pub bound: i64,
}

impl Arcs {
    pub fn new(times: &Times) -> Self {
        let towns = times.jobs + 1;
        let length = |at: usize| {
            let after = Some(at % towns).filter(|&town| town < times.jobs)?;
            times.setups_between(at / towns, after).first().copied()
        };
        let lengths: Vec<i64> = (0..towns * towns).map(|at| length(at).unwrap_or(0)).collect();
        let duals = auction(&lengths, towns);
        let others = |town: usize| (0..towns).filter(move |&other| other != town);
        let nearest = |from: usize| {
            let mut arcs: Vec<(f64, u32)> = others(from)
                .map(|to| (lengths[from * towns + to] as f64 + duals[to], to as u32))
                .collect();
            let (count, order) = (NEAREST.min(towns - 1), |a: &(f64, u32), b: &(f64, u32)| {
                a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
            });
            arcs.select_nth_unstable_by(count - 1, order);
            arcs[..count].sort_by(order);
            arcs.into_iter().take(count).map(|arc| arc.1).collect()
        };
        Self {
            towns,
            nearest: (0..towns).map(nearest).collect(),
            bound: bound(&lengths, &duals),
            lengths,
        }
    }

    pub fn length(&self, from: u32, to: u32) -> i64 {
        self.lengths[from as usize * self.towns + to as usize]
    }

    pub fn total(&self, tour: &Tour) -> i64 {
        (0..).zip(tour).map(|(from, &to)| self.length(from, to)).sum()
    }

    /// The jobs after the initial state.
    pub fn order(&self, tour: &Tour) -> Vec<i32> {
        let stops =
            std::iter::successors(Some(tour[self.towns - 1]), |&town| Some(tour[town as usize]));
        stops.take(self.towns - 1).map(|town| town as i32).collect()
    }

    /// A random tour, improved until no two neighbouring segments gain by changing places.
    pub fn local_optimum(&self, dice: &mut Random) -> Tour {
        let n = self.towns;
        let mut stops: Vec<u32> = (0..n as u32).collect();
        dice.shuffle(&mut stops);
        let (mut waiting, mut places) = (stops.clone(), vec![0; n]);
        stops.iter().enumerate().for_each(|(place, &town)| places[town as usize] = place);
        while let Some(town) = waiting.pop() {
            let Some([second, third]) = self.gaining_exchange(&stops, &places, town) else {
                continue;
            };
            stops.rotate_left(places[town as usize]);
            waiting.extend([town, stops[second - 1], stops[third - 1]]);
            stops[1..third].rotate_left(second - 1);
            stops.iter().enumerate().for_each(|(place, &town)| places[town as usize] = place);
        }
        places.iter().map(|place| stops[(place + 1) % n]).collect()
    }

    /// How far after the town the second segment starts, and how far what follows that.
    fn gaining_exchange(&self, stops: &[u32], places: &[usize], town: u32) -> Option<[usize; 2]> {
        let (n, origin) = (self.towns, places[town as usize]);
        let (at, ahead) = (
            |offset: usize| stops[(origin + offset) % n],
            |other: u32| (places[other as usize] + n - origin - 1) % n + 1,
        );
        let seconds = self.nearest[town as usize]
            .iter()
            .map(|&next| ahead(next))
            .filter(|&second| second > 1);
        seconds.into_iter().find_map(|second| {
            let end = at(second - 1);
            let gain = self.length(town, at(1)) + self.length(end, at(second))
                - self.length(town, at(second));
            let gains = |&third: &usize| {
                let last = at(third - 1);
                third > second
                    && gain + self.length(last, at(third))
                        > self.length(end, at(third)) + self.length(last, at(1))
            };
            self.nearest[end as usize]
                .iter()
                .map(|&next| ahead(next))
                .find(gains)
                .map(|third| [second, third])
        })
    }
}
