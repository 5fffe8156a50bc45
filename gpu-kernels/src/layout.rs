//! Where the arrays of one search lie.

use crate::{Array, Element, LINE, Resident, Staged, State};

/// Hands out the arrays of one search. The status comes first, then the best solution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    /// Lines of state so far.
    pub state_lines: usize,
    /// The first of them, which the host reads: the status, the best solution and other results.
    pub result_lines: usize,
    /// Lines of resident state so far.
    pub resident_lines: usize,
    /// Those of them that a GPU's warps and blocks use.
    pub tiled_lines: usize,
    /// Lines of scratch so far.
    pub staged_lines: usize,
    /// The host writes the start here and reads the best solution back.
    pub best: State<i32>,
    /// No resident array may follow.
    closed: bool,
}

impl Layout {
    /// Where every search keeps its [`crate::Status`], and after it its [`crate::Progress`].
    pub const STATUS: State<i64> = Array::new(0, 16);

    /// A layout for solutions of `size` entries.
    pub fn new(size: usize) -> Self {
        let mut state_lines = Self::STATUS.length() as usize * size_of::<i64>() / LINE;
        let best = Self::take(&mut state_lines, size);
        Self {
            state_lines,
            result_lines: state_lines,
            resident_lines: 0,
            tiled_lines: 0,
            staged_lines: 0,
            best,
            closed: false,
        }
    }

    /// The lines of all three spaces, in the order state, resident, staged.
    pub fn lines(&self) -> usize {
        self.state_lines + self.resident_lines + self.staged_lines
    }

    /// A new array of state that the host reads. Such arrays should come first.
    pub fn result<E: Element>(&mut self, length: usize) -> State<E> {
        let array = self.state(length);
        self.result_lines = self.state_lines;
        array
    }

    /// A new array of state.
    pub fn state<E: Element>(&mut self, length: usize) -> State<E> {
        Self::take(&mut self.state_lines, length)
    }

    /// A new array of resident state.
    pub fn resident<E: Element>(&mut self, length: usize) -> Resident<E> {
        assert!(!self.closed, "a resident array follows the last");
        let array = Self::take(&mut self.resident_lines, length);
        self.tiled_lines = self.resident_lines;
        array
    }

    /// The last resident array, of which warps and blocks use only `tiled_length` elements.
    pub fn last_resident<E: Element>(&mut self, length: usize, tiled_length: usize) -> Resident<E> {
        let mut tiled_lines = self.resident_lines;
        let _: Resident<E> = Self::take(&mut tiled_lines, tiled_length);
        let array = self.resident(length.max(tiled_length));
        (self.tiled_lines, self.closed) = (tiled_lines, true);
        array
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
