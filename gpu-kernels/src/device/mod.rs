//! The GPU side: teams of threads, and the entry points.

mod entries;
mod memory;
mod primitives;
mod teams;
