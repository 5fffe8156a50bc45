//! What the open jobs of a node will cost, if they follow in the order of a good solution.
//!
//! Time is measured by the *front*: a mean over the machines of when each is free. A job moves it on
//! by its own length, and by the idle time that it causes. Taking a job out of turn delays the open
//! ones before it, and idle time delays them all.

use crate::methods::times::{Dates, Times};
use warpsearch_runtime::engine::Random;

/// A weight on idle time is drawn from this range, on a logarithmic scale.
const IDLE_WEIGHTS: [f32; 2] = [0.8, 1.6];
/// A job counts as partly late within so many mean lengths of its due date.
const SOFTNESSES: [f32; 2] = [0.5, 3.0];
/// The first machines count for more in the front early on, and the last ones at the end.
const TILT: f32 = 0.6;
const TILT_REVERSAL: f32 = 0.3;
/// Even where no job is late, idle time costs this share of the open jobs' weight.
const IDLE_FLOOR: f32 = 0.05;

/// What differs from pass to pass.
#[derive(Clone, Copy)]
pub struct Weights {
    idle: f32,
    softness: f32,
}

impl Weights {
    pub fn drawn(dice: &mut Random) -> Self {
        let mut within = |[low, high]: [f32; 2]| low * libm::powf(high / low, dice.share() as f32);
        Self { idle: within(IDLE_WEIGHTS), softness: within(SOFTNESSES) }
    }
}

/// A job, in the order of the good solution.
#[derive(Clone, Copy, Default)]
pub struct Column {
    pub job: usize,
    /// Its mean time on a machine, with its shortest set-up.
    pub work: f32,
    pub release: f32,
    pub due: f32,
    pub weight: f32,
}

pub struct Outlook {
    pub columns: Vec<Column>,
    /// In the good solution: the idle time that a job causes, the front before the first job, and
    /// how far a job's end lies ahead of the front.
    idle: f32,
    origin: f32,
    lead: f32,
    weights: Weights,
    softness: f32,
    total_weight: f32,
}

/// What all nodes of one depth share.
pub struct Depth {
    /// Each machine's share in the front.
    pub shares: Vec<f32>,
    /// The idle time that the good solution has after one more job.
    pub usual_idle: f32,
    pub least_idle_price: f32,
    pub is_first: bool,
    pub is_last: bool,
}

/// For each open job of a node: the guide of its child is this constant, plus its own cost, plus
/// this price times the child's idle time beyond the usual.
#[derive(Default)]
pub struct Prospects {
    pub constants: Vec<f32>,
    pub idle_prices: Vec<f32>,
}

impl Outlook {
    pub fn new(times: &Times, order: &[i32], weights: Weights) -> Self {
        let (n, m) = (times.jobs, times.machines as f32);
        let column = |&job: &i32| {
            let (job, total) = (job as usize, |times: &[i64]| times.iter().sum::<i64>());
            let others =
                (0..if times.setups.is_empty() { 0 } else { n }).filter(|&before| before != job);
            let setup =
                others.map(|before| total(times.setups_between(before, job))).min().unwrap_or(0);
            let work =
                (total(&times.values[job * times.machines..][..times.machines]) + setup) as f32 / m;
            let Dates { release, due, weight } = times.dates_of(job);
            Column { job, work, release: release as f32, due: due as f32, weight: weight as f32 }
        };
        let columns: Vec<Column> = order.iter().map(column).collect();
        let (mut free, mut before, mut fronts, mut leads) =
            (vec![0; times.machines], n, Vec::new(), Vec::new());
        for Column { job, .. } in &columns {
            let end = times.append(&mut free, std::mem::replace(&mut before, *job), *job);
            fronts.push(free.iter().sum::<i64>() as f32 / m);
            leads.push(end as f32 - fronts[fronts.len() - 1]);
        }
        let work: f32 = columns.iter().map(|column| column.work).sum();
        let idle = (fronts[n - 1] - fronts[0] - work + columns[0].work) / (n - 1) as f32;
        Self {
            idle,
            origin: fronts[0] - columns[0].work - idle,
            lead: leads[n / 2..].iter().sum::<f32>() / (n - n / 2) as f32,
            weights,
            softness: (weights.softness * work / n as f32).max(f32::MIN_POSITIVE),
            total_weight: times.total_weight() as f32,
            columns,
        }
    }

    /// For the children of nodes with so many jobs.
    pub fn depth(&self, placed: usize, machines: usize) -> Depth {
        let left = 1.0 - placed as f32 / self.columns.len() as f32;
        let (tilt, m) = (TILT * ((1.0 + TILT_REVERSAL) * left - TILT_REVERSAL), machines as f32);
        Depth {
            shares: (0..machines)
                .map(|machine| (1.0 + tilt - 2.0 * tilt * (machine as f32 + 0.5) / m) / m)
                .collect(),
            usual_idle: self.origin + self.idle * (placed + 1) as f32,
            least_idle_price: IDLE_FLOOR * left * self.total_weight,
            is_first: placed == 0,
            is_last: placed + 1 == self.columns.len(),
        }
    }

    /// For a node with this front and work, and these `open` columns.
    #[inline(always)]
    pub fn look(
        &self,
        depth: &Depth,
        [front, work]: [f32; 2],
        open: impl Iterator<Item = usize> + Clone,
        into: &mut Prospects,
    ) {
        let front = if depth.is_first { self.origin } else { front };
        let (mut end, mut total, mut late_weight, soft) =
            (front + self.lead, 0.0, 0.0, self.softness);
        let half_inverse = 0.5 / soft;
        for at in open.clone() {
            let Column { work, due, weight, .. } = self.columns[at];
            end += work + self.idle;
            let lateness = ((end - due + soft) * half_inverse).clamp(0.0, 1.0);
            let own = weight * if lateness < 1.0 { lateness * lateness * soft } else { end - due };
            (into.constants[at], into.idle_prices[at]) =
                (late_weight * (work + self.idle) - own, weight * lateness);
            (total, late_weight) = (total + own, late_weight + weight * lateness);
        }
        // The total already holds the node's own idle time, at a weight of 1.
        let counted = front - work + self.idle - depth.usual_idle;
        for at in open {
            let others = late_weight - into.idle_prices[at];
            into.constants[at] += total - others * counted;
            into.idle_prices[at] = others * self.weights.idle + depth.least_idle_price;
        }
    }
}
