//! Single flips on the host, for work that is too small or too rare for a kernel.

use super::rows::Rows;
use warpsearch_base::Sampling;
use warpsearch_kernels::Stream;
use warpsearch_runtime::engine::metropolis_accepts;

/// One state, with each variable's field.
pub struct Spins<'a> {
    rows: &'a dyn Rows,
    pub signs: Vec<i32>,
    fields: Vec<i64>,
    pub cost: i64,
}

impl<'a> Spins<'a> {
    pub fn new(rows: &'a dyn Rows, linear: &[i64], signs: &[i32]) -> Self {
        let mut spins =
            Self { rows, signs: vec![1; signs.len()], fields: linear.to_vec(), cost: 0 };
        (0..signs.len()).filter(|&i| signs[i] < 0).for_each(|i| spins.flip(i));
        spins
    }

    pub fn delta(&self, i: usize) -> i64 {
        i64::from(self.signs[i]) * self.fields[i]
    }

    pub fn flip(&mut self, i: usize) {
        self.cost += self.delta(i);
        self.rows.add(i, self.signs[i], &mut self.fields);
        self.signs[i] *= -1;
    }

    pub fn sweep(&mut self, rules: &Sampling, temperature: f64, stream: Stream) {
        let (n, key) = (self.signs.len(), stream.at(u64::MAX));
        for visit in 0..n {
            let draw = 2 * visit as u64;
            let i = if rules.random_order { stream.below(draw, n as u32) as usize } else { visit };
            let flips = if rules.gibbs {
                let uniform = (stream.at(draw + 1) >> 11) as f64 / (1u64 << 53) as f64;
                uniform * (libm::exp(self.delta(i) as f64 / temperature) + 1.0) < 1.0
            } else {
                metropolis_accepts(self.delta(i), temperature as f32, key, visit)
            };
            if flips {
                self.flip(i);
            }
        }
    }

    pub fn descend(&mut self) {
        let mut before = i64::MAX;
        while std::mem::replace(&mut before, self.cost) > self.cost {
            for i in 0..self.signs.len() {
                if self.delta(i) < 0 {
                    self.flip(i);
                }
            }
        }
    }
}
