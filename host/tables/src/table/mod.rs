//! Tables, whose lines and columns get their roles.

mod beside;
pub mod cell;
mod census;
pub mod dates;
pub mod durations;
pub mod evidence;
mod field;
pub mod grid;
pub mod headings;
mod lines;
pub mod measures;
pub mod names;
pub mod numbering;
pub mod pairs;
mod pivot;
mod spans;
pub mod square;
pub mod totals;
pub mod units;

pub use cell::Cell;
pub use durations::Durations;
pub use field::{Field, Fields};
pub use grid::Grid;
pub use headings::{Role, words};
pub use measures::Measure;
pub use names::Names;
pub use numbering::counts_up;
pub use square::{Gaps, Square, complete_distances};
