//! A flow shop in integers, and what follows from its times alone.

use crate::search::{Units, cooling};
use crate::{FlowShop, Objective, Sense};
use warpsearch_kernels::Cooling;

pub struct Times {
    pub jobs: usize,
    pub machines: usize,
    pub flowtime: bool,
    /// By job, then machine.
    pub values: Vec<i64>,
    pub units: Units,
}

impl Times {
    pub fn new(shop: &FlowShop) -> Self {
        let values: Vec<i64> = shop.times.iter().map(|&time| shop.scale.apply(time)).collect();
        let units = Units { sense: Sense::Minimize, offset: 0, step: 1, factor: shop.scale.factor };
        Self {
            jobs: shop.jobs,
            machines: shop.machines,
            flowtime: shop.objective == Objective::Flowtime,
            values,
            units,
        }
    }

    pub fn rows(&self) -> std::slice::Chunks<'_, i64> {
        self.values.chunks(self.machines.max(1))
    }

    pub fn cost(&self, order: &[i32]) -> i64 {
        let (mut free, mut total) = (vec![0; self.machines], 0);
        for &job in order {
            let times = &self.values[job as usize * self.machines..];
            let done = free.iter_mut().zip(times).fold(0, |ready, (free, time)| {
                *free = time + ready.max(*free);
                *free
            });
            total = if self.flowtime { total + done } else { done };
        }
        total
    }

    /// No makespan is higher. A path through the table enters each job and each machine once.
    pub fn longest_path(&self) -> i64 {
        let mut by_machine = vec![0; self.machines];
        self.rows().for_each(|row| {
            by_machine.iter_mut().zip(row).for_each(|(most, &time)| *most = time.max(*most))
        });
        let by_job: i64 = self.rows().map(|row| row.iter().max().unwrap_or(&0)).sum();
        (by_job + by_machine.iter().sum::<i64>()).min(self.values.iter().sum())
    }

    /// What a word must hold: any cost, and any place.
    pub fn word_bound(&self) -> i128 {
        (i128::from(self.longest_path()) * if self.flowtime { self.jobs as i128 } else { 1 })
            .max(self.jobs as i128 + 32)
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

    /// The order in which NEH inserts: the longest job first for the makespan, else the shortest.
    pub fn insertion_order(&self) -> Vec<i32> {
        let sign = if self.flowtime { 1 } else { -1 };
        let mut keyed: Vec<(i64, i32)> =
            self.rows().map(|row| sign * row.iter().sum::<i64>()).zip(0..).collect();
        keyed.sort_unstable();
        keyed.into_iter().map(|(_, job)| job).collect()
    }

    /// The scale of a move's effect: the mean time, and for the flowtime more with more jobs.
    fn scale(&self) -> f64 {
        let mean = self.values.iter().sum::<i64>() as f64 / self.values.len() as f64;
        mean * if self.flowtime { 1.0 + self.jobs as f64 / 4.0 } else { 1.0 }
    }

    pub fn schedule(&self) -> Cooling {
        cooling(self.scale() / 8.0, self.scale() / 50.0, 2.0)
    }

    /// The constant temperature of Ruiz and Stützle: 0.4 times a tenth of the mean time.
    pub fn greedy_temperature(&self) -> Cooling {
        cooling(0.04 * self.scale(), 0.04 * self.scale(), 0.0)
    }
}
