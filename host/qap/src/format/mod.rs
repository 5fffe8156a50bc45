//! The files of a QAP.

pub mod layout;
pub mod qaplib;
