//! Recombines several solutions at once, after Houdayer and Martin.
//!
//! Neighbours that stand alike in all of them form a block. The model of which blocks to flip is
//! far smaller than the whole, and an anneal of it moves regions that single flips cannot.

use super::clusters::Clusters;
use super::energy::Energy;
use super::programs::Programs;
use crate::Qubo;
use bytemuck::Pod;
use std::ops::RangeInclusive;
use warpsearch_base::number::LARGEST_EXACT;
use warpsearch_kernels::{Cooling, PACK, Word};
use warpsearch_runtime::engine::bits::unpack;
use warpsearch_runtime::engine::{
    Flow, Individual, LocalSearch, Run, random_permutation, with_word,
};

/// The number of parents starts here, and seeks this share of blocks per variable within the range.
const FIRST_PARENTS: usize = 8;
const BLOCK_SHARE: f64 = 0.5;
const PARENTS: RangeInclusive<usize> = 3..=24;
/// The blocks get one sweep for so many of the parents', within the range.
const SHORTENING: u64 = 8;
const SWEEPS: RangeInclusive<u64> = 32..=256;
/// It stops after this many tries in a row without a gain. On a graph that is closely knit the
/// first gains nothing, and is then the only one.
const PATIENCE: usize = 3;
/// More tries than this cost more than the anneals that they start from.
const MOST_TRIES: usize = 4;

pub struct Recombination<'a> {
    clusters: &'a Clusters<'a>,
    cooling: Cooling,
    parents: usize,
}

impl<'a> Recombination<'a> {
    /// `None` if a block's coefficients might be too large for a float to hold.
    pub fn new(energy: &Energy, clusters: &'a Clusters<'a>, cooling: Cooling) -> Option<Self> {
        let largest = 4.0 * energy.flip_bound as f64 * energy.size() as f64;
        (largest < LARGEST_EXACT).then_some(Self { clusters, cooling, parents: FIRST_PARENTS })
    }

    /// Improves `best` by the blocks that it shares with a few of the packed `others` at a time.
    /// They come from anneals of so many `sweeps`. A gain counts if it is above `least_gain`.
    pub fn improve(
        &mut self,
        run: &mut Run<'_>,
        best: &mut Individual,
        others: &[Individual],
        sweeps: u64,
        least_gain: f64,
    ) -> Flow<()> {
        let sweeps = (sweeps / SHORTENING).clamp(*SWEEPS.start(), *SWEEPS.end());
        let mut tries_left = usize::from(others.len() >= *PARENTS.start());
        for _ in 0..MOST_TRIES {
            if tries_left == 0 {
                break;
            }
            let (n, before) = (best.solution.len(), best.cost);
            let mut patterns = vec![0u32; n];
            let chosen = random_permutation(others.len(), run.new_stream());
            for &at in chosen.iter().take(self.parents) {
                let signs = unpack(&others[at as usize].solution, n);
                for ((pattern, own), other) in patterns.iter_mut().zip(&best.solution).zip(signs) {
                    *pattern = *pattern << 1 | u32::from(*own != other);
                }
            }
            let blocks = self.clusters.contract(&best.solution, &patterns);
            let wants_more = blocks.count as f64 <= BLOCK_SHARE * n as f64;
            let parents = if wants_more { self.parents + 1 } else { self.parents - 1 };
            self.parents = parents.clamp(*PARENTS.start(), *PARENTS.end());
            let small = Qubo::new(blocks.count, blocks.terms, 0.0)?;
            let energy = Energy::new(&small, &mut || run.check())?;
            // So few blocks are within the reach of a plain merge.
            if energy.pairs > 0 && !energy.is_dense() && small.scale.factor == 1.0 {
                let anneal = LocalSearch::sweeps(sweeps, energy.size(), self.cooling);
                let flips =
                    with_word!(run, energy.word_bound(), choose_flips(run, &energy, anneal))?;
                for (sign, &block) in best.solution.iter_mut().zip(&blocks.of_variable) {
                    *sign *= flips.solution[block];
                }
                best.cost += flips.cost;
                run.offer(best.cost, u64::MAX, &best.solution);
            }
            tries_left =
                if (before - best.cost) as f64 > least_gain { PATIENCE } else { tries_left - 1 };
        }
        Ok(())
    }
}

