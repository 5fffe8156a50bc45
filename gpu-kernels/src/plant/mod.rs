//! Job shops, whose steps may have a choice of machines.
//!
//! A *choice* is one step on one of its machines. A solution lists a choice for each step, in an order
//! that the jobs and the machines keep to, and each step starts as early as that allows.

mod anneal;
mod dispatch;
mod graph;
mod hours;
mod model;
mod stretch;
mod tabu;

pub use anneal::Anneal;
pub use dispatch::{Dispatch, Queueing, RANK_BITS, Stages, WIDEST_PLAIN_STAGE};
pub use hours::Hours;
pub use model::Shop;
pub use tabu::Tabu;
