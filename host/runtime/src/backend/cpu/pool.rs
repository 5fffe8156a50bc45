//! The CPU's threads, which are kept from one run to the next.

use rayon::ThreadPool;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use warpsearch_base::panics::POOL_THREAD;
use warpsearch_base::{Error, Result};

pub struct Pool {
    all: ThreadPool,
    /// On all of their cores but the last.
    one_fewer: OnceLock<Option<ThreadPool>>,
}

impl Pool {
    /// All threads, or one fewer.
    pub fn with(&self, threads: usize) -> &ThreadPool {
        let all = self.all.current_num_threads();
        let fewer =
            (threads < all).then(|| self.one_fewer.get_or_init(|| start(all - 1, all).ok()));
        fewer.and_then(Option::as_ref).unwrap_or(&self.all)
    }
}

struct Kept {
    /// A forked child inherits the pool, but not its threads.
    process: u32,
    pool: Arc<Pool>,
}

static KEPT: Mutex<Option<Kept>> = Mutex::new(None);

/// The last run's pool if it has this size, else a new one.
pub fn of(threads: usize) -> Result<Arc<Pool>> {
    let (mut kept, process) =
        (KEPT.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    // Dropping a parent's pool would try to wake threads that are not there.
    std::mem::forget(kept.take_if(|kept| kept.process != process));
    kept.take_if(|kept| kept.pool.all.current_num_threads() != threads);
    if kept.is_none() {
        let pool = Pool { all: start(threads, threads)?, one_fewer: OnceLock::new() };
        *kept = Some(Kept { process, pool: Arc::new(pool) });
    }
    Ok(Arc::clone(&kept.as_ref().expect("it was just made").pool))
}

/// If the process has just so many `cores`, each thread gets its own. They sleep between slices, and a scheduler
/// may otherwise take them for light work and put them all on one.
fn start(threads: usize, cores: usize) -> Result<ThreadPool> {
    let cores = core_affinity::get_core_ids().filter(|ids| ids.len() == cores);
    let pin = move |thread: usize| {
        if let Some(cores) = &cores {
            core_affinity::set_for_current(cores[thread]);
        }
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .thread_name(|_| POOL_THREAD.into())
        .num_threads(threads)
        .start_handler(pin)
        .build();
    pool.map_err(|error| Error::system(error).at("starting threads"))
}
