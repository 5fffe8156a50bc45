//! Lane-wise arithmetic: a SIMD vector on a CPU, one or four values per thread on a GPU.

use crate::{Bytes, Element, Index, Team, Word};
use core::ops::{Add, BitAnd, BitOr, Mul, Not, Sub};

/// An instruction set. Holding a value proves that the processor has it.
pub trait Isa: Copy {
    /// A pack of searches in bytes.
    type Bytes: Bytes<Isa = Self>;
    /// 16-bit lanes.
    type I16: Lanes<Isa = Self, Word = i16>;
    /// 32-bit lanes.
    type I32: Lanes32<Isa = Self>;
    /// 64-bit lanes.
    type I64: Lanes<Isa = Self, Word = i64>;
}

/// The lanes of `W` that one worker of team `T` handles at once.
pub type Vector<T, W> = <W as Word>::Lanes<<T as Team>::Isa>;

/// As many floats as a worker of team `T` has 32-bit lanes.
pub type Floats<T> = <<<T as Team>::Isa as Isa>::I32 as Lanes32>::Reals;

/// One truth value per lane.
pub trait Mask: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    /// Lane 0 is the lowest bit.
    fn bits(self) -> u32;
}

/// Integer lanes with wrapping arithmetic.
pub trait Lanes: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    /// The instruction set.
    type Isa: Isa;
    /// One lane.
    type Word: Word;
    /// The result of a comparison.
    type Mask: Mask;
    /// See [`Lanes::condensed`].
    type Condensed: Lanes<Word = Self::Word>;
    /// The number of lanes: a power of two up to 32.
    const COUNT: Index;

    /// The same value in every lane.
    fn splat(isa: Self::Isa, value: Self::Word) -> Self;
    /// 0, 1, 2 and so on.
    fn iota(isa: Self::Isa) -> Self;
    /// The mask whose lane 0 is the lowest of `bits`.
    fn mask(isa: Self::Isa, bits: u32) -> Self::Mask;
    /// Loads and converts.
    ///
    /// # Safety
    /// `COUNT` elements must be readable at `from`.
    unsafe fn load<E: Element>(isa: Self::Isa, from: *const E) -> Self;
    /// Stores.
    ///
    /// # Safety
    /// `COUNT` words must be writable at `to`.
    unsafe fn store(self, to: *mut Self::Word);
    /// Lane-wise minimum.
    fn min(self, other: Self) -> Self;
    /// Lane-wise maximum.
    fn max(self, other: Self) -> Self;
    /// Lane-wise `<`.
    fn below(self, other: Self) -> Self::Mask;
    /// Lane-wise `==`.
    fn equals(self, other: Self) -> Self::Mask;
    /// `yes` where the mask is set, `no` elsewhere.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// The smallest lane.
    fn least(self) -> Self::Word;
    /// What a search for the least lane carries along: these lanes, or only the least of them,
    /// whichever is cheaper.
    fn condensed(self) -> Self::Condensed;
    /// The wrapping sum of the lanes.
    fn sum(self) -> Self::Word;
    /// For 32-bit lanes that each hold two 16-bit numbers: low · low + high · high.
    fn pair_dot(self, other: Self) -> Self;

    /// The mask bits of the lanes from `start` to `end`, in a vector that begins at `first` and
    /// has at least one of them.
    #[inline(always)]
    fn within(first: Index, start: Index, end: Index) -> u32 {
        let before = |limit: Index| ((1u64 << limit.saturating_sub(first).min(32)) - 1) as u32;
        if Self::COUNT == 1 { 1 } else { before(end) & !before(start) }
    }

    /// The first lane of mask bits that are not all zero.
    #[inline(always)]
    fn lowest(bits: u32) -> Index {
        if Self::COUNT == 1 { 0 } else { bits.trailing_zeros() as Index }
    }
}

/// So many pairs of bytes add up within 16 bits.
pub const MOST_BYTE_DOTS: Index = 128;

/// What only 32-bit lanes can do: hashing, products of bytes, and conversion to floats.
pub trait Lanes32: Lanes<Word = i32> {
    /// As many floats.
    type Reals: Reals<Ints = Self>;
    /// Shifts in zeros.
    fn shift_right(self, bits: u32) -> Self;
    /// Bitwise exclusive or.
    fn xor(self, other: Self) -> Self;
    /// Bitwise and.
    fn and(self, other: Self) -> Self;
    /// Adds to each lane those of its four signed `bytes` whose byte in `ones` is 1 and not 0. Such
    /// a sum starts as 0, has at most [`MOST_BYTE_DOTS`] terms, and is in a form of the back end's own.
    fn plus_dot_of_bytes(self, ones: Self, bytes: Self) -> Self;
    /// Such a sum as plain lanes.
    #[inline(always)]
    fn settled_dots(self) -> Self {
        self
    }
    /// The nearest floats.
    fn reals(self) -> Self::Reals;
}

/// Float lanes. Each operation rounds on its own, so every back end gets the same bits.
pub trait Reals: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    /// As many integers.
    type Ints: Lanes32;
    /// The same value in every lane.
    fn splat(isa: <Self::Ints as Lanes>::Isa, value: f32) -> Self;
    /// Loads integers as their nearest floats.
    ///
    /// # Safety
    /// One word per lane must be readable at `from`.
    unsafe fn load<W: Word>(isa: <Self::Ints as Lanes>::Isa, from: *const W) -> Self;
    /// The IEEE bit patterns.
    fn bit_patterns(self) -> Self::Ints;
    /// Rounded down, and then brought within ±`reach`, which is below 2²⁴.
    fn floor_within(self, reach: i32) -> Self::Ints;
    /// The mask bits of lane-wise `<=`.
    fn at_most(self, other: Self) -> u32;
}
