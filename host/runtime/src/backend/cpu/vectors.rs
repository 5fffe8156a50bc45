//! The kernels' lanes on `fearless_simd`'s vectors.

use fearless_simd::prelude::*;
use std::ops::{Add, BitAnd, BitOr, Mul, Not, Sub};
use warpsearch_kernels::{Element, Isa, Lanes, Lanes32, Mask, Reals, Word};

/// A SIMD instruction set.
#[derive(Clone, Copy)]
pub struct Vectors<S>(pub S);

impl<S: Simd> Isa for Vectors<S> {
    type Bytes = super::bytes::Pack<S>;
    type I16 = I16s<S>;
    type I32 = I32s<S>;
    type I64 = I64s<S>;
}

macro_rules! wrapper {
    ($name:ident($inner:ty): $($operator:ident $method:ident),*) => {
        #[derive(Clone, Copy)]
        pub struct $name<S: Simd>($inner);
        $(impl<S: Simd> $operator for $name<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        })*
    };
}
pub(super) use wrapper;

macro_rules! integer_lanes {
    ($name:ident($inner:ident) of $word:ty, $mask:ident($inner_mask:ident)) => {
        wrapper!($name(S::$inner): Add add, Sub sub, Mul mul);
        wrapper!($mask(S::$inner_mask): BitAnd bitand, BitOr bitor);

        impl<S: Simd> Not for $mask<S> {
            type Output = Self;
            #[inline(always)]
            fn not(self) -> Self {
                Self(!self.0)
            }
        }

        impl<S: Simd> Mask for $mask<S> {
            #[inline(always)]
            fn bits(self) -> u32 {
                self.0.to_bitmask() as u32
            }
        }

        impl<S: Simd> Lanes for $name<S> {
            type Isa = Vectors<S>;
            type Word = $word;
            type Mask = $mask<S>;
            type Condensed = Self;
            const COUNT: usize = S::$inner::LEN;

            #[inline(always)]
            fn splat(isa: Vectors<S>, value: $word) -> Self {
                Self(S::$inner::splat(isa.0, value))
            }
            #[inline(always)]
            fn iota(isa: Vectors<S>) -> Self {
                Self(S::$inner::from_fn(isa.0, |lane| lane as $word))
            }
            #[inline(always)]
            fn mask(isa: Vectors<S>, bits: u32) -> $mask<S> {
                $mask(S::$inner_mask::from_bitmask(isa.0, bits.into()))
            }
            #[inline(always)]
            unsafe fn load<E: Element>(isa: Vectors<S>, from: *const E) -> Self {
                if E::BYTES == size_of::<$word>() {
                    // SAFETY: the caller vouches for `COUNT` elements, which are of this type.
                    let words = unsafe { std::slice::from_raw_parts(from.cast(), Self::COUNT) };
                    return Self(S::$inner::from_slice(isa.0, words));
                }
                // SAFETY: the caller vouches for `COUNT` elements.
                Self(S::$inner::from_fn(isa.0, #[inline(always)] |lane| unsafe { *from.add(lane) }.to()))
            }
            #[inline(always)]
            unsafe fn store(self, to: *mut $word) {
                // SAFETY: the caller vouches for `COUNT` words.
                self.0.store_slice(unsafe { std::slice::from_raw_parts_mut(to, Self::COUNT) });
            }
            #[inline(always)]
            fn min(self, other: Self) -> Self {
                Self(self.0.min(other.0))
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                Self(self.0.max(other.0))
            }
            #[inline(always)]
            fn below(self, other: Self) -> $mask<S> {
                $mask(self.0.simd_lt(other.0))
            }
            #[inline(always)]
            fn equals(self, other: Self) -> $mask<S> {
                $mask(self.0.simd_eq(other.0))
            }
            #[inline(always)]
            fn select(mask: $mask<S>, yes: Self, no: Self) -> Self {
                Self(mask.0.select(yes.0, no.0))
            }
            #[inline(always)]
            fn least(self) -> $word {
                self.0.reduce_min()
            }
            #[inline(always)]
            fn condensed(self) -> Self {
                self
            }
            #[inline(always)]
            fn sum(self) -> $word {
                self.0.reduce_sum()
            }
            #[inline(always)]
            fn pair_dot(self, other: Self) -> Self {
                let (a, b): (S::i16s, S::i16s) = (self.0.bitcast(), other.0.bitcast());
                Self(a.pairwise_dot_product(b).bitcast())
            }
        }
    };
}

integer_lanes!(I16s(i16s) of i16, Mask16(mask16s));
integer_lanes!(I32s(i32s) of i32, Mask32(mask32s));
integer_lanes!(I64s(i64s) of i64, Mask64(mask64s));
wrapper!(F32s(S::f32s): Add add, Sub sub, Mul mul);

impl<S: Simd> Lanes32 for I32s<S> {
    type Reals = F32s<S>;

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        Self((self.0.cast_unsigned() >> bits).cast_signed())
    }
    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
    #[inline(always)]
    fn plus_dot_of_bytes(self, ones: Self, bytes: Self) -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::x86_64::{_mm256_add_epi16, _mm256_maddubs_epi16, _mm512_dpbusd_epi32};
            use std::mem::transmute_copy as cast;
            // SAFETY: only AVX-512 with VNNI has vectors of 64 bytes, and only AVX2 has those of 32.
            unsafe {
                if Self::COUNT == 16 {
                    return cast(&_mm512_dpbusd_epi32(cast(&self), cast(&ones), cast(&bytes)));
                } else if Self::COUNT == 8 {
                    let pairs = _mm256_maddubs_epi16(cast(&ones), cast(&bytes));
                    return cast(&_mm256_add_epi16(cast(&self), pairs));
                }
            }
        }
        let (ones, bytes): (S::i8s, S::i8s) = (ones.0.bitcast(), bytes.0.bitcast());
        Self((self.0.bitcast::<S::i16s>() + (bytes & -ones).pairwise_widening_add()).bitcast())
    }
    /// Without VNNI, a lane holds two sums of 16 bits.
    #[inline(always)]
    fn settled_dots(self) -> Self {
        if Self::COUNT == 16 {
            self
        } else {
            Self(self.0.bitcast::<S::i16s>().pairwise_widening_add())
        }
    }
    #[inline(always)]
    fn reals(self) -> F32s<S> {
        F32s(self.0.to_float())
    }
}

impl<S: Simd> Reals for F32s<S> {
    type Ints = I32s<S>;

    #[inline(always)]
    fn splat(isa: Vectors<S>, value: f32) -> Self {
        Self(S::f32s::splat(isa.0, value))
    }
    #[inline(always)]
    unsafe fn load<W: Word>(isa: Vectors<S>, from: *const W) -> Self {
        if W::BYTES <= 4 {
            // SAFETY: the caller vouches for one word per lane.
            return unsafe { I32s::load(isa, from) }.reals();
        }
        // SAFETY: the same.
        Self(S::f32s::from_fn(
            isa.0,
            #[inline(always)]
            |lane| unsafe { *from.add(lane) }.real(),
        ))
    }
    #[inline(always)]
    fn bit_patterns(self) -> I32s<S> {
        I32s(self.0.bitcast())
    }
    #[inline(always)]
    fn floor_within(self, reach: i32) -> I32s<S> {
        I32s(self.0.floor().max(-reach as f32).min(reach as f32).to_int())
    }
    #[inline(always)]
    fn at_most(self, other: Self) -> u32 {
        self.0.simd_le(other.0).to_bitmask() as u32
    }
}
