//! Solutions in the kernels' form.

use warpsearch_kernels::Stream;
use warpsearch_runtime::engine::bits::unpack;

/// The kernels' signs: 1 for x = 0, and −1 for x = 1.
pub fn signs_of(solution: &[i32]) -> Vec<i32> {
    solution.iter().map(|&value| if value == 1 { -1 } else { 1 }).collect()
}

pub fn random_signs(size: usize, stream: Stream) -> Vec<i32> {
    unpack(&random_bits(size, stream), size)
}

/// The same, in the form of [`warpsearch_runtime::engine::bits::pack`].
pub fn random_bits(size: usize, stream: Stream) -> Vec<i32> {
    let word = |word: usize| (stream.at(word as u64 / 2) >> (word % 2 * 32)) as u32;
    let within = |first: usize| u32::MAX >> (first + 32).saturating_sub(size);
    (0..size.div_ceil(32)).map(|at| (word(at) & within(32 * at)) as i32).collect()
}

/// The way back, where `low` stands for x = 0.
pub fn values_of(signs: &[i32], low: i32) -> Vec<i32> {
    signs.iter().map(|&sign| if sign < 0 { 1 } else { low }).collect()
}

/// A cost from its low and high word.
pub fn cost_of_words(words: &[i32]) -> i64 {
    i64::from(words[1]) << 32 | i64::from(words[0] as u32)
}

/// A run for the test of a method, whose solutions are signs.
#[cfg(test)]
pub fn with_run(
    qubo: &crate::Qubo,
    starts: u64,
    steps: u64,
    test: impl FnOnce(&mut warpsearch_runtime::engine::Run<'_>) -> warpsearch_runtime::engine::Flow<()>,
) {
    warpsearch_runtime::engine::with_run(qubo, starts, steps, |run| {
        let low = qubo.low();
        run.translate(run.units(), signs_of, move |signs| values_of(signs, low));
        test(run)
    });
}
