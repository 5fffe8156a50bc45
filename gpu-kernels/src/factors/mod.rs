//! Sums of factors: polynomials of any degree, and cost tables over variables of many values.
//!
//! A move gives one variable another value. Each [`Landscape`] keeps the deltas of all moves
//! current, and the two searches work on either.

mod products;
mod searches;
mod tables;

pub use products::{Products, Terms};
pub use searches::{Anneal, Landscape, Tabu};
pub use tables::{Network, ROW_CELLS, Tables};
