//! Happens-before, by vector clocks.
//!
//! Two accesses are ordered if one thread made both, if a barrier of their warp or block lies between
//! them, or through a chain: a fence, an atomic, an atomic that reads it, and a fence.

use std::collections::HashMap;

/// When (the high bits) and by which thread of the grid. 0 is never.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Access(pub u64);

impl Access {
    const THREAD_BITS: u32 = 24;
    /// The most threads that a launch can have.
    pub const THREADS: u64 = 1 << Self::THREAD_BITS;
    /// Before every launch.
    pub const HOST: Self = Self(1);

    pub fn new(time: u64, thread: u32) -> Self {
        Self(time << Self::THREAD_BITS | u64::from(thread))
    }

    fn time(self) -> u64 {
        self.0 >> Self::THREAD_BITS
    }

    pub fn thread(self) -> u32 {
        (self.0 % Self::THREADS) as u32
    }
}

/// The times before which the accesses of whole blocks, and of single threads, are known.
#[derive(Clone, Default)]
pub struct Clock {
    pub blocks: HashMap<u32, u64>,
    pub threads: HashMap<u32, u64>,
}

impl Clock {
    pub fn join(&mut self, other: &Self) {
        for (ours, theirs) in
            [(&mut self.blocks, &other.blocks), (&mut self.threads, &other.threads)]
        {
            for (&who, &time) in theirs {
                let known = ours.entry(who).or_default();
                *known = time.max(*known);
            }
        }
    }

    fn knows(&self, access: Access, block: u32) -> bool {
        let after = |time: Option<&u64>| time.is_some_and(|&time| access.time() < time);
        after(self.blocks.get(&block)) || after(self.threads.get(&access.thread()))
    }
}

/// What a thread that uses fences or atomics has learnt and can pass on.
#[derive(Default)]
pub struct Signals {
    /// As of its last fence: what its atomics publish.
    pub released: Clock,
    /// What its atomics have read, which its next fence makes known.
    pub pending: Clock,
    pub acquired: Clock,
}

/// What a block knows.
#[derive(Default)]
pub struct Knowledge {
    pub launched_at: u64,
    pub barrier_at: u64,
    /// When each warp last passed a barrier of its own.
    pub warp_barriers: [u64; 32],
    pub block: u32,
    pub block_threads: u32,
    pub shared: Clock,
    pub signals: HashMap<u32, Signals>,
}

impl Knowledge {
    /// True if `earlier` happens before what `thread` of this block does now.
    #[inline]
    pub fn ordered(&self, earlier: Access, thread: u32) -> bool {
        if earlier.time() < self.launched_at || earlier.thread() == thread {
            return true;
        }
        let block = earlier.thread() / self.block_threads;
        let warp = self.warp_of(thread);
        (block == self.block && earlier.time() < self.barrier_at)
            || (self.warp_of(earlier.thread()) == warp && earlier.time() < self.warp_barriers[warp])
            || self.shared.knows(earlier, block)
            || self
                .signals
                .get(&thread)
                .is_some_and(|signals| signals.acquired.knows(earlier, block))
    }

    /// Its number within this block. A thread of another block gets one that no warp has.
    #[inline]
    fn warp_of(&self, thread: u32) -> usize {
        match thread.wrapping_sub(self.block * self.block_threads) {
            within if within < self.block_threads => within as usize / crate::WARP,
            _ => usize::MAX,
        }
    }

    pub fn warp_barrier(&mut self, thread: u32, time: u64) {
        self.warp_barriers[self.warp_of(thread)] = time;
    }

    pub fn barrier(&mut self, time: u64) {
        self.barrier_at = time;
        self.signals.values().for_each(|signals| self.shared.join(&signals.acquired));
    }

    pub fn fence(&mut self, thread: u32, time: u64) {
        let signals = self.signals.entry(thread).or_default();
        signals.acquired.join(&signals.pending);
        signals.released = self.shared.clone();
        signals.released.join(&signals.acquired);
        signals.released.blocks.insert(self.block, self.barrier_at);
        signals.released.threads.insert(thread, time);
    }
}
