//! Permutation flow shop: searches over insertions of one job.

mod anneal;
mod diagonal;
mod insertion;
mod model;
mod pricing;
mod setups;
mod strips;
mod taillard;

pub use anneal::Anneal;
pub use diagonal::{Diagonals, Evaluate};
pub use insertion::{Insertion, Method};
pub use model::{MOVES, Model, Shop};
