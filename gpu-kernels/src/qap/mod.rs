//! Quadratic assignment: searches over swaps of two facilities.

mod anneal;
mod deltas;
mod descent;
mod model;
mod product;
#[cfg(any(target_arch = "nvptx64", feature = "rust-cuda"))]
mod product_rows;
mod sparse;
mod tabu;
#[cfg(any(target_arch = "nvptx64", feature = "rust-cuda"))]
mod tiles;
mod triangle;

pub use anneal::Anneal;
pub use descent::Descent;
pub use model::{Matrices, Model};
pub use product::Factors;
pub use sparse::{Lists, ROUND, SparseAnneal, SparseMatrices};
pub use tabu::{Tabu, TabuSettings};
