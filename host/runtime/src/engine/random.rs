//! The host's random numbers.

use warpsearch_kernels::Stream;

/// The host's random numbers for a search, apart from those that its kernel draws.
pub fn host_stream(seed: u64, search: u64) -> Stream {
    Stream::new(seed, search).fork(u64::MAX)
}

/// Fisher and Yates's shuffle of `0..size`.
pub fn random_permutation(size: usize, stream: Stream) -> Vec<i32> {
    let mut permutation: Vec<i32> = (0..size as i32).collect();
    for i in (1..size).rev() {
        permutation.swap(i, stream.below(i as u64, i as u32 + 1) as usize);
    }
    permutation
}
