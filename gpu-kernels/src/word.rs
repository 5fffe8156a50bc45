//! The integer types that kernels store and compute in.

use crate::{Isa, Lanes};

/// An array index: 32 bits on the GPU, where wider arithmetic costs twice as much.
#[cfg(target_arch = "nvptx64")]
pub type Index = u32;
/// An array index: 32 bits on the GPU, where wider arithmetic costs twice as much.
#[cfg(not(target_arch = "nvptx64"))]
pub type Index = usize;

/// A signed integer that an array can hold.
pub trait Element: Copy + Ord + Default + Send + Sync + core::fmt::Debug + 'static {
    /// Size in memory.
    const BYTES: usize = size_of::<Self>();
    /// The largest value.
    const MAX: Self;
    /// 0.
    const ZERO: Self;
    /// Sign-extends.
    fn wide(self) -> i64;
    /// Keeps the low bits.
    fn wrap(value: i64) -> Self;

    /// Converts to another width, keeping the low bits.
    #[inline(always)]
    fn to<E: Element>(self) -> E {
        E::wrap(self.wide())
    }

    /// Reads a stored index.
    #[inline(always)]
    fn index(self) -> Index {
        self.wide() as u32 as Index
    }

    /// An index, to be stored.
    #[inline(always)]
    fn of(index: Index) -> Self {
        Self::wrap(index as i64)
    }

    /// The nearest value of this width.
    #[inline(always)]
    fn saturate(value: i64) -> Self {
        Self::wrap(value.min(Self::MAX.wide()).max(-Self::MAX.wide()))
    }
}

/// An integer that kernels compute in. Arithmetic wraps, so only results have to fit.
pub trait Word: Element {
    /// The vector of this word in an instruction set.
    type Lanes<I: Isa>: Lanes<Isa = I, Word = Self>;
    /// Wrapping sum.
    fn plus(self, other: Self) -> Self;
    /// Wrapping difference.
    fn minus(self, other: Self) -> Self;
    /// Wrapping product.
    fn times(self, other: Self) -> Self;
    /// The nearest float.
    fn real(self) -> f32;
}

macro_rules! elements {
    ($($int:ty),*) => {$(
        impl Element for $int {
            const MAX: Self = <$int>::MAX;
            const ZERO: Self = 0;
            #[inline(always)]
            fn wide(self) -> i64 {
                self.into()
            }
            #[inline(always)]
            fn wrap(value: i64) -> Self {
                value as $int
            }
        }
    )*};
}
elements!(i8, i16, i32, i64);

macro_rules! words {
    ($($int:ty => $lanes:ident),*) => {$(
        impl Word for $int {
            type Lanes<I: Isa> = I::$lanes;
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }
            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }
            #[inline(always)]
            fn real(self) -> f32 {
                self as f32
            }
        }
    )*};
}
words!(i16 => I16, i32 => I32, i64 => I64);
