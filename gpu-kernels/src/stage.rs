//! Kernels that run one after another over the same arrays.
//!
//! A [`Stage`] has many items, which independent workers share out. All of them see one copy of
//! the [`State`] arrays, and each has [`crate::Staged`] arrays of its own. Within a stage, no worker
//! may touch what another writes, except through [`Worker::merge`].

use crate::{Array, Index, State, Team};
use core::ops::{Add, Div, Mul, Range, Sub};

/// The lanes of a [`Sixteen`].
pub const GROUP: Index = 16;

/// One pass over a range of items: plain data, passed to the GPU by value.
pub trait Stage: Copy + Sync {
    /// The start of its entry point's name.
    const NAME: &'static str;
    /// Does one worker's items. The result must not depend on how they were shared out.
    fn work<T: Worker>(&self, worker: T, items: Range<Index>);
}

/// How the workers' contributions to one word combine. Each leaves a word of 0 to the first.
#[derive(Clone, Copy)]
pub enum Merge {
    /// They add up.
    Sum,
    /// The greatest stays.
    Maximum,
    /// Their bits unite.
    Union,
}

/// A team of one: a CPU's core, or a GPU's thread.
pub trait Worker: Team {
    /// Its form of sixteen floats.
    type Sixteen: Sixteen;
    /// The same float in every lane.
    fn all(self, value: f32) -> Self::Sixteen;
    /// A float per lane.
    fn sixteen(self, lanes: &[f32; 16]) -> Self::Sixteen;
    /// Reads sixteen words as floats. In state, they must start at a multiple of four.
    fn read_sixteen<const S: u8>(self, array: Array<i32, S>, index: Index) -> Self::Sixteen;
    /// Writes them.
    fn write_sixteen<const S: u8>(self, array: Array<i32, S>, index: Index, lanes: Self::Sixteen);
    /// Contributes to a word that other workers contribute to as well.
    fn merge(self, array: State<i32>, index: Index, value: u32, how: Merge);
}

/// Sixteen floats on every back end, so that even a sum over the lanes rounds alike on all.
/// None may be NaN.
pub trait Sixteen:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// The floats.
    fn lanes(self) -> [f32; 16];
    /// Lane-wise minimum.
    fn min(self, other: Self) -> Self;
    /// Lane-wise maximum.
    fn max(self, other: Self) -> Self;
    /// The mask bits of lane-wise `<`.
    fn below(self, other: Self) -> u16;
    /// These lanes where `kept` has a bit, and the other's elsewhere.
    fn where_set(self, kept: u16, other: Self) -> Self;
    /// The smallest lane.
    fn least(self) -> f32;
    /// The largest lane.
    fn greatest(self) -> f32;
    /// The powers of two whose biased exponents are the lanes' low bits.
    fn low_bits_as_exponents(self) -> Self;

    /// The sum, in one fixed order.
    #[inline(always)]
    fn total(self) -> f32 {
        let lanes = self.lanes();
        let quarter = four!(|k| (lanes[k] + lanes[k + 8]) + (lanes[k + 4] + lanes[k + 12]));
        (quarter[0] + quarter[2]) + (quarter[1] + quarter[3])
    }
}

/// Words that hold floats.
impl<const S: u8> Array<i32, S> {
    /// One float.
    #[inline(always)]
    pub fn real<T: Team>(self, team: T, index: Index) -> f32 {
        f32::from_bits(self.get(team, index) as u32)
    }

    /// Sets one float.
    #[inline(always)]
    pub fn set_real<T: Team>(self, team: T, index: Index, value: f32) {
        self.set(team, index, value.to_bits() as i32);
    }

    /// See [`Worker::read_sixteen`].
    #[inline(always)]
    pub fn sixteen<T: Worker>(self, worker: T, index: Index) -> T::Sixteen {
        debug_assert!(index + GROUP <= self.length());
        worker.read_sixteen(self, index)
    }

    /// See [`Worker::write_sixteen`].
    #[inline(always)]
    pub fn set_sixteen<T: Worker>(self, worker: T, index: Index, lanes: T::Sixteen) {
        debug_assert!(index + GROUP <= self.length());
        worker.write_sixteen(self, index, lanes);
    }
}

/// How a GPU's threads share out a stage: what the host and the entry points agree on.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Items {
    /// The first item.
    pub first: u32,
    /// The item after the last.
    pub end: u32,
    /// The items of one thread.
    pub each: u32,
    /// The size of one thread's staged arrays.
    pub staged_bytes: u32,
}
