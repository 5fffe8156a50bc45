//! Quadratic assignment. It is internal to `warpsearch`, which exports the problem.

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
