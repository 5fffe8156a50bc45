//! Quadratic assignment. `list.rs` says what `auto` does.

mod annealing;
mod crossover;
pub mod flat;
mod frank_wolfe;
mod line;
mod linear_assignment;
pub mod list;
mod memetic;
mod model;
mod nesting;
mod placing;
mod presolve;
mod programs;
mod refinement;
mod relaxation;
pub mod search;
mod sparse;
mod sparse_flows;
mod swaps;
pub mod temperature;
pub mod terms;
#[cfg(test)]
mod tests;
mod tour;
mod walks;
