//! The times and the nodes of the beam search, laid out for sixteen jobs at a time.
//!
//! A node is a prefix and a suffix. The suffix is a prefix of the mirrored shop, so the two
//! *sides* share all code. For the flowtime there is only a prefix. Times are floats here, which
//! are exact up to 2²⁴.

use super::Times;

pub const LANES: usize = 16;

/// The times, laid out for the expansion.
pub struct Table {
    pub jobs: usize,
    pub machines: usize,
    /// For each side: by group of jobs, then machine in that side's order.
    pub groups: [Vec<[f32; LANES]>; 2],
    pub flowtime: bool,
    pub loads: Vec<f32>,
    /// Times are divided by this. Bounds are exact only if it is 1.
    pub divisor: f64,
}

impl Table {
    pub fn new(times: &Times) -> Self {
        let (jobs, machines) = (times.jobs, times.machines);
        let flowtime = times.flowtime;
        let largest = times.longest_path() as f64 * if flowtime { jobs as f64 } else { 1.0 };
        let divisor = (largest / f64::from(1 << 24)).max(1.0);
        let time = |job: usize, machine: usize| {
            times
                .values
                .get(job * machines + machine)
                .map_or(0.0, |&time| (time as f64 / divisor) as f32)
        };
        let groups = [false, true].map(|mirrored| {
            let cell = |cell: usize| {
                let machine =
                    if mirrored { machines - 1 - cell % machines } else { cell % machines };
                std::array::from_fn(|lane| time(cell / machines * LANES + lane, machine))
            };
            (0..jobs.div_ceil(LANES) * machines).map(cell).collect()
        });
        let loads =
            (0..machines).map(|machine| (0..jobs).map(|job| time(job, machine)).sum()).collect();
        Self { jobs, machines, groups, flowtime, loads, divisor }
    }

    /// A node's floats: for each side, when each machine is free, and then its work so far.
    /// The flowtime so far stands in place of the suffix.
    pub fn node_floats(&self) -> usize {
        if self.flowtime { 2 * self.machines + 1 } else { 4 * self.machines }
    }

    /// A node's words of unscheduled jobs.
    pub fn node_words(&self) -> usize {
        self.jobs.div_ceil(LANES)
    }

    /// Adds a job to one side of a node.
    #[inline(always)]
    pub fn append(&self, floats: &mut [f32], open: &mut [u16], side: usize, job: usize) {
        let m = self.machines;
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
        open[job / LANES] &= !(1 << (job % LANES));
    }
}
