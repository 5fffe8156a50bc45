//! Arrays that a sequence of [`Stage`]s shares. They stay on the CPU or on one GPU from first to last.

use super::IsOver;
use super::cpu::CpuWorkspace;
use super::cuda::GpuWorkspace;
use bytemuck::Pod;
use std::ops::Range;
use warpsearch_base::Result;
use warpsearch_kernels::{Element, Stage, State};

/// A stage must write an array, or the host must, before a later one reads it. Staged arrays start as zeros.
pub enum Workspace {
    Cpu(CpuWorkspace),
    Gpu(Box<GpuWorkspace>),
}

fn bytes_of<E: Element>(array: State<E>, length: usize) -> Range<usize> {
    assert!(length <= array.length());
    array.offset()..array.offset() + length * E::BYTES
}

impl Workspace {
    pub fn is_on_gpu(&self) -> bool {
        matches!(self, Self::Gpu(_))
    }

    /// True if several workers would share these items, each of about so many vector operations.
    pub fn shares(&self, items: usize, work: usize) -> bool {
        match self {
            Self::Cpu(own) => own.workers(items, work) > 1,
            Self::Gpu(_) => items > 1,
        }
    }

    /// Runs a stage after the earlier ones. A GPU works on while the caller does something else.
    /// The stage's arrays must come from this workspace's layout: stages do not check.
    pub fn run(&mut self, stage: &impl Stage, items: Range<usize>, work: usize) -> Result<()> {
        match self {
            Self::Cpu(own) => own.run(stage, items, work),
            Self::Gpu(own) => own.run(stage, items)?,
        }
        Ok(())
    }

    /// Overwrites the start of an array.
    pub fn write<E: Element + Pod>(&mut self, array: State<E>, values: &[E]) -> Result<()> {
        let (range, bytes) = (bytes_of(array, values.len()), bytemuck::cast_slice(values));
        match self {
            Self::Cpu(own) => own.state.bytes_mut()[range].copy_from_slice(bytes),
            Self::Gpu(own) => own.write(range, bytes)?,
        }
        Ok(())
    }

    /// Sets the start of an array to zero.
    pub fn clear<E: Element>(&mut self, array: State<E>, length: usize) -> Result<()> {
        match self {
            Self::Cpu(own) => own.state.bytes_mut()[bytes_of(array, length)].fill(0),
            Self::Gpu(own) => own.clear(bytes_of(array, length))?,
        }
        Ok(())
    }

    /// The start of a result array, once all stages have ended.
    pub fn read(
        &mut self,
        array: State<i32>,
        length: usize,
        is_over: IsOver<'_>,
    ) -> Result<&[u32]> {
        Ok(bytemuck::cast_slice(match self {
            Self::Cpu(own) => &own.state.bytes()[bytes_of(array, length)],
            Self::Gpu(own) => own.read(bytes_of(array, length), is_over)?,
        }))
    }
}
