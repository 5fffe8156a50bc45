//! Fast heuristics for quadratic assignment, QUBO (with Max-Cut and Ising) and permutation flow
//! shop, on a CPU's vector units or an NVIDIA GPU, with the same answer on both.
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

mod backend;
#[doc(hidden)]
pub mod binding;
#[doc(hidden)]
pub mod cli;
mod decimal;
mod defaults;
mod devices;
mod engine;
mod error;
mod evaluator;
mod format;
mod generate;
mod input;
mod limits;
mod merit;
mod methods;
mod number;
mod options;
mod outcome;
mod output;
#[doc(hidden)]
pub mod panics;
mod permutation;
mod problem;
mod runners_up;
mod solve;
mod textbook;
mod transport;
mod tuning;

pub use devices::Devices;
pub use error::{Error, ErrorKind, Result};
pub use evaluator::Evaluator;
pub use format::{Format, Metric, ReadOptions, Rows, read, read_qap};
pub use generate::generate;
pub use merit::Sense;
pub use number::Value;
pub use options::{Algorithm, Backend, Memory, Options, Parallel, Sampling, Simd};
pub use outcome::{Improvement, MethodAccount, Outcome, Progress, Solution, StopReason};
pub use problem::{
    Constrained, Constraint, FlowShop, Instance, Kind, Objective, Operation, Problem, Qap, Qubo,
    Term, Variable,
};
pub use solve::{solve, solve_with};
pub use tuning::Tuning;
