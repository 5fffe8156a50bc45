//! Swaps of facilities with few partners, and of whole clusters of them.
//!
//! A swap is priced from the partners alone. Nearly every random swap is hopeless there, so a
//! proposal moves a facility to one of the places nearest to one of its partners.

use super::sparse_flows::{Partner, SparseFlows};
use super::terms::each_row;
use super::walks::Moves;
use std::sync::Arc;
use warpsearch_base::permutation::inverse;
use warpsearch_kernels::Stream;
use warpsearch_runtime::engine::{Check, Flow, Individual, Random, Throw, random_permutation};

/// The places that count as next to a place. A square grid has four.
const NEAREST: usize = 4;
/// More places than this that are equally near are taken for a part, within which no swap matters.
const PART_SIZE: usize = 8;
const LARGEST_CLUSTER: usize = 10;
/// A swap of clusters takes about as long as this many single ones.
const CLUSTER_COST: u64 = 8;
/// Each of the two kinds gets at least this share of the time.
const LEAST_SHARE: f64 = 0.04;

/// The facilities that are most closely tied to one, which comes first.
struct Cluster {
    members: Vec<usize>,
    /// So many of them have the least product of their number and their flow to the rest.
    tightest: usize,
}

pub struct Swaps {
    flows: Arc<SparseFlows>,
    nearest: Vec<Vec<u32>>,
    clusters: Vec<Cluster>,
}

pub struct Walk {
    dice: Random,
    place: Vec<i32>,
    occupant: Vec<i32>,
    /// The same as `place`, except while a swap of clusters is priced.
    trial: Vec<i32>,
    cost: i64,
    /// The share of the time that goes to clusters.
    cluster_share: f64,
}

/// Each next member is the one that is most tied to the cluster. Its other ties count a little against it.
fn grow(flows: &SparseFlows, totals: &[i64], seed: usize, ties: &mut [i64]) -> Cluster {
    let (mut members, mut around) = (vec![seed], Vec::new());
    let (mut leaving, mut tightest) = (totals[seed], (f64::MAX, 1));
    while members.len() < LARGEST_CLUSTER {
        for partner in &flows.partners[members[members.len() - 1]] {
            if ties[partner.facility] == 0 && partner.facility != seed {
                around.push(partner.facility);
            }
            ties[partner.facility] += partner.flow;
        }
        let pull = |&at: &usize| 8 * ties[around[at]] - totals[around[at]];
        let Some(next) = (0..around.len()).max_by_key(pull) else { break };
        let next = around.swap_remove(next);
        leaving += totals[next] - 2 * ties[next];
        members.push(next);
        if leaving as f64 * (members.len() as f64) < tightest.0 {
            tightest = (leaving as f64 * members.len() as f64, members.len());
        }
    }
    members.iter().chain(&around).for_each(|&facility| ties[facility] = 0);
    Cluster { members, tightest: tightest.1 }
}

impl Swaps {
    pub fn new(flows: Arc<SparseFlows>, check: Check<'_>) -> Flow<Self> {
        let total = |partners: &Vec<Partner>| partners.iter().map(|partner| partner.flow).sum();
        let totals: Vec<i64> = flows.partners.iter().map(total).collect();
        let (mut nearest, mut clusters, mut ties) = (Vec::new(), Vec::new(), vec![0; flows.size]);
        each_row(flows.size, check, |i| {
            nearest.push(flows.nearest(i, NEAREST));
            clusters.push(grow(&flows, &totals, i, &mut ties));
        })?;
        Ok(Self { flows, nearest, clusters })
    }

    /// A facility next to a partner of i, unless that one's place is as good as i's.
    #[inline(always)]
    fn rival(&self, walk: &Walk, i: usize, throw: &mut Throw) -> Option<usize> {
        // One with no partner moves when another takes its place.
        let partners = &self.flows.partners[i];
        let beside = walk.place[partners.get(throw.below(partners.len()))?.facility] as usize;
        let (nearest, own) = (&self.nearest[beside], walk.place[i] as usize);
        let to = nearest[throw.below(nearest.len())] as usize;
        let is_futile = nearest.len() > PART_SIZE && self.flows.distances(own)[to] == 0;
        (to != own && !is_futile).then(|| walk.occupant[to] as usize)
    }

    /// What a swap with `other` changes for `moved`. The flow between the two keeps its cost.
    #[inline(always)]
    fn delta(&self, place: &[i32], moved: usize, other: usize) -> i64 {
        let (flows, from, to) = (&*self.flows, place[moved] as usize, place[other] as usize);
        let (before, after) = (flows.distances(from), flows.distances(to));
        let change = |&Partner { facility, flow }: &Partner| {
            let l = place[facility] as usize;
            flow * i64::from(facility != other) * (after[l] - before[l])
        };
        let linear = flows.linear(moved, to) - flows.linear(moved, from);
        flows.partners[moved].iter().map(change).sum::<i64>() + linear
    }

