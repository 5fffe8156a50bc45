//! Takes the best of two solutions, cluster by cluster.
//!
//! The variables in which they differ fall into connected clusters. No coupling joins two of
//! those, so each can be taken from either solution on its own merits.

use super::{Energy, Programs};
use crate::search::run::Individual;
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
    pub fn merge(&self, member: &mut Individual, other: &[i32], check: Check<'_>) -> Flow<()> {
        let n = other.len();
        let differences =
            member.solution.iter().zip(other).filter(|(own, other)| own != other).count();
        for (orientation, differences) in [(1, differences), (-1, n - differences)] {
            // The mirror image of a close solution differs in one giant cluster, which gains nothing.
            if if self.symmetric { 3 * differences <= 2 * n } else { orientation == 1 } {
                self.merge_oriented(member, other, orientation, check)?;
            }
        }
        Ok(())
    }

    fn merge_oriented(
        &self,
        Individual { cost, solution: signs }: &mut Individual,
        other: &[i32],
        orientation: i32,
        check: Check<'_>,
    ) -> Flow<()> {
        // Twice x, or 1 where they differ: a coupling within a cluster is seen from both ends.
        let weight = |(&own, &other)| if own == orientation * other { (1 - own) as u8 } else { 1 };
        let weights: Vec<u8> = signs.iter().zip(other).map(weight).collect();
        let mut waiting: Vec<bool> = weights.iter().map(|&weight| weight == 1).collect();
        // Every neighbour is written to the queue's end, which spares a branch.
        let (mut queue, mut next) = (vec![0; signs.len() + 1], 0);
        for seed in 0..signs.len() {
            if !std::mem::take(&mut waiting[seed]) {
                continue;
            }
            queue[next] = seed as i32;
            let (first, mut end, mut twice_change) = (next, next + 1, 0);
            while next < end {
                let (i, mut field) = (queue[next] as usize, 0);
                let row = self.starts[i] as usize..self.starts[i + 1] as usize;
                for (&j, entry) in self.columns[row.clone()].iter().zip(&self.entries[row]) {
                    field += entry.wide() * i64::from(weights[j as usize]);
                    queue[end] = j;
                    end += usize::from(std::mem::take(&mut waiting[j as usize]));
                }
                twice_change += (2 * self.linear[i] + self.unit * field) * i64::from(signs[i]);
                next += 1;
                if next.is_multiple_of(65536) {
                    check()?;
                }
            }
            if twice_change <= 0 {
                queue[first..end].iter().for_each(|&i| signs[i as usize] *= -1);
                *cost += twice_change / 2;
            }
        }
        Ok(())
    }
}
