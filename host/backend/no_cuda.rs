//! Stands in for the CUDA back end in builds without it.

use super::device::{Counts, DeviceInfo, Usage};
use super::{Batch, Program};
use crate::{Error, Options, Result};
use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub fn has_driver() -> bool {
    false
}

pub fn fork_trouble() -> Option<&'static str> {
    None
}

pub fn devices() -> Result<Vec<DeviceInfo>> {
    Err(Error::device(
        "this build has no CUDA support; build it with `--features cuda`, or use --backend cpu",
    ))
}

pub fn simulator_counts() -> Option<Counts> {
    None
}

pub fn open_all(_: &Options, _: &Rc<Cell<Usage>>, _: Option<Arc<AtomicBool>>) -> Result<Vec<Gpu>> {
    devices().map(|_| Vec::new())
}

/// There can be none.
pub enum Gpu {}

impl Gpu {
    pub fn multiprocessors(&self) -> usize {
        match *self {}
    }

    pub fn uses_grid(&self, _threads: usize) -> bool {
        match *self {}
    }

    pub fn natural_searches(&self, _: &Program) -> Result<u64> {
        match *self {}
    }

    pub fn open(&self, _: &Program, _searches: u64) -> Result<Box<dyn Batch>> {
        match *self {}
    }
}
