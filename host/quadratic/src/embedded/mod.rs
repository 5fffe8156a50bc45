//! QUBOs in someone's inner loop: thousands of small ones, or one whose linear terms change.

mod flat;
mod matrix;
mod solver;
mod stacked;

pub use flat::flat;
pub use solver::QuboSolver;
pub use stacked::{Entries, QuboMatrix};
