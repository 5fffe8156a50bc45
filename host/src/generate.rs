//! Instances that are made from a name.

use crate::{Instance, Problem};
use warpsearch_base::{Result, refuse};
use warpsearch_tables::Described;

pub const NAMES: &str =
    "tai50a, tai100a, qapN for any size N, p3000.1 to p7000.3, and ta001 to ta120";

/// A built-in instance: the QAPs `tai50a`, `tai100a` and `qapN` for any size N, the QUBOs
/// `p3000.1` to `p7000.3`, or the flow shops `ta001` to `ta120`.
pub fn generate(name: &str) -> Result<Instance> {
    match by_name(name) {
        Some(generated) => generated.map(|(problem, rest)| Instance::joined(problem, rest)),
        None => refuse!("`{name}` is not a built-in instance; those are {NAMES}"),
    }
}

/// `None` if the name is not one of ours.
pub fn by_name(name: &str) -> Option<Result<(Problem, Described)>> {
    fn widened(made: Option<Result<impl Into<Problem>>>) -> Option<Result<Problem>> {
        Some(made?.map(Into::into))
    }
    let problem = widened(warpsearch_qap::generate::by_name(name))
        .or_else(|| widened(warpsearch_quadratic::generate::by_name(name)))
        .or_else(|| widened(warpsearch_shop::generate::by_name(name)))?;
    let best_known = include_str!("../../instances/best-known.csv")
        .lines()
        .find_map(|line| line.strip_prefix(name)?.strip_prefix(',')?.parse().ok());
    Some(problem.map(|problem| (problem, Described { best_known, ..Described::new(name, ()) })))
}
