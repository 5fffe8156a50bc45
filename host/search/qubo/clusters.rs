//! Takes the best of two solutions, cluster by cluster.
//!
//! The variables in which they differ fall into connected clusters. No coupling joins two of
//! those, so each can be taken from either solution on its own merits.

use super::reduce::Graph;
use crate::search::breeder::Member;
use crate::search::{Check, Flow};

pub struct Clusters<'a> {
    pub graph: Graph,
    pub linear: &'a [i64],
    /// Flipping every variable changes nothing, as in Max-Cut.
    pub symmetric: bool,
}

impl Clusters<'_> {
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
                    if visited % 65536 == 0 {
                        check()?;
                    }
                    let mut field = 2 * self.linear[i];
                    for &(j, value) in &self.graph[i] {
                        let j = j as usize;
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
