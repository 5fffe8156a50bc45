//! One run's time, or its counts on the simulator.

use warpsearch_base::{Options, Outcome, Result};
use warpsearch_family::{Family, solve};
use warpsearch_runtime::backend::{Counts, simulator_counts};

/// The median of `repeats` runs after a warm-up, by the time in kernels and else by the whole
/// time. Its start-up is that of the warm-up, since the later runs have none.
pub fn timed(problem: &dyn Family, options: &Options, repeats: u16) -> Result<Outcome> {
    let warm_up = solve(problem, options)?;
    let mut runs = (0..repeats).map(|_| solve(problem, options)).collect::<Result<Vec<_>>>()?;
    runs.sort_by(|a, b| {
        a.usage.kernels.total_cmp(&b.usage.kernels).then(a.seconds.total_cmp(&b.seconds))
    });
    let Some(mut median) = runs.into_iter().nth(usize::from(repeats / 2)) else {
        return Ok(warm_up);
    };
    median.usage.startup = warm_up.usage.startup;
    Ok(median)
}

/// Only for a simulated device.
pub fn counted(run: impl FnOnce() -> Result<Outcome>) -> Result<(Outcome, Counts)> {
    let before = simulator_counts().unwrap_or_default();
    let outcome = run()?;
    Ok((outcome, simulator_counts().unwrap_or_default().since(before)))
}
