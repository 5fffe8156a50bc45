//! The tuned searches against the textbook ones.

use super::search::REMOVALS;
use super::times::Times;
use crate::FlowShop;
use crate::textbook::Textbook;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use warpsearch_base::{Algorithm, Objective, Options, updated};
use warpsearch_family::random::random_numbers;
use warpsearch_family::textbook::{assert_follows, assert_follows_with};
use warpsearch_kernels::Stream;
use warpsearch_runtime::engine::{host_stream, random_permutation};

/// Both objectives and all three words. With this many machines no search stops at the lower bound.
fn instances() -> impl Iterator<Item = FlowShop> {
    let cases = [(6, 9, 20), (11, 14, 99), (33, 17, 70), (35, 16, 50_000), (9, 12, 1 << 40)];
    (0..).zip(cases).flat_map(|(seed, (n, m, largest))| {
        let shop = FlowShop::new(m, random_numbers(n * m, 0, largest, seed)).unwrap();
        let dated =
            shop.clone().with_due_dates(random_numbers(n, 0, 20 * largest, seed + 9)).unwrap();
        let dated = dated.with_release_dates(random_numbers(n, 0, largest, seed + 7)).unwrap();
        let others = [dated.with_objective(Objective::Tardiness), shop.clone().with_blocking()];
        let others = others.into_iter().filter(move |_| n < 34);
        [shop.clone(), shop.with_objective(Objective::Flowtime)].into_iter().chain(others)
    })
}

#[test]
fn every_search_follows_the_textbook() {
    for shop in instances() {
        let (times, problem) = (Times::new(&shop), shop.clone());
        let is_large = shop.jobs > 30;
        let start = |seed, search| random_permutation(shop.jobs, host_stream(seed, search));
        for (algorithm, tabu) in [(Algorithm::HcFsp, false), (Algorithm::TsFsp, true)] {
            assert_follows(
                &problem,
                algorithm,
                &[2, if is_large { 10 } else { 25 }],
                |seed, search, moves| {
                    (
                        0,
                        Textbook::new(&times).walk(
                            start(seed, search),
                            tabu,
                            Stream::new(seed, search),
                            moves,
                        ),
                    )
                },
            );
        }
        assert_follows(&problem, Algorithm::SaFsp, &[45, 1500], |seed, search, steps| {
            (0, Textbook::new(&times).anneal(start(seed, search), Stream::new(seed, search), steps))
        });
        assert_follows(
            &problem,
            Algorithm::IgFsp,
            &[1, if is_large { 4 } else { 12 }],
            |seed, search, rounds| {
                (
                    0,
                    Textbook::new(&times).greedy(
                        times.greedy_temperature(&Textbook::new(&times).neh()),
                        REMOVALS as usize,
                        Stream::new(seed, search),
                        rounds,
                    ),
                )
            },
        );
        let neh = updated!(Options { algorithm: Algorithm::NehFsp, ..Options::default() });
        assert_follows_with(&problem, &neh, &[1], |_, _| vec![Textbook::new(&times).neh()]);
    }
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_makespan_lies_between_the_bounds(n in 1..7usize, m in 1..6usize, largest in 1..50i64, seed: u32) {
        let times = Times::new(&FlowShop::new(m, random_numbers(n * m, 0, largest, seed.into())).unwrap());
        for order in [random_permutation(n, Stream::new(seed.into(), 0)), Textbook::new(&times).neh()] {
            prop_assert!((times.lower_bound()..=times.longest_path()).contains(&times.cost(&order)));
        }
    }
}
