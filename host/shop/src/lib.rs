//! Flow shops, and in `plant` job shops. It is internal to `warpsearch`, which exports the problems.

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
pub mod plant;
mod problem;
mod setups;
pub mod table;
mod textbook;

pub use catalogue::CATALOGUE;
pub use plant::{JobShop, Placement};
pub use problem::{FlowShop, Operation};
