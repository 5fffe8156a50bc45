//! The library, through its public API.

mod benchmarks;
mod continuous;
mod embedded;
mod exact;
mod factors;
mod flowshop;
mod jobshop;
mod known_optima;
mod larger_models;
mod models;
mod moves;
mod networks;
mod plants;
mod qap;
mod qubo;
mod stopping;
#[path = "../support/mod.rs"]
mod support;
mod tiny_models;
mod twins;
