//! Shifts and reversals of segments, where the places lie evenly on a line.
//!
//! When a segment passes one more facility, the change in cost follows from the *pull* on each: its
//! flow to the right less that to the left. So one scan prices all the places that it could go to.

use super::sparse_flows::{Partner, SparseFlows};
use super::walks::Moves;
use std::ops::Range;
use std::sync::Arc;
use warpsearch_base::permutation::inverse;
use warpsearch_kernels::Stream;
use warpsearch_runtime::engine::{Individual, Random, Throw, random_permutation};

/// A scan goes this many places past the segment's last partner, to get past that one's own cluster.
const OVERSHOOT: usize = 6;
/// A segment ends where the least flow crosses, within up to this many places.
const WIDEST_LOOK: usize = 8;
/// Of this many proposals, one is a reversal, and half of the others shift a single facility.
const PROPOSALS_PER_REVERSAL: usize = 6;

pub struct Line {
    flows: Arc<SparseFlows>,
    /// The places from one end to the other, and the distance between neighbours.
    places: Vec<i32>,
    spacing: i64,
}

pub struct Walk {
    dice: Random,
    /// The facilities along the line, and where each stands.
    order: Vec<i32>,
    position: Vec<i32>,
    pulls: Vec<i64>,
    /// Zero, except while a shift is priced: each facility's flow to the segment, and the change in
    /// the cost of that if it passes from the segment's right to its left.
    ties: Vec<[i64; 2]>,
    cost: i64,
}

/// A move, and its change in cost in units of the spacing.
struct Change {
    delta: i64,
    span: Range<usize>,
    /// The span turns left by so many places, or else is reversed.
    turn: Option<usize>,
}

impl Line {
    pub fn find(flows: &Arc<SparseFlows>) -> Option<Self> {
        let n = flows.size;
        let end = (0..n).max_by_key(|&place| flows.distances(0)[place])?;
        let mut places: Vec<i32> = (0..n as i32).collect();
        places.sort_by_key(|&place| flows.distances(end)[place as usize]);
        let spacing = flows.distances(end)[places[1] as usize];
        let is_even = |(a, &from): (usize, &i32)| {
            let distances = flows.distances(from as usize);
            (0..a).all(|b| distances[places[b] as usize] == spacing * (a - b) as i64)
        };
        (spacing > 0 && places.iter().enumerate().all(is_even)).then(|| Self {
            flows: Arc::clone(flows),
            places,
            spacing,
        })
    }

    fn settle(&self, walk: &mut Walk, span: Range<usize>) {
        span.clone().for_each(|at| walk.position[walk.order[at] as usize] = at as i32);
        for at in span {
            let facility = walk.order[at] as usize;
            let pull = |partner: &Partner| {
                if walk.position[partner.facility] > at as i32 {
                    partner.flow
                } else {
                    -partner.flow
                }
            };
            walk.pulls[facility] = self.flows.partners[facility].iter().map(pull).sum();
        }
    }

    /// The best other place for a segment, on one side.
    fn best_shift(&self, walk: &mut Walk, segment: Range<usize>, rightwards: bool) -> Change {
        let (length, side) = (segment.len() as i64, if rightwards { 1 } else { -1 });
        let (mut pull, mut first, mut last) = (0, segment.start, segment.end - 1);
        for (offset, &facility) in (0..).zip(&walk.order[segment.clone()]) {
            pull += side * walk.pulls[facility as usize];
            for &Partner { facility, flow } in &self.flows.partners[facility as usize] {
                let (tie, at) = (&mut walk.ties[facility], walk.position[facility] as usize);
                *tie = [tie[0] + flow, tie[1] + flow * (2 * offset + 1 - length)];
                (first, last) = (first.min(at), last.max(at));
            }
        }
        let steps = match rightwards {
            true => (last + 1 + OVERSHOOT).min(self.flows.size) - segment.end,
            false => segment.start - first.saturating_sub(OVERSHOOT),
        };
        let (mut delta, mut best) = (0, (i64::MAX, 0));
        for step in 1..=steps {
            let passed = walk.order
                [if rightwards { segment.end - 1 + step } else { segment.start - step }]
                as usize;
            let [tie, turned] = walk.ties[passed];
            delta += length * (side * walk.pulls[passed] + tie) - (pull - tie) + side * turned;
            pull -= 2 * tie;
            best = if delta < best.0 { (delta, step) } else { best };
        }
        for &facility in &walk.order[segment.clone()] {
            self.flows.partners[facility as usize]
                .iter()
                .for_each(|partner| walk.ties[partner.facility] = [0; 2]);
        }
        match rightwards {
            true => Change {
                delta: best.0,
                span: segment.start..segment.end + best.1,
                turn: Some(segment.len()),
            },
            false => Change {
                delta: best.0,
                span: segment.start - best.1..segment.end,
                turn: Some(best.1),
            },
        }
    }

