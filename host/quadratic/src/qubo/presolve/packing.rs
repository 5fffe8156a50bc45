//! Independent sets, cliques and set packing: items with a gain, of which some pairs conflict.
//!
//! A conflict's penalty is usually higher than it needs to be. At exactly the lesser gain of the
//! two, exchanging two items takes two flips of which neither is dearer than the exchange, so
//! single flips cross the penalty. The least cost stays the same, since a conflict can be ended at no cost.

use crate::Qubo;
use crate::qubo::energy::{Energy, Graph};
use warpsearch_base::Result;
use warpsearch_kernels::Cooling;
use warpsearch_runtime::engine::{Check, Flow, cooling};

/// Such models order between these shares of a gain, whatever their degree.
const HOT: f64 = 0.22;
const COLD: f64 = 0.09;

pub struct Packing {
    /// Minus each item's gain.
    linear: Vec<i64>,
    conflicts: Vec<(u32, u32)>,
}

impl Packing {
    /// Each conflict must be given once.
    pub fn new(linear: Vec<i64>, conflicts: Vec<(u32, u32)>) -> Self {
        Self { linear, conflicts }
    }

    /// If every coupling is a conflict: both its variables together never pay.
    pub fn find(energy: &Energy, check: Check<'_>) -> Flow<Option<Self>> {
        // A gain is at most a few conflicts, which rules most models out before their graph is built.
        let is_candidate = |i: usize| energy.row_sum(i) >= 2 * energy.linear[i];
        let least_gain = energy.linear.iter().map(|h| -h).min().unwrap_or(0);
        // The tightened model must be exact as floats.
        if energy.flip_bound as f64 * (energy.pairs + energy.size()) as f64 > 1e15
            || energy.smallest < least_gain
            || energy.floor() != energy.linear.iter().map(|&h| h.min(0)).sum::<i64>()
            || !(0..energy.size()).all(is_candidate)
        {
            return Ok(None);
        }
        let graph: Graph = energy.graph(check)?;
        let packing = Self::new(energy.linear.clone(), Vec::new());
        let pairs = || {
            (0..).zip(&graph).flat_map(|(i, row)| {
                row.iter()
                    .filter(move |entry| entry.0 > i)
                    .map(move |&(j, coupling)| (i, j, coupling))
            })
        };
        let all_conflict = pairs().all(|(i, j, coupling)| coupling >= packing.penalty(i, j));
        Ok(all_conflict
            .then(|| Self { conflicts: pairs().map(|(i, j, _)| (i, j)).collect(), ..packing }))
    }

    fn penalty(&self, i: u32, j: u32) -> i64 {
        (-self.linear[i as usize].max(self.linear[j as usize])).max(0)
    }

    /// With the least penalties.
    pub fn qubo(&self) -> Result<Qubo> {
        let linear = (0..).zip(&self.linear).map(|(i, &h)| (i, i, h as f64));
        let conflicts = self.conflicts.iter().map(|&(i, j)| (i, j, self.penalty(i, j) as f64));
        Qubo::new(self.linear.len(), linear.chain(conflicts).collect(), 0.0)
    }

    pub fn schedule(&self) -> Cooling {
        let mut gains: Vec<i64> = self.linear.iter().map(|h| -h).filter(|&gain| gain > 0).collect();
        gains.sort_unstable();
        let decile =
            |tenths: usize| gains.get(gains.len() * tenths / 10).map_or(1.0, |&gain| gain as f64);
        cooling(HOT * decile(9), COLD * decile(3), 2.0)
    }

    /// Drops the lesser item of each conflict, which never raises the cost.
    pub fn repair(&self, signs: &[i32]) -> Vec<i32> {
        let mut signs = signs.to_vec();
        for &(i, j) in &self.conflicts {
            let (i, j) = (i as usize, j as usize);
            if signs[i] < 0 && signs[j] < 0 {
                signs[if self.linear[i] > self.linear[j] { i } else { j }] = 1;
            }
        }
        signs
    }
}
