//! What `auto` does on a model with constraints. One with no rows, or whose rows only forbid pairs,
//! gets the methods for QUBO.

use super::core::{self, Searcher};
use super::duals::DualBoard;
use super::presolve::digits::Digits;
use super::presolve::integers::IntegerModel;
use super::presolve::lowering::Lowered;
use super::presolve::row::Row;
use super::{assignment, dives, jump, multilevel, repair};
use crate::qubo::energy::Energy;
use crate::qubo::half_sums::{self, HalfSums};
use crate::qubo::subset_sum::SubsetSum;
use std::rc::Rc;
use warpsearch_runtime::engine::{Coded, Listing, Method, Opened, Prospect, Run, Site};

pub fn methods<'a>() -> Vec<Listing<'a, Model<'a>>> {
    vec![
        Listing::special(
            "assignment",
            Site::Host,
            |model| assignment::suits(model.integers),
            |run, model| assignment::open(run, model.integers),
        ),
        Listing::special(
            "coarsening",
            Site::Host,
            |model| model.binary.and_then(|(lowered, energy)| multilevel::suits(lowered, energy)),
            open_multilevel,
        ),
        Listing::general(
            "jump",
            |_| Some(jump::PROSPECT),
            |run, model| jump::open(run, model.integers),
        ),
        Listing::general(
            "repair",
            |model| {
                model.binary.map(|(lowered, _)| repair::suits(lowered, model.integers.is_linear()))
            },
            open_repair,
        ),
        Listing::special(
            "core",
            Site::Host,
            |model| model.core_searcher.and(core::suits(model.integers)),
            |_, model| {
                model
                    .core_searcher
                    .map_or(Ok(None), |searcher| core::open(model.integers, &model.duals, searcher))
            },
        ),
        Listing::special(
            "dives",
            Site::Host,
            |model| dives::suits(model.integers),
            |run, model| dives::open(run, model.integers, &model.duals),
        ),
        Listing::special("half-sums", Site::Host, has_few_equations, open_half_sums),
    ]
}

pub struct Model<'a> {
    pub integers: &'a IntegerModel,
    /// See [`super::presolve::reduction::Reduced::equations`].
    pub equations: Option<&'a [Row]>,
    /// The same over binary digits, if its rows are linear and its ranges narrow.
    pub binary: Option<(&'a Lowered, &'a Energy)>,
    /// A core has no core of its own.
    pub core_searcher: Option<Searcher>,
    pub duals: DualBoard,
}

fn in_digits<'a>(method: Box<dyn Method + 'a>, digits: &Digits) -> Box<dyn Method + 'a> {
    Box::new(Coded { method, code: Rc::new(digits.clone()) })
}

fn open_repair<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let Some((lowered, energy)) = model.binary else { return Ok(None) };
    Ok(repair::open(run, lowered, energy)?.map(|method| in_digits(method, &lowered.digits)))
}

fn open_multilevel<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let Some((lowered, energy)) = model.binary else { return Ok(None) };
    Ok(multilevel::open(run, lowered, energy)?.map(|method| in_digits(method, &lowered.digits)))
}

fn subset_sum(model: &Model<'_>) -> Option<SubsetSum> {
    let (lowered, energy) = model.binary?;
    let equations: Vec<Row> = model.equations?.iter().map(|row| lowered.digits.row(row)).collect();
    SubsetSum::of_equations(&equations, energy.size())
}

fn has_few_equations(model: &Model<'_>) -> Option<Prospect> {
    subset_sum(model).map(|_| half_sums::PROSPECT)
}

fn open_half_sums<'a>(_: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let parts = subset_sum(model).zip(model.binary);
    Ok(parts
        .map(|(sum, (lowered, energy))| in_digits(HalfSums::boxed(energy, sum), &lowered.digits)))
}
