//! The three team sizes.

use super::memory::Memory;
use super::primitives as gpu;
use crate::{Array, Element, Index, Kernel, Launch, Order, Pair, Scalar, Space, Team, WARP};

/// Luong's algorithmic level: one search per thread.
#[derive(Clone, Copy)]
struct Thread(Memory);

impl Team for Thread {
    type Isa = Scalar;
    const LOCKSTEP: bool = true;

    #[inline(always)]
    fn isa(self) -> Scalar {
        Scalar
    }
    #[inline(always)]
    fn address<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> *mut E {
        self.0.interleaved(array, index)
    }
    #[inline(always)]
    fn read<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> E {
        if S == Space::INPUT {
            return self.0.input(array, index);
        }
        // SAFETY: `Memory::new` vouches for the arrays, and kernels index within them.
        unsafe { *self.address(array, index) }
    }
}

/// Whole blocks on one search: one block (Luong's iteration level) or, as in Paul's paper, all.
#[derive(Clone, Copy)]
struct Blocks<const GRID: bool> {
    memory: Memory,
    /// For a grid: the barrier's counter, and after it one pair per block.
    scratch: *mut i64,
}

impl<const GRID: bool> Blocks<GRID> {
    #[inline(always)]
    fn reduce_block(self, mut pair: Pair, combine: &impl Fn(Pair, Pair) -> Pair) -> Pair {
        let shuffle = |value: i64, distance: u32| {
            let high = gpu::shuffle_xor((value >> 32) as u32, distance);
            i64::from(high) << 32 | i64::from(gpu::shuffle_xor(value as u32, distance))
        };
        let mut distance = WARP as u32 / 2;
        while distance > 0 {
            pair = combine(pair, (shuffle(pair.0, distance), shuffle(pair.1, distance)));
            distance /= 2;
        }
        let cell = |warp: u32| self.memory.shared + 16 * warp;
        let stored = |warp: u32| (gpu::load_shared(cell(warp)), gpu::load_shared(cell(warp) + 8));
        if gpu::thread().is_multiple_of(WARP as u32) {
            gpu::store_shared(cell(gpu::thread() / WARP as u32), pair.0);
            gpu::store_shared(cell(gpu::thread() / WARP as u32) + 8, pair.1);
        }
        gpu::sync_block();
        pair = stored(0);
        for warp in 1..gpu::threads() / WARP as u32 {
            pair = combine(pair, stored(warp));
        }
        gpu::sync_block();
        pair
    }
}

impl<const GRID: bool> Team for Blocks<GRID> {
    type Isa = Scalar;

    #[inline(always)]
    fn isa(self) -> Scalar {
        Scalar
    }
    #[inline(always)]
    fn address<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> *mut E {
        self.memory.contiguous(array, index)
    }
    #[inline(always)]
    fn read<E: Element, const S: u8>(self, array: Array<E, S>, index: Index) -> E {
        match S {
            Space::INPUT => self.memory.input(array, index),
            Space::STAGED => gpu::load_shared(self.memory.staged(array, index)),
            // SAFETY: `Memory::new` vouches for the arrays, and kernels index within them.
            _ => unsafe { *self.address(array, index) },
        }
    }
    #[inline(always)]
    fn write<E: Element, const S: u8>(self, array: Array<E, S>, index: Index, value: E) {
        match S {
            Space::STAGED => gpu::store_shared(self.memory.staged(array, index), value),
            // SAFETY: as in `read`; barriers keep other threads off the element.
            _ => unsafe { *self.address(array, index) = value },
        }
    }
    #[inline(always)]
    fn in_group(self) -> (Index, Index) {
        (gpu::thread() as Index % WARP as Index, WARP as Index)
    }
    #[inline(always)]
    fn in_stage(self) -> (Index, Index) {
        (gpu::thread() as Index, gpu::threads() as Index)
    }
    #[inline(always)]
    fn in_team(self) -> (Index, Index) {
        let (thread, threads) = self.in_stage();
        let (block, blocks) = if GRID { (gpu::block(), gpu::blocks()) } else { (0, 1) };
        (block as Index * threads + thread, blocks as Index * threads)
    }
    #[inline(always)]
    fn sync_stage(self) {
        gpu::sync_block();
    }

    /// Between blocks, the arrivals add up to 2³¹, so the counter's top bit flips with the
    /// last of them and it never needs resetting. All blocks must be resident.
    #[inline(always)]
    fn sync(self) {
        gpu::sync_block();
        if GRID {
            if gpu::thread() == 0 {
                const TOP: u32 = 1 << 31;
                let arrival = if gpu::block() == 0 { TOP - (gpu::blocks() - 1) } else { 1 };
                gpu::fence();
                let before = gpu::atomic_add(self.scratch as u64, arrival);
                while (gpu::atomic_load(self.scratch as u64) ^ before) & TOP == 0 {}
                gpu::fence();
            }
            gpu::sync_block();
        }
    }

    #[inline(always)]
    fn reduce(self, pair: Pair, neutral: Pair, combine: impl Fn(Pair, Pair) -> Pair) -> Pair {
        let pair = self.reduce_block(pair, &combine);
        if !GRID {
            return pair;
        }
        let cell = |block: Index| self.scratch.cast::<[i64; 2]>().wrapping_add(1 + block as usize);
        if gpu::thread() == 0 {
            // SAFETY: the scratch holds a pair per block, and the last barrier ended all reads.
            unsafe { *cell(gpu::block() as Index) = [pair.0, pair.1] };
        }
        self.sync();
        let mut pair = neutral;
        for block in self.each_staged(gpu::blocks() as Index) {
            // SAFETY: every block wrote its pair before the barrier.
            let [value, tag] = unsafe { *cell(block) };
            pair = combine(pair, (value, tag));
        }
        self.sync();
        self.reduce_block(pair, &combine)
    }
}

/// What an entry point receives besides its kernel.
pub struct Arguments {
    pub order: Order,
    pub launch: Launch,
    pub state: *mut u8,
    pub scratch: *mut i64,
}

/// # Safety
/// The memory must be sized from the kernel's layout, with the slots in whole warps.
#[inline(always)]
pub unsafe fn thread<K: Kernel>(kernel: K, Arguments { order, launch, state, .. }: Arguments) {
    let slot = gpu::block() * gpu::threads() + gpu::thread();
    // SAFETY: the caller's promise.
    let memory = unsafe { Memory::new(state, launch, slot) };
    if slot < launch.searches {
        crate::advance(&kernel, Thread(memory), order, launch.first + u64::from(slot));
    }
}

/// # Safety
/// The memory must be sized from the kernel's layout, with one block of whole warps per search.
#[inline(always)]
pub unsafe fn block<K: Kernel>(kernel: K, arguments: Arguments) {
    // SAFETY: the caller's promise.
    unsafe { blocks::<K, false>(kernel, arguments, gpu::block()) }
}

/// # Safety
/// As for `block`, with one search, a cooperative launch, and a zeroed scratch.
#[inline(always)]
pub unsafe fn grid<K: Kernel>(kernel: K, arguments: Arguments) {
    // SAFETY: the caller's promise.
    unsafe { blocks::<K, true>(kernel, arguments, 0) }
}

#[inline(always)]
unsafe fn blocks<K: Kernel, const GRID: bool>(kernel: K, arguments: Arguments, slot: u32) {
    let Arguments { order, launch, state, scratch } = arguments;
    // SAFETY: promised to `block` or `grid`.
    let team = Blocks::<GRID> { memory: unsafe { Memory::new(state, launch, slot) }, scratch };
    crate::advance(&kernel, team, order, launch.first + u64::from(team.memory.slot));
}
