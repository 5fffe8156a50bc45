//! State whose values fit a narrow element.

use crate::{Element, Floats, Index, Lanes32, Layout, Resident, State, Team, Vector, Word};

/// A GPU's block keeps them narrow, so that more searches fit into shared memory. Other teams keep
/// them as words, which they load faster.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Small<W, E> {
    words: State<W>,
    narrow: Resident<E>,
}

impl<W: Word, E: Element> Small<W, E> {
    /// `length` must be a multiple of a line.
    pub fn new(length: usize, layout: &mut Layout) -> Self {
        Self { words: layout.state(length), narrow: layout.resident(length) }
    }

    #[inline(always)]
    pub fn length(self) -> Index {
        self.words.length()
    }

    #[inline(always)]
    pub fn get<T: Team>(self, team: T, index: Index) -> W {
        match T::POLICY.narrows_state {
            true => self.narrow.get(team, index).to(),
            false => self.words.get(team, index),
        }
    }

    #[inline(always)]
    pub fn set<T: Team>(self, team: T, index: Index, value: W) {
        match T::POLICY.narrows_state {
            true => self.narrow.set(team, index, value.to()),
            false => self.words.set(team, index, value),
        }
    }

    #[inline(always)]
    pub fn load<T: Team>(self, team: T, index: Index) -> Vector<T, W> {
        match T::POLICY.narrows_state {
            true => self.narrow.load_as::<T, W>(team, index),
            false => self.words.load(team, index),
        }
    }

    #[inline(always)]
    pub fn load_reals<T: Team>(self, team: T, index: Index) -> Floats<T> {
        match T::POLICY.narrows_state {
            true => self.narrow.load_as::<T, i32>(team, index).reals(),
            false => self.words.load_reals(team, index),
        }
    }

    /// Four narrow bytes as they lie in memory, for a team that keeps them so.
    #[cfg(any(target_arch = "nvptx64", feature = "rust-cuda"))]
    #[inline(always)]
    pub fn four_bytes<T: Team>(self, team: T, quad: Index) -> i32 {
        self.narrow.cast::<i32>().get(team, quad)
    }

    /// Copies the first `count` values, and maybe some padding.
    #[inline(always)]
    pub fn copy_to<T: Team>(self, team: T, to: State<i32>, count: Index) {
        let team = team.wide();
        for i in team.vectors::<i32>(count) {
            let words = match T::POLICY.narrows_state {
                true => self.narrow.load_as::<T::Wide, i32>(team, i),
                false => self.words.load_as::<T::Wide, i32>(team, i),
            };
            to.store(team, i, words);
        }
    }
}
