//! The hardware of one run, and how its searches are divided.

use super::checked::Checked;
use super::cpu::{Cpu, CpuWorkspace};
use super::cuda::{self, Gpu, GpuWorkspace};
use super::split::Split;
use super::{Batch, Program, Workspace};
use std::borrow::Borrow;
use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use warpsearch_base::hardware::{Hardware, Usage};
use warpsearch_base::{Backend, Error, Result};
use warpsearch_kernels::Layout;

/// Seconds between two looks at the stop rules. A GPU's launches and copies need longer slices.
const CPU_SLICE: f64 = 0.02;
const GPU_SLICE: f64 = 0.05;

/// What runs a machine's kernels. An instance is laid out for them.
#[derive(Clone, Copy)]
pub struct Processors {
    pub has_cores: bool,
    pub has_gpu: bool,
}

impl Processors {
    pub const CORES: Self = Self { has_cores: true, has_gpu: false };

    /// The narrowest word that they compute in. A GPU gains nothing from 16 bits.
    pub fn narrowest_bytes(self) -> usize {
        if self.has_gpu { 4 } else { 2 }
    }
}

pub struct Machine {
    pub cpu: Cpu,
    gpus: Vec<Gpu>,
    /// Never `Auto`.
    backend: Backend,
    usage: Rc<Cell<Usage>>,
}

impl Machine {
    /// `Backend::Auto` is the CPU here: a GPU joins such a run as a partner, with a machine of its
    /// own. If there is a flag to `give_up` by, waiting for the driver ends when it is set.
    pub fn new(
        hardware: &Hardware,
        backend: Backend,
        give_up: Option<Arc<AtomicBool>>,
    ) -> Result<Self> {
        let backend = if backend == Backend::Auto { Backend::Cpu } else { backend };
        let (cpu, usage) = (Cpu::new(hardware)?, Rc::default());
        let gpus = match backend {
            Backend::Cpu => Vec::new(),
            _ => cuda::open_all(hardware, &usage, give_up)?,
        };
        Ok(Self { cpu, gpus, backend, usage })
    }

    pub fn backend(&self) -> Backend {
        self.backend
    }

    pub fn has_gpu(&self) -> bool {
        !self.gpus.is_empty()
    }

    /// True if kernels run on the CPU.
    pub fn has_cores(&self) -> bool {
        self.backend != Backend::Cuda
    }

    /// What the GPUs have taken so far.
    pub fn usage(&self) -> Usage {
        self.usage.get()
    }

    pub fn processors(&self) -> Processors {
        Processors { has_cores: self.has_cores(), has_gpu: self.has_gpu() }
    }

    /// Readies it for a run after which there may be another.
    pub(super) fn reuse(&self) {
        self.usage.set(Usage { is_simulated: self.usage().is_simulated, ..Usage::default() });
        self.gpus.iter().for_each(Gpu::keep_memory);
    }

    pub fn longest_slice(&self) -> f64 {
        if self.has_gpu() { GPU_SLICE } else { CPU_SLICE }
    }

    /// True if a kernel that can span the grid would do so.
    pub fn uses_grid(&self, threads: usize) -> bool {
        self.gpus.iter().any(|gpu| gpu.uses_grid(threads))
    }

    /// How many searches of a program keep it busy.
    pub fn natural_searches(&self, program: &Program) -> Result<u64> {
        let cores = if self.has_cores() { self.cpu.threads() as u64 } else { 0 };
        self.gpus.iter().try_fold(cores, |sum, gpu| Ok(sum + gpu.natural_searches(program)?))
    }

    /// Has the GPUs compile a program in the background, beside those that come before it.
    pub fn precompile<P: Borrow<Program>>(&self, program: impl FnOnce() -> P) {
        if self.has_gpu() {
            let program = program();
            self.gpus.iter().for_each(|gpu| gpu.precompile(program.borrow()));
        }
    }

    /// The bytes that a workspace on the GPU may take, if there is one.
    pub fn gpu_memory(&self) -> Result<Option<usize>> {
        self.gpus.first().map(Gpu::usable_memory).transpose()
    }

    /// For stages of about so many `items` at most. It lies on the first GPU, if it may.
    pub fn workspace(&self, layout: &Layout, items: usize, may_use_gpu: bool) -> Result<Workspace> {
        Ok(match self.gpus.first().filter(|_| may_use_gpu) {
            Some(gpu) => Workspace::Gpu(GpuWorkspace::new(gpu, layout, items)?.into()),
            None => Workspace::Cpu(CpuWorkspace::new(&self.cpu, layout)),
        })
    }

    /// Makes room for up to `searches` searches, or for all of them if they must run `together`.
    pub fn open(&self, program: &Program, searches: u64, together: bool) -> Result<Box<dyn Batch>> {
        if !self.has_gpu() {
            return Ok(Box::new(self.cpu.open(program, searches, together)?));
        }
        // A core counts as half a multiprocessor.
        let weight = |gpu: &Gpu| 2 * gpu.multiprocessors() as u64;
        let (mut weight_left, mut left) = (self.gpus.iter().map(weight).sum::<u64>(), searches);
        let cores = self.cpu.threads() as u64;
        let on_cpu = match self.has_cores() && searches > 1 {
            true => (searches * cores / (weight_left + cores)).clamp(1, searches - 1),
            false => 0,
        };
        left -= on_cpu;
        let mut parts: Vec<Box<dyn Batch>> = Vec::new();
        for gpu in &self.gpus {
            let share = (left * weight(gpu)).div_ceil(weight_left);
            (left, weight_left) = (left - share, weight_left - weight(gpu));
            if share > 0 {
                parts.push(Box::new(Checked::new(gpu.open(program, share)?, &self.cpu, program)));
            }
        }
        let room: u64 = parts.iter().map(|part| part.capacity() as u64).sum();
        if together && room + on_cpu < searches {
            return Err(Error::device(format!(
                "these {searches} searches must run together, but the GPU holds {room}; lower --starts, or use --backend cpu"
            )));
        }
        if on_cpu > 0 {
            // The cores keep their proportion in each wave.
            let share =
                (u128::from(on_cpu) * u128::from(room)).div_ceil((searches - on_cpu).into());
            parts.push(Box::new(self.cpu.open(program, share as u64, true)?));
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { Box::new(Split::new(parts)) })
    }
}
