//! The tuned searches against the textbook ones.

use super::energy::Energy;
use super::landscape::schedule;
use super::pebts::neighbours;
use super::presolve::classes::{Order, numbers_by_class};
use super::settings::{rank_weights, tabu_settings};
use crate::Qubo;
use crate::textbook::{Textbook, values_of};
use warpsearch_base::{Algorithm, Options, Sense, Tuning, updated};
use warpsearch_family::random::random_terms;
use warpsearch_family::textbook::assert_follows_with;
use warpsearch_runtime::engine::unchecked;

/// Dense and sparse, with repeated terms, for every width of entry and of word.
fn instances() -> impl Iterator<Item = Qubo> {
    let shapes = [(2, 9), (7, 30), (33, 400), (70, 2000), (70, 110), (131, 300)];
    let cases = [1, 100, 20_000, 200_000_000]
        .into_iter()
        .flat_map(move |largest| shapes.map(|shape| (shape, largest)));
    (0..).zip(cases).map(|(seed, ((n, count), largest))| {
        let terms = random_terms(n, count, largest, [3 * seed + 1, 3 * seed + 2, 3 * seed]);
        Qubo::new(n, terms, 0.0).unwrap().with_sense(if seed % 2 == 0 {
            Sense::Minimize
        } else {
            Sense::Maximize
        })
    })
}

/// Sparse, with fields on both sides of a byte's reach, in three units, and with hubs.
fn graphs() -> impl Iterator<Item = Qubo> {
    [(9, 1.0), (25, 4.0), (2, 3.0)].into_iter().map(|(largest, unit)| {
        let mut terms = random_terms(700, 1800, largest, [4, 5, 6]);
        terms.extend((0..400).map(|leaf| (leaf % 3, 300 + leaf, 1.0)));
        terms.iter_mut().for_each(|term| term.2 *= unit);
        Qubo::new(700, terms, 0.0).unwrap()
    })
}

/// Short rounds, so that the tests pass through many perturbations.
fn options(algorithm: Algorithm, starts: u64) -> Options {
    let tuning = updated!(Tuning {
        cutoff: Some(9),
        pool: Some(3),
        elite_tenure: Some(4),
        exchange_period: Some(25),
        ..Tuning::default()
    });
    updated!(Options { algorithm, starts: Some(starts), tuning, ..Options::default() })
}

#[test]
fn annealing_follows_the_textbook_alone_and_in_packs() {
    for qubo in instances().chain(graphs()) {
        let energy = unchecked(|check| Energy::new(&qubo, check)).unwrap();
        // The textbook sweeps in the order of the colours too.
        let numbers = match energy.is_dense() {
            true => (0..qubo.size as u32).collect(),
            false => unchecked(|check| numbers_by_class(&energy, Order::Free, check)).unwrap(),
        };
        let terms = qubo
            .terms
            .iter()
            .map(|&(i, j, value)| (numbers[i as usize], numbers[j as usize], value));
        let renumbered = Qubo::new(qubo.size, terms.collect(), 0.0).unwrap().with_sense(qubo.sense);
        let textbook = Textbook::new(&renumbered);
        let cooling =
            unchecked(|check| schedule(&Energy::new(&renumbered, check)?, check)).unwrap();
        let back =
            |values: Vec<i32>| numbers.iter().map(|&number| values[number as usize]).collect();
        for starts in [2, 37] {
            assert_follows_with(
                &qubo,
                &options(Algorithm::SaQubo, starts),
                &[50, 1999],
                |seed, steps| {
                    (0..starts)
                        .map(|search| {
                            back(values_of(&textbook.anneal(cooling, seed, search, steps)))
                        })
                        .collect()
                },
            );
        }
    }
}

#[test]
fn the_tabu_searches_follow_the_textbook() {
    for (case, qubo) in instances().enumerate() {
        let (textbook, n) = (Textbook::new(&qubo), qubo.size);
        for algorithm in [Algorithm::D2tsQubo, Algorithm::PitsQubo, Algorithm::PebtsQubo] {
            let options = options(algorithm, 6);
            let (settings, weights) =
                (tabu_settings(algorithm, &options.tuning, n), rank_weights(&options.tuning, n));
            // 9000 moves pass the point where move numbers restart.
            let lengths = [3, 90, if case == 5 { 9000 } else { 400 }];
            assert_follows_with(&qubo, &options, &lengths, |seed, moves| {
                let mut processes: Vec<_> =
                    (0..6).map(|search| textbook.tabu(settings, &weights, seed, search)).collect();
                for exchange in
                    (n as u64..moves).step_by(25).filter(|_| algorithm == Algorithm::PebtsQubo)
                {
                    processes.iter_mut().for_each(|process| process.run_until(exchange));
                    for (from, to) in (0..6).flat_map(|from| {
                        neighbours(from, 6).into_iter().map(move |to| (from as usize, to as usize))
                    }) {
                        if processes[from].best.0 < processes[to].received.0 {
                            processes[to].received = processes[from].best.clone();
                        }
                    }
                }
                processes.iter_mut().for_each(|process| process.run_until(moves));
                processes.iter().map(|process| values_of(&process.best)).collect()
            });
        }
    }
}

#[test]
fn the_torus_wraps_around() {
    assert_eq!(neighbours(0, 16), [1, 3, 4, 12]);
    assert_eq!(neighbours(7, 24), [1, 6, 8, 13]);
    assert_eq!(neighbours(0, 5), [1, 4]);
    assert!(neighbours(0, 1).is_empty());
}
