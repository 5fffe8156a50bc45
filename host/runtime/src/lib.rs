//! Runs searches on CPUs, GPUs and MPI ranks, within a budget. It knows no problem.
//!
//! Implement [`Moves`] for a problem of your own, and [`solve_moves`] gives it multi-start descent,
//! annealing or tabu search on all cores. What these pages show is promised for good. The hidden rest is
//! internal to `warpsearch`.

#[doc(hidden)]
pub mod backend;
#[doc(hidden)]
pub mod engine;
mod moves;
mod progress;
mod report;
mod settings;
#[doc(hidden)]
pub mod transport;

pub use moves::{Heuristic, solve_moves, solve_moves_with};
pub use progress::Progress;
pub use warpsearch_base::{Error, ErrorKind, Options, Outcome, Result, StopReason, Value};
pub use warpsearch_kernels::Random;
pub use warpsearch_kernels::moves::Moves;
#[doc(hidden)]
pub use {
    progress::Stage,
    report::{Failure, Glimpse, ON_SIMULATED_TIMES, Report},
    settings::Settings,
};
