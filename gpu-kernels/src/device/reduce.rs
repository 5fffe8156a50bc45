//! Barriers and reductions among warps. Each reduction takes one barrier.

use super::access::Address;
use super::toolchain as gpu;
use crate::{Choice, Element, MOST_THREADS, WARP, Word};
use core::cell::Cell;

const WARP_SIZE: u32 = WARP as u32;
/// The bytes of one set of cells.
const CELL_SET: u32 = 8 * (MOST_THREADS / WARP) as u32;

/// Values that the threads of a team combine, as one or two words.
pub trait Reduction: Copy {
    /// 4 or 8.
    const BYTES: usize;
    const NEUTRAL: Self;
    /// A value may be combined with itself.
    const IS_IDEMPOTENT: bool;
    fn combine(self, other: Self) -> Self;
    /// The result for a warp, in all its lanes.
    fn in_warp(self) -> Self;
    fn of_words(words: [i32; 2]) -> Self;
    fn words(self) -> [i32; 2];

    #[inline(always)]
    fn read(at: Address) -> Self {
        Self::of_words(if Self::BYTES == 4 { [at.read(), 0] } else { at.read_two() })
    }

    #[inline(always)]
    fn write(self, at: Address) {
        if Self::BYTES == 4 { at.write(self.words()[0]) } else { at.write_two(self.words()) }
    }
}

/// The least of one word per thread.
#[derive(Clone, Copy)]
pub struct Least(pub u32);

impl Reduction for Least {
    const BYTES: usize = 4;
    const NEUTRAL: Self = Self(u32::MAX);
    const IS_IDEMPOTENT: bool = true;

    #[inline(always)]
    fn combine(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }
    #[inline(always)]
    fn in_warp(self) -> Self {
        Self(lowest_in_warp(self.0))
    }
    #[inline(always)]
    fn of_words([word, _]: [i32; 2]) -> Self {
        Self(word as u32)
    }
    #[inline(always)]
    fn words(self) -> [i32; 2] {
        [self.0 as i32, 0]
    }
}

/// The least high word, and the least low word that goes with it.
#[derive(Clone, Copy)]
pub struct LeastPair {
    pub high: i32,
    pub low: u32,
}

impl LeastPair {
    #[inline(always)]
    pub fn of(value: i64) -> Self {
        Self { high: (value >> 32) as i32, low: value as u32 }
    }

    #[inline(always)]
    pub fn value(self) -> i64 {
        i64::from(self.high) << 32 | i64::from(self.low)
    }
}

impl Reduction for LeastPair {
    const BYTES: usize = 8;
    const NEUTRAL: Self = Self { high: i32::MAX, low: u32::MAX };
    const IS_IDEMPOTENT: bool = true;

    #[inline(always)]
    fn combine(self, other: Self) -> Self {
        Self::of(self.value().min(other.value()))
    }
    #[inline(always)]
    fn in_warp(self) -> Self {
        let high = least_in_warp(self.high);
        Self { high, low: lowest_in_warp(if self.high == high { self.low } else { u32::MAX }) }
    }
    #[inline(always)]
    fn of_words([low, high]: [i32; 2]) -> Self {
        Self { high, low: low as u32 }
    }
    #[inline(always)]
    fn words(self) -> [i32; 2] {
        [self.low as i32, self.high]
    }
}

/// One step of a warp's minimum by shuffles, for devices that have no instruction for the whole.
#[cfg(target_arch = "nvptx64")]
macro_rules! halve {
    ($kind:literal, $from:literal, $distance:literal) => {
        concat!(
            concat!("shfl.sync.bfly.b32 %y, ", $from, ", ", $distance, ", 31, -1; "),
            concat!("min.", $kind, " {least}, ", $from, ", %y; ")
        )
    };
}

