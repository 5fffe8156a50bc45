//! What is learnt about a QAP before any search.

pub mod bound;
pub mod roles;
pub mod steps;
pub mod twins;
