//! A flow shop in integers, and what follows from its times alone.

use crate::engine::{Units, cooling};
use crate::number::Scale;
use crate::{FlowShop, Objective, Sense};
use warpsearch_kernels::Cooling;

#[derive(Clone, Copy)]
pub struct Dates {
    pub release: i64,
    /// For the flowtime, the due date is 0 and the weight 1.
    pub due: i64,
    pub weight: i64,
}

pub struct Times {
    pub jobs: usize,
    pub machines: usize,
    /// The objective is a sum over the jobs.
    pub flowtime: bool,
    /// One per job, if there are release dates or the objective is the tardiness.
    pub dates: Vec<Dates>,
    /// By machine, the job before and the job after, or empty.
    pub setups: Vec<i64>,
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
        let is_tardiness = shop.objective == Objective::Tardiness;
        let dates =
            (0..if is_tardiness || !shop.release.is_empty() { shop.jobs } else { 0 }).map(|job| {
                Dates {
                    release: shop.release.get(job).map_or(0, |&date| shop.scale.apply(date)),
                    due: if is_tardiness { shop.scale.apply(shop.due[job]) } else { 0 },
                    weight: if is_tardiness {
                        shop.weight_scale.apply(shop.weights.get(job).copied().unwrap_or(1.0))
                    } else {
                        1
                    },
                }
            });
        Self {
            jobs: shop.jobs,
            machines: shop.machines,
            flowtime: shop.objective != Objective::Makespan,
            dates: dates.collect(),
            setups: shop.setups.iter().map(|&time| shop.scale.apply(time)).collect(),
            values,
            units,
        }
    }

    pub fn rows(&self) -> std::slice::Chunks<'_, i64> {
        self.values.chunks(self.machines.max(1))
    }

    /// True if it has only processing times, and the makespan or the flowtime.
    pub fn is_plain(&self) -> bool {
        self.dates.is_empty() && self.setups.is_empty()
    }

    fn dates_of(&self, job: usize) -> Dates {
        self.dates.get(job).copied().unwrap_or(Dates { release: 0, due: 0, weight: 1 })
    }

    fn total_weight(&self) -> i64 {
        (0..self.jobs).map(|job| self.dates_of(job).weight).sum()
    }

    pub fn cost(&self, order: &[i32]) -> i64 {
        let (mut free, mut total, mut before) = (vec![0; self.machines], 0, None);
        for job in order.iter().map(|&job| job as usize) {
            let Dates { release: mut done, due, weight } = self.dates_of(job);
            for (machine, (free, time)) in
                free.iter_mut().zip(&self.values[job * self.machines..]).enumerate()
            {
                let setup = before.and_then(|before| {
                    self.setups.get((machine * self.jobs + before) * self.jobs + job)
                });
                done = done.max(*free + setup.unwrap_or(&0)) + time;
                *free = done;
            }
            (total, before) = (
                if self.flowtime { total + weight * (done - due).max(0) } else { done },
                Some(job),
            );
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
        let release = self.dates.iter().map(|dates| dates.release).max().unwrap_or(0);
        let setups = self.jobs as i64 * self.setups.iter().max().unwrap_or(&0);
        release + setups + (by_job + by_machine.iter().sum::<i64>()).min(self.values.iter().sum())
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

    /// The order in which NEH inserts: the longest job first for the makespan, else the shortest.
    /// Jobs with dates go by their due dates, and then by their release.
    pub fn insertion_order(&self) -> Vec<i32> {
        let sign = if self.flowtime { 1 } else { -1 };
        let key = |(job, row): (usize, &[i64])| {
            let Dates { due, release, .. } = self.dates_of(job);
            [due, release, sign * row.iter().sum::<i64>()]
        };
        let mut keyed: Vec<_> = self.rows().enumerate().map(key).zip(0..).collect();
        keyed.sort_unstable();
        keyed.into_iter().map(|(_, job)| job).collect()
    }

    /// The scale of a move's effect: the mean time, and for the flowtime more with more jobs.
    fn scale(&self) -> f64 {
        let mean = self.values.iter().sum::<i64>() as f64 / self.values.len() as f64;
        mean * if self.flowtime {
            (1.0 + self.jobs as f64 / 4.0) * self.total_weight() as f64 / self.jobs as f64
        } else {
            1.0
        }
    }

    pub fn schedule(&self) -> Cooling {
        cooling(self.scale() / 8.0, self.scale() / 50.0, 2.0)
    }

    /// The constant temperature of Ruiz and Stützle: 0.4 times a tenth of the mean time.
    pub fn greedy_temperature(&self) -> Cooling {
        cooling(0.04 * self.scale(), 0.04 * self.scale(), 0.0)
    }
}
