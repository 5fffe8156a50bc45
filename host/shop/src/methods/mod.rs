//! Permutation flow shop. `list.rs` says what `auto` does.

mod annealing;
mod beam;
pub mod beams;
mod delays;
mod first_orders;
mod greedy;
pub mod list;
mod model;
mod prefix_beam;
pub mod programs;
pub mod search;
#[cfg(test)]
mod tests;
pub mod times;
mod tours;
