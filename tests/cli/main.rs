//! The command, as users run it.

mod flowshop;
mod qaplib;
mod qubo;
mod report;
mod run;
mod spreadsheets;
#[path = "../support/mod.rs"]
mod support;
