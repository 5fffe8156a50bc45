//! What `auto` does on a model with constraints. One with no rows, or whose rows only forbid pairs,
//! gets the methods for QUBO.

use super::presolve::lowering::Lowered;
use super::repair;
use crate::engine::{Listing, Opened, Prospect, Run, Site};
use crate::methods::qubo::energy::Energy;
use crate::methods::qubo::half_sums;
use crate::methods::qubo::half_sums::HalfSums;
use crate::methods::qubo::subset_sum::SubsetSum;

pub fn methods<'a>() -> Vec<Listing<'a, Model<'a>>> {
    vec![
        Listing::general(
            "repair",
            |_| Some(repair::PROSPECT),
            |run, model| repair::open(run, model.lowered, model.energy),
        ),
        Listing::special("half-sums", Site::Host, has_few_equations, open_half_sums),
    ]
}

pub struct Model<'a> {
    pub lowered: &'a Lowered,
    pub energy: &'a Energy,
}

fn subset_sum(model: &Model<'_>) -> Option<SubsetSum> {
    SubsetSum::of_equations(model.lowered.equations.as_ref()?, model.energy.size())
}

fn has_few_equations(model: &Model<'_>) -> Option<Prospect> {
    subset_sum(model).map(|_| half_sums::PROSPECT)
}

fn open_half_sums<'a>(_: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    Ok(subset_sum(model).map(|sum| HalfSums::boxed(model.energy, sum)))
}
