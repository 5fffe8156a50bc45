//! From a file, a workbook or a DataFrame to lines, cells and lists of terms, with units and dates.
//! It builds no problem. It is internal to `warpsearch`.

mod calendar;
mod decode;
mod described;
pub mod dialect;
pub mod foreign;
pub mod frame;
mod json;
pub mod matrix_market;
mod npy;
mod options;
mod sheet;
pub mod spreadsheet;
pub mod table;
pub mod terms;
pub mod text;
pub mod unpack;
mod workbook;

pub use calendar::Calendar;
pub use described::{Described, Grouping};
pub use options::ReadOptions;
