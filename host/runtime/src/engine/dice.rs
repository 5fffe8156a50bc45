//! The random numbers of a search on the host, one after another.

use super::temperatures::metropolis_accepts;
use warpsearch_kernels::Stream;

/// One draw may hold the choices of a proposal and the delta that it may cause.
#[derive(Clone)]
pub struct Dice {
    stream: Stream,
    throws: u64,
}

/// The unused bits of one draw.
pub struct Throw(u64);

impl Dice {
    pub fn new(stream: Stream) -> Self {
        Self { stream, throws: 0 }
    }

    #[inline(always)]
    pub fn throw(&mut self) -> Throw {
        self.throws += 1;
        Throw(self.stream.at(self.throws))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.throw().below(bound)
    }

    /// From 0 to below 1.
    pub fn share(&mut self) -> f64 {
        f64::from((self.throw().0 >> 32) as u32) / (1u64 << 32) as f64
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).rev().for_each(|last| items.swap(last, self.below(last + 1)));
    }
}

impl Throw {
    /// A number below `bound`, which uses up about that many possibilities.
    #[inline(always)]
    pub fn below(&mut self, bound: usize) -> usize {
        let product = u128::from(self.0) * bound as u128;
        self.0 = product as u64;
        (product >> 64) as usize
    }

    /// The Metropolis rule. Most deltas are too high to need the logarithm.
    #[inline(always)]
    pub fn accepts(&self, delta: i64, temperature: f32) -> bool {
        const HOPELESS: f32 = 14.0;
        delta <= 0
            || (delta as f32) < HOPELESS * temperature
                && metropolis_accepts(delta, temperature, self.0, 0)
    }
}
