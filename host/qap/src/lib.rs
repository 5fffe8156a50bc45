//! Quadratic assignment. It is internal to `warpsearch`, which exports the problem.

// The unit tests then share the kernels that the library has compiled, which halves the build.
#[cfg(test)]
extern crate warpsearch_qap;

mod bench;
mod catalogue;
mod exact;
mod family;
pub mod format;
pub mod generate;
mod methods;
mod pictures;
mod problem;
mod textbook;

pub use catalogue::CATALOGUE;
pub use problem::Qap;
