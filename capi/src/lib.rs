//! The C interface. The comments of its public items become the header, which states once what
//! every function needs of its pointers.
#![allow(clippy::missing_safety_doc)]

mod answer;
mod options;
mod pointers;
mod problem;
mod solve;
mod status;
