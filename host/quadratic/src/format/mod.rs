//! The files of QUBOs, graphs and models.

pub mod dimacs;
pub mod dimod;
mod draft;
pub mod edges;
pub mod lp;
pub mod matrix;
pub mod mps;
pub mod qbsolv;
pub mod remarks;
pub mod triples;
