//! Plain scalar versions of the searches, as a textbook would write them. They share only the
//! random numbers and the settings with the kernels. Tests hold the kernels to their paths,
//! and `bench` times the kernels against them.

pub mod flowshop;
pub mod qap;
pub mod qubo;
#[cfg(test)]
pub mod testing;

/// The best cost that a search saw, and the first solution with that cost.
pub type Best = (i64, Vec<i32>);
