//! Annealing for an instance in which each facility has few partners. It runs on the CPU.
//!
//! A swap is priced from the two facilities' partners alone. Nearly every random swap is hopeless
//! there, so a proposal moves a facility to one of the places nearest to one of its partners.

use super::Terms;
use super::terms::each_row;
use crate::search::breeder::{Breeder, FIXED_WIDTH};
use crate::search::run::Individual;
use crate::search::stages::Growth;
use crate::search::{Check, Flow, Run, random_permutation};
use std::ops::RangeInclusive;
use warpsearch_kernels::{Cooling, One, Scalar, Stream, allowance};

/// Below these sizes tabu search needs no help, and above them a copy of the distances is too large.
const SIZES: RangeInclusive<usize> = 40..=5000;
/// The most partners that a facility may have on average.
const MOST_PARTNERS: usize = 8;
/// The places that count as next to a place. A square grid has four.
const NEAREST: usize = 4;
/// The first anneal's proposals per n². It grows by the first factor while it beats the other
/// methods, and else by the second.
const FIRST_PROPOSALS: u64 = 2000;
const GROWTH: [Growth; 2] = [Growth::by(2, 1), Growth::by(3, 2)];
/// Those of the quick anneals, which give a large instance its first good answers.
const QUICK_PROPOSALS: [u64; 4] = [2, 12, 72, 432];
/// The pilot makes this many proposals per facility at each temperature, and then lowers log₂ of it
/// by this much, up to `MOST_DROP` in all. It is frozen when it accepts a rise in one proposal of this many.
const PILOT_PROPOSALS: u64 = 40;
const PILOT_DROP: f32 = 0.25;
const MOST_DROP: f32 = 16.0;
const FROZEN: u64 = 100;
/// Proposals between two looks at the clock: a millisecond or two.
const STRETCH: u64 = 1 << 16;
/// A proposal takes about as long as this many of the n² entries that a tabu move looks at.
const PROPOSAL_COST: u64 = 64;
/// An anneal hurries to end by this share of the time limit.
const TIME_SHARE: f64 = 0.97;

pub struct SparseAnneals {
    flows: SparseFlows,
    cooling: Cooling,
    /// Per n².
    proposals: u64,
}

impl SparseAnneals {
    /// `None` unless the instance is sparse.
    pub fn new(run: &mut Run<'_>, terms: &Terms<'_>, cooling: Cooling) -> Flow<Option<Self>> {
        let Some(flows) = SparseFlows::find(terms, &mut || run.check())? else { return Ok(None) };
        // The usual schedule suits random swaps. Where near places differ far less than random ones
        // do, it ends too hot, so a pilot goes on until it is frozen.
        let (mut pilot, mut drop) = (flows.start(Stream::new(0, 0)), 0.0);
        let proposals = PILOT_PROPOSALS * flows.size as u64;
        while drop < MOST_DROP
            && flows.advance(&mut pilot, proposals, libm::exp2f(cooling.hot - drop))
                > proposals / FROZEN
        {
            drop += PILOT_DROP;
            run.check()?;
        }
        let cooling = run.cooling_or(|| Cooling { drop: cooling.drop.max(drop), ..cooling });
        Ok(Some(Self { flows, cooling, proposals: FIRST_PROPOSALS }))
    }

    /// Short anneals of growing length, which end below the length of the first.
    pub fn anneal_quickly(&mut self, run: &mut Run<'_>, breeder: &mut Breeder) -> Flow<()> {
        for proposals in QUICK_PROPOSALS {
            self.proposals = proposals;
            self.anneal(run, breeder)?;
        }
        self.proposals = FIRST_PROPOSALS;
        Ok(())
    }

    /// An anneal on each thread, or two in all if the steps are fixed. Returns where they end.
    pub fn anneal(&self, run: &mut Run<'_>, breeder: &mut Breeder) -> Flow<Vec<Individual>> {
        let (flows, is_timed) = (&self.flows, run.options().iterations.is_none());
        let count = if is_timed { run.machine().cpu.threads() } else { FIXED_WIDTH as usize };
        let mut walks: Vec<_> = (0..count).map(|_| flows.start(breeder.stream())).collect();
        let (square, began) = ((flows.size as u64).pow(2), run.seconds());
        let planned = STRETCH as f64 / (self.proposals * square) as f64;
        let (mut done, mut stretches) = (0.0, 0.0);
        while done < 1.0 {
            let temperature =
                Cooling { start: done as f32, pace: 0.0, ..self.cooling }.temperature(0);
            let cpu = &run.machine().cpu;
            cpu.for_each(walks.iter_mut().collect(), |walk| {
                flows.advance(walk, STRETCH, temperature);
            });
            for Individual { cost, solution } in walks.iter().map(|walk| flows.result(walk)) {
                run.offer(cost, u64::MAX, &solution);
            }
            breeder.count(run, (STRETCH * PROPOSAL_COST).div_ceil(square))?;
            stretches += 1.0;
            let now = run.seconds();
            let room = run
                .deadline()
                .filter(|_| is_timed)
                .map_or(f64::INFINITY, |end| (TIME_SHARE * end - now) / (now - began) * stretches);
            done += planned.max((1.0 - done) / room.max(1.0));
        }
        Ok(walks.iter().map(|walk| flows.result(walk)).collect())
    }

    pub fn grow(&mut self, leads: bool) {
        GROWTH[usize::from(!leads)].apply(&mut self.proposals);
    }
}

#[derive(Clone, Copy)]
struct Partner {
    facility: usize,
    flow: i64,
}

struct SparseFlows {
    size: usize,
    /// The distances are the sparse matrix, so facilities and locations have changed roles.
    is_inverted: bool,
    partners: Vec<Vec<Partner>>,
    distances: Vec<i64>,
    nearest: Vec<[usize; NEAREST]>,
    /// By location, then facility. Empty if it is all zero.
    linear: Vec<i64>,
}

/// One anneal.
struct Walk {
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
    /// If one matrix is sparse and has no negative entry, and one of the two is symmetric.
    fn find(terms: &Terms<'_>, check: Check<'_>) -> Flow<Option<Self>> {
        let n = terms.size;
        if terms.count() > 1 || !SIZES.contains(&n) {
            return Ok(None);
        }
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
    fn start(&self, stream: Stream) -> Walk {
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
    fn result(&self, walk: &Walk) -> Individual {
        let solution = if self.is_inverted { &walk.occupant } else { &walk.place };
        Individual { cost: walk.cost, solution: solution.clone() }
    }

    /// Returns the number of rises that it accepted.
    fn advance(&self, walk: &mut Walk, proposals: u64, temperature: f32) -> u64 {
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
            if rise as f32 <= allowance(Scalar, key, One(proposal as i32), temperature) {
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
