//! Permutation flow shop: searches over insertions of one job.

mod anneal;
pub mod beam;
mod columns;
mod diagonal;
mod exchanges;
mod insertion;
mod model;
mod pricing;
mod profile;
mod rule;
mod setups;
mod strips;
mod sweeps;
mod taillard;
mod wavefront;

pub use anneal::Anneal;
pub use diagonal::{Diagonals, Evaluate};
pub use insertion::{Insertion, Method};
pub use model::{MOVES, Model, Shop};
pub use rule::{Arrival, Rule, Stay};
pub use sweeps::Sweeps;
