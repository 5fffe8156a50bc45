//! What a built-in problem implements, and all that is then done for it alike: the default budget,
//! proofs, runners-up and the result. It is internal to `warpsearch`.

pub mod bench;
mod catalogue;
pub mod charts;
pub mod defaults;
mod evaluator;
pub mod exact;
mod family;
pub mod many;
pub mod random;
pub mod runners_up;
mod solve;
pub mod text;
pub mod textbook;
mod watchdog;

pub use catalogue::{Case, Catalogue, Series, Steady};
pub use evaluator::{Evaluator, Pricer};
pub use family::{Entry, Family, SolutionTable, check_length, values_table};
pub use solve::{Observer, solve, solve_again, solve_in, with_callers_panic};