macro_rules! warp_minimum {
    ($(#[$about:meta])* $name:ident, $word:ty, $kind:literal) => {
        $(#[$about])*
        #[inline(always)]
        fn $name(value: $word) -> $word {
            let least: $word;
            ptx!(
                concat!(
                    halve!($kind, "{value}", "16"), halve!($kind, "{least}", "8"),
                    halve!($kind, "{least}", "4"), halve!($kind, "{least}", "2"),
                    halve!($kind, "{least}", "1"), "//if:sm_70"
                ),
                concat!("//if:sm_80 redux.sync.min.", $kind, " {least}, {value}, -1;");
                least: reg32; value = reg32 value;
            );
            least
        }
    };
}

warp_minimum! {
    /// The least of the lanes' values.
    least_in_warp, i32, "s32"
}
warp_minimum! {
    /// The same without a sign.
    lowest_in_warp, u32, "u32"
}

/// The wrapping sum.
#[derive(Clone, Copy)]
pub struct Sum(pub i64);

impl Reduction for Sum {
    const BYTES: usize = 8;
    const NEUTRAL: Self = Self(0);
    const IS_IDEMPOTENT: bool = false;

    #[inline(always)]
    fn combine(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
    #[inline(always)]
    fn in_warp(self) -> Self {
        Self(sum_of_lanes(self.0, WARP_SIZE))
    }
    #[inline(always)]
    fn of_words(words: [i32; 2]) -> Self {
        Self(LeastPair::of_words(words).value())
    }
    #[inline(always)]
    fn words(self) -> [i32; 2] {
        LeastPair::of(self.0).words()
    }
}

/// The best of the lanes' choices, or of the team's if that is what `reduce` combines. A 32-bit value
/// and its tag travel together.
#[inline(always)]
pub fn best_by<W: Word>(choice: Choice<W>, reduce: impl Fn(LeastPair) -> LeastPair) -> Choice<W> {
    if W::BYTES <= 4 {
        let LeastPair { high, low } =
            reduce(LeastPair { high: choice.value.to(), low: choice.tag });
        return Choice { value: high.to(), tag: low };
    }
    let value = W::wrap(reduce(LeastPair::of(choice.value.wide())).value());
    let tag = if choice.value == value { choice.tag } else { u32::MAX };
    Choice { value, tag: reduce(LeastPair { high: 0, low: tag }).low }
}

/// Moves a word between lanes, half by half.
#[inline(always)]
pub fn shuffled<W: Word>(value: W, shuffle: impl Fn(u32) -> u32) -> W {
    let high = if W::BYTES == 8 { shuffle((value.wide() >> 32) as u32) } else { 0 };
    W::wrap(i64::from(high) << 32 | i64::from(shuffle(value.wide() as u32)))
}

/// The sum over each run of `lanes` lanes, a power of two.
#[inline(always)]
pub fn sum_of_lanes<W: Word>(mut value: W, mut lanes: u32) -> W {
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
    /// 0 or [`CELL_SET`]. Reductions use two sets of cells in turn, so that none must wait for the last
    /// one's readers.
    pub turn: &'a Cell<u32>,
}

impl Meeting<'_> {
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
    pub fn reduce<R: Reduction, const GRID: bool>(self, value: R) -> R {
        let (turn, lane) =
            (self.turn.replace(self.turn.get() ^ CELL_SET), gpu::thread() % WARP_SIZE);
        let (mut value, warps) = (value.in_warp(), self.threads / WARP_SIZE);
        let cell = |warp: u32| Address::Shared(self.cells + 8 * warp + turn);
        if lane == 0 {
            value.write(cell((gpu::thread() / WARP_SIZE) & (warps - 1)));
        }
        gpu::sync_block();
        if warps > 1 {
            let read = R::read(cell(lane & (warps - 1)));
            value = if R::IS_IDEMPOTENT || lane < warps { read } else { R::NEUTRAL }.in_warp();
        }
        if !GRID {
            return value;
        }
        let half = turn / CELL_SET;
        let cell =
            |block: u32| Address::Global(self.scratch + u64::from(16 * (1 + block) + 8 * half));
        if gpu::thread() == 0 {
            value.write(cell(gpu::block()));
        }
        self.sync_grid();
        let (mut block, mut value) = (lane, R::NEUTRAL);
        while block < gpu::blocks() {
            value = value.combine(R::read(cell(block)));
            block += WARP_SIZE;
        }
        value.in_warp()
    }
}
