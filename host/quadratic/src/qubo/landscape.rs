//! The default range of temperatures, from the couplings and, where those mislead, from a pilot run.

use super::energy::Energy;
use super::rows::Rows;
use super::signs::random_signs;
use super::spins::Spins;
use warpsearch_base::Sampling;
use warpsearch_kernels::{Cooling, Stream};
use warpsearch_runtime::engine::{Check, Flow, cooling};

/// A spin glass is frozen at this share of its freezing point.
const FROZEN: f64 = 1.0 / 8.0;
/// The scales are mixed if a variable's couplings are this many times those of the median variable.
const MIXED_VARIABLES: f64 = 8.0;
/// Or if the largest coupling is this many times the root of their mean square.
const MIXED_COUPLINGS: f64 = 8.0;
/// In the same unit, no normal variate among millions is this large.
const OUTSTANDING: f64 = 6.5;
/// Random signs leave a row's sum about as large as the root of its squares. Penalties have one
/// sign, and make it larger. So do the edges of an unweighted Max-Cut, which is allowed more.
const BIAS: f64 = 1.3;
const BIAS_OF_A_CUT: f64 = 8.0;
/// Below this, no penalty hides among a dense row's couplings, however far some stand out.
const RANDOM_BIAS: f64 = 0.95;
/// A pilot run is made up to this many couplings.
pub const MOST_PAIRS: usize = 3_000_000;
/// It halves the temperature in this many sweeps.
const SWEEPS_PER_HALVING: f32 = 3.0;
/// The schedule ends where all but this share of the uphill moves from a local minimum are at least
/// `COLD_RISE` times the temperature. The quench sees to the rest.
const ACTIVE_SHARE: f64 = 0.02;
const COLD_DELTA: f64 = 6.0;

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

fn bias(energy: &Energy) -> f64 {
    median(energy.row_scales().map(|(scale, sum)| sum.abs() / scale).collect())
}

/// True if some couplings stand out further than the largest of normal variates would.
pub fn has_outstanding_couplings(energy: &Energy) -> bool {
    energy.largest as f64 > OUTSTANDING * (energy.squares / energy.pairs as f64).sqrt()
}

/// True if the couplings look like a spin glass's: of one scale, and with no penalty among them.
pub fn is_glassy(energy: &Energy) -> bool {
    let scales = || energy.row_scales().map(|(scale, _)| scale);
    // A hub of an unweighted graph has many couplings, and no strong one.
    let is_unweighted = energy.is_symmetric() && energy.largest == energy.smallest;
    (is_unweighted || scales().fold(0.0, f64::max) <= MIXED_VARIABLES * median(scales().collect()))
        && (energy.largest as f64
            <= MIXED_COUPLINGS * (energy.squares / energy.pairs as f64).sqrt()
            || energy.is_dense() && bias(energy) < RANDOM_BIAS)
        && bias(energy) <= if energy.is_symmetric() { BIAS_OF_A_CUT } else { BIAS }
}

/// As spins the couplings are J/4, and a spin glass freezes near the root of the sum of a spin's
/// squared couplings. The quench ends where even the smallest coefficient is frozen.
pub fn schedule(energy: &Energy, check: Check<'_>) -> Flow<Cooling> {
    let smallest = energy
        .linear
        .iter()
        .map(|h| h.abs())
        .filter(|&h| h > 0)
        .fold(energy.smallest / 2, i64::min)
        .max(1) as f64;
    let quenched = |hot: f64, cold: f64, smallest: f64| {
        cooling(hot, cold, libm::log2(cold / (0.1 * smallest)).clamp(1.0, 12.0) as f32)
    };
    let freezing = (2.0 * energy.squares / energy.coupled().max(1) as f64).sqrt() / 4.0;
    if energy.pairs == 0 || is_glassy(energy) {
        return Ok(quenched(freezing, freezing * FROZEN, smallest));
    }
    let hottest = energy.row_scales().map(|(scale, _)| scale / 4.0).fold(0.0, f64::max);
    if energy.pairs > MOST_PAIRS {
        return Ok(quenched(hottest, (freezing * FROZEN).min(smallest / 2.0), smallest));
    }
    let deltas = deltas_at_a_minimum(
        &*energy.host_rows(check)?,
        &energy.linear,
        cooling(hottest, 0.1 * smallest, 0.0),
        check,
    )?;
    let (Some(&least), Some(&most)) = (deltas.first(), deltas.last()) else {
        return Ok(quenched(freezing, freezing * FROZEN, smallest));
    };
    let cold = (deltas[(ACTIVE_SHARE * deltas.len() as f64) as usize] as f64 / COLD_DELTA)
        .min(freezing * FROZEN);
    Ok(quenched(hottest.min(most as f64).max(4.0 * cold), cold, smallest.min(least as f64)))
}

/// Anneals quickly, and returns what the flips from there cost, the least first and without zeros.
fn deltas_at_a_minimum(
    rows: &dyn Rows,
    linear: &[i64],
    range: Cooling,
    check: Check<'_>,
) -> Flow<Vec<i64>> {
    let stream = Stream::new(0, 0);
    let mut spins = Spins::new(rows, linear, &random_signs(linear.len(), stream));
    let sweeps = (range.drop * SWEEPS_PER_HALVING) as i64 + 4;
    let range = Cooling { pace: 1.0 / sweeps as f32, ..range };
    for sweep in 0..sweeps {
        spins.sweep(
            &Sampling::default(),
            range.temperature(sweep).into(),
            stream.fork(sweep as u64),
        );
        check()?;
    }
    let mut deltas: Vec<i64> =
        (0..linear.len()).map(|i| spins.delta(i)).filter(|&delta| delta > 0).collect();
    deltas.sort_unstable();
    Ok(deltas)
}
