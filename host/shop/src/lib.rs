//! The permutation flow shop. It is internal to `warpsearch`, which exports the problem.

// The unit tests then share the kernels that the library has compiled, which halves the build.
#[cfg(test)]
extern crate warpsearch_shop;

mod bench;
mod catalogue;
mod diagonals;
mod exact;
mod family;
pub mod format;
pub mod generate;
mod methods;
mod pictures;
mod problem;
pub mod table;
mod textbook;

pub use catalogue::CATALOGUE;
pub use problem::{FlowShop, Operation};
