//! Each family has plain scalar versions of its searches, as a textbook would write them. They share
//! only the random numbers and the settings with the kernels. Tests hold the kernels to their paths,
//! and `bench` times the kernels against them.

use crate::{Family, solve};
use warpsearch_base::{Algorithm, Backend, Options, updated};
use warpsearch_runtime::backend::simd_levels;

/// The best cost that a search saw, and the first solution with that cost.
pub type Best = (i64, Vec<i32>);

/// At each length, SIMD level and thread count, every search ends on the textbook's solution.
/// `textbook` takes the seed and the length, and gives each search's solution.
pub fn assert_follows_with(
    problem: &dyn Family,
    options: &Options,
    lengths: &[u64],
    textbook: impl Fn(u64, u64) -> Vec<Vec<i32>>,
) {
    for &steps in lengths {
        let expected = textbook(7, steps);
        for (simd, threads) in simd_levels().into_iter().flat_map(|simd| [(simd, 1), (simd, 3)]) {
            let (iterations, seed, threads) = (Some(steps), Some(7), Some(threads));
            let options = updated!(Options {
                iterations,
                seed,
                keep_samples: true,
                backend: Backend::Cpu,
                threads,
                simd,
                ..options.clone()
            });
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
    problem: &dyn Family,
    algorithm: Algorithm,
    lengths: &[u64],
    textbook: impl Fn(u64, u64, u64) -> Best,
) {
    let options = updated!(Options { algorithm, starts: Some(3), ..Options::default() });
    assert_follows_with(problem, &options, lengths, |seed, steps| {
        (0..3).map(|search| textbook(seed, search, steps).1).collect()
    });
}
