//! The factors in integers, each with a least cost of 0.

use crate::FactorGraph;
use crate::factor::{Factor, Shape};
use std::sync::Arc;
use warpsearch_kernels::{Random, Stream};

pub struct Costs {
    pub domains: Arc<[u32]>,
    /// Those whose costs differ.
    pub factors: Vec<Factor<i64>>,
    /// The sum of the least costs.
    pub offset: i64,
    /// What a forbidden choice costs, which is more than any feasible solution does.
    pub penalty: i64,
}

impl Costs {
    pub fn of(graph: &FactorGraph) -> Self {
        const FORBIDDEN: i64 = i64::MAX;
        let (mut factors, mut offset, mut penalty) = (Vec::new(), 0, 1);
        let scaled = |cost: f64| match cost.is_finite() {
            true => graph.sense.sign() * graph.scale.apply(cost),
            false => FORBIDDEN,
        };
        for mut factor in graph.factors.iter().map(|factor| factor.map(scaled)) {
            let allowed = factor.costs.iter().copied().filter(|&cost| cost != FORBIDDEN);
            let (least, most) = (allowed.clone().min().unwrap_or(0), allowed.max().unwrap_or(0));
            factor
                .costs
                .iter_mut()
                .filter(|cost| **cost != FORBIDDEN)
                .for_each(|cost| *cost -= least);
            (offset, penalty) = (offset + least, penalty + most - least);
            factors.extend(factor.costs.iter().any(|&cost| cost != 0).then_some(factor));
        }
        let costs = factors.iter_mut().flat_map(|factor| &mut factor.costs);
        costs.for_each(|cost| *cost = penalty.min(*cost));
        Self { domains: Arc::clone(&graph.domains), factors, offset, penalty }
    }

    pub fn total(&self, solution: &[i32]) -> i64 {
        self.factors
            .iter()
            .map(|it| it.cost(&self.domains, |at| solution[at as usize] as u32))
            .sum()
    }

    /// For each variable and each of its values, what its factors would cost in this solution.
    pub fn rows(&self, solution: &[i32]) -> Vec<Vec<i64>> {
        let mut rows: Vec<_> = self.domains.iter().map(|&size| vec![0; size as usize]).collect();
        let mut shared = vec![0; rows.len()];
        for factor in &self.factors {
            for (place, &own) in factor.variables.iter().enumerate() {
                let row = &mut rows[own as usize];
                // With many colours, a look at each value would take long.
                if let (Shape::Equality, &[different, same]) = (&factor.shape, &factor.costs[..]) {
                    let other = solution[factor.variables[1 - place] as usize];
                    row.get_mut(other as usize)
                        .into_iter()
                        .for_each(|cost| *cost += same - different);
                    shared[own as usize] += different;
                    continue;
                }
                for (value, cost) in (0..).zip(row) {
                    let changed = |at| if at == own { value } else { solution[at as usize] as u32 };
                    *cost += factor.cost(&self.domains, changed);
                }
            }
        }
        for (row, shared) in rows.iter_mut().zip(shared) {
            row.iter_mut().for_each(|cost| *cost += shared);
        }
        rows
    }

    /// The most that one variable's factors can cost.
    pub fn highest_row(&self) -> i64 {
        let mut sums = vec![0; self.domains.len()];
        for factor in &self.factors {
            let most = factor.costs.iter().copied().fold(0, i64::max);
            factor.variables.iter().for_each(|&variable| sums[variable as usize] += most);
        }
        sums.into_iter().fold(0, i64::max)
    }

    pub fn has_tables(&self) -> bool {
        self.factors.iter().any(|it| it.shape == Shape::Table && it.variables.len() > 1)
    }

    /// True if the values are only names, as colours are.
    pub fn are_symmetric(&self) -> bool {
        self.domains.iter().all(|&size| size == self.domains[0])
            && self.factors.iter().all(|factor| factor.shape == Shape::Equality)
    }

    pub fn random(&self, stream: Stream) -> Vec<i32> {
        let mut random = Random::new(stream);
        self.domains.iter().map(|&size| random.below(size as usize) as i32).collect()
    }
}
