//! Iterative beam search, after Libralesso, Focke, Secardin and Jost.
//! It runs on the CPU. A step is the expansion of one node.

mod fit;
mod flowtime;
pub mod levels;
mod makespan;
pub mod pass;
mod paths;
pub mod ranking;
#[cfg(test)]
mod refit;
pub mod shortlist;
pub mod table;
pub mod widening;
