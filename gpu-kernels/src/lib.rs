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
#![cfg_attr(
    all(target_arch = "nvptx64", not(feature = "rust-cuda")),
    feature(abi_ptx, asm_experimental_arch, link_llvm_intrinsics, stdarch_nvptx),
    allow(internal_features)
)]

mod array;
mod cooling;
#[cfg(any(target_arch = "nvptx64", feature = "rust-cuda"))]
mod device;
pub mod flowshop;
mod lanes;
mod launch;
pub mod qap;
pub mod qubo;
mod random;
mod scalar;
mod search;
mod team;
mod word;

pub use array::{Array, Input, LINE, Layout, Space, Staged, State};
pub use cooling::{Cooling, allowance};
pub use lanes::{Isa, Lanes, Lanes32, Mask, Reals, Vector};
pub use launch::{CONSTANT_BYTES, Launch, Placement, REDUCTION_BYTES, WARP};
pub use random::Stream;
pub use scalar::{One, Scalar};
pub use search::{Kernel, Order, Search, Status, advance};
pub use team::{Pair, Team};
pub use word::{Element, Index, Word};
