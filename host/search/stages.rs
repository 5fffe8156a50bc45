//! `auto` as a list of stages, each a function of the state that they share.

use super::{Flow, Run};
use crate::StopReason;

/// A stage's name, and what it does.
pub struct Stage<State>(pub &'static str, pub fn(&mut State, &mut Run<'_>) -> Flow<()>);

/// Runs the `opening` stages once, and then the `cycle` until a stop rule is met.
pub fn run_stages<State>(
    state: &mut State,
    run: &mut Run<'_>,
    opening: &[Stage<State>],
    cycle: &[Stage<State>],
) -> Flow<StopReason> {
    run_once(state, run, opening)?;
    loop {
        run_once(state, run, cycle)?;
    }
}

pub fn run_once<State>(state: &mut State, run: &mut Run<'_>, stages: &[Stage<State>]) -> Flow<()> {
    for Stage(name, stage) in stages {
        let steps = run.steps();
        stage(state, run)?;
        if run.steps() > steps {
            log::debug!(
                "{:.3} s: {name}: {}",
                run.seconds(),
                run.units().objective(run.best().cost)
            );
        }
    }
    Ok(())
}

/// How a count grows from one cycle to the next.
#[derive(Clone, Copy)]
pub struct Growth {
    numerator: u64,
    denominator: u64,
    cap: u64,
}

impl Growth {
    /// The default cap only keeps products from overflowing.
    pub const fn by(numerator: u64, denominator: u64) -> Self {
        Self { numerator, denominator, cap: 1 << 30 }
    }

    pub const fn up_to(self, cap: u64) -> Self {
        Self { cap, ..self }
    }

    pub fn apply(self, count: &mut u64) {
        *count = (*count * self.numerator / self.denominator).min(self.cap);
    }
}

/// Gives a test of one stage a run of its own, with seed 1.
#[cfg(test)]
pub fn with_run(
    problem: &crate::Problem,
    starts: u64,
    steps: u64,
    test: impl FnOnce(&mut Run<'_>) -> Flow<()>,
) {
    use crate::transport::Isolated;
    let options = crate::Options {
        seed: Some(1),
        starts: Some(starts),
        iterations: Some(steps),
        ..Default::default()
    };
    let setting = super::partner::Setting::alone(&Isolated::ALONE, std::time::Instant::now());
    let mut observer = |_: &crate::Progress<'_>| std::ops::ControlFlow::Continue(());
    let mut run = Run::new(setting, problem, &options, &mut observer).unwrap();
    assert!(test(&mut run).is_ok(), "the stage was halted");
}
