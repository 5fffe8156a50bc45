//! Why a continuous variable is not taken.

use super::analysis::Given;
use warpsearch_base::Error;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// Nothing stops it from improving the objective.
    Unbounded,
    /// It is a factor of a product.
    Product,
    /// In this row its coefficient differs in size from that of another.
    Unequal(usize),
    /// This row divides by its coefficient, and that leaves no short decimal.
    Inexact(usize),
    /// It lies in too many rows that each have too many, or on a cycle that may halve the steps.
    Tangled,
    /// Its values lie beyond what a search can count.
    Huge,
}

/// The variable's number, and the reason.
pub type Refusal = (u32, Obstacle);

pub fn explain(given: &Given, (variable, obstacle): Refusal) -> Error {
    let (name, row) =
        (&given.variables[variable as usize].name, |at: usize| &given.constraints[at].name);
    let cause = match obstacle {
        Obstacle::Unbounded => {
            return Error::input(format!(
                "variable `{name}` is continuous, and improves the objective without end; give it a bound"
            ));
        }
        Obstacle::Product => "stands in a product, so its best value may be any number".into(),
        Obstacle::Unequal(at) => format!(
            "shares constraint `{}` with another at a different coefficient, so its best value may be any fraction",
            row(at)
        ),
        Obstacle::Inexact(at) => format!("constraint `{}` gives it values with too many decimal places to search", row(at)),
        Obstacle::Tangled => "its constraints are neither differences nor the balances of a network, so its best value may be any fraction".into(),
        Obstacle::Huge => "its values are too large to search".into(),
    };
    Error::input(format!(
        "variable `{name}` is continuous, and {cause}; declare it an integer, or use a MIP solver such as HiGHS or SCIP"
    ))
}
