//! Models with constraints: a search over whole jumps of integers, with a weight for each row.

mod jump;
mod model;
mod scores;

pub use jump::{JumpSettings, Jumping};
pub use model::{Integers, RowRecord, UNIT};
