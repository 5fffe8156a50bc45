//! A pack of searches in one vector of bytes.

use super::vectors::Vectors;
use fearless_simd::prelude::*;
use fearless_simd::{i8x32, i16x16, mask8x32};
use warpsearch_kernels::{Bytes, PACK, Staged, Team};

#[derive(Clone, Copy)]
pub struct Pack<S: Simd>(i8x32<S>);

impl<S: Simd> Pack<S> {
    #[inline(always)]
    fn mask(self, lanes: u32) -> mask8x32<S> {
        mask8x32::from_bitmask(self.0.simd, lanes.into())
    }
}

impl<S: Simd> Bytes for Pack<S> {
    type Isa = Vectors<S>;
    type Tally = [i16x16<S>; 2];

    #[inline(always)]
    fn splat(isa: Vectors<S>, value: i8) -> Self {
        Self(i8x32::splat(isa.0, value))
    }
    #[inline(always)]
    fn plus_where(self, lanes: u32, value: i8) -> Self {
        let (value, zero) = (i8x32::splat(self.0.simd, value), i8x32::splat(self.0.simd, 0));
        Self(self.0 + self.mask(lanes).select(value, zero))
    }
    #[inline(always)]
    fn negated_where(self, lanes: u32) -> Self {
        Self(self.mask(lanes).select(-self.0, self.0))
    }
    #[inline(always)]
    fn set_limit<T: Team>(team: T, limits: Staged<i8>, index: usize, limit: i8) {
        limits.set(team, index, limit);
    }
    #[inline(always)]
    fn admit<T: Team>(
        self,
        team: T,
        limits: Staged<i8>,
        first: usize,
        to: &mut Self::Tally,
    ) -> u32 {
        let simd = self.0.simd;
        let limits = i8x32::from_fn(
            simd,
            #[inline(always)]
            |k| limits.get(team, first + k),
        );
        let admitted = self.0.simd_le(limits);
        let (low, high) = simd.widen_i8x32(admitted.select(self.0, i8x32::splat(simd, 0)));
        *to = [to[0] + low, to[1] + high];
        admitted.to_bitmask() as u32
    }
    #[inline(always)]
    fn tally(isa: Vectors<S>) -> Self::Tally {
        [i16x16::splat(isa.0, 0); 2]
    }
    #[inline(always)]
    fn total<T: Team>(_: T, tally: Self::Tally, mut take: impl FnMut(usize, i16)) {
        for k in 0..PACK {
            take(k, tally[k / 16][k % 16]);
        }
    }
}
