//! Arrays as offsets. The team decides where they lie and how they are interleaved.

use crate::{Element, Floats, Index, Lanes, Team, Vector, Word};
use core::marker::PhantomData;

/// Arrays start on, and are padded to, this many bytes: a cache line and the widest vector.
pub const LINE: usize = 64;

/// The kinds of memory.
pub struct Space;

impl Space {
    /// The instance: read-only, and shared by all searches.
    pub const INPUT: u8 = 0;
    /// One search's own memory, which lasts from slice to slice.
    pub const STATE: u8 = 1;
    /// Scratch within one step: shared memory in a GPU block.
    pub const STAGED: u8 = 2;
    /// State that every step uses. A GPU keeps it in shared memory during a launch, if it fits.
    pub const RESIDENT: u8 = 3;
}

/// An array of the instance.
pub type Input<E> = Array<E, { Space::INPUT }>;
/// An array of one search.
pub type State<E> = Array<E, { Space::STATE }>;
/// An array of one search that every step uses.
pub type Resident<E> = Array<E, { Space::RESIDENT }>;
/// A scratch array. In a grid, each block has its own copy.
pub type Staged<E> = Array<E, { Space::STAGED }>;

/// An array of `E` in one [`Space`].
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Array<E, const SPACE: u8> {
    line: u32,
    length: u32,
    element: PhantomData<E>,
}

impl<E: Element, const SPACE: u8> Array<E, SPACE> {
    /// The array of `length` elements that starts `line` lines into its space.
    #[inline(always)]
    pub const fn new(line: u32, length: u32) -> Self {
        Self { line, length, element: PhantomData }
    }

    /// Bytes from the start of its space.
    #[inline(always)]
    pub fn offset(self) -> usize {
        self.line as usize * LINE
    }

    /// The number of elements, padding included.
    #[inline(always)]
    pub fn length(self) -> Index {
        self.length as Index
    }

    /// False for an optional array that was left out.
    #[inline(always)]
    pub fn exists(self) -> bool {
        self.length != 0
    }

    /// The same bytes as other elements. Not for state that a GPU interleaves.
    #[inline(always)]
    pub fn cast<F: Element>(self) -> Array<F, SPACE> {
        Array::new(self.line, (self.length as usize * E::BYTES / F::BYTES) as u32)
    }

    /// One of four equal parts, which must be whole lines. Not for state.
    #[inline(always)]
    pub fn quarter(self, part: u32) -> Self {
        let length = self.length / 4;
        Self::new(self.line + part * (length / (LINE / E::BYTES) as u32), length)
    }

    /// One element.
    #[inline(always)]
    pub fn get<T: Team>(self, team: T, index: Index) -> E {
        debug_assert!(index < self.length());
        team.read(self, index)
    }

    /// Sets one element.
    #[inline(always)]
    pub fn set<T: Team>(self, team: T, index: Index, value: E) {
        debug_assert!(SPACE != Space::INPUT && index < self.length());
        team.write(self, index, value);
    }

    /// One vector, converted to lanes of `W`.
    #[inline(always)]
    pub fn load_as<T: Team, W: Word>(self, team: T, index: Index) -> Vector<T, W> {
        debug_assert!(index + Vector::<T, W>::COUNT <= self.length());
        team.load::<E, W, SPACE>(self, index)
    }
}

impl<W: Word, const SPACE: u8> Array<W, SPACE> {
    /// One vector.
    #[inline(always)]
    pub fn load<T: Team>(self, team: T, index: Index) -> Vector<T, W> {
        self.load_as::<T, W>(team, index)
    }

    /// One element in every lane.
    #[inline(always)]
    pub fn broadcast<T: Team>(self, team: T, index: Index) -> Vector<T, W> {
        team.splat(self.get(team, index))
    }

    /// One vector of floats, which has as many lanes as one of `i32`.
    #[inline(always)]
    pub fn load_reals<T: Team>(self, team: T, index: Index) -> Floats<T> {
        debug_assert!(index + Vector::<T, i32>::COUNT <= self.length());
        team.load_reals(self, index)
    }

    /// Stores one vector.
    #[inline(always)]
    pub fn store<T: Team>(self, team: T, index: Index, lanes: Vector<T, W>) {
        debug_assert!(SPACE != Space::INPUT && index + Vector::<T, W>::COUNT <= self.length());
        team.store(self, index, lanes);
    }

    /// Adds to one element.
    #[inline(always)]
    pub fn add<T: Team>(self, team: T, index: Index, value: W) {
        self.set(team, index, self.get(team, index).plus(value));
    }

    /// Copies the first `count` elements to an array of 32-bit words, and maybe some padding.
    #[inline(always)]
    pub fn copy_to<T: Team, const TO: u8>(self, team: T, to: Array<i32, TO>, count: Index) {
        let team = team.wide();
        for i in team.vectors::<i32>(count) {
            to.store(team, i, self.load_as::<T::Wide, i32>(team, i));
        }
    }

    /// Exchanges two elements.
    #[inline(always)]
    pub fn swap<T: Team>(self, team: T, first: Index, second: Index) {
        let (a, b) = (self.get(team, first), self.get(team, second));
        self.set(team, first, b);
        self.set(team, second, a);
    }
}
