//! Four lanes in one GPU thread, which one 16-byte load can fill.

use crate::{Element, InWords, Index, Isa, Lanes, Lanes32, Mask, One, Reals, Word};
use core::ops::{Add, BitAnd, BitOr, Mul, Not, Sub};

#[derive(Clone, Copy)]
pub struct Quads;

/// Four of a single lane, a float or a truth value.
#[derive(Clone, Copy)]
pub struct Quad<L>([L; 4]);

impl Isa for Quads {
    type Bytes = InWords<Self>;
    type I16 = Quad<One<i16>>;
    type I32 = Quad<One<i32>>;
    type I64 = Quad<One<i64>>;
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<L: Copy + $operator<Output = L>> $operator for Quad<L> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Quad(four!(|k| self.0[k].$method(other.0[k])))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, BitAnd bitand, BitOr bitor);

/// Methods that apply to each lane on its own.
macro_rules! lane_wise {
    ($($method:ident($($other:ident)?) -> $result:ty;)*) => {$(
        #[inline(always)]
        fn $method(self $(, $other: Self)?) -> $result {
            Quad(four!(|k| self.0[k].$method($($other.0[k])?)))
        }
    )*};
}

impl Not for Quad<bool> {
    type Output = Self;
    lane_wise!(not() -> Self;);
}

impl Mask for Quad<bool> {
    #[inline(always)]
    fn bits(self) -> u32 {
        let [a, b, c, d] = four!(|k| u32::from(self.0[k]) << k);
        a | b | c | d
    }
}

impl<W: Word> Lanes for Quad<One<W>> {
    type Isa = Quads;
    type Word = W;
    type Mask = Quad<bool>;
    type Condensed = One<W>;
    const COUNT: Index = 4;

    lane_wise! {
        min(other) -> Self;
        max(other) -> Self;
        pair_dot(other) -> Self;
        below(other) -> Quad<bool>;
        equals(other) -> Quad<bool>;
    }

    #[inline(always)]
    fn splat(_: Quads, value: W) -> Self {
        Quad(four!(One(value)))
    }
    #[inline(always)]
    fn iota(_: Quads) -> Self {
        Quad(four!(|k| One(W::wrap(k as i64))))
    }
    #[inline(always)]
    fn mask(_: Quads, bits: u32) -> Quad<bool> {
        Quad(four!(|k| bits & 1 << k != 0))
    }
    #[inline(always)]
    unsafe fn load<E: Element>(_: Quads, from: *const E) -> Self {
        // SAFETY: the caller vouches for four elements.
        let elements = unsafe { *from.cast::<[E; 4]>() };
        Quad(four!(|k| One(elements[k].to())))
    }
    #[inline(always)]
    unsafe fn store(self, to: *mut W) {
        // SAFETY: the caller vouches for four words.
        unsafe { *to.cast::<[W; 4]>() = four!(|k| self.0[k].0) }
    }
    #[inline(always)]
    fn select(mask: Quad<bool>, yes: Self, no: Self) -> Self {
        Quad(four!(|k| One::select(mask.0[k], yes.0[k], no.0[k])))
    }
    #[inline(always)]
    fn least(self) -> W {
        let [a, b, c, d] = self.0;
        a.min(b).min(c.min(d)).0
    }
    #[inline(always)]
    fn condensed(self) -> One<W> {
        One(self.least())
    }
    #[inline(always)]
    fn sum(self) -> W {
        let [a, b, c, d] = self.0;
        (a + b + c + d).0
    }
}

impl Lanes32 for Quad<One<i32>> {
    type Reals = Quad<f32>;

    lane_wise! {
        xor(other) -> Self;
        and(other) -> Self;
        reals() -> Quad<f32>;
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        Quad(four!(|k| self.0[k].shift_right(bits)))
    }
    #[inline(always)]
    fn plus_dot_of_bytes(self, ones: Self, bytes: Self) -> Self {
        Quad(four!(|k| self.0[k].plus_dot_of_bytes(ones.0[k], bytes.0[k])))
    }
}

impl Reals for Quad<f32> {
    type Ints = Quad<One<i32>>;

    lane_wise!(bit_patterns() -> Self::Ints;);

    #[inline(always)]
    fn splat(_: Quads, value: f32) -> Self {
        Quad(four!(value))
    }
    #[inline(always)]
    unsafe fn load<W: Word>(_: Quads, from: *const W) -> Self {
        // SAFETY: the caller vouches for four words.
        let words = unsafe { *from.cast::<[W; 4]>() };
        Quad(four!(|k| words[k].real()))
    }
    #[inline(always)]
    fn floor_within(self, reach: i32) -> Self::Ints {
        Quad(four!(|k| self.0[k].floor_within(reach)))
    }
    #[inline(always)]
    fn at_most(self, other: Self) -> u32 {
        Quad(four!(|k| self.0[k] <= other.0[k])).bits()
    }
}
