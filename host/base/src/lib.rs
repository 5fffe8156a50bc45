//! The words that all of warpsearch's crates share: errors, exact numbers, limits, and the user's
//! options and result. It is internal to `warpsearch`, which exports the public ones.

pub mod decimal;
mod devices;
mod error;
pub mod hardware;
mod kind;
pub mod limits;
mod macros;
pub mod merit;
pub mod number;
pub mod options;
pub mod outcome;
pub mod panics;
pub mod permutation;
mod reading;
mod tuning;

pub use devices::Devices;
pub use error::{Error, ErrorKind, Result};
pub use hardware::{Backend, Memory, Parallel, Simd};
pub use kind::{Kind, Objective, Term};
pub use merit::Sense;
pub use number::Value;
pub use options::{Algorithm, Options, Sampling};
pub use outcome::{Improvement, MethodAccount, Outcome, Solution, StopReason};
pub use reading::{Format, Metric, Rows};
pub use tuning::Tuning;
