//! What a run on the CPU and its partner on the GPU share.

use super::incumbent::Individual;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Where a method does its work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    /// In kernels, on a CPU or a GPU.
    Kernel,
    /// On the CPU only.
    Host,
}

/// How far the main run has come.
#[derive(Clone, Copy, Default)]
pub struct Headway {
    pub seconds: f64,
    /// Of its budget.
    pub fraction: f64,
    pub searches: u64,
}

pub struct Link {
    /// Each side has searches of its own, and they share what they find.
    pub cooperates: bool,
    best: Mutex<Individual>,
    floor: AtomicI64,
    headway: Mutex<Headway>,
    /// One side has ended the run, and the other must follow.
    pub is_over: Arc<AtomicBool>,
    /// See [`crate::backend::Cpu::feeds_gpu`]. It is the main run's.
    pub feeds_gpu: Arc<AtomicBool>,
    /// The partner has begun to open a GPU.
    pub has_gpu: AtomicBool,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Link {
    pub fn new(cooperates: bool, feeds_gpu: Arc<AtomicBool>) -> Self {
        let (best, headway, is_over, has_gpu) = Default::default();
        Self {
            cooperates,
            best,
            floor: AtomicI64::new(i64::MIN),
            headway,
            is_over,
            feeds_gpu,
            has_gpu,
        }
    }

    /// Leaves `own` here if it is better, and returns what is here if that is.
    pub fn exchange_best(&self, own: &Individual) -> Option<Individual> {
        let mut shared = locked(&self.best);
        if own.cost < shared.cost {
            shared.clone_from(own);
        }
        (shared.cost < own.cost).then(|| shared.clone())
    }

    /// The higher of the two sides' lower bounds.
    pub fn exchange_floor(&self, own: i64) -> i64 {
        self.floor.fetch_max(own, Ordering::Relaxed).max(own)
    }

    pub fn report(&self, headway: Headway) {
        *locked(&self.headway) = headway;
    }

    pub fn headway(&self) -> Headway {
        *locked(&self.headway)
    }

    pub fn end(&self) {
        self.is_over.store(true, Ordering::Relaxed);
    }

    pub fn has_ended(&self) -> bool {
        self.is_over.load(Ordering::Relaxed)
    }
}
