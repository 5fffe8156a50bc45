//! QUBO, Max-Cut and Ising. `list.rs` says what `auto` does.

mod annealing;
mod bifurcation;
mod clusters;
mod coarsening;
pub mod contraction;
pub mod energy;
pub mod half_sums;
pub mod landscape;
pub mod list;
mod matching;
mod memetic;
pub mod mms;
pub mod model;
mod packs;
pub mod papers;
pub mod pebts;
mod penalties;
mod population_annealing;
pub mod presolve;
pub mod programs;
mod recombination;
mod recovery;
mod rows;
pub mod sampling;
pub mod search;
pub mod settings;
pub mod signs;
pub mod spins;
pub mod stretches;
pub mod subset_sum;
mod surface;
mod t_join;
#[cfg(test)]
mod tests;
pub mod tiles;
