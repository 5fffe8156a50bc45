//! The times of a plain shop, as floats and by the beam's columns.

use super::fit::{FITTED, PathFit};
use crate::methods::times::Times;
use std::collections::HashMap;
use warpsearch_kernels::GROUP;

pub struct Columns {
    pub jobs: usize,
    pub machines: usize,
    /// The job in each column at the start of a pass. Jobs with the same times stand side by side.
    pub order: Vec<usize>,
    /// Each column's first such twin.
    kinds: Vec<usize>,
    /// By column, then machine.
    times: Vec<f32>,
    /// By machine, and then zeros that fill a group.
    pub loads: Vec<f32>,
    /// The standard deviation of the times about their machines' means, or 1 if that is more.
    pub deviation: f32,
    /// Times are divided by this. Bounds are exact only if it is 1.
    pub divisor: f64,
    pub fit: PathFit,
}

impl Columns {
    pub fn new(shop: &Times) -> Self {
        let (jobs, machines) = (shop.jobs, shop.machines);
        let largest = shop.longest_path() as f64 * if shop.flowtime { jobs as f64 } else { 1.0 };
        let divisor = (largest / f64::from(1 << 24)).max(1.0);
        let mut firsts = HashMap::new();
        let kind = |(job, row)| (*firsts.entry(row).or_insert(job), job);
        let mut sorted: Vec<(usize, usize)> = shop.rows().enumerate().map(kind).collect();
        sorted.sort_unstable();
        let (kinds, order): (Vec<_>, Vec<_>) = sorted.into_iter().unzip();
        let row = |&job: &usize| &shop.values[job * machines..][..machines];
        let times: Vec<f32> =
            order.iter().flat_map(row).map(|&time| (time as f64 / divisor) as f32).collect();
        let mut loads = vec![0.0; machines.next_multiple_of(GROUP)];
        for row in times.chunks(machines) {
            loads.iter_mut().zip(row).for_each(|(load, time)| *load += time);
        }
        let square = |(time, load): (&f32, &f32)| {
            f64::from(time - load / jobs as f32) * f64::from(time - load / jobs as f32)
        };
        let variance = times.iter().zip(loads[..machines].iter().cycle()).map(square).sum::<f64>()
            / times.len() as f64;
        let deviation = variance.sqrt().max(1.0) as f32;
        Self { jobs, machines, order, kinds, times, loads, deviation, divisor, fit: FITTED }
    }

    /// The times of the `kept` columns: by group, then machine, then column.
    pub fn times_of(&self, kept: &[usize]) -> Vec<f32> {
        let m = self.machines;
        let mut groups = vec![[0.0; GROUP]; kept.len().div_ceil(GROUP) * m];
        for (at, column) in kept.iter().enumerate() {
            let cells = groups[at / GROUP * m..].iter_mut().zip(&self.times[column * m..][..m]);
            cells.for_each(|(cell, &time)| cell[at % GROUP] = time);
        }
        groups.into_flattened()
    }

    /// By group, those of them that follow a twin.
    pub fn followers_of(&self, kept: &[usize]) -> Vec<i16> {
        let mut words = vec![0; kept.len().div_ceil(GROUP)];
        for at in (1..kept.len()).filter(|&at| self.kinds[kept[at]] == self.kinds[kept[at - 1]]) {
            words[at / GROUP] |= 1 << (at % GROUP);
        }
        words
    }
}
