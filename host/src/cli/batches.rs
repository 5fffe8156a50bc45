//! Batches of random instances, for `selftest` and `bench`.

use crate::{Problem, Qap, Qubo};
use warpsearch_base::{Algorithm, Result};
use warpsearch_kernels::{Random, Stream};

fn numbers(count: usize, below: usize, key: usize) -> Vec<f64> {
    let mut random = Random::new(Stream::new(0, key as u64));
    (0..count).map(|_| random.below(below) as f64).collect()
}

/// Dense, with entries of up to this magnitude.
pub fn qubos(sizes: impl IntoIterator<Item = usize>, largest: usize) -> Result<Vec<Problem>> {
    let qubo = |(index, n): (usize, usize)| {
        let entries = numbers(n * n, 2 * largest, index).into_iter().enumerate();
        let terms =
            entries.map(|(at, value)| ((at / n) as u32, (at % n) as u32, value - largest as f64));
        Ok(Qubo::new(n, terms.collect(), 0.0)?.into())
    };
    sizes.into_iter().enumerate().map(qubo).collect()
}

pub fn qaps(sizes: impl IntoIterator<Item = usize>) -> Result<Vec<Problem>> {
    let qap = |(index, n): (usize, usize)| {
        let [flow, distance] = [0, 1].map(|side| numbers(n * n, 100, 2 * index + side));
        Ok(Qap::new(flow, distance)?.into())
    };
    sizes.into_iter().enumerate().map(qap).collect()
}

/// A name, the instances, a search and its steps.
pub type Case = (&'static str, Vec<Problem>, Algorithm, u64);

/// Two sizes take turns, so that a batch has two groups.
pub fn cases() -> Result<Vec<Case>> {
    let mixed = |small, large| [small, large].into_iter().cycle().take(7);
    Ok(vec![
        ("batch of QUBOs", qubos(mixed(21, 140), 100)?, Algorithm::Auto, 30),
        ("batch of wide QUBOs", qubos(mixed(21, 37), 1 << 30)?, Algorithm::Auto, 30),
        ("batch of QUBOs", qubos(mixed(21, 37), 100)?, Algorithm::SaQubo, 200),
        ("batch of QAPs", qaps(mixed(7, 11))?, Algorithm::Auto, 12),
        ("batch of QAPs", qaps(mixed(7, 11))?, Algorithm::SaQap, 200),
        ("batch of QAPs", qaps(mixed(7, 11))?, Algorithm::HcQap, 12),
    ])
}
