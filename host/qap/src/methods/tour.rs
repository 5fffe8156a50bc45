//! Reversals and shifts of segments, where equal flows join all facilities to one ring or path.
//!
//! The places then form a tour, and such a move changes only two or three of its arcs. A path is a
//! ring with one more place, from which all others are no distance away.

use super::sparse_flows::SparseFlows;
use super::terms::each_row;
use super::walks::Moves;
use std::sync::Arc;
use warpsearch_base::permutation::inverse;
use warpsearch_kernels::Stream;
use warpsearch_runtime::engine::{Check, Flow, Individual, Random, random_permutation};

/// A new arc goes to one of this many nearest places. Good tours have few others.
const NEAREST: usize = 6;
const LONGEST_SHIFT: usize = 3;

pub struct Tour {
    flows: Arc<SparseFlows>,
    /// The facilities in the order of their ring or path, and the flow between neighbours.
    chain: Vec<usize>,
    flow: i64,
    /// For each stop, which is a place or the gap of a path.
    nearest: Vec<Vec<u32>>,
}

pub struct Walk {
    dice: Random,
    stops: Vec<i32>,
    position: Vec<i32>,
    length: i64,
}

impl Walk {
    /// The next stop in one direction.
    #[inline(always)]
    fn after(&self, stop: usize, forwards: bool) -> usize {
        let (at, count) = (self.position[stop] as usize, self.stops.len());
        let next = at + if forwards { 1 } else { count - 1 };
        self.stops[if next >= count { next - count } else { next }] as usize
    }

    /// Replaces the arcs a–b and c–d, which run the same way, with a–c and b–d.
    fn uncross(&mut self, [a, b, c, d]: [usize; 4]) {
        let count = self.stops.len();
        let [b, c, d, a] = if self.after(a, true) == b { [b, c, d, a] } else { [c, b, a, d] };
        let span = |from: usize, to: usize| {
            let (from, to) = (self.position[from] as usize, self.position[to] as usize);
            ((to + count - from) % count + 1, from, to)
        };
        let (length, mut low, mut high) = span(b, c).min(span(d, a));
        for _ in 0..length / 2 {
            self.stops.swap(low, high);
            self.position.swap(self.stops[low] as usize, self.stops[high] as usize);
            (low, high) = (
                if low + 1 == count { 0 } else { low + 1 },
                high.checked_sub(1).unwrap_or(count - 1),
            );
        }
    }
}

impl Tour {
    pub fn find(flows: &Arc<SparseFlows>, check: Check<'_>) -> Flow<Option<Self>> {
        let (n, partners) = (flows.size, &flows.partners);
        let Some(flow) = partners[0].first().map(|partner| partner.flow) else { return Ok(None) };
        if partners.iter().any(|own| own.len() > 2 || own.iter().any(|one| one.flow != flow)) {
            return Ok(None);
        }
        let end = partners.iter().position(|own| own.len() == 1);
        let mut chain = vec![end.unwrap_or(0)];
        while let Some(next) = partners[chain[chain.len() - 1]].iter().find(|next| {
            next.facility != chain[0] && next.facility != chain[chain.len().saturating_sub(2)]
        }) {
            chain.push(next.facility);
        }
        if chain.len() < n {
            return Ok(None);
        }
        let mut nearest = Vec::new();
        each_row(n, check, |place| {
            nearest.push(flows.nearest(place, NEAREST));
            nearest[place].extend(end.map(|_| n as u32));
        })?;
        nearest.extend(end.map(|_| (0..n as u32).collect()));
        Ok(Some(Self { flows: Arc::clone(flows), chain, flow, nearest }))
    }

    #[inline(always)]
    fn arc(&self, from: usize, to: usize) -> i64 {
        if from.max(to) == self.flows.size { 0 } else { self.flows.distances(from)[to] }
    }

    /// Makes a stop the neighbour of a near one. Returns the change in length, if it did.
    #[inline(always)]
    fn propose(&self, walk: &mut Walk, temperature: f32) -> Option<i64> {
        let mut throw = walk.dice.throw();
        let (a, forwards) = (throw.below(walk.stops.len()), throw.below(2) == 0);
        let c = self.nearest[a][throw.below(self.nearest[a].len())] as usize;
        let shifted = throw.below(2 * LONGEST_SHIFT);
        if shifted >= LONGEST_SHIFT {
            let (b, d) = (walk.after(a, forwards), walk.after(c, forwards));
            let delta = self.arc(a, c) + self.arc(b, d) - self.arc(a, b) - self.arc(c, d);
            let is_made = b != c && d != a && throw.accepts(delta * self.flow, temperature);
            return is_made.then(|| walk.uncross([a, b, c, d])).map(|()| delta);
        }
        // The segment from a to `last` goes between c and d.
        let is_along = throw.below(2) == 0;
        let (before, d, mut last) =
            (walk.after(a, !forwards), walk.after(c, forwards == is_along), a);
        for _ in 0..shifted {
            last = Some(walk.after(last, forwards)).filter(|&next| next != c && next != d)?;
        }
        let behind = walk.after(last, forwards);
        let added = self.arc(before, behind) + self.arc(c, a) + self.arc(last, d);
        let delta = added - self.arc(before, a) - self.arc(last, behind) - self.arc(c, d);
        if d == a || !throw.accepts(delta * self.flow, temperature) {
            return None;
        }
        let (first, second) = if is_along { (c, d) } else { (d, c) };
        if second == before {
            // The last step would then find the segment the other way round.
            return None;
        }
        walk.uncross([before, a, first, second]);
        if first != behind {
            walk.uncross([before, first, behind, last]);
        }
        if is_along && a != last {
            walk.uncross([first, last, a, second]);
        }
        Some(delta)
    }
}

impl Moves for Tour {
    type Walk = Walk;
    const PROPOSAL_COST: u64 = 128;
    const MOLTEN: u64 = 12;

    fn start(&self, stream: Stream) -> Walk {
        let stops = random_permutation(self.nearest.len(), stream.fork(u64::MAX));
        let mut walk =
            Walk { dice: Random::new(stream), position: inverse(&stops), stops, length: 0 };
        walk.length =
            (0..walk.stops.len()).map(|stop| self.arc(stop, walk.after(stop, true))).sum();
        walk
    }

    fn advance(&self, walk: &mut Walk, proposals: u64, temperature: f32) -> u64 {
        let mut deltas = 0;
        for _ in 0..proposals {
            let delta = self.propose(walk, temperature).unwrap_or(0);
            walk.length += delta;
            deltas += u64::from(delta > 0);
        }
        deltas
    }

    fn result(&self, walk: &Walk) -> Individual {
        let first = walk.position.get(self.flows.size).map_or(0, |&gap| gap as usize + 1);
        let mut place = vec![0; self.flows.size];
        for (&facility, &stop) in self.chain.iter().zip(walk.stops.iter().cycle().skip(first)) {
            place[facility] = stop;
        }
        self.flows.result(walk.length * self.flow, place)
    }
}
