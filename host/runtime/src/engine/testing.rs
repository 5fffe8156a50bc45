//! A run for the test of one method.

use super::halt::Flow;
use super::run::Run;
use crate::transport::Isolated;
use crate::{Glimpse, Report, Settings};
use std::ops::ControlFlow;
use warpsearch_base::StopReason;
use warpsearch_base::hardware::Hardware;
use warpsearch_base::merit::Judge;

/// With seed 1.
pub fn with_run(
    problem: &dyn Judge,
    starts: u64,
    steps: u64,
    test: impl FnOnce(&mut Run<'_>) -> Flow<()>,
) -> Report {
    let hardware = Hardware { threads: Some(1), starts: Some(starts), ..Hardware::default() };
    let settings = Settings { iterations: Some(steps), ..Settings::new(hardware, 1) };
    let mut observer = |_: &Glimpse<'_>| ControlFlow::Continue(());
    let mut run = Run::new(&Isolated::ALONE, problem, &settings, &mut observer).unwrap();
    run.plan_searches(starts);
    assert!(test(&mut run).is_ok(), "the run was halted");
    run.finish(Ok(StopReason::Converged)).map_err(|failure| failure.error).unwrap()
}

/// For tests that make their costs up.
#[cfg(test)]
pub struct Anything;

#[cfg(test)]
impl Judge for Anything {
    fn sense(&self) -> warpsearch_base::Sense {
        warpsearch_base::Sense::Minimize
    }

    fn any_solution(&self) -> Vec<i32> {
        vec![0, 1, 2]
    }

    fn check(&self, _: &[i32]) -> warpsearch_base::Result<()> {
        Ok(())
    }

    fn objective(&self, _: &[i32]) -> warpsearch_base::Value {
        warpsearch_base::Value::Integer(0)
    }
}
