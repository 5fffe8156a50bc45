//! The files of a QAP.

mod coordinates;
pub mod layout;
pub mod qaplib;
