//! Takes the best of two solutions, cluster by cluster.
//!
//! The variables in which they differ fall into connected clusters. No coupling joins two of
//! those, so each can be taken from either solution on its own merits.

use super::contraction::contract;
use super::energy::Energy;
use bytemuck::Pod;
use std::sync::Arc;
use warpsearch_base::Term;
use warpsearch_kernels::Word;
use warpsearch_kernels::qubo::Couplings;
use warpsearch_runtime::backend::Buffer;
use warpsearch_runtime::engine::{Check, Flow, Individual};

/// Calls a method of [`Clusters`] with the word in which its couplings are stored.
macro_rules! with_entries {
    ($clusters:ident.$method:ident($($argument:expr),*)) => {
        match $clusters.couplings.entry_bytes {
            2 => $clusters.$method::<i16>($($argument),*),
            4 => $clusters.$method::<i32>($($argument),*),
            _ => $clusters.$method::<i64>($($argument),*),
        }
    };
}

/// The sparse rows that the kernels use.
pub struct Clusters<'a> {
    linear: &'a [i64],
    couplings: Couplings,
    inputs: Arc<Buffer>,
    /// Flipping every variable changes nothing, as in Max-Cut.
    symmetric: bool,
}

/// The model whose variables say which blocks of a solution are flipped.
pub struct Blocks {
    pub count: usize,
    pub of_variable: Vec<usize>,
    pub terms: Vec<Term>,
}

impl<'a> Clusters<'a> {
    pub fn new(energy: &'a Energy, couplings: Couplings, inputs: Arc<Buffer>) -> Self {
        Self { linear: &energy.linear, couplings, inputs, symmetric: energy.is_symmetric() }
    }

    /// Gives `member` each cluster of `other` that costs no more.
    pub fn merge(&self, member: &mut Individual, other: &[i32], check: Check<'_>) -> Flow<()> {
        let n = other.len();
        let differences =
            member.solution.iter().zip(other).filter(|(own, other)| own != other).count();
        for (orientation, differences) in [(1, differences), (-1, n - differences)] {
            // The mirror image of a close solution differs in one giant cluster, which gains nothing.
            if if self.symmetric { 3 * differences <= 2 * n } else { orientation == 1 } {
                with_entries!(self.merge_oriented(member, other, orientation, check))?;
            }
        }
        Ok(())
    }

    /// Joins the neighbours that have equal `patterns`.
    pub fn contract(&self, signs: &[i32], patterns: &[u32]) -> Blocks {
        with_entries!(self.blocks(signs, patterns))
    }

    fn blocks<W: Word + Pod>(&self, signs: &[i32], patterns: &[u32]) -> Blocks {
        let Couplings { starts, columns, entries, unit, .. } = self.couplings;
        let (starts, columns) = (self.inputs.array(starts), self.inputs.array(columns));
        let (entries, n) = (self.inputs.array(entries.cast::<W>()), signs.len());
        let row = |i: usize| {
            let span = starts[i] as usize..starts[i + 1] as usize;
            let pairs = columns[span.clone()].iter().zip(&entries[span]);
            pairs.map(|(&j, entry)| (j as usize, unit * entry.wide()))
        };
        // The variables block by block, in the order of a breadth-first search.
        let (mut members, mut ends) = (Vec::with_capacity(n), vec![0]);
        let (mut is_met, mut fields, mut next) = (vec![false; n], self.linear.to_vec(), 0);
        for seed in 0..n {
            if std::mem::replace(&mut is_met[seed], true) {
                continue;
            }
            members.push(seed);
            while let Some(&i) = members.get(next) {
                for (j, coupling) in row(i) {
                    fields[i] += coupling * i64::from(signs[j] < 0);
                    if patterns[j] == patterns[i] && !std::mem::replace(&mut is_met[j], true) {
                        members.push(j);
                    }
                }
                next += 1;
            }
            ends.push(next);
        }
        let blocks: Vec<_> = ends.windows(2).map(|span| &members[span[0]..span[1]]).collect();
        let mut terms = Vec::new();
        let term =
            |a, b, value| terms.extend((b <= a).then_some((b as u32, a as u32, value as f64)));
        let of_variable = contract(signs, |i| i64::from(signs[i]) * fields[i], row, &blocks, term);
        Blocks { count: blocks.len(), of_variable, terms }
    }

    fn merge_oriented<W: Word + Pod>(
        &self,
        Individual { cost, solution: signs }: &mut Individual,
        other: &[i32],
        orientation: i32,
        check: Check<'_>,
    ) -> Flow<()> {
        let Couplings { starts, columns, entries, unit, .. } = self.couplings;
        let (starts, columns) = (self.inputs.array(starts), self.inputs.array(columns));
        let entries = self.inputs.array(entries.cast::<W>());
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
                let row = starts[i] as usize..starts[i + 1] as usize;
                for (&j, entry) in columns[row.clone()].iter().zip(&entries[row]) {
                    field += entry.wide() * i64::from(weights[j as usize]);
                    queue[end] = j;
                    end += usize::from(std::mem::take(&mut waiting[j as usize]));
                }
                twice_change += (2 * self.linear[i] + unit * field) * i64::from(signs[i]);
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
