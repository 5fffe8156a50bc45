//! Quadratic assignment: searches over swaps of two facilities.

mod anneal;
mod deltas;
mod descent;
mod model;
mod tabu;

pub use anneal::Anneal;
pub use descent::Descent;
pub use model::{Matrices, Model};
pub use tabu::{Tabu, TabuSettings};
