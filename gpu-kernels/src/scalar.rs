//! The instruction set with one lane: a GPU thread, or a CPU without vectors.

use crate::{Element, InWords, Index, Isa, Lanes, Lanes32, Mask, Reals, Word};
use core::ops::{Add, Mul, Sub};

/// No vectors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scalar;

/// A single lane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct One<W>(pub W);

impl Isa for Scalar {
    type Bytes = InWords;
    type I16 = One<i16>;
    type I32 = One<i32>;
    type I64 = One<i64>;
}

impl Mask for bool {
    #[inline(always)]
    fn bits(self) -> u32 {
        self.into()
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $wrapping:ident),*) => {$(
        impl<W: Word> $operator for One<W> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                One(self.0.$wrapping(other.0))
            }
        }
    )*};
}
operators!(Add add plus, Sub sub minus, Mul mul times);

impl<W: Word> Lanes for One<W> {
    type Isa = Scalar;
    type Word = W;
    type Mask = bool;
    type Condensed = Self;
    const COUNT: Index = 1;

    #[inline(always)]
    fn splat(_: Scalar, value: W) -> Self {
        One(value)
    }
    #[inline(always)]
    fn iota(_: Scalar) -> Self {
        One(W::ZERO)
    }
    #[inline(always)]
    fn mask(_: Scalar, bits: u32) -> bool {
        bits & 1 == 1
    }
    #[inline(always)]
    unsafe fn load<E: Element>(_: Scalar, from: *const E) -> Self {
        // SAFETY: the caller vouches for one element.
        One(unsafe { *from }.to())
    }
    #[inline(always)]
    unsafe fn store(self, to: *mut W) {
        // SAFETY: the caller vouches for one word.
        unsafe { *to = self.0 }
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        One(self.0.min(other.0))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        One(self.0.max(other.0))
    }
    #[inline(always)]
    fn below(self, other: Self) -> bool {
        self.0 < other.0
    }
    #[inline(always)]
    fn equals(self, other: Self) -> bool {
        self.0 == other.0
    }
    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
    #[inline(always)]
    fn least(self) -> W {
        self.0
    }
    #[inline(always)]
    fn condensed(self) -> Self {
        self
    }
    #[inline(always)]
    fn sum(self) -> W {
        self.0
    }
    #[inline(always)]
    fn pair_dot(self, other: Self) -> Self {
        let low = |word: W| word.to::<i16>().wide();
        let high = |word: W| word.wide() >> 16;
        One(W::wrap(low(self.0) * low(other.0) + high(self.0) * high(other.0)))
    }
}

impl Lanes32 for One<i32> {
    type Reals = f32;

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        One((self.0 as u32 >> bits) as i32)
    }
    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        One(self.0 ^ other.0)
    }
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        One(self.0 & other.0)
    }
    #[inline(always)]
    fn plus_dot_of_bytes(self, ones: Self, bytes: Self) -> Self {
        #[cfg(target_arch = "nvptx64")]
        return One(crate::device::toolchain::dot_of_bytes(ones.0, bytes.0, self.0));
        #[cfg(not(target_arch = "nvptx64"))]
        {
            let chosen = (bytes.0 & ones.0.wrapping_mul(0xFF)).to_le_bytes();
            One(chosen.iter().fold(self.0, |sum, &byte| sum.wrapping_add((byte as i8).into())))
        }
    }
    #[inline(always)]
    fn reals(self) -> f32 {
        self.0 as f32
    }
}

impl Reals for f32 {
    type Ints = One<i32>;

    #[inline(always)]
    fn splat(_: Scalar, value: f32) -> f32 {
        value
    }
    #[inline(always)]
    unsafe fn load<W: Word>(_: Scalar, from: *const W) -> f32 {
        // SAFETY: the caller vouches for one word.
        unsafe { *from }.real()
    }
    #[inline(always)]
    fn bit_patterns(self) -> One<i32> {
        One(self.to_bits() as i32)
    }
    #[inline(always)]
    fn floor_within(self, reach: i32) -> One<i32> {
        let whole = (self as i32).max(-reach).min(reach);
        One((whole - i32::from(whole as f32 > self)).max(-reach))
    }
    #[inline(always)]
    fn at_most(self, other: f32) -> u32 {
        (self <= other).into()
    }
}
