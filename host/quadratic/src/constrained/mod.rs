//! Models with constraints. `list.rs` says what `auto` does.

mod assignment;
mod core;
mod crossover;
mod dives;
mod duals;
mod gradients;
mod jump;
mod jump_input;
pub mod list;
mod multilevel;
pub mod presolve;
mod program;
mod relaxation;
mod reliefs;
pub mod repair;
pub mod search;
mod sparse_lines;
#[cfg(test)]
mod testing;
pub mod windows;
