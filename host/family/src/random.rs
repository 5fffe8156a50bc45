//! Random numbers for generators and tests.

use warpsearch_base::Term;

/// Uniform whole numbers from `low` to `high`.
pub fn random_numbers(count: usize, low: i64, high: i64, seed: u64) -> Vec<f64> {
    let stream = warpsearch_kernels::Stream::new(seed, u64::MAX);
    (0..count as u64)
        .map(|index| (low + (stream.at(index) % (high - low + 1) as u64) as i64) as f64)
        .collect()
}

/// Terms at random places, some of them repeats. The seeds are for rows, columns and values.
pub fn random_terms(size: usize, count: usize, largest: i64, seeds: [u64; 3]) -> Vec<Term> {
    let [rows, columns] = [0, 1].map(|end| random_numbers(count, 0, size as i64 - 1, seeds[end]));
    let values = random_numbers(count, -largest, largest, seeds[2]);
    (0..count).map(|term| (rows[term] as u32, columns[term] as u32, values[term])).collect()
}

/// The generator of Lehmer, Park and Miller, which all three families use.
pub struct Lehmer(pub u64);

impl Lehmer {
    const MODULUS: u64 = (1 << 31) - 1;

    pub fn draw(&mut self) -> u64 {
        self.0 = self.0 * 16807 % Self::MODULUS;
        self.0
    }

    /// ⌊`bound` · x / (2³¹ − 1)⌋.
    pub fn below(&mut self, bound: u64) -> u64 {
        self.draw() * bound / Self::MODULUS
    }
}
