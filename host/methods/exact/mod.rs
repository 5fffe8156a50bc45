//! Branch and bound for small problems, in integers that hold the user's numbers without rounding.

mod assignment;
pub mod enumerate;
pub mod finish;
mod integers;
mod quadratic;
mod sequence;
mod tree;
