//! Runs searches on CPUs, GPUs and MPI ranks, within a budget. It knows no problem and no method.
//! It is internal to `warpsearch`.

pub mod backend;
pub mod engine;
mod report;
mod settings;
pub mod transport;

pub use report::{Failure, Glimpse, Report};
pub use settings::Settings;
