//! The one text layer under every format: a file, decoded and with its dialect known.

mod file;
mod load;
mod marks;
mod row;
mod rows;

pub use file::{Text, quoted};
pub use row::Row;
pub use rows::Rows;
