//! A run for the test of one method.

use super::halt::Flow;
use super::run::Run;
use crate::merit::Judge;
use crate::transport::Isolated;
use crate::{Options, Outcome, Progress, StopReason};
use std::ops::ControlFlow;

/// With seed 1.
pub fn with_run(
    problem: &dyn Judge,
    starts: u64,
    steps: u64,
    test: impl FnOnce(&mut Run<'_>) -> Flow<()>,
) -> Outcome {
    let (seed, iterations) = (Some(1), Some(steps));
    let options =
        Options { seed, threads: Some(1), starts: Some(starts), iterations, ..Options::default() };
    let mut observer = |_: &Progress<'_>| ControlFlow::Continue(());
    let mut run = Run::new(&Isolated::ALONE, problem, &options, &mut observer).unwrap();
    run.plan_searches(starts);
    assert!(test(&mut run).is_ok(), "the run was halted");
    run.finish(Ok(StopReason::Converged)).unwrap()
}
