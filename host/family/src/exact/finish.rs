//! The exact method of `auto`. It goes before presolve, which may round.

use super::enumerate::{Effort, best_solutions, work_for};
use crate::Family;
use warpsearch_runtime::engine::{Flow, Run};

pub const EXACT: &str = "exact";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proof {
    Optimal,
    Infeasible,
}

/// Gives the run the best solution of a small problem. `None` if the other methods must search.
pub fn try_to_prove(
    run: &mut Run<'_>,
    problem: &dyn Family,
    effort: Effort,
) -> Flow<Option<Proof>> {
    if !run.is_auto() || run.settings().leaves_out(EXACT) || work_for(problem, effort).is_none() {
        return Ok(None);
    }
    let proof = run.dispensable(EXACT, |run| {
        let mut halt = Ok(());
        let ranked = best_solutions(problem, 1, effort, &mut |better| {
            better.into_iter().for_each(|solution| run.offer_answer(solution));
            halt = run.check();
            // Half of a time limit stays for the other methods.
            halt.is_ok() && run.has_time_for(run.seconds())
        });
        halt?;
        let Some(ranked) = ranked else { return Ok(None) };
        ranked.iter().for_each(|best| run.offer_answer(best));
        if problem.is_proof(&ranked) {
            run.declare_enumerated();
        }
        Ok(Some(if ranked.is_empty() { Proof::Infeasible } else { Proof::Optimal }))
    })?;
    Ok(proof.flatten())
}
