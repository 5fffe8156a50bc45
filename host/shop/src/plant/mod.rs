//! Job shops: each job has its own route, and a step may have a choice of machines.

mod catalogue;
mod exact;
mod family;
mod floor;
pub mod format;
mod hours;
mod methods;
mod model;
mod picture;
pub mod plan;
mod problem;

pub use catalogue::CATALOGUE;
pub use family::{columns, step_name};
pub use problem::{JobShop, Placement};
