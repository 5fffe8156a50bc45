//! The GPU side: teams of threads, and the entry points.

#[macro_use]
mod toolchain;

mod access;
mod blocks;
mod entries;
mod memory;
mod product;
mod quad;
mod reduce;
mod thread;
mod tiles;
