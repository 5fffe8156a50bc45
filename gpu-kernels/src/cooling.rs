//! Temperatures and the Metropolis rule, without libm.

use crate::{Isa, Lanes, Lanes32, Reals, Stream};

/// A geometric schedule that ends in a quench.
///
/// At progress x from 0 to 1, log₂ T = `hot` − `drop` · x − `QUENCH` · x³².
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cooling {
    /// log₂ of the first temperature.
    pub hot: f32,
    /// Halvings of the temperature before the quench.
    pub drop: f32,
    /// Halvings in the quench, which takes the last few percent of the run.
    pub quench: f32,
    /// Progress at step 0.
    pub start: f32,
    /// Progress per step. It is 0 when the host's clock drives the schedule.
    pub pace: f32,
}

impl Cooling {
    /// Without this share of its drop, at the start.
    pub fn skipping(self, share: f32) -> Self {
        Self { hot: self.hot - share * self.drop, drop: self.drop - share * self.drop, ..self }
    }

    /// From 0 at the first step to 1 at the last.
    #[inline(always)]
    pub fn progress(&self, step: i64) -> f32 {
        self.start + self.pace * step as f32
    }

    /// The temperature at a step.
    #[inline(always)]
    pub fn temperature(&self, step: i64) -> f32 {
        let x = self.progress(step);
        let x4 = (x * x) * (x * x);
        let x16 = (x4 * x4) * (x4 * x4);
        exp2(self.hot - self.drop * x - self.quench * (x16 * x16))
    }
}

/// The random key and the temperature that a row or a sweep of proposals shares.
#[derive(Clone, Copy)]
pub struct Metropolis {
    /// See [`allowance`].
    pub key: u64,
    /// T.
    pub temperature: f32,
}

impl Metropolis {
    /// For the proposals from `step` on.
    #[inline(always)]
    pub fn at(stream: Stream, cooling: &Cooling, step: i64) -> Self {
        Self { key: stream.at(step as u64), temperature: cooling.temperature(step) }
    }

    /// The largest delta that each of these proposals may cause.
    #[inline(always)]
    pub fn allowance<I: Isa>(self, isa: I, indices: I::I32) -> <I::I32 as Lanes32>::Reals {
        allowance(isa, self.key, indices, self.temperature)
    }
}

/// 2ˣ to within 0.3%, for x from −100 to 100.
#[inline(always)]
fn exp2(x: f32) -> f32 {
    let biased = if x > -100.0 { x + 127.0 } else { 27.0 };
    let exponent = biased as u32;
    let fraction = biased - exponent as f32;
    f32::from_bits(exponent << 23) * (1.0 + fraction * (0.6565 + 0.3435 * fraction))
}

/// The largest delta that each proposal may cause, with u drawn from `key` and the
/// proposal's index. It is −T ln u, so an uphill move of Δ is accepted with the probability e^(−Δ/T).
///
/// A sweep that accepts every tie moves all the defects of a ring in step, and they never meet. So
/// the sixteenth of the allowances that lie below θ = T ln(16/15) are lowered by θ. A change Δ
/// within ±θ is then accepted with the probability 15/16 · min(1, e^(−Δ/T)), which keeps detailed balance.
#[inline(always)]
pub fn allowance<I: Isa>(
    isa: I,
    key: u64,
    indices: I::I32,
    temperature: f32,
) -> <I::I32 as Lanes32>::Reals {
    /// 15/16 of 2³¹.
    const RELUCTANT_FROM: u32 = 15 << 27;
    /// log₂(16/15), in units of a float's last bit.
    const LOWERING: u32 = 781_060;
    let u = uniform(isa, key, indices);
    let is_usual = u.below(int(isa, RELUCTANT_FROM));
    let origin = Lanes::select(is_usual, int(isa, ORIGIN), int(isa, ORIGIN - LOWERING));
    negated_logarithm(isa, u, origin, temperature)
}

/// Exponential variates with this mean, drawn from `key` and their indices.
#[inline(always)]
pub fn exponential<I: Isa>(
    isa: I,
    key: u64,
    indices: I::I32,
    mean: f32,
) -> <I::I32 as Lanes32>::Reals {
    negated_logarithm(isa, uniform(isa, key, indices), int(isa, ORIGIN), mean)
}

/// The bits of the float 2³¹, which stands for u = 1.
const ORIGIN: u32 = 158 << 23;

/// From 1 to below 2³¹.
#[inline(always)]
fn uniform<I: Isa>(isa: I, key: u64, indices: I::I32) -> I::I32 {
    // Two multiply and xor-shift rounds mix every bit of the index into the high bits.
    let x = (indices + int(isa, key as u32)) * int(isa, 0x7FEB_352D);
    let x = x.xor(x.shift_right(15)).xor(int(isa, (key >> 32) as u32)) * int(isa, 0x846C_A68B);
    let x = x.xor(x.shift_right(16)) * int(isa, 0x7FEB_352D);
    x.shift_right(1).max(int(isa, 1))
}

/// `factor` · −ln(u / the float whose bits are `origin`).
#[inline(always)]
fn negated_logarithm<I: Isa>(
    isa: I,
    u: I::I32,
    origin: I::I32,
    factor: f32,
) -> <I::I32 as Lanes32>::Reals {
    const MANTISSA: u32 = (1 << 23) - 1;
    const UNIT: f32 = (1 << 23) as f32;

    // A float's bits are log₂ with the mantissa m standing for log₂(1 + m). The parabola
    // 0.3466 m (1 − m) corrects that to within 0.008.
    let bits = u.reals().bit_patterns();
    let linear = (origin - bits).reals();
    let m = bits.and(int(isa, MANTISSA)).reals();
    let bulge = m * (real(isa, 0.3466) - m * real(isa, 0.3466 / UNIT));
    (linear - bulge) * real(isa, factor * (core::f32::consts::LN_2 / UNIT))
}

#[inline(always)]
fn int<I: Isa>(isa: I, value: u32) -> I::I32 {
    Lanes::splat(isa, value as i32)
}

#[inline(always)]
fn real<I: Isa>(isa: I, value: f32) -> <I::I32 as Lanes32>::Reals {
    Reals::splat(isa, value)
}

#[cfg(test)]
mod tests {
    extern crate std;
    use super::*;
    use crate::{One, Scalar};

    #[test]
    fn exp2_is_close_to_the_real_one() {
        for tenth in -900..900 {
            let x = tenth as f32 / 10.0;
            assert!((exp2(x) / x.exp2() - 1.0).abs() < 0.004, "at {x}");
        }
    }

    fn acceptance(change: f32) -> f32 {
        let accepted = (0..4000)
            .flat_map(|row| (0..250).map(move |i| (Stream::new(1, 2).at(row), i)))
            .filter(|&(key, i)| change <= allowance(Scalar, key, One(i), 4.0));
        accepted.count() as f32 / 1e6
    }

    #[test]
    fn each_change_and_its_reverse_keep_detailed_balance() {
        for delta in [0.05f32, 0.2, 0.5, 3.0, 10.0, 20.0] {
            let ratio = acceptance(delta) / acceptance(-delta) / (-delta / 4.0).exp();
            assert!(
                (ratio - 1.0).abs() < if delta < 1.0 { 0.01 } else { 0.03 },
                "{delta}: {ratio}"
            );
        }
    }

    #[test]
    fn one_tie_in_sixteen_is_refused_and_no_real_gain() {
        assert!((acceptance(0.0) - 15.0 / 16.0).abs() < 0.002);
        assert_eq!(acceptance(-0.3), 1.0);
    }
}
