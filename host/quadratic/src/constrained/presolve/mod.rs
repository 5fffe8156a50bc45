//! From a constrained model to a small one in whole numbers, and on to binary variables.

pub mod digits;
pub mod domains;
pub mod integers;
pub mod lowering;
pub mod reduction;
pub mod row;
pub mod scaling;
pub mod slacks;
