//! A problem that is given by its moves, and three searches that work on any such problem.

mod anneal;
mod descent;
mod tabu;
mod walk;

pub use anneal::Anneal;
pub use descent::Descent;
pub use tabu::Tabu;
pub use walk::{Problem, Walk};

use crate::Random;

/// A problem of your own: a start, a cost to minimise, and moves that are numbered from 0.
///
/// A solution is a list of integers, which mean what you like. Each search also has a *cache*, for
/// values that follow from its solution and make a delta quick. The methods must depend on their
/// arguments alone, or a seed will not fix the result.
pub trait Moves {
    /// The entries of a solution.
    fn size(&self) -> usize;

    /// The entries of the cache.
    fn cache_size(&self) -> usize {
        0
    }

    /// The number of moves.
    fn moves(&self) -> usize;

    /// Fills a solution of zeros with a random start.
    fn start(&self, solution: &mut [i32], random: &mut Random);

    /// The cost of a solution, within ±2⁶⁰. It also fills the cache, which holds zeros.
    fn cost(&self, solution: &[i32], cache: &mut [i32]) -> i64;

    /// By how much a move would change the cost. `None` if it cannot be made.
    fn delta(&self, solution: &[i32], cache: &[i32], number: usize) -> Option<i64>;

    /// Makes a move, and keeps the cache true.
    fn make(&self, solution: &mut [i32], cache: &mut [i32], number: usize);

    /// The move that would undo one that is about to be made, which tabu search then bars for a
    /// while. A flip, a swap and a reversal undo themselves.
    fn undoing(&self, _solution: &[i32], number: usize) -> usize {
        number
    }
}
