//! The command, as users run it.

mod qaplib;
mod run;
#[path = "../support.rs"]
mod support;
