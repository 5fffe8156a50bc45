//! Takes the best of two solutions, cluster by cluster.
//!
//! The variables in which they differ fall into connected clusters. No coupling joins two of
//! those, so each can be taken from either solution on its own merits.

use super::{Energy, Programs};
use crate::search::breeder::Member;
use crate::search::{Check, Flow};
use bytemuck::Pod;
use warpsearch_kernels::Word;

/// The sparse rows that the kernels use.
pub struct Clusters<'a, W> {
    linear: &'a [i64],
    starts: &'a [i32],
    columns: &'a [i32],
    entries: &'a [W],
    unit: i64,
    /// Flipping every variable changes nothing, as in Max-Cut.
    symmetric: bool,
}

impl<'a, W: Word + Pod> Clusters<'a, W> {
    pub(super) fn new(energy: &'a Energy<'_>, programs: &'a Programs<W>) -> Self {
        let Programs { couplings, inputs, .. } = programs;
        Self {
            linear: &energy.linear,
            starts: inputs.array(couplings.starts),
            columns: inputs.array(couplings.columns),
            entries: inputs.array(couplings.entries.cast()),
            unit: couplings.unit,
            symmetric: energy.is_symmetric(),
        }
    }

    /// Gives `member` each cluster of `other` that costs no more.
    pub fn merge(&self, member: &mut Member, other: &[i32], check: Check<'_>) -> Flow<()> {
        let mut visited = 0u64;
        for orientation in [1, -1].into_iter().take(1 + usize::from(self.symmetric)) {
            let (cost, signs) = (&mut member.0, &mut member.1);
            let differs: Vec<bool> = signs
                .iter()
                .zip(other)
                .map(|(&sign, &other)| sign != orientation * other)
                .collect();
            let (mut waiting, mut cluster) = (differs.clone(), Vec::new());
            for seed in 0..signs.len() {
                if !std::mem::take(&mut waiting[seed]) {
                    continue;
                }
                cluster.clear();
                cluster.push(seed);
                // Twice the change: a coupling within the cluster is seen from both ends.
                let (mut change, mut next) = (0, 0);
                while let Some(&i) = cluster.get(next) {
                    visited += 1;
                    if visited.is_multiple_of(65536) {
                        check()?;
                    }
                    let mut field = 2 * self.linear[i];
                    let row = self.starts[i] as usize..self.starts[i + 1] as usize;
                    for (&j, entry) in self.columns[row.clone()].iter().zip(&self.entries[row]) {
                        let (j, value) = (j as usize, self.unit * entry.wide());
                        field += value * if differs[j] { 1 } else { i64::from(1 - signs[j]) };
                        if std::mem::take(&mut waiting[j]) {
                            cluster.push(j);
                        }
                    }
                    (change, next) = (change + field * i64::from(signs[i]), next + 1);
                }
                if change <= 0 {
                    cluster.iter().for_each(|&i| signs[i] = -signs[i]);
                    *cost += change / 2;
                }
            }
        }
        Ok(())
    }
}
