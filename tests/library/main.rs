//! The library, through its public API.

mod benchmarks;
mod continuous;
mod exact;
mod flowshop;
mod known_optima;
mod larger_models;
mod models;
mod networks;
mod plants;
mod qap;
mod qubo;
mod stopping;
#[path = "../support/mod.rs"]
mod support;
mod tiny_models;
mod twins;
