//! Permutation flow shop. `list.rs` says what `auto` does.

mod beam;
mod beams;
mod greedy;
pub mod list;
mod memetic;
mod model;
pub mod programs;
pub mod search;
#[cfg(test)]
mod tests;
pub mod times;
