//! The library, through its public API.

mod benchmarks;
mod flowshop;
mod models;
mod qap;
mod qubo;
mod stopping;
#[path = "../support/mod.rs"]
mod support;
