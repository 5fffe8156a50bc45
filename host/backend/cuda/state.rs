//! The searches' state in global memory, and the host's mirror of its first part, the results.

use super::Ledger;
use super::context::Context;
use super::objects::Allocation;
use super::plan::Plan;
use crate::backend::Buffer;
use crate::{Parallel, Result};
use bytemuck::Pod;
use std::ops::Range;
use warpsearch_kernels::{Element, LINE, Layout, State, Status, WARP};

/// Results up to this size come back with the statuses: one copy then costs less than two.
const EAGER_BYTES: usize = 8 << 20;
/// Wide loads and copies cover padding that no kernel has written. No result may depend on it,
/// which a filler other than the CPU's zero puts to the test.
const FILLER: u8 = 0x5A;

/// Each array holds the data of all slots, one after another.
pub struct DeviceState {
    memory: Allocation,
    ledger: Ledger,
    /// Slots allocated.
    pub slots: usize,
    /// How many slots' elements alternate in memory.
    interleave: usize,
    mirror: Buffer,
    /// The mirror has all results. Otherwise only its statuses are current.
    gathered: bool,
}

impl DeviceState {
    pub fn new(
        context: &'static Context,
        ledger: Ledger,
        layout: &Layout,
        plan: &Plan,
        capacity: usize,
    ) -> Result<Self> {
        let interleave = if plan.team == Parallel::Thread { WARP } else { 1 };
        let slots = capacity.next_multiple_of(interleave);
        let memory = Allocation::new(context, slots * plan.lines_per_search * LINE)?;
        memory.fill(
            slots * layout.state_lines * LINE,
            slots * plan.resident_lines * LINE,
            FILLER,
        )?;
        let mirror = Buffer::zeroed(slots * layout.result_lines);
        Ok(Self { memory, ledger, slots, interleave, mirror, gathered: false })
    }

    pub fn address(&self) -> u64 {
        self.memory.address()
    }

    /// The bytes that an array has for the group of slots that `slot` is in.
    fn group<E: Element>(&self, array: State<E>, slot: usize) -> Range<usize> {
        let bytes = array.length() * E::BYTES;
        let start = array.offset() * self.slots + (slot - slot % self.interleave) * bytes;
        start..start + self.interleave * bytes
    }

    /// One slot's elements, within the `bytes` of its group.
    fn set<E: Pod>(interleave: usize, bytes: &mut [u8], slot: usize, row: &[E]) {
        let elements: &mut [E] = bytemuck::cast_slice_mut(bytes);
        let own = elements[slot % interleave..].iter_mut().step_by(interleave);
        own.zip(row).for_each(|(element, &value)| *element = value);
    }

    fn fetch(&mut self, range: Range<usize>) -> Result<()> {
        self.ledger.copy(|| self.memory.read(range.start, &mut self.mirror.bytes_mut()[range]))
    }

    /// Uploads fresh statuses and the starts in one copy.
    pub fn restart(&mut self, best: State<i32>, starts: &[Vec<i32>]) -> Result<()> {
        let mut fresh = vec![0; Layout::STATUS.length()];
        Status::FRESH.write(|word, value| fresh[word] = value);
        for (slot, start) in starts.iter().enumerate() {
            let (status, solution) = (self.group(Layout::STATUS, slot), self.group(best, slot));
            Self::set(self.interleave, &mut self.mirror.bytes_mut()[status], slot, &fresh);
            Self::set(self.interleave, &mut self.mirror.bytes_mut()[solution], slot, start);
        }
        self.gathered = true;
        self.ledger.copy(|| self.memory.write(0, self.mirror.bytes()))
    }

    /// After a launch.
    pub fn refresh(&mut self) -> Result<()> {
        self.gathered = false;
        if self.mirror.bytes().len() <= EAGER_BYTES {
            return self.gather();
        }
        self.fetch(0..self.group(Layout::STATUS, self.slots - 1).end)
    }

    pub fn gather(&mut self) -> Result<()> {
        if !self.gathered {
            self.fetch(0..self.mirror.bytes().len())?;
            self.gathered = true;
        }
        Ok(())
    }

    pub fn status(&self, slot: usize) -> Status {
        let words: &[i64] =
            bytemuck::cast_slice(&self.mirror.bytes()[self.group(Layout::STATUS, slot)]);
        Status::read(|word| words[word * self.interleave + slot % self.interleave])
    }

    pub fn read(&mut self, slot: usize, array: State<i32>, length: usize) -> Result<Vec<i32>> {
        let group = self.group(array, slot);
        if !self.gathered {
            self.fetch(group.clone())?;
        }
        let elements: &[i32] = bytemuck::cast_slice(&self.mirror.bytes()[group]);
        Ok(elements[slot % self.interleave..]
            .iter()
            .step_by(self.interleave)
            .take(length)
            .copied()
            .collect())
    }

    /// Fills an array that is no result, in the first slots.
    pub fn write(&self, array: State<i32>, rows: &[Vec<i32>]) -> Result<()> {
        let start = self.group(array, 0).start;
        let mut elements =
            vec![0i32; rows.len().next_multiple_of(self.interleave) * array.length()];
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut elements);
        for (slot, row) in rows.iter().enumerate() {
            let group = self.group(array, slot);
            Self::set(
                self.interleave,
                &mut bytes[group.start - start..group.end - start],
                slot,
                row,
            );
        }
        self.ledger.copy(|| self.memory.write(start, bytes))
    }
}
