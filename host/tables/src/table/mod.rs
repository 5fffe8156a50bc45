//! Tables, whose lines and columns get their roles.

pub mod cell;
pub mod dates;
pub mod durations;
pub mod evidence;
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
pub mod units;

pub use cell::{Cell, Field};
pub use durations::Durations;
pub use grid::Grid;
pub use headings::{Role, words};
pub use measures::Measure;
pub use names::Names;
pub use numbering::counts_up;
pub use square::{Gaps, Square, complete_distances};
