//! A folder per problem, with its model, its presolve, a file per method, and the list of them.

pub mod constrained;
pub mod exact;
pub mod flowshop;
pub mod qap;
pub mod qubo;
