//! An instance in which each facility has few partners, as lists of those.

use super::terms::{Terms, each_row};
use warpsearch_base::permutation::inverse;
use warpsearch_runtime::engine::{Check, Flow, Individual};

/// The most partners that a facility may have on average, and the most as a share of all.
const MOST_PARTNERS: usize = 16;
const FACILITIES_PER_PARTNER: usize = 5;

#[derive(Clone, Copy)]
pub struct Partner {
    pub facility: usize,
    pub flow: i64,
}

pub struct SparseFlows {
    pub size: usize,
    /// The distances are the sparse matrix, so facilities and locations have changed roles.
    pub is_inverted: bool,
    pub partners: Vec<Vec<Partner>>,
    pub distances: Vec<i64>,
    /// By location, then facility. Empty if it is all zero.
    pub linear: Vec<i64>,
}

impl SparseFlows {
    /// If one matrix is sparse and has no negative entry. The instance must have one term.
    pub fn find(terms: &Terms<'_>, check: Check<'_>) -> Flow<Option<Self>> {
        let n = terms.size;
        let entry = |of_distances: bool, i, j| match of_distances {
            true => terms.distance_between(i, j),
            false => terms.flow_between(i, j),
        };
        let is_sparse = |&is_inverted: &bool| {
            let entries = (0..n).flat_map(|i| (0..i).map(move |j| entry(is_inverted, i, j)));
            let mut entries = entries.filter(|&entry| entry != 0);
            let most = MOST_PARTNERS.min(n / FACILITIES_PER_PARTNER) * n / 2;
            entries.by_ref().take(most).all(|entry| entry > 0) && entries.next().is_none()
        };
        let Some(is_inverted) = [false, true].into_iter().find(is_sparse) else { return Ok(None) };
        let (mut partners, mut distances) = (Vec::new(), Vec::with_capacity(n * n));
        each_row(n, check, |i| {
            let row =
                (0..n).map(|facility| Partner { facility, flow: entry(is_inverted, i, facility) });
            partners.push(row.filter(|partner| partner.flow != 0).collect());
            distances.extend((0..n).map(|l| entry(!is_inverted, i, l)));
        })?;
        let own = |at: usize| terms.linear()[if is_inverted { at % n * n + at / n } else { at }];
        let linear = (0..terms.linear().len()).map(own).collect();
        Ok(Some(Self { size: n, is_inverted, partners, distances, linear }))
    }

    /// Of all its numbers, in magnitude.
    pub fn largest(&self) -> i64 {
        let flows = self.partners.iter().flatten().map(|partner| &partner.flow);
        flows
            .chain(&self.distances)
            .chain(&self.linear)
            .fold(0, |largest, it| it.abs().max(largest))
    }

    /// The distances from one place.
    #[inline(always)]
    pub fn distances(&self, place: usize) -> &[i64] {
        &self.distances[place * self.size..][..self.size]
    }

    #[inline(always)]
    pub fn linear(&self, facility: usize, place: usize) -> i64 {
        *self.linear.get(place * self.size + facility).unwrap_or(&0)
    }

    /// The `count` places that are nearest to one, and those that are no further.
    pub fn nearest(&self, place: usize, count: usize) -> Vec<u32> {
        let distances = self.distances(place);
        let others = || (0..self.size as u32).filter(move |&other| other as usize != place);
        let mut lengths: Vec<i64> = others().map(|other| distances[other as usize]).collect();
        let reach = *lengths.select_nth_unstable(count - 1).1;
        others().filter(|&other| distances[other as usize] <= reach).collect()
    }

    pub fn cost(&self, place: &[i32]) -> i64 {
        let cost_of = |(i, partners): (usize, &Vec<Partner>)| {
            let distances = self.distances(place[i] as usize);
            let earlier = partners.iter().filter(|partner| partner.facility < i);
            let costs =
                earlier.map(|partner| partner.flow * distances[place[partner.facility] as usize]);
            costs.sum::<i64>() + self.linear(i, place[i] as usize)
        };
        self.partners.iter().enumerate().map(cost_of).sum()
    }

    /// Each facility's place, in the instance's own roles.
    pub fn result(&self, cost: i64, place: Vec<i32>) -> Individual {
        debug_assert_eq!(cost, self.cost(&place));
        Individual { cost, solution: if self.is_inverted { inverse(&place) } else { place } }
    }
}
