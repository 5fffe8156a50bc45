//! Barriers and reductions among warps. Each reduction takes one barrier, and none within a warp.

use super::access::Address;
use super::toolchain as gpu;
use crate::{MOST_THREADS, WARP};
use core::cell::Cell;

const WARP_SIZE: u32 = WARP as u32;

/// How values combine.
pub trait Reduction {
    const NEUTRAL: i64;
    fn combine(a: i64, b: i64) -> i64;
    /// The result for a warp, in all its lanes.
    fn in_warp(value: i64) -> i64;
}

pub struct Minimum;

impl Reduction for Minimum {
    const NEUTRAL: i64 = i64::MAX;

    #[inline(always)]
    fn combine(a: i64, b: i64) -> i64 {
        a.min(b)
    }

    /// The least high half, and then the least low half that goes with it.
    #[inline(always)]
    fn in_warp(value: i64) -> i64 {
        let (own_high, own_low) = ((value >> 32) as i32, value as i32 ^ i32::MIN);
        let high = least_in_warp(own_high);
        let low = least_in_warp(if own_high == high { own_low } else { i32::MAX });
        i64::from(high) << 32 | i64::from((low ^ i32::MIN) as u32)
    }
}

#[inline(always)]
fn least_in_warp(value: i32) -> i32 {
    let least: i32;
    macro_rules! step {
        ($from:literal, $distance:literal) => {
            concat!(
                "shfl.sync.bfly.b32 %y, ",
                $from,
                ", ",
                $distance,
                ", 31, -1; min.s32 {least}, ",
                $from,
                ", %y; "
            )
        };
    }
    #[cfg(not(target_arch = "nvptx64"))]
    let _ = step!("", "");
    ptx!(
        concat!(
            step!("{value}", "16"), step!("{least}", "8"), step!("{least}", "4"),
            step!("{least}", "2"), step!("{least}", "1"), "//if:sm_70"
        ),
        "//if:sm_80 redux.sync.min.s32 {least}, {value}, -1;";
        least: reg32; value = reg32 value;
    );
    least
}

pub struct Sum;

impl Reduction for Sum {
    const NEUTRAL: i64 = 0;

    #[inline(always)]
    fn combine(a: i64, b: i64) -> i64 {
        a.wrapping_add(b)
    }

    #[inline(always)]
    fn in_warp(value: i64) -> i64 {
        sum_of_lanes(value, WARP_SIZE)
    }
}

/// Moves a word between lanes, half by half.
#[inline(always)]
pub fn shuffled<W: crate::Word>(value: W, shuffle: impl Fn(u32) -> u32) -> W {
    let high = if W::BYTES == 8 { shuffle((value.wide() >> 32) as u32) } else { 0 };
    W::wrap(i64::from(high) << 32 | i64::from(shuffle(value.wide() as u32)))
}

/// The sum over each run of `lanes` lanes, a power of two.
#[inline(always)]
pub fn sum_of_lanes<W: crate::Word>(mut value: W, mut lanes: u32) -> W {
    while lanes > 1 {
        lanes /= 2;
        value = value.plus(shuffled(value, inlined!(|half| gpu::shuffle_xor(half, lanes))));
    }
    value
}

/// Whether each lane's `vote` is set, with lane 0 in the lowest bit.
#[inline(always)]
pub fn ballot(vote: u32) -> u32 {
    let votes: u32;
    ptx!("setp.ne.u32 %vote, {vote}, 0; vote.sync.ballot.b32 {votes}, %vote, -1;";
        votes: reg32; vote = reg32 vote;);
    votes
}

/// How the warps of one team meet.
#[derive(Clone, Copy)]
pub struct Meeting<'a> {
    /// The team's threads within this block.
    pub threads: u32,
    /// Two words per warp, in shared memory.
    pub cells: u32,
    /// For a grid: see [`crate::grid_scratch_bytes`].
    pub scratch: u64,
    /// 0 or 1. Reductions use two sets of cells in turn, so that none must wait for the last
    /// one's readers.
    pub turn: &'a Cell<u32>,
}

impl Meeting<'_> {
    #[inline(always)]
    pub fn sync_block(self) {
        if self.threads == WARP_SIZE { gpu::sync_warp() } else { gpu::sync_block() }
    }

    /// The arrivals add up to 2³¹, so the counter's top bit flips with the last of them and it
    /// never needs resetting. All blocks must be resident. Rust's atomic orderings emit no fence.
    #[inline(always)]
    pub fn sync_grid(self) {
        const TOP: u32 = 1 << 31;
        gpu::sync_block();
        if gpu::thread() == 0 {
            let arrival = if gpu::block() == 0 { TOP - (gpu::blocks() - 1) } else { 1 };
            let before: u32;
            ptx!("fence.acq_rel.gpu;", "atom.relaxed.gpu.global.add.u32 {before}, [{counter}], {arrival};";
                before: reg32; counter = reg64 self.scratch, arrival = reg32 arrival;);
            loop {
                let now: u32;
                ptx!("ld.relaxed.gpu.global.u32 {now}, [{counter}];"; now: reg32; counter = reg64 self.scratch;);
                if (now ^ before) & TOP != 0 {
                    break;
                }
            }
            ptx!("fence.acq_rel.gpu;";;;);
        }
        gpu::sync_block();
    }

    /// Combines one value per thread, and gives every thread the result.
    #[inline(always)]
    pub fn reduce<R: Reduction, const GRID: bool>(self, value: i64) -> i64 {
        let (turn, lane) = (self.turn.replace(self.turn.get() ^ 1), gpu::thread() % WARP_SIZE);
        let mut value = R::in_warp(value);
        if self.threads == WARP_SIZE {
            gpu::sync_warp();
        } else {
            let cells = self.cells + 8 * turn * (MOST_THREADS / WARP) as u32;
            if lane == 0 {
                Address::Shared(cells + 8 * (gpu::thread() / WARP_SIZE)).write(value);
            }
            gpu::sync_block();
            // A block has an even number of warps, and each load takes two cells.
            let (mut pair, end) = (cells, cells + 8 * (self.threads / WARP_SIZE));
            value = R::NEUTRAL;
            while pair != end {
                let [a, b, c, d] = Address::Shared(pair).read_four::<i32>();
                let word = |low: i32, high: i32| i64::from(high) << 32 | i64::from(low as u32);
                value = R::combine(value, R::combine(word(a, b), word(c, d)));
                pair += 16;
            }
        }
        if !GRID {
            return value;
        }
        let cell =
            |block: u32| Address::Global(self.scratch + u64::from(16 * (1 + block) + 8 * turn));
        if gpu::thread() == 0 {
            cell(gpu::block()).write(value);
        }
        self.sync_grid();
        let (mut block, mut value) = (lane, R::NEUTRAL);
        while block < gpu::blocks() {
            value = R::combine(value, cell(block).read());
            block += WARP_SIZE;
        }
        R::in_warp(value)
    }
}
