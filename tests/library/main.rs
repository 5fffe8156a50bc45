//! The library, through its public API.

mod qap;
mod stopping;
#[path = "../support.rs"]
mod support;
