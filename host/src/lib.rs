//! Fast heuristics for quadratic assignment, QUBO (with Max-Cut and Ising), polynomials, cost tables
//! and shops, on a CPU's vector units or an NVIDIA GPU, with the same answer on both.
//!
//! Build a [`Problem`], or [`read`] or [`generate`] an [`Instance`], and [`solve`] it:
//!
//! ```
//! use warpsearch::{Options, Qap, Value};
//!
//! let flow = vec![0., 5., 2., 5., 0., 3., 2., 3., 0.];
//! let distance = vec![0., 8., 15., 8., 0., 13., 15., 13., 0.];
//! let mut options = Options::default();
//! options.iterations = Some(1000);
//! options.seed = Some(1);
//!
//! let outcome = warpsearch::solve(&Qap::new(flow, distance)?.into(), &options)?;
//! assert_eq!(outcome.objective, Value::Integer(218));
//! # Ok::<(), warpsearch::Error>(())
//! ```

#![warn(missing_docs)]

#[doc(hidden)]
pub mod binding;
#[doc(hidden)]
pub mod cli;
mod evaluator;
mod format;
mod generate;
mod input;
mod instance;
mod output;
mod problem;
mod solve;

pub use evaluator::Evaluator;
pub use format::{read, read_qap};
pub use generate::generate;
pub use instance::Instance;
pub use problem::Problem;
pub use solve::{solve, solve_many, solve_with};
#[doc(hidden)]
pub use warpsearch_base::panics;
pub use warpsearch_base::{
    Algorithm, Backend, Devices, Error, ErrorKind, Format, Improvement, Kind, Memory,
    MethodAccount, Metric, Objective, Options, Outcome, Parallel, Result, Rows, Sampling, Sense,
    Simd, Solution, StopReason, Term, Tuning, Value,
};
pub use warpsearch_factors::{Factor, FactorGraph};
pub use warpsearch_qap::Qap;
pub use warpsearch_quadratic::{Constrained, Constraint, Qubo, QuboSolver, Variable};
pub use warpsearch_runtime::{Heuristic, Moves, Progress, Random, solve_moves, solve_moves_with};
pub use warpsearch_shop::{FlowShop, JobShop, Operation, Placement};
pub use warpsearch_tables::ReadOptions;
