//! A pack of searches in byte lanes, for sums that stay small.

use crate::{Index, Scalar, Staged, Team};
use core::marker::PhantomData;

/// The searches of a pack: as many as a word has bits.
pub const PACK: usize = 32;
/// Results in bytes lie within this of 0, so that the difference of two still fits.
pub const BYTE_REACH: i8 = 63;
/// So many values within that reach add up in 16 bits.
pub const MOST_TALLIED: usize = 512;

/// A signed byte for each search of a pack. Bit k of a word of `lanes` stands for search k.
pub trait Bytes: Copy {
    /// The instruction set.
    type Isa;
    /// Each search's sum of up to [`MOST_TALLIED`] results.
    type Tally: Copy;

    /// The same value in every lane.
    fn splat(isa: Self::Isa, value: i8) -> Self;
    /// Adds `value` in these lanes. Only the last sum has to be within reach.
    fn plus_where(self, lanes: u32, value: i8) -> Self;
    /// Negates these lanes.
    fn negated_where(self, lanes: u32) -> Self;
    /// Sets a limit, which may be one below the reach. The array needs [`limit_room`].
    fn set_limit<T: Team>(team: T, limits: Staged<i8>, index: Index, limit: i8);
    /// The lanes k that are at most limit number `first` + k. They are also added to the tally.
    fn admit<T: Team>(self, team: T, limits: Staged<i8>, first: Index, to: &mut Self::Tally)
    -> u32;
    /// Nothing yet.
    fn tally(isa: Self::Isa) -> Self::Tally;
    /// Sums the tallies of a group's workers, and gives each search's total to one worker's `take`.
    fn total<T: Team>(team: T, tally: Self::Tally, take: impl FnMut(Index, i16));
}

/// The bytes for so many limits. [`InWords`] keeps each of them four times.
pub const fn limit_room(limits: usize) -> usize {
    4 * (limits + PACK)
}

/// For a worker with no vectors: byte b of word r is search 8b + r, plus 128.
#[derive(Clone, Copy)]
pub struct InWords<I = Scalar>([u32; 8], PhantomData<I>);

const ONES: u32 = 0x0101_0101;
const BIAS: u32 = 128 * ONES;
const EVEN_BYTES: u32 = 0x00FF_00FF;

/// 1 in the bytes of word r whose lanes are set.
#[inline(always)]
fn spread(lanes: u32, r: usize) -> u32 {
    lanes >> r & ONES
}

impl<I: Copy> Bytes for InWords<I> {
    type Isa = I;
    /// The even and the odd bytes of each word, as pairs of 16-bit sums. A negative low half has
    /// borrowed from the high one. An array of eight would be filled by a loop, outside registers.
    type Tally = [[[u32; 2]; 4]; 2];

    #[inline(always)]
    fn splat(_: I, value: i8) -> Self {
        Self(eight!(|_r| (i32::from(value) + 128) as u32 * ONES), PhantomData)
    }

    /// A byte's carry or borrow is undone by the time that all bytes are within reach.
    #[inline(always)]
    fn plus_where(self, lanes: u32, value: i8) -> Self {
        let value = i32::from(value) as u32;
        Self(eight!(|r| self.0[r].wrapping_add(spread(lanes, r).wrapping_mul(value))), PhantomData)
    }

    #[inline(always)]
    fn negated_where(self, lanes: u32) -> Self {
        Self(eight!(|r| (self.0[r] ^ (spread(lanes, r) * 255)) + spread(lanes, r)), PhantomData)
    }

    /// Word p has the limits p − 24, p − 16, p − 8 and p.
    #[inline(always)]
    fn set_limit<T: Team>(team: T, limits: Staged<i8>, index: Index, limit: i8) {
        four!(|b| limits.set(
            team,
            4 * (index + 24 - 8 * b as Index) + b as Index,
            limit ^ i8::MIN
        ));
    }

    #[inline(always)]
    fn admit<T: Team>(
        self,
        team: T,
        limits: Staged<i8>,
        first: Index,
        to: &mut Self::Tally,
    ) -> u32 {
        let mut lanes = 0;
        eight!(|r| {
            let limits = limits.cast::<i32>().get(team, first + 24 + r as Index) as u32;
            let admitted = limits.wrapping_add(BIAS).wrapping_sub(self.0[r]) >> 7 & ONES;
            let added = ((self.0[r] ^ BIAS) & (admitted * 255)) ^ BIAS;
            let add = |sum: u32, bytes: u32| {
                sum.wrapping_add(bytes & EVEN_BYTES).wrapping_sub(BIAS & EVEN_BYTES)
            };
            let sums = &mut to[r / 4][r % 4];
            *sums = [add(sums[0], added), add(sums[1], added >> 8)];
            lanes |= admitted << r;
        });
        lanes
    }

    #[inline(always)]
    fn tally(_: I) -> Self::Tally {
        [four!([0, 0]), four!([0, 0])]
    }

    /// In each step, two workers split their sums between them.
    #[inline(always)]
    fn total<T: Team>(team: T, tally: Self::Tally, mut take: impl FnMut(Index, i16)) {
        let half = |word: u32, is_high: bool| match is_high {
            true => (word.wrapping_add(1 << 15) >> 16) as i16,
            false => word as i16,
        };
        if team.in_group().workers == 1 {
            for k in 0..PACK {
                take(k as Index, half(tally[k / 4 % 2][k % 4][k / 8 % 2], k >= 16));
            }
            return;
        }
        let lane = team.in_group().worker;
        let split = inlined!(|lower: u32, upper: u32, distance: Index| {
            let (kept, sent) = if lane & distance == 0 { (lower, upper) } else { (upper, lower) };
            kept.wrapping_add(team.trade(sent, distance))
        });
        let eighths = eight!(|r| split(tally[r / 4][r % 4][0], tally[r / 4][r % 4][1], 8));
        let [a, b, c, d] = four!(|r| split(eighths[r], eighths[r + 4], 4));
        let pair = split(split(a, c, 2), split(b, d, 2), 1);
        take(lane, half(pair.wrapping_add(team.trade(pair, 16)), lane >= 16));
    }
}
