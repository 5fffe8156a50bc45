//! A flow shop in integers, and what follows from its times alone.

use crate::FlowShop;
use std::cell::Cell;
use warpsearch_base::number::Scale;
use warpsearch_base::{Objective, Sense};
use warpsearch_kernels::Cooling;
use warpsearch_kernels::flowshop::{Arrival, Rule};
use warpsearch_runtime::engine::{Units, cooling};

#[derive(Clone, Copy)]
pub struct Dates {
    pub release: i64,
    /// For the flowtime, the due date is 0. A job with none has the weight 0.
    pub due: i64,
    pub weight: i64,
}

pub struct Times {
    pub jobs: usize,
    pub machines: usize,
    /// The objective is a sum over the jobs.
    pub flowtime: bool,
    pub rule: Rule,
    /// One per job, if any has a release date, a due date or a weight that counts.
    pub dates: Vec<Dates>,
    /// By the family before, the job after and the machine, or empty.
    pub setups: Vec<i64>,
    /// That of each job, if there are set-ups. Job number n, which comes before the first, has the last.
    pub families: Vec<usize>,
    /// By job, then machine.
    pub values: Vec<i64>,
    pub units: Units,
}

impl Times {
    pub fn new(shop: &FlowShop) -> Self {
        let values: Vec<i64> = shop.times.iter().map(|&time| shop.scale.apply(time)).collect();
        let units = Units::new(
            Sense::Minimize,
            Scale { factor: shop.objective_factor(), exact: shop.is_exact() },
        );
        let (n, m, flowtime) = (shop.jobs, shop.machines, shop.objective != Objective::Makespan);
        let dates_of = |job: usize| {
            let (weight, due) = shop.weight_and_due(job);
            let release = shop.release.get(job).map_or(0, |&date| shop.scale.apply(date));
            let weight = if flowtime { shop.weight_scale.apply(weight) } else { 1 };
            Dates { release, due: shop.scale.apply(due), weight }
        };
        let has_dates = (0..n).map(dates_of).any(|it| (it.release, it.due, it.weight) != (0, 0, 1));
        let (own, has_setups) = (&shop.setups, shop.has_setups());
        let setup =
            |at: usize| shop.scale.apply(own.time(at % m, at / m / n, own.family[at / m % n]));
        Self {
            jobs: n,
            machines: m,
            flowtime,
            rule: if m > 1 { shop.rule } else { Rule::Buffered },
            dates: (0..if has_dates { n } else { 0 }).map(dates_of).collect(),
            setups: (0..if has_setups { (own.families + 1) * n * m } else { 0 })
                .map(setup)
                .collect(),
            families: own
                .family
                .iter()
                .copied()
                .chain(has_setups.then_some(own.families))
                .collect(),
            values,
            units,
        }
    }

    /// On each machine. It is empty if there are none.
    pub fn setups_between(&self, before: usize, after: usize) -> &[i64] {
        let Some(family) = self.families.get(before).filter(|_| !self.setups.is_empty()) else {
            return &[];
        };
        &self.setups[(family * self.jobs + after) * self.machines..][..self.machines]
    }

    /// The entries of a table of set-ups between every two jobs.
    pub fn pairwise_setups(&self) -> usize {
        self.families.len() * self.values.len()
    }

