//! Instances that are made from a name.

pub mod flowshop;
mod qap;
mod qubo;

use crate::error::refuse;
use crate::{Instance, Problem, Result, Term};

pub const NAMES: &str =
    "tai50a, tai100a, qapN for any size N, p3000.1 to p7000.3, and ta001 to ta120";

/// A built-in instance: the QAPs `tai50a`, `tai100a` and `qapN` for any size N, the QUBOs
/// `p3000.1` to `p7000.3`, or the flow shops `ta001` to `ta120`.
pub fn generate(name: &str) -> Result<Instance> {
    match by_name(name) {
        Some(instance) => instance,
        None => refuse!("`{name}` is not a built-in instance; those are {NAMES}"),
    }
}

/// `None` if the name is not one of ours.
pub fn by_name(name: &str) -> Option<Result<Instance>> {
    let problem: Result<Problem> =
        qap::by_name(name).or_else(|| qubo::by_name(name)).or_else(|| flowshop::by_name(name))?;
    let best_known = include_str!("../../instances/best-known.csv")
        .lines()
        .find_map(|line| line.strip_prefix(name)?.strip_prefix(',')?.parse().ok());
    Some(problem.map(|problem| Instance { best_known, ..Instance::new(name, problem) }))
}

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
struct Lehmer(u64);

impl Lehmer {
    const MODULUS: u64 = (1 << 31) - 1;

    fn draw(&mut self) -> u64 {
        self.0 = self.0 * 16807 % Self::MODULUS;
        self.0
    }

    /// ⌊`bound` · x / (2³¹ − 1)⌋.
    fn below(&mut self, bound: u64) -> u64 {
        self.draw() * bound / Self::MODULUS
    }
}
