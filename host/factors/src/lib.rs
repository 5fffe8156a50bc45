//! Polynomials of any degree, cost tables over variables of many values, and graph colouring.
//! It is internal to `warpsearch`, which exports the problem.

mod catalogue;
mod exact;
mod factor;
mod family;
pub mod format;
mod methods;
mod problem;

pub use catalogue::CATALOGUE;
pub use factor::Factor;
pub use problem::FactorGraph;
