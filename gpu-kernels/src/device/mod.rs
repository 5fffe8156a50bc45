//! The GPU side: teams of threads, and the entry points.

// cuda_std's macro names the old target `nvptx`.
#[allow(unexpected_cfgs)]
mod entries;
mod memory;
mod primitives;
mod teams;
