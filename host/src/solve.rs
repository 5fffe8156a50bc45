//! The public ways to solve.

use crate::problem::CATALOGUES;
use crate::{Problem, Progress};
use std::ops::ControlFlow;
use warpsearch_base::{Options, Outcome, Result, refuse};
use warpsearch_family::exact::finish::EXACT;
use warpsearch_family::many::{self, BatchObserver, Member};
use warpsearch_family::{Observer, with_callers_panic};
use warpsearch_runtime::transport::{Isolated, Transport};

/// Searches for the best solution within the options' budget.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome> {
    solve_with(problem, options, |_| ControlFlow::Continue(()))
}

/// Like [`solve`], and calls `observer` many times a second. It can end the run with `Break`.
pub fn solve_with(
    problem: &Problem,
    options: &Options,
    mut observer: impl FnMut(&Progress<'_>) -> ControlFlow<()>,
) -> Result<Outcome> {
    with_callers_panic(&mut observer, |observer| {
        solve_in(&Isolated::ALONE, problem, options, observer)
    })
}

/// Solves many problems, and gives their outcomes in the same order. Small QUBOs and QAPs take
/// microseconds each, and share a GPU's launches.
///
/// The options hold for each problem, with two exceptions: `time_limit` is for all of them together, and
/// `initial` has one start for each, or none. Unless a time runs out, an answer depends only on its
/// problem and the seed. An error names its problem by the index, from 0.
///
/// ```
/// use warpsearch::{Options, Problem, Qubo, Value};
///
/// let qubo = |reward| Qubo::new(2, vec![(0, 0, reward), (0, 1, 9.0), (1, 1, -2.0)], 0.0).map(Problem::from);
/// let outcomes = warpsearch::solve_many(&[qubo(-1.0)?, qubo(-3.0)?], &Options::default())?;
/// assert_eq!([outcomes[0].objective, outcomes[1].objective], [-2, -3].map(Value::Integer));
/// # Ok::<(), warpsearch::Error>(())
/// ```
pub fn solve_many(problems: &[Problem], options: &Options) -> Result<Vec<Outcome>> {
    let members: Vec<_> = problems.iter().map(|problem| problem as &dyn Member).collect();
    solve_members(&members, &[], options, &mut |_, _| ControlFlow::Continue(()))
}

/// `targets` has one for each, or none.
pub fn solve_members(
    members: &[&dyn Member],
    targets: &[f64],
    options: &Options,
    observer: BatchObserver<'_>,
) -> Result<Vec<Outcome>> {
    check_methods(options)?;
    many::solve_many(members, targets, options, observer)
}

/// This process's part of a run that may span several.
pub(crate) fn solve_in(
    transport: &dyn Transport,
    problem: &Problem,
    options: &Options,
    observer: Observer<'_>,
) -> Result<Outcome> {
    check_methods(options)?;
    warpsearch_family::solve_in(
        transport,
        problem.family(),
        || problem.to_family(),
        options,
        observer,
    )
}

fn check_methods(options: &Options) -> Result<()> {
    if options.without.is_empty() {
        return Ok(());
    }
    let listed = CATALOGUES.iter().flat_map(|catalogue| (catalogue.methods)());
    let names: std::collections::BTreeSet<_> = listed.chain([EXACT]).collect();
    if let Some(unknown) = options.without.iter().find(|name| !names.contains(name.as_str())) {
        let names = Vec::from_iter(names).join(", ");
        refuse!("`{unknown}` is no method of auto; these are: {names}");
    }
    Ok(())
}
