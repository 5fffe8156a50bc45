//! Threads that take instances in their order. The caller's is one of them, and also keeps watch.

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};
use warpsearch_base::Result;
use warpsearch_base::panics::caught;
use warpsearch_runtime::backend::{Cpu, IsOver};

/// Between two calls of the watcher.
const PATIENCE: Duration = Duration::from_millis(5);

/// It hears how many instances have been begun. `Break` interrupts the batch, and `Continue(false)`
/// leaves the rest of them to someone else.
pub type Watcher<'a> = &'a mut dyn FnMut(usize) -> ControlFlow<(), bool>;

/// The results up to the first instance that was left, or else the first error.
pub fn each<T: Send + Sync>(
    cpu: &Cpu,
    indices: Range<usize>,
    is_interrupted: &AtomicBool,
    watcher: Watcher<'_>,
    work: impl Fn(usize, IsOver<'_>) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let results: Vec<OnceLock<Result<T>>> = indices.clone().map(|_| OnceLock::new()).collect();
    let (next, is_closed) = (AtomicUsize::new(indices.start), AtomicBool::new(false));
    let take_all = |is_over: IsOver<'_>| {
        while !is_closed.load(Relaxed) {
            let index = next.fetch_add(1, Relaxed);
            let Some(place) = results.get(index - indices.start) else { break };
            let result = caught(|| work(index, is_over)).flatten();
            is_closed.fetch_or(result.is_err(), Relaxed);
            _ = place.set(result.map_err(|error| error.at(format!("instance {index}"))));
            is_over();
        }
    };
    let mut next_look = Instant::now() + PATIENCE;
    let mut watch = || {
        if Instant::now() >= next_look && !is_interrupted.load(Relaxed) {
            match watcher(next.load(Relaxed).min(indices.end)) {
                ControlFlow::Break(()) => is_interrupted.store(true, Relaxed),
                ControlFlow::Continue(goes_on) => _ = is_closed.fetch_or(!goes_on, Relaxed),
            }
            next_look = Instant::now() + PATIENCE;
        }
        is_interrupted.load(Relaxed)
    };
    let helpers = cpu.threads().min(indices.len()).saturating_sub(1);
    if helpers == 0 {
        take_all(&mut watch);
    } else {
        let (busy, caller) = (AtomicUsize::new(helpers), std::thread::current());
        let help = |_| {
            take_all(&mut || is_interrupted.load(Relaxed));
            busy.fetch_sub(1, Relaxed);
            caller.unpark();
        };
        cpu.meanwhile(helpers, help, || {
            take_all(&mut watch);
            while busy.load(Relaxed) > 0 {
                std::thread::park_timeout(PATIENCE);
                watch();
            }
        });
    }
    results.into_iter().map_while(OnceLock::into_inner).collect()
}
