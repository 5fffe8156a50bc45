//! Stands in for the CUDA back end in builds without it.

use super::device::{Counts, DeviceInfo};
use super::{Batch, Program};
use crate::{Error, Options, Result};

pub fn devices() -> Result<Vec<DeviceInfo>> {
    Err(Error::device(
        "this build has no CUDA support; build it with `--features cuda`, or use --backend cpu",
    ))
}

pub fn simulator_counts() -> Option<Counts> {
    None
}

/// There can be none.
pub enum Gpu {}

impl Gpu {
    pub fn new(_: &Options) -> Result<Self> {
        Err(devices().expect_err("there are no devices"))
    }

    pub fn uses_grid(&self, _elements: usize, _searches: u64) -> bool {
        match *self {}
    }

    pub fn natural_searches(&self) -> u64 {
        match *self {}
    }

    pub fn open(&self, _: &Program, _searches: u64) -> Result<Box<dyn Batch>> {
        match *self {}
    }
}
