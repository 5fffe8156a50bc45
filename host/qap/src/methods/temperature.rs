//! The default cooling schedule, from the instance's own scale.

use super::terms::Terms;
use warpsearch_kernels::{Cooling, Stream};
use warpsearch_runtime::engine::{cooling, random_permutation};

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

/// At the end of a good schedule, a search lies at most this many temperatures per facility above
/// its best. A few more in all are chance.
const FROZEN_EXCESS: f64 = 0.12;
const CHANCE_EXCESS: f64 = 4.0;
/// The temperature that gives an excess goes with about this power of it.
const EXCESS_POWER: f64 = 0.8;

/// The last temperature of a schedule before its quench, held constant.
pub fn last_temperature(schedule: Cooling) -> Cooling {
    Cooling { hot: schedule.hot - schedule.drop, drop: 0.0, quench: 0.0, ..schedule }
}

/// Where places lie in a plane, good solutions differ by far less than random ones do, and the
/// default schedule ends too hot. This lowers its end, given the `excess` of a search over its best
/// at the last temperature. Its start stays, since the coarse layout may be settled there.
pub fn lowered(schedule: Cooling, size: usize, excess: f64) -> Cooling {
    let last = libm::exp2(last_temperature(schedule).hot.into());
    let frozen = last * (FROZEN_EXCESS * size as f64 + CHANCE_EXCESS);
    let halvings = (EXCESS_POWER * libm::log2((excess / frozen).max(1.0))) as f32;
    Cooling { drop: schedule.drop + halvings, ..schedule }
}
