//! The user's problem, as the run and the kernels hold it.

use crate::engine::Individual;
use std::ops::Deref;
use warpsearch_base::merit::Judge;
use warpsearch_base::{Result, Sense, Value, limits, refuse};
use warpsearch_kernels::moves::Moves;
use warpsearch_kernels::{Random, Stream};

/// A search's arrays count their entries in 32 bits.
const MOST_ENTRIES: usize = 1 << 30;

pub struct Posed<'a, M> {
    pub problem: &'a M,
    /// Those of a solution, the cache and the moves.
    pub sizes: [u32; 3],
}

impl<'a, M: Moves> Posed<'a, M> {
    pub fn new(problem: &'a M) -> Result<Self> {
        let sizes = [problem.size(), problem.cache_size(), problem.moves()];
        for (count, what) in sizes.into_iter().zip(["entries", "entries of the cache", "moves"]) {
            limits::check_size(count, MOST_ENTRIES, what)?;
        }
        Ok(Self { problem, sizes: sizes.map(|count| count as u32) })
    }

    pub fn start(&self, stream: Stream) -> Vec<i32> {
        let mut solution = vec![0; self.sizes[0] as usize];
        self.problem.start(&mut solution, &mut Random::new(stream));
        solution
    }

    /// A solution's cost, and its cache.
    pub fn evaluate(&self, solution: &[i32]) -> (i64, Vec<i32>) {
        let mut cache = vec![0; self.sizes[1] as usize];
        (self.problem.cost(solution, &mut cache), cache)
    }

    /// A search knows its cost only from the deltas.
    pub fn check_cost(&self, Individual { cost: summed, solution }: &Individual) -> Result<()> {
        let cost = self.evaluate(solution).0;
        if cost != *summed {
            refuse!(
                "the deltas led to a cost of {summed}, but that solution costs {cost}; `delta`, `make` and `cost` must agree"
            );
        }
        Ok(())
    }

    /// # Safety
    /// The result and its copies must not be used after the problem's borrow has ended.
    pub unsafe fn lend(&self) -> Lent<M> {
        Lent(self.problem)
    }
}

impl<M: Moves + Sync> Judge for Posed<'_, M> {
    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    fn any_solution(&self) -> Vec<i32> {
        self.start(Stream::new(0, 0))
    }

    fn check(&self, solution: &[i32]) -> Result<()> {
        let (length, size) = (solution.len(), self.sizes[0] as usize);
        if length != size {
            refuse!("the solution has {length} entries, but the problem's size is {size}");
        }
        Ok(())
    }

    fn objective(&self, solution: &[i32]) -> Value {
        Value::Integer(self.evaluate(solution).0)
    }
}

/// A reference without its lifetime, since a kernel can have none.
pub struct Lent<M>(*const M);

impl<M> Clone for Lent<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M> Copy for Lent<M> {}

impl<M> PartialEq for Lent<M> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

// SAFETY: it stands for a shared reference.
unsafe impl<M: Sync> Send for Lent<M> {}
// SAFETY: the same.
unsafe impl<M: Sync> Sync for Lent<M> {}

impl<M> Deref for Lent<M> {
    type Target = M;

    #[inline(always)]
    fn deref(&self) -> &M {
        // SAFETY: the promise that `Posed::lend` was given.
        unsafe { &*self.0 }
    }
}
