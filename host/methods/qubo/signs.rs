//! Solutions in the kernels' form.

use warpsearch_kernels::Stream;

/// The kernels' signs: 1 for x = 0, and −1 for x = 1.
pub fn signs_of(solution: &[i32]) -> Vec<i32> {
    solution.iter().map(|&value| if value == 1 { -1 } else { 1 }).collect()
}

pub fn random_signs(size: usize, stream: Stream) -> Vec<i32> {
    let word = |word: usize| stream.at(word as u64);
    let bits =
        (0..size.div_ceil(64)).map(word).flat_map(|word| (0..64).map(move |bit| word >> bit & 1));
    bits.take(size).map(|bit| 1 - 2 * bit as i32).collect()
}

/// The way back, where `low` stands for x = 0.
pub fn values_of(signs: &[i32], low: i32) -> Vec<i32> {
    signs.iter().map(|&sign| if sign < 0 { 1 } else { low }).collect()
}

/// A cost from its low and high word.
pub fn cost_of_words(words: &[i32]) -> i64 {
    i64::from(words[1]) << 32 | i64::from(words[0] as u32)
}
