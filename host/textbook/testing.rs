//! What the tests against the textbook searches share.

use super::Best;
use crate::backend::simd_levels;
use crate::{Algorithm, Backend, Options, Problem, solve};
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// At each length, SIMD level and thread count, every search ends on the textbook's solution.
pub fn assert_follows(
    problem: &Problem,
    algorithm: Algorithm,
    lengths: &[u64],
    textbook: impl Fn(u64, u64, u64) -> Best,
) {
    for &steps in lengths {
        let expected: Vec<_> = (0..3).map(|search| textbook(7, search, steps).1).collect();
        for (simd, threads) in simd_levels().into_iter().flat_map(|simd| [(simd, 1), (simd, 3)]) {
            let options = Options {
                algorithm,
                iterations: Some(steps),
                starts: Some(3),
                seed: Some(7),
                keep_samples: true,
                backend: Backend::Cpu,
                threads: Some(threads),
                simd,
                ..Options::default()
            };
            let samples = solve(problem, &options).unwrap().samples;
            assert_eq!(
                samples,
                expected,
                "size {}, {steps} steps, {simd}, {threads} threads",
                problem.size()
            );
        }
    }
}
