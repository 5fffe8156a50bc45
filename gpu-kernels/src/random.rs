//! Counter-based random numbers: a draw depends on (seed, search, step) and on nothing else.

use crate::{One, Scalar, allowance};

/// 2⁶⁴ divided by the golden ratio.
const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

/// The random numbers of one search.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stream(u64);

impl Stream {
    /// The stream of search number `search`.
    #[inline(always)]
    pub fn new(seed: u64, search: u64) -> Self {
        Stream(Stream(seed).at(0)).fork(search)
    }

    /// An unrelated stream, for a step that needs many draws.
    #[inline(always)]
    pub fn fork(self, step: u64) -> Self {
        Stream(self.at(step))
    }

    /// 64 random bits: SplitMix64's output for the state `key + (step + 1) · GOLDEN`.
    #[inline(always)]
    pub fn at(self, step: u64) -> u64 {
        let z = self.0.wrapping_add(step.wrapping_add(1).wrapping_mul(GOLDEN));
        let z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        z ^ (z >> 31)
    }

    /// A number in `0..bound`.
    #[inline(always)]
    pub fn below(self, step: u64, bound: u32) -> u32 {
        (((self.at(step) >> 32) * u64::from(bound)) >> 32) as u32
    }
}

/// Random numbers, one after another. They are the same on every platform.
#[derive(Clone, Debug)]
pub struct Random {
    stream: Stream,
    throws: u64,
}

/// The unused bits of one draw. It may hold the choices of a proposal and the delta that it may cause.
pub struct Throw(pub(crate) u64);

impl Random {
    #[doc(hidden)]
    pub fn new(stream: Stream) -> Self {
        Self { stream, throws: 0 }
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn throw(&mut self) -> Throw {
        self.throws += 1;
        Throw(self.stream.at(self.throws))
    }

    /// A number in `0..bound`.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        self.throw().below(bound)
    }

    /// A number from 0 to below 1.
    #[inline]
    pub fn share(&mut self) -> f64 {
        f64::from((self.throw().0 >> 32) as u32) / (1u64 << 32) as f64
    }

    /// Puts the items into a random order.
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
                && delta as f32 <= allowance(Scalar, self.0, One(0), temperature)
    }
}

#[cfg(test)]
mod tests {
    use super::Stream;

    #[test]
    fn the_key_zero_gives_the_published_splitmix64_sequence() {
        assert_eq!(Stream(0).at(0), 0xE220_A839_7B1D_CDAF);
        assert_eq!(Stream(0).at(1), 0x6E78_9E6A_A1B9_65F4);
    }
}
