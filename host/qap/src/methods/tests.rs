//! The tuned searches against the textbook ones, and deltas against full recomputation.

use super::presolve::twins::Twins;
use super::terms::Terms;
use crate::Qap;
use crate::textbook::Textbook;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use warpsearch_base::{Algorithm, Sense};
use warpsearch_family::random::random_numbers;
use warpsearch_family::textbook::assert_follows;
use warpsearch_kernels::Stream;
use warpsearch_runtime::engine::random_permutation;

/// Bit 0 and bit 1 of `shape` make A and B symmetric, and bit 2 clears the diagonals.
fn instance(n: usize, largest: i64, shape: u32, seed: u64) -> Qap {
    let [flow, distance] = [0, 1].map(|side| {
        let mut matrix = random_numbers(n * n, -largest / 3, largest, 2 * seed + side);
        for (i, j) in (0..n).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            if shape >> side & 1 == 1 {
                matrix[i * n + j] = matrix[j * n + i];
            }
            if shape & 4 != 0 {
                matrix[i * n + i] = 0.0;
            }
        }
        matrix
    });
    Qap::new(flow, distance).unwrap()
}

/// Sizes on both sides of each vector width, with entries for 16-, 32- and 64-bit words.
fn instances() -> impl Iterator<Item = Qap> {
    let sizes = [2, 3, 7, 9, 16, 17, 33, 41].into_iter().cycle();
    let kinds = [5, 300, 40_000, 3_000_000]
        .into_iter()
        .flat_map(|largest| (0..8).map(move |shape| (largest, shape)));
    (0..).zip(kinds).map(move |(case, (largest, shape))| {
        instance(sizes.clone().nth(case + 3 * (case / 8)).unwrap(), largest, shape, case as u64)
    })
}

#[test]
fn descent_follows_the_textbook() {
    for qap in instances() {
        let textbook = Textbook::new(&qap);
        assert_follows(&qap, Algorithm::HcQap, &[1, 3, 200], |seed, search, moves| {
            textbook.descend(seed, search, moves)
        });
    }
}

#[test]
fn tabu_search_follows_the_textbook_past_its_horizon() {
    for qap in instances() {
        let (textbook, n) = (Textbook::new(&qap), qap.locations as u64);
        let lengths = [5, 60, (7 * n * n).min(2100)];
        assert_follows(&qap, Algorithm::TsQap, &lengths, |seed, search, moves| {
            textbook.tabu(seed, search, moves)
        });
    }
}

#[test]
fn annealing_follows_the_textbook() {
    for qap in instances() {
        let textbook = Textbook::new(&qap);
        assert_follows(&qap, Algorithm::SaQap, &[37, 2000, 60_000], |seed, search, steps| {
            textbook.anneal(seed, search, steps)
        });
    }
}

#[test]
fn a_matrix_in_several_bands_follows_the_textbook() {
    let qap = instance(270, 99, 7, 1);
    let textbook = Textbook::new(&qap);
    assert_follows(&qap, Algorithm::TsQap, &[12], |seed, search, moves| {
        textbook.tabu(seed, search, moves)
    });
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_delta_is_the_change_in_the_objective_and_within_its_bound(
        n in 4..12usize, shape in 0..8u32, seed in 0..1000u64, pinned: bool, maximize: bool,
    ) {
        let sense = if maximize { Sense::Maximize } else { Sense::Minimize };
        let mut qap = instance(n, 1000, shape, seed).with_sense(sense);
        if pinned {
            qap.fix(1, 2).unwrap();
        }
        let terms = Terms::new(&qap, &mut || Ok(())).ok().unwrap();
        let mut place = random_permutation(terms.size, Stream::new(seed, 0));
        let objective = |place: &[i32]| qap.clone().objective(&qap.completion()(place)).as_f64();
        let (i, j) = (seed as usize % (terms.size - 1), terms.size - 1);
        let (before, delta) = (objective(&place), terms.delta(&place, i, j));
        place.swap(i, j);
        let change = terms.units.objective(delta).as_f64() - terms.units.objective(0).as_f64();
        prop_assert_eq!(change, objective(&place) - before);
        prop_assert!(i128::from(delta.abs()) <= terms.delta_bound);
    }

    #[test]
    fn twins_are_the_pairs_whose_swap_never_costs(shape in 0..8u32, seed in 0..1000u64) {
        // Facilities take their flows from three patterns, and then one flow is changed.
        let (n, patterns, whole) = (7, instance(3, 1000, shape & 3, seed), instance(7, 1000, shape, seed));
        let pattern = |i: usize| Stream::new(seed, 1).below(i as u64, 3) as usize;
        let mut flow: Vec<f64> =
            (0..n * n).map(|at| patterns.flow[3 * pattern(at / n) + pattern(at % n)]).collect();
        flow[seed as usize % (n * n)] += 1.0;
        let qap = Qap::new(flow, whole.distance.to_vec()).unwrap();
        let terms = Terms::new(&qap, &mut || Ok(())).ok().unwrap();
        let twins = Twins::find(&terms, &mut || Ok(())).ok().unwrap();
        let places: Vec<_> = (0..8).map(|k| random_permutation(n, Stream::new(seed, k))).collect();
        for (i, j) in (0..n).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let free = places.iter().all(|place| terms.delta(place, i, j) == 0);
            prop_assert_eq!(free, !twins.kinds.is_empty() && twins.kinds[i] == twins.kinds[j]);
        }
        let problem = qap.clone();
        let aligned = twins.align(&places[0], &places[1]);
        prop_assert_eq!(problem.check(&aligned).map(|()| problem.objective(&aligned)).unwrap(), problem.objective(&places[1]));
    }
}
