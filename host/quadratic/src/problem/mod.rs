//! The problems, as their users state them.

mod constrained;
mod qubo;

pub use constrained::{
    Bounds, Constrained, Constraint, Discrete, TOLERANCE, Variable, check_tolerance,
};
pub use qubo::{Expansion, Qubo, check_values};
