//! What the tests against the textbook searches share.

use super::Best;
use crate::backend::simd_levels;
use crate::{Algorithm, Backend, Options, Problem, solve};
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// At each length, SIMD level and thread count, every search ends on the textbook's solution.
/// `textbook` takes the seed and the length, and gives each search's solution.
pub fn assert_follows_with(
    problem: &Problem,
    options: &Options,
    lengths: &[u64],
    textbook: impl Fn(u64, u64) -> Vec<Vec<i32>>,
) {
    for &steps in lengths {
        let expected = textbook(7, steps);
        for (simd, threads) in simd_levels().into_iter().flat_map(|simd| [(simd, 1), (simd, 3)]) {
            let (iterations, seed, threads) = (Some(steps), Some(7), Some(threads));
            let options = Options {
                iterations,
                seed,
                keep_samples: true,
                backend: Backend::Cpu,
                threads,
                simd,
                ..options.clone()
            };
            let samples = solve(problem, &options).unwrap().samples;
            assert_eq!(
                samples,
                expected,
                "{}, size {}, {steps} steps, {simd}",
                options.algorithm,
                problem.size()
            );
        }
    }
}

/// The same for three independent searches. `textbook` takes the seed, the search and the length.
pub fn assert_follows(
    problem: &Problem,
    algorithm: Algorithm,
    lengths: &[u64],
    textbook: impl Fn(u64, u64, u64) -> Best,
) {
    let options = Options { algorithm, starts: Some(3), ..Options::default() };
    assert_follows_with(problem, &options, lengths, |seed, steps| {
        (0..3).map(|search| textbook(seed, search, steps).1).collect()
    });
}
