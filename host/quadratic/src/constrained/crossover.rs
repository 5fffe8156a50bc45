//! Merges two feasible solutions. Their differences fall into parts that share no row, and any
//! choice of those parts is feasible too.

use super::presolve::lowering::Lowered;
use crate::qubo::contraction::flip_clusters;
use crate::qubo::energy::{Energy, Graph};
use crate::qubo::landscape::MOST_PAIRS;
use crate::qubo::spins::Spins;
use warpsearch_kernels::Stream;
use warpsearch_runtime::engine::{Check, Flow, Individual, UnionFind};

pub struct Crossover {
    graph: Graph,
    linear: Vec<i64>,
    /// Each row's variables.
    rows: Vec<Vec<usize>>,
}

impl Crossover {
    /// `None` for a model that is too large for it.
    pub fn new(lowered: &Lowered, energy: &Energy, check: Check<'_>) -> Flow<Option<Self>> {
        if lowered.qubo.terms.len() > MOST_PAIRS {
            return Ok(None);
        }
        let rows = lowered
            .rows
            .iter()
            .map(|row| row.terms.iter().map(|term| term.0 as usize).collect())
            .collect();
        Ok(Some(Self { graph: energy.graph(check)?, linear: energy.linear.clone(), rows }))
    }

    /// Gives `best` the parts of `other` that pay. False if there were not several to choose from.
    pub fn merge(&self, best: &mut Individual, other: &[i32], stream: Stream) -> bool {
        let differs = |&variable: &usize| best.solution[variable] != other[variable];
        let mut partition = UnionFind::singletons(other.len());
        for row in &self.rows {
            row.iter().copied().filter(differs).reduce(|first, next| {
                partition.join(next, first);
                first
            });
        }
        let parts = partition.sets((0..other.len()).filter(differs));
        if parts.len() > 1 {
            let mut spins = Spins::new(&self.graph, &self.linear, &best.solution);
            flip_clusters(&self.graph, &mut spins, &parts, stream);
            *best = Individual { cost: spins.cost, solution: spins.signs };
        }
        parts.len() > 1
    }
}
