//! The searches' state in global memory, and the host's mirror of its first part, the results.

use super::Ledger;
use super::context::Context;
use super::objects::Allocation;
use super::plan::Plan;
use super::queue::Queue;
use crate::backend::{IsOver, Program};
use bytemuck::Pod;
use std::ops::Range;
use warpsearch_base::{Parallel, Result};
use warpsearch_kernels::{Element, LINE, Layout, State, Status, Task, WARP};

/// Results up to this size come back with the statuses: one copy then costs less than two.
const EAGER_BYTES: usize = 8 << 20;
/// Wide loads and copies cover padding that no kernel has written. No result may depend on it,
/// which a filler other than the CPU's zero puts to the test.
const FILLER: u8 = 0x5A;

/// Each array holds the data of all slots, one after another.
pub struct DeviceState {
    pub queue: Queue,
    /// Slots allocated.
    pub slots: usize,
    /// Where the tasks lie, after all state.
    pub tasks_offset: usize,
    /// How many slots' elements alternate in memory.
    interleave: usize,
    /// Those of the live searches, after the last launch.
    pub statuses: Vec<Status>,
    /// The mirror has all results, or they are on their way. Otherwise only its statuses are current.
    gathered: bool,
}

impl DeviceState {
    pub fn new(
        context: &'static Context,
        ledger: Ledger,
        program: &Program,
        plan: &Plan,
        capacity: usize,
    ) -> Result<Self> {
        let interleave = if plan.team == Parallel::Thread { WARP } else { 1 };
        let slots = capacity.next_multiple_of(interleave);
        let (layout, tasks_offset) = (&program.layout, slots * plan.lines_per_search * LINE);
        let task_bytes = if program.has_tasks { slots * size_of::<Task>() } else { 0 };
        let memory = Allocation::new(context, &ledger.spares, tasks_offset + task_bytes)?;
        let queue = Queue::new(context, ledger, memory.into(), slots * layout.result_lines * LINE)?;
        let [start, end] =
            [0, plan.resident_lines].map(|lines| slots * (layout.state_lines + lines) * LINE);
        // SAFETY: the queue waits for its stream before it drops its memory.
        unsafe { queue.stream.fill(&queue.memory, start..end, FILLER)? };
        Ok(Self { queue, slots, tasks_offset, interleave, statuses: Vec::new(), gathered: false })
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
        if interleave == 1 {
            return elements[..row.len()].copy_from_slice(row);
        }
        let own = elements[slot % interleave..].iter_mut().step_by(interleave);
        own.zip(row).for_each(|(element, &value)| *element = value);
    }

    /// Queues fresh statuses and the starts, in one copy.
    pub fn restart(&mut self, best: State<i32>, starts: &[Vec<i32>]) -> Result<()> {
        let mut fresh = vec![0; Layout::STATUS.length()];
        Status::FRESH.write(|word, value| fresh[word] = value);
        for (slot, start) in starts.iter().enumerate() {
            let (status, solution) = (self.group(Layout::STATUS, slot), self.group(best, slot));
            let mirror = self.queue.mirror()?;
            Self::set(self.interleave, &mut mirror[status], slot, &fresh);
            Self::set(self.interleave, &mut mirror[solution], slot, start);
        }
        (self.statuses, self.gathered) = (vec![Status::FRESH; starts.len()], true);
        self.queue.upload()
    }

    pub fn assign(&mut self, tasks: &[Task]) -> Result<()> {
        // SAFETY: a task is plain numbers, with no padding.
        let bytes =
            unsafe { std::slice::from_raw_parts(tasks.as_ptr().cast(), size_of_val(tasks)) };
        let range = self.tasks_offset..self.tasks_offset + bytes.len();
        self.queue.send(range, |outbox| outbox.copy_from_slice(bytes))
    }

    /// Queues the way back behind a launch, so that the host need not ask for it.
    pub fn expect_results(&mut self) -> Result<()> {
        self.gathered = self.queue.mirrored() <= EAGER_BYTES;
        let statuses = self.group(Layout::STATUS, self.slots - 1).end;
        self.queue.download(0..if self.gathered { self.queue.mirrored() } else { statuses })
    }

    /// Waits for the launch and its results.
    pub fn receive(&mut self, is_over: IsOver<'_>) -> Result<()> {
        self.queue.drain(is_over)?;
        for slot in 0..self.statuses.len() {
            let group = self.group(Layout::STATUS, slot);
            let words: &[i64] = bytemuck::cast_slice(&self.queue.mirror()?[group]);
            self.statuses[slot] =
                Status::read(|word| words[word * self.interleave + slot % self.interleave]);
        }
        Ok(())
    }

    pub fn gather(&mut self) -> Result<()> {
        match std::mem::replace(&mut self.gathered, true) {
            true => Ok(()),
            false => self.queue.download(0..self.queue.mirrored()),
        }
    }

    pub fn read(&mut self, slot: usize, array: State<i32>, length: usize) -> Result<Vec<i32>> {
        let group = self.group(array, slot);
        if !self.gathered {
            self.queue.download(group.clone())?;
        }
        let elements: &[i32] = bytemuck::cast_slice(&self.queue.mirror()?[group]);
        Ok(match self.interleave {
            1 => elements[..length].to_vec(),
            step => elements[slot % step..].iter().step_by(step).take(length).copied().collect(),
        })
    }

    /// Fills an array that is no result, in the first slots.
    pub fn write(&mut self, array: State<i32>, rows: &[Vec<i32>]) -> Result<()> {
        let groups: Vec<_> = (0..rows.len()).map(|slot| self.group(array, slot)).collect();
        let Some((first, last)) = groups.first().zip(groups.last()) else { return Ok(()) };
        self.queue.send(first.start..last.end, |bytes| {
            for (slot, (row, group)) in rows.iter().zip(&groups).enumerate() {
                let own = group.start - first.start..group.end - first.start;
                Self::set(self.interleave, &mut bytes[own], slot, row);
            }
        })
    }
}
