//! The public ways to solve.

use crate::problem::CATALOGUES;
use crate::{Problem, Progress};
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use warpsearch_base::{Options, Outcome, Result, refuse};
use warpsearch_family::Observer;
use warpsearch_family::exact::finish::EXACT;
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
    // A panic of the caller's own ends the run in good order, and then goes on.
    let mut callers_panic = None;
    let result = solve_in(&Isolated::ALONE, problem, options, &mut |progress| {
        panic::catch_unwind(AssertUnwindSafe(|| observer(progress))).unwrap_or_else(|panic| {
            callers_panic = Some(panic);
            ControlFlow::Break(())
        })
    });
    callers_panic.map_or(result, |panic| panic::resume_unwind(panic))
}

/// This process's part of a run that may span several.
pub(crate) fn solve_in(
    transport: &dyn Transport,
    problem: &Problem,
    options: &Options,
    observer: Observer<'_>,
) -> Result<Outcome> {
    let listed = CATALOGUES.iter().flat_map(|catalogue| (catalogue.methods)());
    let names: std::collections::BTreeSet<_> = listed.chain([EXACT]).collect();
    if let Some(unknown) = options.without.iter().find(|name| !names.contains(name.as_str())) {
        let names = Vec::from_iter(names).join(", ");
        refuse!("`{unknown}` is no method of auto; these are: {names}");
    }
    warpsearch_family::solve_in(transport, problem.family(), || problem.copy(), options, observer)
}
