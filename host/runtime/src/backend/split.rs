//! One set of searches on several batches: the GPUs, and after them perhaps the CPU.

use super::{Batch, IsOver};
use std::ops::Range;
use std::time::Duration;
use warpsearch_base::Result;
use warpsearch_kernels::{Slice, State, Status, Task};

struct Part {
    batch: Box<dyn Batch>,
    /// Its share of the live searches.
    slots: Range<usize>,
}

pub struct Split(Vec<Part>);

impl Split {
    pub fn new(batches: Vec<Box<dyn Batch>>) -> Self {
        Self(batches.into_iter().map(|batch| Part { batch, slots: 0..0 }).collect())
    }

    fn live(&mut self) -> impl DoubleEndedIterator<Item = &mut Part> {
        self.0.iter_mut().filter(|part| !part.slots.is_empty())
    }

    /// The batch that has a slot, and its number there.
    fn holder(&mut self, slot: usize) -> (&mut dyn Batch, usize) {
        let part = self.live().find(|part| part.slots.contains(&slot)).expect("the slot is live");
        (&mut *part.batch, slot - part.slots.start)
    }
}

impl Batch for Split {
    fn capacity(&self) -> usize {
        self.0.iter().map(|part| part.batch.capacity()).sum()
    }

    fn restart(&mut self, first: u64, starts: &[Vec<i32>]) -> Result<()> {
        let (mut room, mut next) = (self.capacity(), 0);
        for Part { batch, slots } in &mut self.0 {
            *slots = next..next + ((starts.len() - next) * batch.capacity()).div_ceil(room);
            (room, next) = (room - batch.capacity(), slots.end);
        }
        self.live().try_for_each(|Part { batch, slots }| {
            batch.restart(first + slots.start as u64, &starts[slots.clone()])
        })
    }

    fn assign(&mut self, tasks: &[Task]) -> Result<()> {
        self.live().try_for_each(|part| part.batch.assign(&tasks[part.slots.clone()]))
    }

    fn begin(&mut self, slice: &Slice, duration: Duration) -> Result<()> {
        self.live().try_for_each(|part| part.batch.begin(slice, duration))
    }

    /// The CPU goes first, so that it works while the GPUs do.
    fn finish(&mut self, is_over: IsOver<'_>) -> Result<()> {
        self.live().rev().try_for_each(|part| part.batch.finish(is_over))
    }

    fn statuses(&self) -> Vec<Status> {
        let live = self.0.iter().filter(|part| !part.slots.is_empty());
        live.flat_map(|part| part.batch.statuses()).collect()
    }

    fn gather(&mut self) -> Result<()> {
        self.live().try_for_each(|part| part.batch.gather())
    }

    fn read(&mut self, slot: usize, array: State<i32>, length: usize) -> Result<Vec<i32>> {
        let (batch, slot) = self.holder(slot);
        batch.read(slot, array, length)
    }

    fn confirm(&mut self, slot: usize) -> Result<()> {
        let (batch, slot) = self.holder(slot);
        batch.confirm(slot)
    }

    fn write(&mut self, array: State<i32>, rows: &[Vec<i32>]) -> Result<()> {
        self.live().try_for_each(|part| part.batch.write(array, &rows[part.slots.clone()]))
    }
}
