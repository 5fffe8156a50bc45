//! The times and the nodes of the beam search, laid out for sixteen jobs at a time.
//!
//! A node is a prefix and a suffix. The suffix is a prefix of the mirrored shop, so the two
//! *sides* share all code. For the flowtime there is only a prefix. Times are floats here, which
//! are exact up to 2²⁴.

use super::fit::{FITTED, PathFit};
use super::levels::Step;
use crate::methods::times::Times;
use std::collections::HashMap;

pub const LANES: usize = 16;

/// The times, laid out for the expansion.
#[derive(Clone)]
pub struct Table {
    pub jobs: usize,
    /// The job in each column. Those that every node has placed are left out as a pass goes on.
    pub columns: Vec<usize>,
    /// Each column's first job with the same times. Such twins stand side by side.
    kinds: Vec<usize>,
    /// By group, the columns that follow a twin. It is empty if there are no twins.
    followers: Vec<u16>,
    pub machines: usize,
    /// For each side: by group of columns, then machine in that side's order.
    pub groups: [Vec<[f32; LANES]>; 2],
    pub flowtime: bool,
    pub loads: Vec<f32>,
    /// The standard deviation of the times about their machines' means, or 1 if that is more.
    pub deviation: f32,
    /// Times are divided by this. Bounds are exact only if it is 1.
    pub divisor: f64,
    pub fit: PathFit,
}

impl Table {
    pub fn new(times: &Times) -> Self {
        let (jobs, machines) = (times.jobs, times.machines);
        let flowtime = times.flowtime;
        let largest = times.longest_path() as f64 * if flowtime { jobs as f64 } else { 1.0 };
        let divisor = (largest / f64::from(1 << 24)).max(1.0);
        let mut firsts = HashMap::new();
        let kind = |(job, row)| (*firsts.entry(row).or_insert(job), job);
        let mut sorted: Vec<(usize, usize)> = times.rows().enumerate().map(kind).collect();
        sorted.sort_unstable();
        let (kinds, columns): (Vec<_>, Vec<_>) = sorted.into_iter().unzip();
        let time = |column: usize, machine: usize| {
            let time = |&job: &usize| times.values[job * machines + machine] as f64 / divisor;
            columns.get(column).map_or(0.0, time) as f32
        };
        let groups = [false, true].map(|mirrored| {
            let cell = |cell: usize| {
                let machine =
                    if mirrored { machines - 1 - cell % machines } else { cell % machines };
                std::array::from_fn(|lane| time(cell / machines * LANES + lane, machine))
            };
            (0..jobs.div_ceil(LANES) * machines).map(cell).collect()
        });
        let loads: Vec<f32> =
            (0..machines).map(|machine| (0..jobs).map(|job| time(job, machine)).sum()).collect();
        let square = |cell: usize| {
            let (job, machine) = (cell / machines, cell % machines);
            let excess = f64::from(time(job, machine) - loads[machine] / jobs as f32);
            excess * excess
        };
        let variance = (0..jobs * machines).map(square).sum::<f64>() / (jobs * machines) as f64;
        let (followers, deviation) = (followers(&kinds), variance.sqrt().max(1.0) as f32);
        Self {
            jobs,
            columns,
            kinds,
            followers,
            machines,
            groups,
            flowtime,
            loads,
            deviation,
            divisor,
            fit: FITTED,
        }
    }

    /// The same with only the `kept` columns.
    pub fn narrowed(&self, kept: &[usize]) -> Self {
        let m = self.machines;
        let groups = self.groups.each_ref().map(|old| {
            let cell = |cell: usize| {
                std::array::from_fn(|lane| {
                    let column = kept.get(cell / m * LANES + lane);
                    column.map_or(0.0, |column| old[column / LANES * m + cell % m][column % LANES])
                })
            };
            (0..kept.len().div_ceil(LANES) * m).map(cell).collect()
        });
        let columns = kept.iter().map(|&column| self.columns[column]).collect();
        let kinds: Vec<usize> = kept.iter().map(|&column| self.kinds[column]).collect();
        Self {
            columns,
            followers: followers(&kinds),
            kinds,
            groups,
            loads: self.loads.clone(),
            ..*self
        }
    }

    /// The `open` jobs that may come next. Twins go in their order, or the beam would fill with
    /// copies of one node.
    #[inline(always)]
    pub fn eligible<'a>(&self, open: &'a [u16], room: &'a mut [u16]) -> &'a [u16] {
        if self.followers.is_empty() {
            return open;
        }
        let mut before = 0;
        for ((eligible, &open), follows) in room.iter_mut().zip(open).zip(&self.followers) {
            *eligible = open & !((open << 1 | before >> (LANES - 1)) & follows);
            before = open;
        }
        room
    }

    /// A node's floats: for each side, when each machine is free, and then its work so far.
    /// The flowtime so far stands in place of the suffix.
    pub fn node_floats(&self) -> usize {
        if self.flowtime { 2 * self.machines + 1 } else { 4 * self.machines }
    }

    /// A node's words of unscheduled jobs.
    pub fn node_words(&self) -> usize {
        self.columns.len().div_ceil(LANES)
    }

    /// Makes a step from a copy of its parent.
    #[inline(always)]
    pub fn append(&self, floats: &mut [f32], step: Step) {
        let (m, side, job) = (self.machines, usize::from(step.side), step.column as usize);
        let (fronts, works) = floats[2 * m * side..][..2 * m].split_at_mut(m);
        let mut ready = 0.0;
        for ((front, work), times) in
            fronts.iter_mut().zip(works).zip(&self.groups[side][job / LANES * m..])
        {
            ready = if ready > *front { ready } else { *front } + times[job % LANES];
            (*front, *work) = (ready, *work + times[job % LANES]);
        }
        if self.flowtime {
            floats[2 * m] += ready;
        }
    }
}

fn followers(kinds: &[usize]) -> Vec<u16> {
    let mut words = vec![0; kinds.len().div_ceil(LANES)];
    for column in (1..kinds.len()).filter(|&column| kinds[column] == kinds[column - 1]) {
        words[column / LANES] |= 1 << (column % LANES);
    }
    if words.iter().all(|&word| word == 0) { Vec::new() } else { words }
}

/// A sum in one fixed order, so that it rounds alike with every instruction set.
#[inline(always)]
pub fn total(lanes: [f32; LANES]) -> f32 {
    let quarter: [f32; 4] =
        std::array::from_fn(|k| (lanes[k] + lanes[k + 8]) + (lanes[k + 4] + lanes[k + 12]));
    (quarter[0] + quarter[2]) + (quarter[1] + quarter[3])
}
