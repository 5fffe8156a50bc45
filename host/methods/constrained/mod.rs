//! Models with linear constraints. `list.rs` says what `auto` does.

mod crossover;
pub mod list;
pub mod presolve;
mod program;
pub mod repair;
pub mod search;
pub mod windows;
