//! Branch and bound for small problems, in integers that hold the user's numbers without rounding.

pub mod enumerate;
pub mod finish;
pub mod integers;
pub mod tree;