    pub fn rows(&self) -> std::slice::Chunks<'_, i64> {
        self.values.chunks(self.machines.max(1))
    }

    /// True if it has only processing times and buffers, and the makespan or the flowtime.
    pub fn is_plain(&self) -> bool {
        self.dates.is_empty() && self.setups.is_empty() && self.rule == Rule::Buffered
    }

    /// Whether heads and tails price the insertions.
    pub fn suits_taillard(&self) -> bool {
        !self.flowtime && self.dates.is_empty() && self.rule == Rule::Buffered
    }

    pub fn dates_of(&self, job: usize) -> Dates {
        self.dates.get(job).copied().unwrap_or(Dates { release: 0, due: 0, weight: 1 })
    }

    pub fn total_weight(&self) -> i64 {
        (0..self.jobs).map(|job| self.dates_of(job).weight).sum()
    }

    /// Takes a job through the machines, which are `free` after the job `before`. Returns its end.
    pub fn append(&self, free: &mut [i64], before: usize, job: usize) -> i64 {
        let (free, setups) =
            (Cell::from_mut(free).as_slice_of_cells(), self.setups_between(before, job));
        let times = &self.values[job * self.machines..][..self.machines];
        let arrival = Arrival {
            machines: self.machines,
            release: self.dates_of(job).release,
            time: |machine: usize| times[machine],
            ready: |machine: usize| free[machine].get() + setups.get(machine).unwrap_or(&0),
            later: i64::max,
        };
        self.rule.pass(arrival, |machine, stay| free[machine].set(stay.leave))
    }

    /// Each job with its end.
    pub fn ends(&self, order: &[i32]) -> impl Iterator<Item = (usize, i64)> {
        let (mut free, mut before) = (vec![0; self.machines], self.jobs);
        let jobs = order.iter().map(|&job| job as usize);
        jobs.map(move |job| (job, self.append(&mut free, std::mem::replace(&mut before, job), job)))
    }

    pub fn cost(&self, order: &[i32]) -> i64 {
        self.ends(order).fold(0, |total, (job, end)| {
            let Dates { due, weight, .. } = self.dates_of(job);
            if self.flowtime { total + weight * (end - due).max(0) } else { end }
        })
    }

    /// No makespan is higher. With buffers, a path through the table enters each job and each machine once.
    pub fn longest_path(&self) -> i64 {
        let mut by_machine = vec![0; self.machines];
        self.rows().for_each(|row| {
            by_machine.iter_mut().zip(row).for_each(|(most, &time)| *most = time.max(*most))
        });
        let by_job: i64 = self.rows().map(|row| row.iter().max().unwrap_or(&0)).sum();
        let release = self.dates.iter().map(|dates| dates.release).max().unwrap_or(0);
        let setups = self.jobs as i64 * self.setups.iter().max().unwrap_or(&0);
        let path = if self.rule == Rule::Buffered {
            by_job + by_machine.iter().sum::<i64>()
        } else {
            i64::MAX
        };
        release + setups + path.min(self.values.iter().sum())
    }

    /// What a word must hold: any cost, and any place.
    pub fn word_bound(&self) -> i128 {
        let latest =
            self.longest_path() + self.dates.iter().map(|dates| dates.due.abs()).max().unwrap_or(0);
        let weight = if self.flowtime { self.total_weight().max(1) } else { 1 };
        (i128::from(latest.max(1)) * i128::from(weight)).max(self.jobs as i128 + 32)
    }

    /// No makespan is lower. A machine needs its load, and the time for one job to reach it and
    /// another to leave it. A job needs its own time, and each other job before or after it.
    pub fn lower_bound(&self) -> i64 {
        let m = self.machines;
        let mut loads = vec![0; m];
        // For each machine, the two shortest ways to it and from it, each with its job.
        let mut ways = vec![[[(i64::MAX, 0); 2]; 2]; m];
        let (mut ends, mut by_job) = (0, 0);
        for (job, row) in self.rows().enumerate() {
            let (total, mut before): (i64, i64) = (row.iter().sum(), 0);
            for ((load, ways), &time) in loads.iter_mut().zip(&mut ways).zip(row) {
                for (shortest, way) in ways.iter_mut().zip([before, total - before - time]) {
                    shortest[1] = shortest[1].min((way, job));
                    shortest.sort_unstable();
                }
                (*load, before) = (*load + time, before + time);
            }
            let end = row[0].min(row[m - 1]);
            (ends, by_job) = (ends + end, by_job.max(total - end));
        }
        let by_machine = loads.iter().zip(&ways).map(|(load, [to, from])| {
            let apart = self.jobs < 2 || to[0].1 != from[0].1;
            load + if apart {
                to[0].0 + from[0].0
            } else {
                (to[0].0 + from[1].0).min(to[1].0 + from[0].0)
            }
        });
        if self.values.is_empty() { 0 } else { by_machine.fold(ends + by_job, i64::max) }
    }

    /// The order in which NEH inserts: the longest job first for the makespan, else the shortest for
    /// its weight. Jobs with dates go by their due dates, and then by their release.
    pub fn insertion_order(&self) -> Vec<i32> {
        let key = |(job, row): (usize, &[i64])| {
            let (Dates { due, release, weight }, length) =
                (self.dates_of(job), row.iter().sum::<i64>());
            // The bits of floats that are not negative are in their order.
            let per_weight = (length as f64 / weight.max(1) as f64).to_bits() as i64;
            let length = if !self.flowtime {
                -length
            } else if self.dates.is_empty() {
                length
            } else {
                per_weight
            };
            [i64::from(weight == 0), due, release, length]
        };
        let mut keyed: Vec<_> = self.rows().enumerate().map(key).zip(0..).collect();
        keyed.sort_unstable();
        keyed.into_iter().map(|(_, job)| job).collect()
    }

    /// That of an operation, with its set-up.
    pub fn mean_time(&self) -> f64 {
        let mean = |times: &[i64]| times.iter().sum::<i64>() as f64 / times.len().max(1) as f64;
        mean(&self.values)
            + if self.flowtime || self.machines == 1 { mean(&self.setups) } else { 0.0 }
    }

    /// The scale of a move's effect: the mean time, and for a sum more with the weight of the jobs
    /// that are late in this order.
    fn scale(&self, order: &[i32]) -> f64 {
        let late = self
            .ends(order)
            .map(|(job, end)| (self.dates_of(job), end))
            .filter(|(dates, end)| *end > dates.due);
        let weight = || {
            self.total_weight().max(1) as f64 / self.jobs as f64
                + late.map(|(dates, _)| dates.weight).sum::<i64>() as f64 / 4.0
        };
        self.mean_time() * if self.flowtime { weight() } else { 1.0 }
    }

    pub fn schedule(&self) -> Cooling {
        let scale = self.scale(&self.insertion_order());
        cooling(scale / 8.0, scale / 50.0, 2.0)
    }

    /// The constant temperature of Ruiz and Stützle, near this order: 0.4 times a tenth of the scale.
    pub fn greedy_temperature(&self, order: &[i32]) -> Cooling {
        let temperature = 0.04 * self.scale(order);
        cooling(temperature, temperature, 0.0)
    }
}
