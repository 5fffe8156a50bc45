//! The searches' parameters: the papers' defaults, and a schedule from the instance's scale.

use super::Energy;
use crate::search::cooling;
use crate::{Algorithm, Tuning};
use warpsearch_kernels::Cooling;
use warpsearch_kernels::qubo::TabuSettings;

/// Table IV of Shi et al.
pub fn tabu_settings(algorithm: Algorithm, tuning: &Tuning, size: usize) -> TabuSettings {
    let (n, pooled) = (size as u32, algorithm == Algorithm::D2tsQubo);
    if !(pooled || matches!(algorithm, Algorithm::PebtsQubo | Algorithm::PitsQubo)) {
        return TabuSettings::default();
    }
    TabuSettings {
        cutoff: tuning.cutoff.map_or(20 * size as i64, i64::from),
        tenure: tuning.tenure.unwrap_or(n / 100).min(n),
        elite_tenure: if pooled { 0 } else { tuning.elite_tenure.unwrap_or(n / 400).min(n) },
        pool: if pooled { tuning.pool.unwrap_or(8) } else { 0 },
        frequency_weight: (tuning.frequency_weight.unwrap_or(if pooled { 0.3 } else { 1.0 })
            * 65536.0) as u32,
        strength: tuning.strength.unwrap_or((n / 4).max(1)).min(n),
        listens: (algorithm == Algorithm::PebtsQubo).into(),
    }
}

/// j^λ for each rank j.
pub fn rank_weights(tuning: &Tuning, size: usize) -> Vec<f32> {
    let exponent = tuning.rank_exponent.unwrap_or(1.2) as f32;
    (1..=size).map(|rank| libm::powf(rank as f32, exponent)).collect()
}

/// As spins the couplings are J/4, and a spin glass freezes near the root of the sum of a
/// spin's squared couplings. The quench ends where even the smallest coefficient is frozen.
pub fn schedule(energy: &Energy<'_>) -> Cooling {
    let freezing = (2.0 * energy.squares / energy.coupled().max(1) as f64).sqrt() / 4.0;
    let (hot, cold) = (freezing, freezing / 8.0);
    let smallest = energy
        .linear
        .iter()
        .map(|h| h.abs())
        .filter(|&h| h > 0)
        .fold(energy.smallest / 2, i64::min);
    cooling(hot, cold, libm::log2(cold / (0.1 * smallest.max(1) as f64)).clamp(1.0, 12.0) as f32)
}
