//! The two methods for an instance in which each facility has few partners.

use super::line::Line;
use super::model::Model;
use super::presolve::steps::Presolved;
use super::sparse_flows::SparseFlows;
use super::tour::Tour;
use super::{swaps, walks};
use std::ops::RangeInclusive;
use std::sync::Arc;
use warpsearch_runtime::engine::{Flow, Opened, Prospect, Run};

/// Below these sizes tabu search needs no help, and above them a copy of the distances is too large.
const SIZES: RangeInclusive<usize> = 40..=5000;
/// Their weights while nothing gains. Where segments can move, swaps seldom gain.
const SWAPS_SHARE: f64 = 2.0;
const SEGMENTS_SHARE: f64 = 6.0;

fn prospect(model: &Model<'_>, share: f64) -> Option<Prospect> {
    let Presolved { terms, is_matching, .. } = model.presolved;
    let suits = !is_matching && terms.count() == 1 && SIZES.contains(&terms.size);
    suits.then_some(Prospect { share, first_turn_nanoseconds: 0.0 })
}

pub fn suits_swaps(model: &Model<'_>) -> Option<Prospect> {
    prospect(model, SWAPS_SHARE)
}

pub fn suits_segments(model: &Model<'_>) -> Option<Prospect> {
    prospect(model, SEGMENTS_SHARE).filter(|_| model.presolved.terms.linear().is_empty())
}

fn flows(run: &mut Run<'_>, model: &Model<'_>) -> Flow<Option<Arc<SparseFlows>>> {
    if model.sparse.get().is_none() {
        let found = SparseFlows::find(model.presolved.terms, &mut || run.check())?;
        _ = model.sparse.set(found.map(Arc::new));
    }
    Ok(model.sparse.get().cloned().flatten())
}

pub fn open_swaps<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let Some(flows) = flows(run, model)? else { return Ok(None) };
    swaps::open(run, model, &flows)
}

pub fn open_segments<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let Some(flows) = flows(run, model)? else { return Ok(None) };
    if let Some(line) = Line::find(&flows) {
        return walks::open(run, model, line);
    }
    match Tour::find(&flows, &mut || run.check())? {
        Some(tour) => walks::open(run, model, tour),
        None => Ok(None),
    }
}

#[cfg(test)]
mod tests {
    use super::super::presolve::steps::presolve;
    use super::super::terms::Terms;
    use super::super::walks::Moves;
    use super::*;
    use crate::Qap;
    use warpsearch_family::random::random_numbers;
    use warpsearch_kernels::Stream;
    use warpsearch_runtime::engine::{Individual, random_permutation, with_run};

    const SIZE: usize = 45;

    /// A symmetric matrix, with its rows and columns shuffled.
    fn matrix(seed: u64, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let order = random_permutation(SIZE, Stream::new(seed, 0));
        let cell = |at: usize| [at / SIZE, at % SIZE].map(|index| order[index] as usize);
        (0..SIZE * SIZE).map(cell).map(|[i, j]| entry(i.min(j), i.max(j))).collect()
    }

    /// The cost after a short anneal. On the way it is checked against the definition, with each
    /// matrix in turn as the flows.
    fn anneal<M: Moves>(
        sparse: &[f64],
        dense: &[f64],
        moves: impl Fn(Arc<SparseFlows>) -> M,
    ) -> f64 {
        let costs = [(sparse, dense), (dense, sparse)].map(|(flow, distance)| {
            let qap = Qap::new(flow.to_vec(), distance.to_vec()).unwrap();
            let Ok(terms) = Terms::new(&qap, &mut || Ok(())) else { panic!() };
            let Ok(Some(flows)) = SparseFlows::find(&terms, &mut || Ok(())) else { panic!() };
            let (moves, problem) = (moves(Arc::new(flows)), qap.clone());
            let mut walk = moves.start(Stream::new(1, 1));
            let stages = (0..60).map(|stage| {
                moves.advance(&mut walk, 2000, 20.0 * 0.9f32.powi(stage));
                let Individual { cost, solution } = moves.result(&walk);
                assert_eq!(
                    terms.units.objective(cost),
                    problem.check(&solution).map(|()| problem.objective(&solution)).unwrap()
                );
                terms.units.objective(cost).as_f64()
            });
            stages.fold(f64::MAX, f64::min)
        });
        costs[0].max(costs[1])
    }

    /// The worse cost that the kernel reaches, with each matrix in turn as the flows. The cost
    /// that it has summed from its deltas is checked against the definition.
    fn swapped(sparse: &[f64], dense: &[f64]) -> f64 {
        let costs = [(sparse, dense), (dense, sparse)].map(|(flow, distance)| {
            let qap = Qap::new(flow.to_vec(), distance.to_vec()).unwrap();
            let summed = std::cell::Cell::new(None);
            let report = with_run(&qap, 2, 100_000, |run| {
                let terms = Terms::new(&qap, &mut || Ok(()))?;
                let presolved = presolve(run, &qap, &terms)?;
                let model = Model::new(run, &presolved)?;
                let mut anneals = open_swaps(run, &model)?.unwrap();
                (0..5).try_for_each(|_| anneals.turn(run, run.allowance(1.0)).map(drop))?;
                summed.set(Some(terms.units.objective(run.best().cost)));
                Ok(())
            });
            assert_eq!(summed.get(), Some(report.answer.merit.objective));
            report.answer.merit.objective.as_f64()
        });
        costs[0].max(costs[1])
    }

    /// Nine cliques of five, each joined to the next by one edge.
    fn cliques() -> Vec<f64> {
        matrix(1, |i, j| f64::from(u8::from(i != j && (i / 5 == j / 5 || j == i + 1))))
    }

    #[test]
    fn whole_cliques_find_their_parts() {
        let parts = matrix(2, |k, l| f64::from(u8::from(k / 15 != l / 15)));
        assert_eq!(swapped(&cliques(), &parts), 2.0 * 2.0);
    }

    #[test]
    fn swaps_keep_the_true_cost_with_linear_terms() {
        let ring = matrix(1, |i, j| {
            if [0, 1, SIZE - 1].contains(&(j - i)) { (1 + (i + j) % 5) as f64 } else { 0.0 }
        });
        let dense = random_numbers(SIZE * SIZE, 1, 9, 1);
        let qap = Qap::new(ring.clone(), dense.clone()).unwrap();
        assert!(Terms::new(&qap, &mut || Ok(())).is_ok_and(|terms| !terms.linear().is_empty()));
        assert!(swapped(&ring, &dense) < 0.75 * 5.0 * ring.iter().sum::<f64>());
    }

    #[test]
    fn cliques_line_up_in_their_order() {
        let line = matrix(2, |k, l| 3.0 * (l - k) as f64);
        // A clique of five costs 20 steps.
        let least = 2.0 * 3.0 * (9.0 * 20.0 + 8.0);
        assert_eq!(anneal(&cliques(), &line, |flows| Line::find(&flows).unwrap()), least);
    }

    #[test]
    fn a_ring_and_a_path_follow_the_rim_of_a_circle() {
        let rim = matrix(2, |k, l| (l - k).min(SIZE + k - l) as f64);
        for arcs in [SIZE, SIZE - 1] {
            let chain = matrix(1, |i, j| {
                f64::from(u8::from(j - i == 1 || j - i == SIZE - 1 && arcs == SIZE))
            });
            let tour = |flows| {
                warpsearch_runtime::engine::unchecked(|check| Tour::find(&flows, check))
                    .unwrap()
                    .unwrap()
            };
            assert_eq!(anneal(&chain, &rim, tour), 2.0 * arcs as f64);
        }
    }
}
