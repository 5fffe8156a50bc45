//! Arrays as offsets. The team decides where they lie and how they are interleaved.

use crate::{Element, Index, Isa, Lanes, Lanes32, Reals, Team, Vector, Word};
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
}

/// An array of the instance.
pub type Input<E> = Array<E, { Space::INPUT }>;
/// An array of one search.
pub type State<E> = Array<E, { Space::STATE }>;
/// A scratch array. In a grid, each block has its own copy.
pub type Staged<E> = Array<E, { Space::STAGED }>;

/// An array of `E` in one [`Space`].
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Array<E, const SPACE: u8> {
    line: u32,
    length: u32,
    element: PhantomData<E>,
}

type RealsOf<T> = <<<T as Team>::Isa as Isa>::I32 as Lanes32>::Reals;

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
        if !T::CPU {
            return team.splat(self.get(team, index).to::<W>());
        }
        debug_assert!(index + Vector::<T, W>::COUNT <= self.length());
        // SAFETY: kernels pad their arrays to whole vectors, which debug builds check above.
        unsafe { Lanes::load(team.isa(), team.address(self, index)) }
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
    pub fn load_reals<T: Team>(self, team: T, index: Index) -> RealsOf<T> {
        if !T::CPU {
            return Reals::splat(team.isa(), self.get(team, index).real());
        }
        debug_assert!(index + Vector::<T, i32>::COUNT <= self.length());
        // SAFETY: as in `load_as`.
        unsafe { Reals::load(team.isa(), team.address(self, index)) }
    }

    /// Stores one vector.
    #[inline(always)]
    pub fn store<T: Team>(self, team: T, index: Index, lanes: Vector<T, W>) {
        if !T::CPU {
            return self.set(team, index, lanes.sum());
        }
        debug_assert!(SPACE != Space::INPUT && index + Vector::<T, W>::COUNT <= self.length());
        // SAFETY: as in `load_as`.
        unsafe { lanes.store(team.address(self, index)) }
    }

    /// Adds to one element.
    #[inline(always)]
    pub fn add<T: Team>(self, team: T, index: Index, value: W) {
        self.set(team, index, self.get(team, index).plus(value));
    }

    /// Exchanges two elements.
    #[inline(always)]
    pub fn swap<T: Team>(self, team: T, first: Index, second: Index) {
        let (a, b) = (self.get(team, first), self.get(team, second));
        self.set(team, first, b);
        self.set(team, second, a);
    }
}

/// Hands out the arrays of one search. The status comes first, then the best solution.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// Lines of state so far.
    pub state_lines: usize,
    /// Lines of scratch so far.
    pub staged_lines: usize,
    /// The host writes the start here and reads the best solution back.
    pub best: State<i32>,
}

impl Layout {
    /// Where every search keeps its [`crate::Status`].
    pub const STATUS: State<i64> = Array::new(0, 8);

    /// A layout for solutions of `size` entries.
    pub fn new(size: usize) -> Self {
        let mut state_lines = 1;
        let best = Self::take(&mut state_lines, size);
        Self { state_lines, staged_lines: 0, best }
    }

    /// A new array of state.
    pub fn state<E: Element>(&mut self, length: usize) -> State<E> {
        Self::take(&mut self.state_lines, length)
    }

    /// A new scratch array.
    pub fn staged<E: Element>(&mut self, length: usize) -> Staged<E> {
        Self::take(&mut self.staged_lines, length)
    }

    /// Places an array after `lines` lines, padded so that a vector of any width fits its end.
    pub fn take<E: Element, const S: u8>(lines: &mut usize, length: usize) -> Array<E, S> {
        let length = length.next_multiple_of((LINE / E::BYTES).max(32));
        let narrow = |count: usize| u32::try_from(count).expect("size limits keep arrays smaller");
        let array = Array::new(narrow(*lines), narrow(length));
        *lines += length * E::BYTES / LINE;
        array
    }
}
