//! Every search's inner loop, written once over a [`Team`] and compiled for CPUs and to PTX.
//!
//! This crate is internal to `warpsearch`, which pins its exact version.
//!
//! Everything that touches lanes is `#[inline(always)]`: on a CPU it must land inside the one
//! function that is compiled with the chosen instruction set.

#![no_std]
#![warn(missing_docs)]
// `Index` is `usize` only on the host.
#![allow(clippy::unnecessary_cast)]
#![cfg_attr(target_arch = "nvptx64", feature(asm_experimental_arch))]
#![cfg_attr(
    all(target_arch = "nvptx64", not(feature = "rust-cuda")),
    feature(abi_ptx, link_llvm_intrinsics, stdarch_nvptx),
    allow(internal_features)
)]

#[macro_use]
mod inline;
#[macro_use]
mod progress;

mod array;
pub mod beam;
mod bytes;
pub mod constrained;
mod cooling;
#[cfg(any(target_arch = "nvptx64", feature = "rust-cuda"))]
mod device;
pub mod factors;
pub mod flowshop;
mod lanes;
mod launch;
mod layout;
pub mod moves;
pub mod plant;
pub mod qap;
pub mod qubo;
mod random;
mod scalar;
mod search;
mod share;
mod small;
mod stage;
mod team;
mod word;

pub use array::{Array, Input, LINE, Resident, Space, Staged, State};
pub use bytes::{BYTE_REACH, Bytes, InWords, MOST_TALLIED, PACK, limit_room};
pub use cooling::{Cooling, Metropolis, allowance, exponential};
pub use lanes::{Floats, Isa, Lanes, Lanes32, MOST_BYTE_DOTS, Mask, Reals, Vector};
pub use launch::{CONSTANT_BYTES, Launch, MOST_THREADS, REDUCTION_BYTES, WARP, grid_scratch_bytes};
pub use layout::Layout;
pub use progress::Progress;
pub use random::{Random, Stream, Throw};
pub use scalar::{One, Scalar};
pub use search::{Kernel, Search, Slice, Status, Task, advance};
pub use share::Share;
use small::Small;
pub use stage::{GROUP, Items, Merge, Sixteen, Stage, Worker};
pub use team::{Choice, Policy, Rank, Scope, Team};
pub use word::{Element, Index, Word};