    /// Returns the change in cost, if it made a swap.
    #[inline(always)]
    fn swap_one(&self, walk: &mut Walk, temperature: f32) -> Option<i64> {
        let mut throw = walk.dice.throw();
        let i = throw.below(self.flows.size);
        let j = self.rival(walk, i, &mut throw)?;
        let delta = self.delta(&walk.place, i, j) + self.delta(&walk.place, j, i);
        throw.accepts(delta, temperature).then(|| {
            walk.trial.swap(i, j);
            walk.exchange(i, j);
            delta
        })
    }

    fn swap_clusters(&self, walk: &mut Walk, temperature: f32) -> Option<i64> {
        let (flows, mut throw) = (&*self.flows, walk.dice.throw());
        let i = throw.below(flows.size);
        let j = if throw.below(2) == 0 {
            self.rival(walk, i, &mut throw)?
        } else {
            throw.below(flows.size)
        };
        let count =
            if throw.below(3) == 0 { 2 + throw.below(3) } else { self.clusters[i].tightest };
        let (ours, theirs) =
            (self.clusters[i].members.get(..count)?, self.clusters[j].members.get(..count)?);
        if ours.iter().any(|member| theirs.contains(member)) {
            return None;
        }
        let pairs = || ours.iter().copied().zip(theirs.iter().copied());
        pairs().for_each(|(a, b)| walk.trial.swap(a, b));
        let mut twice_delta = 0;
        for &moved in ours.iter().chain(theirs) {
            let (from, to) = (walk.place[moved] as usize, walk.trial[moved] as usize);
            let (before, after) = (flows.distances(from), flows.distances(to));
            twice_delta += 2 * (flows.linear(moved, to) - flows.linear(moved, from));
            for &Partner { facility, flow } in &flows.partners[moved] {
                let (old, new) = (walk.place[facility] as usize, walk.trial[facility] as usize);
                // A flow between two that move is seen from both ends.
                twice_delta += flow * (after[new] - before[old]) * (1 + i64::from(old == new));
            }
        }
        let is_made = throw.accepts(twice_delta / 2, temperature);
        pairs()
            .for_each(|(a, b)| if is_made { walk.exchange(a, b) } else { walk.trial.swap(a, b) });
        is_made.then_some(twice_delta / 2)
    }
}

impl Walk {
    #[inline(always)]
    fn exchange(&mut self, i: usize, j: usize) {
        self.occupant.swap(self.place[i] as usize, self.place[j] as usize);
        self.place.swap(i, j);
    }
}

impl Moves for Swaps {
    type Walk = Walk;
    const PROPOSAL_COST: u64 = 128;
    const MOLTEN: u64 = 5;

    fn start(&self, stream: Stream) -> Walk {
        let place = random_permutation(self.flows.size, stream.fork(u64::MAX));
        let (occupant, trial, cost) = (inverse(&place), place.clone(), self.flows.cost(&place));
        Walk { dice: Random::new(stream), place, occupant, trial, cost, cluster_share: LEAST_SHARE }
    }

    /// The two kinds take turns, and the time follows the changes that each has lately made in it.
    fn advance(&self, walk: &mut Walk, proposals: u64, temperature: f32) -> u64 {
        const ROUND: u64 = 400;
        let (mut deltas, mut changes) = (0, [0.5; 2]);
        let for_clusters = (walk.cluster_share * ROUND as f64) as u64;
        let counts = [ROUND - for_clusters, for_clusters / CLUSTER_COST];
        for _ in 0..proposals.div_ceil(ROUND) {
            for (kind, count) in counts.into_iter().enumerate() {
                for _ in 0..count {
                    let made = if kind == 0 {
                        self.swap_one(walk, temperature)
                    } else {
                        self.swap_clusters(walk, temperature)
                    };
                    if let Some(delta) = made.filter(|&delta| delta != 0) {
                        walk.cost += delta;
                        deltas += u64::from(delta > 0);
                        changes[kind] += 1.0;
                    }
                }
            }
        }
        // A swap of clusters counts for as many as it moves, which is about what it costs.
        let [single, clustered] =
            [changes[0] / counts[0] as f64, (changes[1] - 0.5) / counts[1] as f64];
        let share = (clustered / (single + clustered)).clamp(LEAST_SHARE, 1.0 - LEAST_SHARE);
        walk.cluster_share = (walk.cluster_share + share) / 2.0;
        deltas
    }

    fn result(&self, walk: &Walk) -> Individual {
        self.flows.result(walk.cost, walk.place.clone())
    }
}
