//! Swaps for an instance in which each facility has few partners.
//!
//! A swap is priced from the two facilities' partners alone. Nearly every random swap is hopeless
//! there, so a proposal moves a facility to one of the places nearest to one of its partners.

use super::terms::{Terms, each_row};
use crate::engine::{Check, Flow, Individual, metropolis_accepts, random_permutation};
use warpsearch_kernels::Stream;

/// The most partners that a facility may have on average.
const MOST_PARTNERS: usize = 8;
/// The places that count as next to a place. A square grid has four.
const NEAREST: usize = 4;

#[derive(Clone, Copy)]
struct Partner {
    facility: usize,
    flow: i64,
}

pub struct SparseFlows {
    pub size: usize,
    /// The distances are the sparse matrix, so facilities and locations have changed roles.
    is_inverted: bool,
    partners: Vec<Vec<Partner>>,
    distances: Vec<i64>,
    nearest: Vec<[usize; NEAREST]>,
    /// By location, then facility. Empty if it is all zero.
    linear: Vec<i64>,
}

/// One anneal.
pub struct Walk {
    stream: Stream,
    proposals: u64,
    place: Vec<i32>,
    occupant: Vec<i32>,
    cost: i64,
}

fn inverse(permutation: &[i32]) -> Vec<i32> {
    let mut inverse = vec![0; permutation.len()];
    (0..).zip(permutation).for_each(|(from, &to)| inverse[to as usize] = from);
    inverse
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
            let entries = (0..n * n).map(|at| entry(is_inverted, at / n, at % n));
            let mut entries = entries.filter(|&entry| entry != 0);
            entries.by_ref().take(MOST_PARTNERS * n).all(|entry| entry > 0)
                && entries.next().is_none()
        };
        let Some(is_inverted) = [false, true].into_iter().find(is_sparse) else { return Ok(None) };
        let (mut partners, mut distances, mut nearest) = (Vec::new(), Vec::new(), Vec::new());
        each_row(n, check, |i| {
            let row =
                (0..n).map(|facility| Partner { facility, flow: entry(is_inverted, i, facility) });
            partners.push(row.filter(|partner| partner.flow != 0).collect());
            distances.extend((0..n).map(|l| entry(!is_inverted, i, l)));
            // Ties go to the next places in a circle, so that no place is everyone's nearest.
            let mut others: Vec<usize> = (1..n).map(|step| (i + step) % n).collect();
            others
                .select_nth_unstable_by_key(NEAREST, |&l| (distances[i * n + l], (l + n - i) % n));
            others[..NEAREST].sort_unstable();
            nearest.push(std::array::from_fn(|rank| others[rank]));
        })?;
        let own = |at: usize| terms.linear()[if is_inverted { at % n * n + at / n } else { at }];
        let linear = (0..terms.linear().len()).map(own).collect();
        Ok(Some(Self { size: n, is_inverted, partners, distances, nearest, linear }))
    }

    /// From a random assignment.
    pub fn start(&self, stream: Stream) -> Walk {
        let (n, place) = (self.size, random_permutation(self.size, stream.fork(u64::MAX)));
        let cost_of = |(i, partners): (usize, &Vec<Partner>)| {
            let row = place[i] as usize * n;
            let earlier = partners.iter().filter(|partner| partner.facility < i);
            let costs = earlier.map(|partner| {
                partner.flow * self.distances[row + place[partner.facility] as usize]
            });
            costs.sum::<i64>() + self.linear.get(row + i).unwrap_or(&0)
        };
        let cost = self.partners.iter().enumerate().map(cost_of).sum();
        Walk { stream, proposals: 0, occupant: inverse(&place), place, cost }
    }

    /// Where a walk stands, in the instance's own roles.
    pub fn result(&self, walk: &Walk) -> Individual {
        let solution = if self.is_inverted { &walk.occupant } else { &walk.place };
        Individual { cost: walk.cost, solution: solution.clone() }
    }

    /// Returns the number of rises that it accepted.
    pub fn advance(&self, walk: &mut Walk, proposals: u64, temperature: f32) -> u64 {
        let below = |bits: u64, bound: usize| ((bits & 0xF_FFFF) as usize * bound) >> 20;
        let (key, mut rises) = (walk.stream.at(!walk.proposals), 0);
        for proposal in 0..proposals {
            let draw = walk.stream.at(walk.proposals + proposal);
            let i = below(draw, self.size);
            // One with no partner moves when another takes its place.
            let partners = &self.partners[i];
            let Some(partner) = partners.get(below(draw >> 20, partners.len())) else { continue };
            let to =
                self.nearest[walk.place[partner.facility] as usize][below(draw >> 40, NEAREST)];
            let j = walk.occupant[to] as usize;
            if i == j {
                continue;
            }
            let rise = self.rise(&walk.place, i, j) + self.rise(&walk.place, j, i);
            if metropolis_accepts(rise, temperature, key, proposal as usize) {
                walk.occupant.swap(walk.place[i] as usize, to);
                walk.place.swap(i, j);
                walk.cost += rise;
                rises += u64::from(rise > 0);
            }
        }
        walk.proposals += proposals;
        rises
    }

    /// What a swap with `other` changes for `moved`. The flow between the two keeps its cost.
    #[inline(always)]
    fn rise(&self, place: &[i32], moved: usize, other: usize) -> i64 {
        let n = self.size;
        let [from, to] = [moved, other].map(|facility| place[facility] as usize * n);
        let (before, after) = (&self.distances[from..][..n], &self.distances[to..][..n]);
        let change = |&Partner { facility, flow }: &Partner| {
            let l = place[facility] as usize;
            flow * i64::from(facility != other) * (after[l] - before[l])
        };
        let linear = |row: usize| self.linear.get(row + moved).unwrap_or(&0);
        self.partners[moved].iter().map(change).sum::<i64>() + linear(to) - linear(from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Qap;
    use crate::generate::random_numbers;

    #[test]
    fn a_walk_keeps_its_true_cost_whichever_matrix_is_sparse() {
        let n = 45;
        let dense = random_numbers(n * n, 1, 9, 1);
        let ring =
            |at: usize| f64::from(u8::from([0, 1, n - 1].contains(&((at / n + n - at % n) % n))));
        let sparse: Vec<f64> =
            (0..n * n).map(|at| ring(at) * (1 + (at / n + at % n) % 5) as f64).collect();
        for (flow, distance) in [(&sparse, &dense), (&dense, &sparse)] {
            let qap = Qap::new(flow.clone(), distance.clone()).unwrap();
            let Ok(terms) = Terms::new(&qap, &mut || Ok(())) else { panic!() };
            let Ok(Some(flows)) = SparseFlows::find(&terms, &mut || Ok(())) else { panic!() };
            let mut walk = flows.start(Stream::new(1, 1));
            let first = walk.cost;
            flows.advance(&mut walk, 20_000, 2.0);
            let Individual { cost, solution } = flows.result(&walk);
            assert!(cost < first * 3 / 4 && !terms.linear().is_empty());
            let truth = crate::Problem::from(qap.clone()).evaluate(&solution).unwrap();
            assert_eq!(terms.units.objective(cost), truth);
        }
    }
}
