//! Makes the time limit and a signal hold whatever a run is doing.
//!
//! The run works on a thread of its own, and now and then leaves its best result here. If it does not
//! end when it should, the caller gets that result, and the thread ends by itself at its next check.

use crate::Observer;
use std::ops::ControlFlow;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use warpsearch_base::{Error, Outcome, Result, StopReason, Value};
use warpsearch_runtime::{Progress, Stage};

/// How often the caller's observer is called.
const PERIOD: Duration = Duration::from_millis(5);
/// A run may take this share of its time limit longer, and so many seconds for a busy machine.
const GRACE_SHARE: f64 = 0.04;
const GRACE_SECONDS: f64 = 0.06;
/// It may take so many seconds after the observer has stopped it.
const STOPPING_SECONDS: f64 = 0.6;
/// The waits for a GPU have deadlines of their own, and end with a note on any fault. They get so long for that.
const GPU_SECONDS: f64 = 2.0;
/// An observer that asks for the result waits so long for a new one.
const SNAPSHOT_PATIENCE: Duration = Duration::from_millis(50);
/// A run searches this many times as long as leaving its result takes, or for this share of its limit.
const SEARCH_PER_SNAPSHOT: f64 = 100.0;
const MOST_SHARE_BETWEEN_SNAPSHOTS: f64 = 0.25;
/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

pub enum Ending {
    Finished(Outcome),
    LeftBehind(Outcome),
}

#[derive(Default)]
struct State {
    fraction: f64,
    objective: Option<Value>,
    snapshot: Option<Outcome>,
    is_snapshot_wanted: bool,
    is_stopped: bool,
    has_gpu: bool,
    result: Option<Result<Outcome>>,
}

#[derive(Default)]
struct Board {
    state: Mutex<State>,
    changed: Condvar,
}

impl Board {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn post(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.lock());
        self.changed.notify_all();
    }

    /// It also ends when the run does.
    fn wait(&self, most: Duration, is_over: fn(&State) -> bool) -> MutexGuard<'_, State> {
        let goes_on = |state: &mut State| state.result.is_none() && !is_over(state);
        let waited = self.changed.wait_timeout_while(self.lock(), most, goes_on);
        waited.unwrap_or_else(PoisonError::into_inner).0
    }

    /// The run's observer.
    fn keep_current(
        &self,
        time_limit: Option<f64>,
    ) -> impl FnMut(&Progress<'_>) -> ControlFlow<()> {
        let (mut shown, mut next) = (None, 0.0);
        let longest = time_limit.map_or(f64::MAX, |limit| MOST_SHARE_BETWEEN_SNAPSHOTS * limit);
        move |progress| {
            let mut state = self.lock();
            (state.fraction, state.objective) = (progress.fraction, progress.objective);
            state.has_gpu = progress.stage == Stage::SearchingWithGpu;
            let (is_wanted, is_stopped) = (state.is_snapshot_wanted, state.is_stopped);
            drop(state);
            let news = Some((progress.objective, progress.stage));
            if is_wanted
                || (news != shown && (progress.seconds >= next || progress.stage == Stage::Ranking))
            {
                let (clock, snapshot) = (Instant::now(), progress.outcome());
                // The first has no solution to evaluate, but the run's start has evaluated one.
                let cost = clock.elapsed().as_secs_f64()
                    + if shown.is_none() { progress.seconds } else { 0.0 };
                (shown, next) = (news, progress.seconds + longest.min(SEARCH_PER_SNAPSHOT * cost));
                self.post(|state| {
                    (state.snapshot, state.is_snapshot_wanted) = (Some(snapshot), false)
                });
            }
            if is_stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    }

    fn fresh_snapshot(&self) -> Outcome {
        self.lock().is_snapshot_wanted = true;
        let state = self.wait(SNAPSHOT_PATIENCE, |state| !state.is_snapshot_wanted);
        let finished = state.result.as_ref().and_then(|result| result.as_ref().ok());
        finished
            .or(state.snapshot.as_ref())
            .cloned()
            .expect("the observer is called once there is one")
    }
}

pub fn guard(
    work: impl FnOnce(Observer<'_>) -> Result<Outcome> + Send + 'static,
    time_limit: Option<f64>,
    observer: Observer<'_>,
) -> Result<Ending> {
    let (board, clock) = (Arc::new(Board::default()), Instant::now());
    let shared = Arc::clone(&board);
    let on_its_thread = move || {
        let result = warpsearch_base::panics::caught(|| work(&mut shared.keep_current(time_limit)));
        shared.post(|state| state.result = Some(result.flatten()));
    };
    let builder = std::thread::Builder::new().name("search".into()).stack_size(STACK_BYTES);
    builder.spawn(on_its_thread).map_err(|error| Error::system(error).at("starting a thread"))?;
    let late = time_limit.map_or(f64::MAX, |limit| (1.0 + GRACE_SHARE) * limit + GRACE_SECONDS);
    let (mut end, mut reason) = (late, StopReason::Time);
    loop {
        let mut state = board.wait(PERIOD, |_| false);
        let seconds = clock.elapsed().as_secs_f64();
        if let Some(result) = state.result.take() {
            return result.map(Ending::Finished);
        }
        let is_late = seconds >= end + if state.has_gpu { GPU_SECONDS } else { 0.0 };
        if let Some(mut outcome) = state.snapshot.take_if(|_| is_late) {
            (state.is_stopped, outcome.stop_reason, outcome.seconds) = (true, reason, seconds);
            return Ok(Ending::LeftBehind(outcome));
        }
        let (objective, is_heard) =
            (state.objective, state.snapshot.is_some() && !state.is_stopped);
        let fraction = state.fraction.max(time_limit.map_or(0.0, |limit| seconds / limit)).min(1.0);
        drop(state);
        let snapshot = &|| board.fresh_snapshot();
        if is_heard
            && observer(&Progress::new((seconds, fraction), objective, Stage::Searching, snapshot))
                .is_break()
        {
            board.lock().is_stopped = true;
            (end, reason) = (
                end.min(clock.elapsed().as_secs_f64() + STOPPING_SECONDS),
                StopReason::Interrupted,
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::mpsc::channel;

    /// A run that finds 7, and is then deaf until the caller has its result.
    fn deaf_run(time_limit: Option<f64>, verdict: ControlFlow<()>) -> StopReason {
        let ((wake, woken), (tell, told)) = (channel::<()>(), channel());
        let work = move |observer: Observer<'_>| {
            let snapshot = &|| Outcome::new(Value::Integer(7));
            let progress = Progress::new((0.0, 0.0), None, Stage::Searching, snapshot);
            _ = observer(&progress);
            _ = woken.recv();
            tell.send(observer(&progress)).unwrap();
            Ok(Outcome::new(Value::Integer(0)))
        };
        let Ok(Ending::LeftBehind(outcome)) = guard(work, time_limit, &mut |_| verdict) else {
            panic!("it waited for the run")
        };
        drop(wake);
        assert!(outcome.objective == Value::Integer(7) && told.recv().unwrap().is_break());
        outcome.stop_reason
    }

    #[test]
    fn a_run_that_checks_nothing_is_left_behind_with_its_best() {
        assert_eq!(deaf_run(Some(0.001), ControlFlow::Continue(())), StopReason::Time);
        assert_eq!(deaf_run(None, ControlFlow::Break(())), StopReason::Interrupted);
    }
}
