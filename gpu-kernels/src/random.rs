//! Counter-based random numbers: a draw depends on (seed, search, step) and on nothing else.

/// 2⁶⁴ divided by the golden ratio.
const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

/// The random numbers of one search.
#[derive(Clone, Copy, Debug)]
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

#[cfg(test)]
mod tests {
    use super::Stream;

    #[test]
    fn the_key_zero_gives_the_published_splitmix64_sequence() {
        assert_eq!(Stream(0).at(0), 0xE220_A839_7B1D_CDAF);
        assert_eq!(Stream(0).at(1), 0x6E78_9E6A_A1B9_65F4);
    }
}
