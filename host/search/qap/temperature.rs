//! The default cooling schedule, from the instance's own scale.

use super::Terms;
use crate::search::{cooling, random_permutation};
use warpsearch_kernels::{Cooling, Stream};

/// The scale is the mean size of a swap's delta at a random assignment. Uniform instances freeze
/// between 0.24 and 0.12 of it. Where deltas are of mixed sizes, which shows as a mean far above
/// the median, the large ones freeze earlier and the small ones later, so the range widens.
pub fn schedule(terms: &Terms<'_>) -> Cooling {
    /// The mean over the median of |x| for a normal x.
    const NORMAL: f64 = 1.18;
    let (n, stream) = (terms.size, Stream::new(0, 0));
    let place = random_permutation(n, stream);
    let mut sizes: Vec<f64> = (0..(100_000 / n).clamp(64, 1500).min(4 * n * n) as u64)
        .map(|draw| {
            let i = stream.fork(1).below(draw, n as u32) as usize;
            let j = (i + 1 + stream.fork(2).below(draw, n as u32 - 1) as usize) % n;
            // Forbidden places are no part of the landscape that the search moves in.
            let delta = terms.delta(&place, i, j).abs();
            terms.forbidding.map_or(delta, |cost| (delta % cost).min(cost - delta % cost)) as f64
        })
        .filter(|&size| size > 0.0)
        .collect();
    if sizes.is_empty() {
        sizes.push((terms.delta_bound as f64 / 8.0).max(1.0));
    }
    sizes.sort_by(f64::total_cmp);
    let mean = sizes.iter().sum::<f64>() / sizes.len() as f64;
    let mixture = (mean / sizes[sizes.len() / 2] / NORMAL).clamp(1.0, 4.0);
    cooling(0.24 * mean * mixture, 0.12 * mean / (mixture * mixture * mixture).min(4.0), 3.0)
}
