//! QUBO and the models with constraints as built-in problems.

mod constrained;
pub mod qubo;

/// Up to this many variables, the exact search's bounds often suffice.
const MOST_EXACT_VARIABLES: usize = 30;
