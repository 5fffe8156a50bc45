//! The GPU side: teams of threads, and the entry points.

#[macro_use]
pub mod toolchain;

mod access;
mod blocks;
mod entries;
mod memory;
mod quad;
pub mod reduce;
mod thread;
mod worker;
