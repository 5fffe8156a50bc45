//! A method's own form of the solutions.

/// The way from the run's form to a method's own, and back.
pub trait Code {
    fn encode(&self, solution: &[i32]) -> Vec<i32>;
    fn decode(&self, own: &[i32]) -> Vec<i32>;
}
