//! How a sweep over a pack is divided, and the rows of the variables whose fields fit in bytes.

use crate::{Bytes, Element, Index, Input, Isa, MOST_TALLIED, Resident, Team, WARP};

/// The most variables whose random limits are drawn at once.
pub const LONGEST_STRETCH: usize = MOST_TALLIED;
/// This many rows take turns in memory, two entries at a time, so that a warp's loads are contiguous.
pub const SLICE_ROWS: usize = WARP;

/// Runs of variables that cover them all, in their order. Where several workers share a stretch, no
/// coupling joins two of its variables, so they give the same result as one worker would.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretches {
    /// Twice each one's end, plus 1 if it is narrow: then its fields lie within [`crate::BYTE_REACH`].
    pub ends: Input<i32>,
    /// Two words per narrow variable: where its row starts, and 256 times its pairs of entries plus
    /// the byte of its h.
    pub heads: Input<i32>,
    /// 256 times a column, plus the byte of its J. A row of odd length ends in a zero J.
    pub entries: Input<i32>,
    /// A byte counts in units of 2 to this power.
    pub shift: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub end: Index,
    pub is_narrow: bool,
}

impl Stretches {
    #[inline(always)]
    pub(super) fn get<T: Team>(&self, team: T, stretch: Index) -> Stretch {
        let word = self.ends.get(team, stretch).index();
        Stretch { end: word / 2, is_narrow: word % 2 == 1 }
    }

    /// A narrow variable's field in every search.
    #[inline(always)]
    pub(super) fn field<T: Team>(
        &self,
        team: T,
        values: Resident<i32>,
        i: Index,
    ) -> <T::Isa as Isa>::Bytes {
        const STEP: Index = 2 * SLICE_ROWS as Index;
        let [start, head] = team.read_two(self.heads, 2 * i);
        let (mut at, mut field) =
            (start.index(), <T::Isa as Isa>::Bytes::splat(team.isa(), head as i8));
        let end = at + (head >> 8).index() * STEP;
        let lanes = inlined!(|entry: i32| values.get(team, (entry as u32 >> 8) as Index) as u32);
        if T::POLICY.overlaps_loads {
            let mut next = team.read_two(self.entries, at);
            while at < end {
                at += STEP;
                let [a, b] = core::mem::replace(&mut next, team.read_two(self.entries, at));
                field = field.plus_where(lanes(a), a as i8).plus_where(lanes(b), b as i8);
            }
            return field;
        }
        while at < end {
            for entry in [at, at + 1] {
                // A vector takes its byte faster from memory than from a register.
                let low = if cfg!(target_endian = "little") { 0 } else { 3 };
                let value = self.entries.cast::<i8>().get(team, 4 * entry + low);
                field = field.plus_where(lanes(self.entries.get(team, entry)), value);
            }
            at += STEP;
        }
        field
    }
}
