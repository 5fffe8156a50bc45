//! Edge assembly, after Nagata and Soler: a child is one parent with one alternating cycle of arcs
//! from the other, and with the pieces that this leaves patched together again.

use super::arcs::{Arcs, Tour};
use std::sync::Arc;
use warpsearch_runtime::engine::Random;

/// A pair of parents has up to so many children.
const MOST_CHILDREN: usize = 16;

pub struct Population {
    arcs: Arc<Arcs>,
    dice: Random,
    room: usize,
    /// Each tour with its length.
    pub members: Vec<(i64, Tour)>,
    /// How many members have each arc.
    counts: Vec<u16>,
    /// Each count's part in the arcs' entropy.
    entropies: Vec<f64>,
    /// The mother of the next pair, and the pairs in a row that have changed nothing.
    next: usize,
    idle_pairs: usize,
}

impl Population {
    pub fn new(arcs: &Arc<Arcs>, room: usize, dice: Random) -> Self {
        let entropy = |count: usize| count as f64 * libm::log(room as f64 / count.max(1) as f64);
        let (counts, entropies) =
            (vec![0; arcs.towns.pow(2)], (0..=room + 1).map(entropy).collect());
        Self {
            arcs: Arc::clone(arcs),
            dice,
            room,
            members: Vec::new(),
            counts,
            entropies,
            next: 0,
            idle_pairs: 0,
        }
    }

    pub fn has_converged(&self) -> bool {
        self.idle_pairs > 3 * self.room
    }

    /// Adds an initial member, or else crosses a pair.
    pub fn step(&mut self) {
        if self.members.len() < self.room {
            let tour = self.arcs.local_optimum(&mut self.dice);
            self.count(&tour, 1);
            return self.members.push((self.arcs.total(&tour), tour));
        }
        if self.next == 0 {
            self.dice.shuffle(&mut self.members);
        }
        let mother = self.next;
        (self.next, self.idle_pairs) = ((mother + 1) % self.room, self.idle_pairs + 1);
        if let Some(child) = self.best_child(mother, self.next) {
            self.count(&child, 1);
            let (_, old) =
                std::mem::replace(&mut self.members[mother], (self.arcs.total(&child), child));
            self.count(&old, -1);
            self.idle_pairs = 0;
        }
    }

    fn count(&mut self, tour: &Tour, change: i16) {
        for (from, &to) in tour.iter().enumerate() {
            let count = &mut self.counts[from * tour.len() + to as usize];
            *count = count.wrapping_add_signed(change);
        }
    }

    /// The shorter child that gains most for the variety that it costs the population.
    fn best_child(&mut self, mother: usize, father: usize) -> Option<Tour> {
        let (mother, father) = (&self.members[mother].1, &self.members[father].1);
        let mut cycles = alternating_cycles(mother, father);
        self.dice.shuffle(&mut cycles);
        let mut best = (0.0, None);
        for cycle in cycles.into_iter().take(MOST_CHILDREN) {
            let mut child = mother.clone();
            cycle.into_iter().for_each(|town| child[town as usize] = father[town as usize]);
            patch(&self.arcs, &mut child);
            let (mut gain, mut loss) = (0, 0.0);
            for (from, (&old, &new)) in
                (0..).zip(mother.iter().zip(&child)).filter(|(_, (old, new))| old != new)
            {
                let [had, has] = [old, new]
                    .map(|to| usize::from(self.counts[from as usize * child.len() + to as usize]));
                gain += self.arcs.length(from, old) - self.arcs.length(from, new);
                loss += self.entropies[had] - self.entropies[had - 1] + self.entropies[has]
                    - self.entropies[has + 1];
            }
            let worth = gain as f64 / loss.max(1e-9);
            if worth > best.0 {
                best = (worth, Some(child));
            }
        }
        best.1
    }
}

fn predecessors(tour: &Tour) -> Tour {
    let mut before = vec![0; tour.len()];
    (0..).zip(tour).for_each(|(from, &to)| before[to as usize] = from);
    before
}

/// Sets of towns that can take their successors from the father, and still all have different ones.
fn alternating_cycles(mother: &Tour, father: &Tour) -> Vec<Vec<u32>> {
    let before = predecessors(father);
    let mut cycles = cycles_of(&mother.iter().map(|&next| before[next as usize]).collect());
    cycles.retain(|cycle| cycle.len() > 1);
    cycles
}

fn cycles_of(next: &Tour) -> Vec<Vec<u32>> {
    let (mut is_seen, mut cycles) = (vec![false; next.len()], Vec::new());
    for first in 0..next.len() as u32 {
        let stops = std::iter::successors(Some(first), |&town| Some(next[town as usize]));
        if !is_seen[first as usize] {
            cycles.push(
                stops
                    .take_while(|&town| !std::mem::replace(&mut is_seen[town as usize], true))
                    .collect(),
            );
        }
    }
    cycles
}

/// Joins the smallest piece to another by the cheapest exchange of two arcs, until one is left.
fn patch(arcs: &Arcs, tour: &mut Tour) {
    let mut pieces = cycles_of(tour);
    if pieces.len() == 1 {
        return;
    }
    let (mut before, mut piece_of) = (predecessors(tour), vec![0; tour.len()]);
    pieces
        .iter()
        .enumerate()
        .for_each(|(at, piece)| piece.iter().for_each(|&town| piece_of[town as usize] = at));
    for _ in 1..pieces.len() {
        let smallest = (0..pieces.len())
            .filter(|&at| !pieces[at].is_empty())
            .min_by_key(|&at| pieces[at].len())
            .unwrap_or(0);
        let piece = std::mem::take(&mut pieces[smallest]);
        let delta = |(from, to): (u32, u32)| {
            let (next, other) = (tour[from as usize], before[to as usize]);
            let added = arcs.length(from, to) + arcs.length(other, next);
            (piece_of[to as usize] != smallest)
                .then(|| (added - arcs.length(from, next) - arcs.length(other, to), from, to))
        };
        let near = piece
            .iter()
            .flat_map(|&from| arcs.nearest[from as usize].iter().map(move |&to| (from, to)));
        let any = || (0..tour.len() as u32).filter_map(|to| delta((piece[0], to))).min();
        let (_, from, to) =
            near.filter_map(delta).min().or_else(any).expect("there is another piece");
        let (other, joined) = (before[to as usize], piece_of[to as usize]);
        before.swap(to as usize, tour[from as usize] as usize);
        tour.swap(from as usize, other as usize);
        piece.iter().for_each(|&town| piece_of[town as usize] = joined);
        pieces[joined].extend(piece);
    }
}
