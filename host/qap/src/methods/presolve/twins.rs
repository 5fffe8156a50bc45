//! Twins: facilities that can change places at no cost, such as the empty ones that fill spare
//! locations. A search that does not know them spends its moves on swapping them.

use crate::methods::terms::{Terms, each_row};
use std::borrow::Cow;
use warpsearch_base::permutation::inverse;
use warpsearch_kernels::Stream;
use warpsearch_runtime::engine::{Check, Flow};

#[derive(Default)]
pub struct Twins {
    /// Each facility's first twin, or itself. Empty if there are no twins.
    pub kinds: Vec<i32>,
    /// The share of all swaps that change nothing.
    pub share: f64,
}

impl Twins {
    /// Twins' rows agree except in their own two columns, so hashes find them in O(n²).
    pub fn find(terms: &Terms<'_>, check: Check<'_>) -> Flow<Self> {
        let n = terms.size;
        let salts: Vec<i64> = (0..n as u64).map(|k| Stream::new(0, 0).at(k) as i64).collect();
        let salted = |i: usize, k: usize| terms.flow_between(i, k).wrapping_mul(salts[k]);
        let (mut hashes, mut kinds, mut firsts) = (Vec::new(), Vec::new(), Vec::<usize>::new());
        let (mut members, mut pairs) = (vec![0; n], 0);
        each_row(n, check, |i| {
            hashes.push((0..n).map(|k| salted(i, k)).fold(0, i64::wrapping_add));
            let twin = firsts.iter().copied().find(|&j| {
                let flow = terms.flow_between(i, j);
                let without =
                    |i: usize, j: usize| hashes[i].wrapping_sub(flow.wrapping_mul(salts[j]));
                without(i, j) == without(j, i) && terms.are_twins(i, j)
            });
            firsts.extend(twin.is_none().then_some(i));
            let kind = twin.unwrap_or(i);
            kinds.push(kind as i32);
            pairs += members[kind];
            members[kind] += 1;
        })?;
        let share = pairs as f64 / (n * (n - 1) / 2) as f64;
        Ok(if pairs == 0usize { Self::default() } else { Self { kinds, share } })
    }

    /// `other`, with twins exchanged so that it agrees with `model` wherever it can.
    pub fn align<'a>(&self, model: &[i32], other: &'a [i32]) -> Cow<'a, [i32]> {
        if self.kinds.is_empty() {
            return other.into();
        }
        let (mut aligned, mut occupant) = (other.to_vec(), inverse(other));
        for (i, kind) in self.kinds.iter().enumerate() {
            let j = occupant[model[i] as usize] as usize;
            if self.kinds[j] == *kind {
                occupant.swap(aligned[i] as usize, aligned[j] as usize);
                aligned.swap(i, j);
            }
        }
        aligned.into()
    }
}
