//! QUBO with Max-Cut and Ising, and models with constraints, which are solved through each other.
//! It is internal to `warpsearch`, which exports the problems.

// The unit tests then share the kernels that the library has compiled, which halves the build.
#[cfg(test)]
extern crate warpsearch_quadratic;

mod bench;
mod catalogue;
mod constrained;
mod embedded;
mod exact;
mod family;
pub mod format;
pub mod generate;
mod pictures;
mod problem;
mod qubo;
mod textbook;

pub use catalogue::CATALOGUE;
pub use embedded::{Entries, QuboMatrix, QuboSolver};
pub use problem::{Constrained, Constraint, Qubo, Variable, check_tolerance};

pub fn terms(qubo: &Qubo) -> &[warpsearch_base::Term] {
    &qubo.terms
}
