//! Sums whose terms count only in some searches of a pack.

use crate::{Index, Lanes, Team, Vector, Word};

/// A value that counts in the lanes whose bits are set.
#[derive(Clone, Copy)]
pub struct Gated<W> {
    /// Lane 0 is the lowest bit.
    pub lanes: u32,
    pub value: W,
}

impl<W: Word> Gated<W> {
    /// In one vector of lanes from `first` on.
    #[inline(always)]
    pub fn vector<T: Team>(self, team: T, first: Index) -> Vector<T, W> {
        let open = Vector::<T, W>::mask(team.isa(), self.lanes >> first);
        Lanes::select(open, team.splat(self.value), team.zero::<W>())
    }
}

/// For one vector of lanes from `first` on, the sum of the terms `start..end`.
/// The workers of a group call it together.
#[inline(always)]
pub fn gated_sum<T: Team, W: Word>(
    team: T,
    first: Index,
    start: Index,
    end: Index,
    term: impl Fn(Index) -> Gated<W>,
) -> Vector<T, W> {
    return_in_warps!(T, sum_in_warp(team, first, start, end, term));
    let mut sum = team.zero::<W>();
    for entry in start..end {
        sum = sum + term(entry).vector(team, first);
    }
    sum
}

/// Each lane fetches one term, and the terms then go round by shuffles.
#[cfg(any(target_arch = "nvptx64", feature = "rust-cuda"))]
#[inline(always)]
fn sum_in_warp<T: Team, W: Word>(
    team: T,
    first: Index,
    mut start: Index,
    end: Index,
    term: impl Fn(Index) -> Gated<W>,
) -> Vector<T, W> {
    use crate::WARP;
    use crate::device::{reduce::shuffled, toolchain as gpu};
    let mut sum = W::ZERO;
    while start < end {
        let entry = start + team.in_group().worker;
        let own = if entry < end { term(entry) } else { Gated { lanes: 0, value: W::ZERO } };
        let (mut lane, count) = (0, (end - start).min(WARP as Index) as u32);
        while lane < count {
            four!(|k| {
                let fetch = inlined!(|word| gpu::shuffle_from(word, lane + k as u32));
                let (lanes, value) = (fetch(own.lanes), shuffled(own.value, fetch));
                sum = sum.plus(if lanes & 1 << first != 0 { value } else { W::ZERO });
            });
            lane += 4;
        }
        start += WARP as Index;
    }
    team.splat(sum)
}
