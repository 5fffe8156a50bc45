//! Iterative beam search, after Libralesso, Focke, Secardin and Jost. A step is the expansion of one node.

mod fit;
mod guides;
pub mod levels;
pub mod pass;
pub mod ranking;
#[cfg(test)]
mod refit;
mod table;
pub mod widening;
