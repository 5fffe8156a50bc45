//! Back ends: they hold searches in memory and advance them. They know no problem and no format.

mod cpu;
#[cfg_attr(not(feature = "cuda"), path = "no_cuda.rs")]
mod cuda;
mod device;
mod hybrid;
mod program;

pub use cpu::{Vectorized, cores, simd_levels};
pub use cuda::{devices, simulator_counts};
pub use device::{Counts, DeviceInfo};
pub use program::{Buffer, Program};

use crate::{Backend, Error, ErrorKind, Options, Result};
use std::cell::Cell;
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
    /// Overwrites the start of an array, with one row for each search.
    fn write(&mut self, array: State<i32>, rows: &[Vec<i32>]) -> Result<()>;
}

/// The hardware of one run.
pub struct Machine {
    pub cpu: cpu::Cpu,
    gpu: Option<cuda::Gpu>,
    /// What is in use. Never `Auto`.
    backend: Cell<Backend>,
    may_fall_back: bool,
}

impl Machine {
    pub fn new(options: &Options) -> Result<Self> {
        let (cpu, may_fall_back) = (cpu::Cpu::new(options)?, options.backend == Backend::Auto);
        let wanted = if may_fall_back { Backend::Cuda } else { options.backend };
        let mut machine = Self { cpu, gpu: None, backend: Cell::new(wanted), may_fall_back };
        if wanted != Backend::Cpu {
            machine.gpu = machine.or_fall_back(cuda::Gpu::new(options))?;
        }
        Ok(machine)
    }

    fn or_fall_back<T>(&self, attempt: Result<T>) -> Result<Option<T>> {
        match attempt {
            Err(error) if self.may_fall_back && error.kind() == ErrorKind::Device => {
                log::info!(
                    "running on the CPU: {}",
                    error.to_string().replace(", or use --backend cpu", "")
                );
                self.backend.set(Backend::Cpu);
                Ok(None)
            }
            attempt => attempt.map(Some),
        }
    }

    /// For a method that has no GPU kernel.
    pub fn keep_to_cpu(&self, method: &str) {
        if self.backend.replace(Backend::Cpu) != Backend::Cpu {
            log::warn!("running on the CPU: {method} has no GPU kernel");
        }
    }

    fn gpu(&self) -> Option<&cuda::Gpu> {
        self.gpu.as_ref().filter(|_| self.backend() != Backend::Cpu)
    }

    pub fn backend(&self) -> Backend {
        self.backend.get()
    }

    /// The narrowest word that its kernels compute in. A GPU gains nothing from 16 bits.
    pub fn narrowest_bytes(&self) -> usize {
        if self.gpu().is_some() { 4 } else { 2 }
    }

    /// Seconds between two looks at the stop rules.
    pub fn longest_slice(&self) -> f64 {
        if self.gpu().is_some() { 0.05 } else { 0.02 }
    }

    /// True if a kernel that can span the grid would do so, at `elements` per step.
    pub fn uses_grid(&self, elements: usize, searches: u64) -> bool {
        self.gpu().is_some_and(|gpu| gpu.uses_grid(elements, searches))
    }

    /// How many searches keep it busy.
    pub fn natural_searches(&self) -> u64 {
        let cores = if self.backend() == Backend::Cuda { 0 } else { self.cpu.threads() as u64 };
        cores + self.gpu().map_or(0, cuda::Gpu::natural_searches)
    }

    /// Makes room for up to `searches` searches, or for all of them if they must run `together`.
    pub fn open(&self, program: &Program, searches: u64, together: bool) -> Result<Box<dyn Batch>> {
        let on_cpu = |searches| self.cpu.open(program, searches, together);
        let on_gpu = |gpu: &cuda::Gpu, searches| {
            let batch = gpu.open(program, searches)?;
            if together && (batch.capacity() as u64) < searches {
                let room = batch.capacity();
                return Err(Error::device(format!(
                    "these {searches} searches must run together, but the GPU holds {room}; lower --starts, or use --backend cpu"
                )));
            }
            Ok(batch)
        };
        match self.gpu() {
            Some(gpu) if self.backend() == Backend::Hybrid && searches > 1 => {
                // A core counts as much as one of the searches that fill the GPU.
                let share = (searches * self.cpu.threads() as u64 / self.natural_searches())
                    .clamp(1, searches - 1);
                let gpu = on_gpu(gpu, searches - share)?;
                let share =
                    (share as u128 * gpu.capacity() as u128).div_ceil((searches - share).into());
                Ok(Box::new(hybrid::Hybrid::new(gpu, self.cpu.open(program, share as u64, true)?)))
            }
            Some(gpu) => match self.or_fall_back(on_gpu(gpu, searches))? {
                Some(batch) => Ok(batch),
                None => Ok(Box::new(on_cpu(searches)?)),
            },
            None => Ok(Box::new(on_cpu(searches)?)),
        }
    }
}
