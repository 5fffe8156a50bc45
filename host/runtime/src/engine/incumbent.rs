//! The best solution so far.

use warpsearch_base::Improvement;

/// A solution in the kernels' form, with its cost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Individual {
    pub cost: i64,
    pub solution: Vec<i32>,
}

impl Default for Individual {
    /// Worse than any solution.
    fn default() -> Self {
        Self { cost: i64::MAX, solution: Vec::new() }
    }
}

#[derive(Clone, Default)]
pub struct Incumbent {
    best: Individual,
    /// The number of its search. The lower number wins a tie, whoever came first.
    search: u64,
    history: Vec<Improvement>,
}

impl Incumbent {
    pub fn best(&self) -> &Individual {
        &self.best
    }

    pub fn history(&self) -> &[Improvement] {
        &self.history
    }

    pub fn loses_to(&self, cost: i64, search: u64) -> bool {
        (cost, search) < (self.best.cost, self.search)
    }

    /// An infeasible solution is no `improvement` for the history.
    pub fn replace(
        &mut self,
        cost: i64,
        search: u64,
        solution: &[i32],
        improvement: Option<Improvement>,
    ) {
        if cost < self.best.cost {
            self.history.extend(improvement);
        }
        (self.best.cost, self.search) = (cost, search);
        solution.clone_into(&mut self.best.solution);
    }
}

pub fn solutions_of(individuals: Vec<Individual>) -> Vec<Vec<i32>> {
    individuals.into_iter().map(|individual| individual.solution).collect()
}