    /// The best reversal of a part of `range` that starts where that does, with at least three places.
    fn best_reversal(&self, walk: &Walk, range: Range<usize>) -> Change {
        // The pull of the flows that leave the segment, and its moment about place 0.
        let (mut pull, mut moment, mut best) = (0, 0, (i64::MAX, range.start));
        for at in range.clone() {
            let facility = walk.order[at] as usize;
            (pull, moment) =
                (pull + walk.pulls[facility], moment + at as i64 * walk.pulls[facility]);
            for partner in &self.flows.partners[facility] {
                let other = walk.position[partner.facility] as usize;
                moment += i64::from((range.start..at).contains(&other))
                    * partner.flow
                    * (at as i64 - other as i64);
            }
            let delta = 2 * moment - (range.start + at) as i64 * pull;
            // To reverse the whole line changes nothing.
            if delta < best.0 && (2..self.flows.size - 1).contains(&(at - range.start)) {
                best = (delta, at + 1);
            }
        }
        Change { delta: best.0, span: range.start..best.1, turn: None }
    }

    fn propose(&self, walk: &mut Walk, throw: &mut Throw) -> Change {
        let (n, kind) = (self.flows.size, throw.below(2 * PROPOSALS_PER_REVERSAL));
        let (start, rightwards) = (throw.below(n), throw.below(2) == 0);
        if kind > PROPOSALS_PER_REVERSAL {
            return self.best_shift(walk, start..start + 1, rightwards);
        }
        let look = 1 + throw.below(WIDEST_LOOK);
        let weakest = |from: usize| {
            let (mut crossing, mut least) = (0, (0, from));
            for at in from..n.min(from + look - 1) {
                crossing += walk.pulls[walk.order[at] as usize];
                least = least.min((crossing, at + 1));
            }
            least.1
        };
        let start = if start < look / 2 { 0 } else { weakest(start - look / 2).min(n - 1) };
        // Each scale of length is about as likely.
        let scale = 2 << throw.below(n.ilog2() as usize);
        let end = n.min(start + 1 + throw.below(scale));
        if kind < 2 {
            return self.best_reversal(walk, start..n.min(end + WIDEST_LOOK));
        }
        let end = weakest(start + (end - start).div_ceil(2));
        self.best_shift(walk, start..end, rightwards)
    }

    fn places_of(&self, walk: &Walk) -> Vec<i32> {
        walk.position.iter().map(|&at| self.places[at as usize]).collect()
    }
}

impl Moves for Line {
    type Walk = Walk;
    const PROPOSAL_COST: u64 = 1024;
    const MOLTEN: u64 = 4;

    fn start(&self, stream: Stream) -> Walk {
        let (n, dice) = (self.flows.size, Random::new(stream));
        let order = random_permutation(n, stream.fork(u64::MAX));
        let (position, pulls, ties) = (inverse(&order), vec![0; n], vec![[0; 2]; n]);
        let mut walk = Walk { dice, order, position, pulls, ties, cost: 0 };
        self.settle(&mut walk, 0..n);
        walk.cost = self.flows.cost(&self.places_of(&walk));
        walk
    }

    fn advance(&self, walk: &mut Walk, proposals: u64, temperature: f32) -> u64 {
        let mut deltas = 0;
        for _ in 0..proposals {
            let mut throw = walk.dice.throw();
            let Change { delta, span, turn } = self.propose(walk, &mut throw);
            if delta != i64::MAX && throw.accepts(delta * self.spacing, temperature) {
                match turn {
                    Some(places) => walk.order[span.clone()].rotate_left(places),
                    None => walk.order[span.clone()].reverse(),
                }
                self.settle(walk, span);
                walk.cost += delta * self.spacing;
                deltas += u64::from(delta > 0);
            }
        }
        deltas
    }

    fn result(&self, walk: &Walk) -> Individual {
        self.flows.result(walk.cost, self.places_of(walk))
    }
}
