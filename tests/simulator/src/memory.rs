//! Memory that remembers who touched each word.

use crate::Fault;
use crate::counts::Traffic;
use crate::races::{Access, Clock, Knowledge};
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Touch {
    Read,
    Write,
    AtomicRead,
    AtomicWrite,
}

const SPLIT: u64 = u64::MAX;

/// An allocation, a constant bank, or a block's shared memory.
pub struct Region {
    pub bytes: Vec<u8>,
    /// Per 32-bit word: the last write, and two reads that are not ordered with each other.
    /// A word that was touched in parts is `[SPLIT, at, 0]`, and its bytes' histories start at `at`.
    history: Vec<[u64; 3]>,
    /// Words that atomics use: what was published through each, and each thread's last atomic write.
    pub atomics: HashMap<usize, (Clock, HashMap<u32, Access>)>,
    /// A kernel has written to it, so it holds state and not inputs.
    pub is_state: bool,
    /// Whether the current launch has touched it, and if so whether it has written to it.
    pub launch_writes: Option<bool>,
    pub traffic: Traffic,
}

impl Region {
    pub fn new(size: usize) -> Self {
        let history = vec![[0; 3]; size.div_ceil(4)];
        Self {
            bytes: vec![0; size],
            history,
            atomics: HashMap::new(),
            is_state: false,
            launch_writes: None,
            traffic: Traffic::default(),
        }
    }

    pub fn range(&self, offset: u64, size: usize) -> Result<Range<usize>, Fault> {
        match (offset as usize).checked_add(size) {
            Some(end) if end <= self.bytes.len() => Ok(offset as usize..end),
            _ => Err(format!(
                "out-of-bounds access to {size} bytes at {offset} of {}",
                self.bytes.len()
            )),
        }
    }

    pub fn upload(&mut self, offset: u64, bytes: &[u8]) -> Result<(), Fault> {
        let range = self.range(offset, bytes.len())?;
        self.history[range.start / 4..range.end.div_ceil(4)].fill([Access::HOST.0, 0, 0]);
        self.bytes[range].copy_from_slice(bytes);
        Ok(())
    }

    /// Checks one thread's access, records it, and returns its bytes.
    #[inline]
    pub fn touch(
        &mut self,
        offset: u64,
        size: usize,
        touch: Touch,
        now: Access,
        known: &Knowledge,
    ) -> Result<&mut [u8], Fault> {
        let range = self.range(offset, size)?;
        if !range.start.is_multiple_of(size) {
            return Err(format!("misaligned access to {size} bytes at {offset}"));
        }
        for word in range.start / 4..range.end.div_ceil(4) {
            let may_change = touch == Touch::Write || self.is_state;
            if size < 4 && may_change && self.history[word][0] != SPLIT {
                let split = [SPLIT, self.history.len() as u64, 0];
                let whole = std::mem::replace(&mut self.history[word], split);
                self.history.extend([whole; 4]);
            }
            let cells = match self.history[word] {
                [SPLIT, at, _] => {
                    at as usize + range.start % 4..at as usize + range.start % 4 + size.min(4)
                }
                _ => word..word + 1,
            };
            for cell in cells {
                self.record(cell, touch, now, known)
                    .map_err(|fault| format!("{fault} at offset {offset}"))?;
            }
        }
        self.is_state |= touch == Touch::Write;
        Ok(&mut self.bytes[range])
    }

    /// Checks an access against the history of one word or byte, and adds it.
    #[inline(always)]
    fn record(
        &mut self,
        cell: usize,
        touch: Touch,
        now: Access,
        known: &Knowledge,
    ) -> Result<(), Fault> {
        let ordered = |earlier: u64| known.ordered(Access(earlier), now.thread());
        let race =
            |earlier: u64| Err(format!("data race with thread {}", Access(earlier).thread()));
        let [write, reads @ ..] = &mut self.history[cell];
        if *write == 0 && touch != Touch::Write {
            return Err("read of uninitialised memory".into());
        }
        if !ordered(*write) {
            return race(*write);
        }
        if matches!(touch, Touch::Write | Touch::AtomicWrite)
            && let Some(&read) = reads.iter().find(|&&read| !ordered(read))
        {
            return race(read);
        }
        if matches!(touch, Touch::Read | Touch::Write)
            && !self.atomics.is_empty()
            && let Some((_, writes)) = self.atomics.get(&cell)
            && let Some(write) = writes.values().find(|write| !ordered(write.0))
        {
            return race(write.0);
        }
        let distance = |access: u64| {
            let (first, other) = (Access(reads[0]).thread(), Access(access).thread());
            (first / known.block_threads != other / known.block_threads, first / 32 != other / 32)
        };
        match touch {
            Touch::Write => (*write, *reads) = (now.0, [0; 2]),
            Touch::AtomicWrite => {
                _ = self.atomics.entry(cell).or_default().1.insert(now.thread(), now)
            }
            Touch::AtomicRead => {}
            Touch::Read if ordered(reads[0]) => reads[0] = now.0,
            // Readers from two blocks say more than those from two warps, and those more than two from one.
            Touch::Read if ordered(reads[1]) || distance(now.0) >= distance(reads[1]) => {
                reads[1] = now.0
            }
            Touch::Read => {}
        }
        Ok(())
    }
}

/// The driver aligns an allocation to this many bytes, and here to no more.
const ALIGNMENT: u64 = 256;

/// Where the allocation starts that an address belongs to.
pub fn base_of(address: u64) -> u64 {
    (address >> 36 << 36) + ALIGNMENT
}

/// Global memory. Allocations lie far apart, so that an overrun hits nothing.
#[derive(Default)]
pub struct Global {
    pub regions: BTreeMap<u64, Region>,
    allocations: u64,
}

impl Global {
    pub fn allocate(&mut self, size: usize) -> u64 {
        self.allocations += 1;
        let base = base_of(self.allocations << 36);
        self.regions.insert(base, Region::new(size));
        base
    }

    pub fn used(&self) -> usize {
        self.regions.values().map(|region| region.bytes.len()).sum()
    }

    /// The allocation that an address points into, and its base.
    pub fn find(&mut self, address: u64) -> Result<(&mut Region, u64), Fault> {
        let base = base_of(address);
        let region = self.regions.get_mut(&base);
        Ok((
            region
                .ok_or_else(|| format!("out-of-bounds access at {address:#x}, in no allocation"))?,
            base,
        ))
    }
}
