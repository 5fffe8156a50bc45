//! From a constrained model to binary variables and whole numbers.

pub mod digits;
pub mod lowering;
pub mod row;
pub mod scaling;
pub mod slacks;
