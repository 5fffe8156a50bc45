//! Back ends: they hold searches in memory and advance them. They know no problem and no format.

mod cpu;
mod program;

pub use cpu::simd_levels;
pub use program::{Buffer, Program};

use crate::{Backend, Error, Options, Result};
use std::time::Duration;
use warpsearch_kernels::{Order, State, Status};

/// Searches of one program that are in memory together.
pub trait Batch {
    /// How many searches it can hold.
    fn capacity(&self) -> usize;
    /// Replaces all searches with new ones, numbered from `first`.
    fn restart(&mut self, first: u64, starts: &[Vec<i32>]) -> Result<()>;
    /// Works on the order for about `slice`.
    fn advance(&mut self, order: &Order, slice: Duration) -> Result<()>;
    /// The searches after the last slice.
    fn statuses(&self) -> Vec<Status>;
    /// The first `length` entries of an array of one search.
    fn read(&mut self, slot: usize, array: State<i32>, length: usize) -> Result<Vec<i32>>;
    /// Overwrites the start of an array of one search.
    fn write(&mut self, slot: usize, array: State<i32>, values: &[i32]) -> Result<()>;
}

/// The hardware of one run.
pub struct Machine {
    cpu: cpu::Cpu,
}

impl Machine {
    pub fn new(options: &Options) -> Result<Self> {
        if matches!(options.backend, Backend::Cuda | Backend::Hybrid) {
            return Err(Error::device("this build has no CUDA support"));
        }
        Ok(Self { cpu: cpu::Cpu::new(options)? })
    }

    pub fn backend(&self) -> Backend {
        Backend::Cpu
    }

    /// The narrowest word that its kernels compute in.
    pub fn narrowest_bytes(&self) -> usize {
        2
    }

    /// Seconds between two looks at the stop rules.
    pub fn longest_slice(&self) -> f64 {
        0.02
    }

    /// How many searches keep it busy.
    pub fn natural_searches(&self) -> u64 {
        self.cpu.threads() as u64
    }

    /// Makes room for up to `searches` searches.
    pub fn open(&self, program: &Program, searches: u64) -> Result<Box<dyn Batch>> {
        Ok(Box::new(self.cpu.open(program, searches)?))
    }
}
