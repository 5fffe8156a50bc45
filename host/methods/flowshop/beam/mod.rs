//! Iterative beam search, after Libralesso, Focke, Secardin and Jost.
//! It runs on the CPU. A step is the expansion of one node.

mod flowtime;
mod makespan;
pub mod pass;
mod paths;
pub mod ranking;
mod shortlist;
mod table;
pub mod widening;