/// Anneals a pack from no flips, and takes every part of its results that gains.
fn choose_flips<W: Word + Pod>(
    run: &mut Run<'_>,
    energy: &Energy,
    anneal: LocalSearch,
) -> Flow<Individual> {
    let programs = Programs::<W>::new(energy, None, &mut || run.check())?;
    let mut annealers = programs.annealers(run, energy).launcher(run, PACK as u64)?;
    let clusters = Clusters::new(energy, programs.couplings, programs.inputs);
    let mut flips = Individual { cost: 0, solution: vec![1; energy.size()] };
    let anneal = LocalSearch { last_only: true, is_foreign: true, ..anneal };
    for result in annealers.improve(run, &vec![flips.solution.clone(); PACK], anneal)? {
        clusters.merge(&mut flips, &result.solution, &mut || run.check())?;
    }
    Ok(flips)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::qubo::landscape::schedule;
    use crate::qubo::signs::random_signs;
    use crate::qubo::signs::with_run;
    use warpsearch_family::random::{random_numbers, random_terms};
    use warpsearch_kernels::Stream;
    use warpsearch_runtime::engine::bits::pack;

    #[test]
    fn the_blocks_model_prices_every_choice_of_flips_truly() {
        for seed in 1..9 {
            let qubo =
                Qubo::new(200, random_terms(200, 500, 40, [seed, seed + 9, 3]), 0.0).unwrap();
            let cost = |energy: &Energy, signs: &[i32]| energy.cost(signs, &mut || Ok(()));
            with_run(&qubo.clone(), 1, 1, |_| {
                let energy = Energy::new(&qubo, &mut || Ok(()))?;
                let programs = Programs::<i32>::new(&energy, None, &mut || Ok(()))?;
                let clusters = Clusters::new(&energy, programs.couplings, programs.inputs);
                let signs = random_signs(200, Stream::new(1, seed));
                let patterns: Vec<u32> =
                    random_numbers(200, 0, 2, seed).iter().map(|&x| x as u32).collect();
                let blocks = clusters.contract(&signs, &patterns);
                let flips = random_signs(blocks.count, Stream::new(2, seed));
                let flipped: Vec<i32> = signs
                    .iter()
                    .zip(&blocks.of_variable)
                    .map(|(sign, &block)| sign * flips[block])
                    .collect();
                let small =
                    Energy::new(&Qubo::new(blocks.count, blocks.terms, 0.0)?, &mut || Ok(()))?;
                assert!(blocks.count < 150);
                assert_eq!(
                    cost(&small, &flips)?,
                    cost(&energy, &flipped)? - cost(&energy, &signs)?
                );
                Ok(())
            });
        }
    }

    #[test]
    fn on_a_cubic_lattice_it_gains_where_merging_in_pairs_has_ended() {
        let (side, n) = (10, 1000);
        let next =
            |at: u32, step: u32| at - at / step % side * step + (at / step + 1) % side * step;
        let edges = (0..n).flat_map(|at| [1, side, side * side].map(|step| (at, next(at, step))));
        let edges =
            edges.zip(random_numbers(3000, -99, 99, 5)).map(|((i, j), weight)| (i, j, weight));
        let (glass, n) = (Qubo::max_cut(n as usize, edges.collect()).unwrap(), n as usize);
        with_run(&glass.clone(), 32, 100_000, |run| {
            let energy = Energy::new(&glass, &mut || Ok(()))?;
            let (programs, cooling) = (
                Programs::<i32>::new(&energy, None, &mut || Ok(()))?,
                schedule(&energy, &mut || Ok(()))?,
            );
            let mut annealers = programs.annealers(run, &energy).launcher(run, 32)?;
            let starts = annealers.fresh(run, &|stream| random_signs(n, stream));
            let mut results =
                annealers.improve(run, &starts, LocalSearch::sweeps(64, n, cooling))?;
            let (clusters, mut best) =
                (Clusters::new(&energy, programs.couplings, programs.inputs), run.best().clone());
            for result in &mut results {
                clusters.merge(&mut best, &result.solution, &mut || Ok(()))?;
                result.solution = pack(&result.solution);
            }
            let merged = best.cost;
            Recombination::new(&energy, &clusters, cooling)
                .unwrap()
                .improve(run, &mut best, &results, 64, 0.0)?;
            assert!(
                best.cost < merged && best.cost == energy.cost(&best.solution, &mut || Ok(()))?
            );
            Ok(())
        });
    }
}
