//! QUBO and the models with constraints as built-in problems.

mod constrained;
pub mod qubo;

use warpsearch_family::SolutionTable;
use warpsearch_tables::Described;

/// Up to this many variables, the exact search's bounds often suffice.
const MOST_EXACT_VARIABLES: usize = 30;

fn values_table(names: &Described, solution: &[i32]) -> SolutionTable {
    let row = |(item, value): (usize, &i32)| vec![names.item_name(item), value.to_string()];
    (vec!["variable", "value"], solution.iter().enumerate().map(row).collect())
}
