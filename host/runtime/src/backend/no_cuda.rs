//! Stands in for the CUDA back end in builds without it.

use super::device::{Counts, DeviceInfo};
use super::{Batch, IsOver, Program};
use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use warpsearch_base::hardware::{Hardware, Usage};
use warpsearch_base::{Error, Result};
use warpsearch_kernels::{Layout, Stage};

pub fn has_driver() -> bool {
    false
}

pub fn fork_trouble() -> Option<&'static str> {
    None
}

pub fn has_call_under_way() -> bool {
    false
}

pub fn wait_for_driver() {}

pub fn guard_exit() {}

pub fn is_lost(_ordinal: usize) -> bool {
    true
}

pub fn team_sizes() -> Vec<usize> {
    Vec::new()
}

pub fn survey<T>(_run: impl FnOnce() -> Result<T>) -> Result<Planned> {
    Err(no_support())
}

fn no_support() -> Error {
    Error::device(
        "this build has no CUDA support; build it with `--features cuda`, or use --backend cpu",
    )
}

pub fn devices() -> Result<Vec<DeviceInfo>> {
    Err(no_support())
}

pub fn simulator_counts() -> Option<Counts> {
    None
}

pub fn open_all(_: &Hardware, _: &Rc<Cell<Usage>>, _: Option<Arc<AtomicBool>>) -> Result<Vec<Gpu>> {
    devices().map(|_| Vec::new())
}

/// There can be none. The field hides that from its callers, whose code would count as unreachable.
#[derive(Clone, PartialEq)]
pub struct Planned(std::convert::Infallible);

impl Planned {
    pub fn searches_per_block(&self) -> usize {
        match self.0 {}
    }

    pub fn resident_blocks(&self) -> Result<usize> {
        match self.0 {}
    }
}

impl std::fmt::Display for Planned {
    fn fmt(&self, _: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.0 {}
    }
}

/// There can be none.
pub enum Gpu {}

impl Gpu {
    pub fn multiprocessors(&self) -> usize {
        match *self {}
    }

    pub fn keep_memory(&self) {
        match *self {}
    }

    pub fn usable_memory(&self) -> Result<usize> {
        match *self {}
    }

    pub fn uses_grid(&self, _threads: usize) -> bool {
        match *self {}
    }

    pub fn natural_searches(&self, _: &Program) -> Result<u64> {
        match *self {}
    }

    pub fn precompile(&self, _: &Program) {
        match *self {}
    }

    pub fn open(&self, _: &Program, _searches: u64) -> Result<Box<dyn Batch>> {
        match *self {}
    }
}

/// There can be none.
pub struct GpuWorkspace(std::convert::Infallible);

impl GpuWorkspace {
    pub fn new(gpu: &Gpu, _: &Layout, _items: usize) -> Result<Self> {
        match *gpu {}
    }

    pub fn run(&mut self, _: &impl Stage, _items: Range<usize>) -> Result<()> {
        match self.0 {}
    }

    pub fn write(&mut self, _: Range<usize>, _: &[u8]) -> Result<()> {
        match self.0 {}
    }

    pub fn clear(&mut self, _: Range<usize>) -> Result<()> {
        match self.0 {}
    }

    pub fn read(&mut self, _: Range<usize>, _: IsOver<'_>) -> Result<&[u8]> {
        match self.0 {}
    }
}
