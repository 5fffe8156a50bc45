//! Colour refinement, which matches a graph to a shuffled copy of itself.
//!
//! A vertex's next colour is a hash of its neighbours' colours and the weights that lead to them.
//! On most graphs a few rounds tell all vertices apart, where a relaxation fails on large sparse ones.

use super::model::Model;
use super::terms::{Terms, each_row};
use warpsearch_kernels::Stream;
use warpsearch_runtime::engine::{
    Allowance, Check, Flow, Launcher, Method, Opened, Prospect, Run, Turn,
};

/// A random graph needs three or four. Only long chains gain from more.
const MOST_ROUNDS: usize = 8;
/// Tabu search matches smaller graphs at once.
const FEWEST_VERTICES: usize = 16;

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    let suits = model.presolved.is_matching && model.size() >= FEWEST_VERTICES && !model.has_start;
    suits.then_some(Prospect { share: 1.0, first_turn_nanoseconds: 0.0 })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let place = match_copies(model.presolved.terms, &mut || run.check())?;
    Ok(place.map(|place| Box::new(Refinement { model, place }) as Box<dyn Method>))
}

struct Refinement<'a> {
    model: &'a Model<'a>,
    place: Vec<i32>,
}

impl Method for Refinement<'_> {
    /// Vertices that the colours cannot tell apart may be paired wrongly, which a walk corrects.
    fn turn(&mut self, run: &mut Run<'_>, _: Allowance) -> Flow<Turn> {
        let (model, place) = (self.model, std::mem::take(&mut self.place));
        run.offer(model.presolved.terms.cost(&place), u64::MAX, &place);
        run.check()?;
        let mut walker = Launcher::of(run, &model.walk, 1)?;
        model.polish(run, &mut walker, &[place]).map(|()| Turn::Finished)
    }

    fn step_nanoseconds(&self) -> f64 {
        self.model.move_nanoseconds()
    }
}

/// One of the two graphs.
struct Colouring<'a> {
    /// By term, row and column.
    weight: &'a dyn Fn(usize, usize, usize) -> i64,
    colours: Vec<u64>,
}

impl Colouring<'_> {
    /// Weights count by their size, as a share of the largest in their row, since the two matrices
    /// may differ in sign and scale.
    fn refine(&mut self, terms: usize, check: Check<'_>) -> Flow<()> {
        let (mut next, mut row) = (self.colours.clone(), Vec::new());
        each_row(next.len(), check, |i| {
            for term in 0..terms {
                row.clear();
                row.extend((0..next.len()).map(|j| (self.weight)(term, i, j).abs()));
                let largest = row.iter().copied().max().unwrap_or(0) as f64;
                for (&weight, &colour) in row.iter().zip(&self.colours).filter(|edge| *edge.0 != 0)
                {
                    let edge =
                        Stream::new(colour, term as u64).at((weight as f64 / largest).to_bits());
                    next[i] = next[i].wrapping_add(edge);
                }
            }
        })?;
        self.colours = next;
        Ok(())
    }

    /// The colours in order, each with its vertex.
    fn sorted(&self) -> Vec<(u64, usize)> {
        let mut sorted: Vec<_> = self.colours.iter().copied().zip(0..).collect();
        sorted.sort_unstable();
        sorted
    }
}

/// Pairs the facilities with the locations of their colour. `None` if the graphs are not copies, or
/// if the colours tell no vertices apart.
fn match_copies(terms: &Terms<'_>, check: Check<'_>) -> Flow<Option<Vec<i32>>> {
    let colouring = |weight| Colouring { weight, colours: vec![0; terms.size] };
    let (flow, distance) =
        (|term, i, j| terms.flow_entry(term, i, j), |term, k, l| terms.distance_entry(term, k, l));
    let (mut facilities, mut locations) = (colouring(&flow), colouring(&distance));
    let (mut place, mut classes) = (None, 1);
    for _ in 0..MOST_ROUNDS {
        facilities.refine(terms.count(), check)?;
        locations.refine(terms.count(), check)?;
        let (left, right) = (facilities.sorted(), locations.sorted());
        if left.iter().zip(&right).any(|(facility, location)| facility.0 != location.0) {
            return Ok(None);
        }
        let before = std::mem::replace(&mut classes, left.chunk_by(|a, b| a.0 == b.0).count());
        if classes == before {
            break;
        }
        let place = place.get_or_insert_with(|| vec![0; terms.size]);
        left.iter().zip(right).for_each(|(&(_, i), (_, l))| place[i] = l as i32);
        if classes == terms.size {
            break;
        }
    }
    Ok(place)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Qap;
    use warpsearch_base::Sense;
    use warpsearch_family::random::random_terms;
    use warpsearch_runtime::engine::random_permutation;

    #[test]
    fn a_shuffled_copy_is_matched_edge_for_edge_and_another_graph_is_not() {
        let n = 200;
        for (seed, is_directed, largest) in
            [(1, false, 1), (2, true, 1), (3, false, 9), (4, true, 9)]
        {
            let shuffle = random_permutation(n, Stream::new(seed, 0));
            let (mut graph, mut copy) = (vec![0.0; n * n], vec![0.0; n * n]);
            for (i, j, weight) in random_terms(n, 6 * n, largest, [seed, seed + 10, seed + 20]) {
                let ends = [(i as usize, j as usize), (j as usize, i as usize)];
                for &(i, j) in ends[..if is_directed { 1 } else { 2 }].iter().filter(|_| i != j) {
                    graph[i * n + j] = weight.abs();
                    copy[shuffle[i] as usize * n + shuffle[j] as usize] = 3.0 * weight.abs();
                }
            }
            let matched = |other: &[f64]| {
                let qap =
                    Qap::new(graph.clone(), other.to_vec()).unwrap().with_sense(Sense::Maximize);
                let terms = Terms::new(&qap, &mut || Ok(())).ok().unwrap();
                match_copies(&terms, &mut || Ok(())).ok().unwrap()
            };
            let place = matched(&copy).unwrap();
            let image = |entry: usize| place[entry / n] as usize * n + place[entry % n] as usize;
            assert!((0..n * n).all(|entry| copy[image(entry)] == 3.0 * graph[entry]));
            copy[1] += 1.0;
            assert_eq!(matched(&copy), None);
        }
    }
}
