//! The tabu searches' parameters, with the papers' defaults.

use super::energy::Energy;
use warpsearch_base::{Algorithm, Tuning};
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

/// Tabu search keeps move numbers and places in words too.
pub fn tabu_word_bound(energy: &Energy, settings: TabuSettings) -> i128 {
    energy.word_bound().max(settings.word_bound().into()).max(energy.size() as i128 + 128)
}
