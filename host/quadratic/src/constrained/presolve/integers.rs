//! A constrained model in whole numbers, whose cost is minimised.

use super::row::Row;
use crate::problem::Bounds;
use warpsearch_base::merit::Judge;
use warpsearch_base::{Result, Sense, Value};
use warpsearch_kernels::qubo::INFEASIBLE;

#[derive(Clone, Debug)]
pub struct IntegerModel {
    pub variables: Vec<Bounds>,
    /// Its bounds mean nothing.
    pub cost: Row,
    pub rows: Vec<Row>,
}

impl IntegerModel {
    pub fn size(&self) -> usize {
        self.variables.len()
    }

    /// Those of the rows and of the cost.
    pub fn entries(&self) -> usize {
        self.rows.iter().map(Row::entries).sum::<usize>() + self.cost.entries()
    }

    pub fn has_linear_rows(&self) -> bool {
        self.rows.iter().all(|row| row.products.is_empty())
    }

    pub fn is_linear(&self) -> bool {
        self.cost.products.is_empty() && self.has_linear_rows()
    }

    /// Each variable's linear cost.
    pub fn linear_costs(&self) -> Vec<i64> {
        let mut costs = vec![0; self.size()];
        self.cost.terms.iter().for_each(|&(variable, cost)| costs[variable as usize] = cost);
        costs
    }

    /// The cost of each variable's square.
    pub fn square_costs(&self) -> Vec<i64> {
        let mut costs = vec![0; self.size()];
        let squares = self.cost.products.iter().filter(|term| term.0 == term.1);
        squares.for_each(|&(variable, _, cost)| costs[variable as usize] = cost);
        costs
    }

    /// Whether each variable is a factor of any product.
    pub fn in_products(&self) -> Vec<bool> {
        let mut is_factor = vec![false; self.size()];
        for &(i, j, _) in self.rows.iter().chain([&self.cost]).flat_map(|row| &row.products) {
            (is_factor[i as usize], is_factor[j as usize]) = (true, true);
        }
        is_factor
    }

    /// In how many rows each variable has a linear term.
    pub fn uses(&self) -> Vec<u32> {
        let mut uses = vec![0; self.size()];
        self.rows.iter().flat_map(|row| &row.terms).for_each(|term| uses[term.0 as usize] += 1);
        uses
    }

    /// What a run compares solutions by: the cost, or else how far the rows are broken.
    pub fn rank(&self, values: &[i32]) -> i64 {
        match self.rows.iter().map(|row| row.violation(values)).sum() {
            0 => self.cost.activity(values),
            violation => INFEASIBLE + violation,
        }
    }
}

impl Judge for IntegerModel {
    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    fn any_solution(&self) -> Vec<i32> {
        self.variables.iter().map(|bounds| bounds.lower as i32).collect()
    }

    fn check(&self, _: &[i32]) -> Result<()> {
        Ok(())
    }

    fn objective(&self, solution: &[i32]) -> Value {
        Value::Integer(self.cost.activity(solution))
    }

    fn violated(&self, solution: &[i32]) -> Vec<String> {
        self.rows.iter().filter(|row| row.violation(solution) > 0).map(|_| String::new()).collect()
    }
}
