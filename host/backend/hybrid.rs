//! The CPU's cores and the GPU on one set of searches: the GPU has the first slots.

use super::Batch;
use super::cpu::CpuBatch;
use crate::Result;
use std::time::Duration;
use warpsearch_kernels::{Order, State, Status};

pub struct Hybrid {
    gpu: Box<dyn Batch>,
    cpu: CpuBatch,
    /// How many of the live searches the GPU has.
    split: usize,
}

impl Hybrid {
    pub fn new(gpu: Box<dyn Batch>, cpu: CpuBatch) -> Self {
        Self { gpu, cpu, split: 0 }
    }
}

impl Batch for Hybrid {
    fn capacity(&self) -> usize {
        self.gpu.capacity() + self.cpu.capacity()
    }

    fn restart(&mut self, first: u64, starts: &[Vec<i32>]) -> Result<()> {
        self.split = (starts.len() * self.gpu.capacity()).div_ceil(self.capacity());
        self.gpu.restart(first, &starts[..self.split])?;
        self.cpu.restart(first + self.split as u64, &starts[self.split..])
    }

    fn advance(&mut self, order: &Order, slice: Duration) -> Result<()> {
        // The GPU stays on this thread, where its context is current.
        std::thread::scope(|scope| {
            let cores = scope.spawn(|| self.cpu.advance(order, slice));
            self.gpu
                .advance(order, slice)
                .and(cores.join().expect("the CPU's searches do not panic"))
        })
    }

    fn statuses(&self) -> Vec<Status> {
        [self.gpu.statuses(), self.cpu.statuses()].concat()
    }

    fn read(&mut self, slot: usize, array: State<i32>, length: usize) -> Result<Vec<i32>> {
        match slot.checked_sub(self.split) {
            Some(slot) => self.cpu.read(slot, array, length),
            None => self.gpu.read(slot, array, length),
        }
    }

    fn write(&mut self, array: State<i32>, rows: &[Vec<i32>]) -> Result<()> {
        self.gpu.write(array, &rows[..self.split])?;
        self.cpu.write(array, &rows[self.split..])
    }
}
