//! The command, as users run it.

mod answers;
mod batches;
mod dialects;
mod doubts;
mod factors;
mod files;
mod flowshop;
mod jobshop;
mod misreadings;
mod model_files;
mod models;
mod plants;
mod qaplib;
mod qubo;
mod report;
mod run;
mod spreadsheets;
#[path = "../support/mod.rs"]
mod support;
mod tables;
