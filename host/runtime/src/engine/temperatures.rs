//! Schedules, and the kernels' Metropolis rule for methods that run on the host.

use warpsearch_kernels::{Cooling, One, Scalar};

/// Geometric cooling from `hot` to `cold`, and then `quench` more halvings.
pub fn cooling(hot: f64, cold: f64, quench: f32) -> Cooling {
    let (hot, cold) = (libm::log2(hot.clamp(1e-9, 1e24)), libm::log2(cold.clamp(1e-9, 1e24)));
    Cooling { hot: hot as f32, drop: (hot - cold).max(0.0) as f32, quench, start: 0.0, pace: 0.0 }
}

/// Whether proposal number `index` under this random `key` is made.
#[inline(always)]
pub fn metropolis_accepts(delta: i64, temperature: f32, key: u64, index: usize) -> bool {
    delta as f32 <= warpsearch_kernels::allowance(Scalar, key, One(index as i32), temperature)
}
