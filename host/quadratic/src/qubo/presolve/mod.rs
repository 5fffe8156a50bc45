//! Makes a QUBO smaller or easier, with the same least cost.

pub mod classes;
pub mod packing;
mod reduce;
pub mod steps;
