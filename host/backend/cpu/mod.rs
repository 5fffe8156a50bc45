//! The CPU back end: a search per thread at a time, with SIMD lanes.

mod team;
mod vectors;

pub use team::{Arrays, Level, Vectorized, simd_levels};

use super::{Batch, Buffer, Program};
use crate::{Error, Options, Result, limits};
use rayon::prelude::*;
use std::sync::Arc;
use std::time::{Duration, Instant};
use warpsearch_kernels::{LINE, Layout, Order, State, Status};

/// Element operations between two looks at the clock: some tens of microseconds.
const FUEL: i64 = 1 << 20;
/// More resident searches per thread would only crowd the cache.
const SEARCHES_PER_THREAD: usize = 32;

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// With as many threads as cores, each gets its own. They sleep between slices, and a scheduler
/// may otherwise take them for light work and put them all on one.
fn start_threads(threads: usize) -> Result<rayon::ThreadPool> {
    let cores = core_affinity::get_core_ids().filter(|cores| cores.len() == threads);
    let pin = move |thread: usize| {
        if let Some(cores) = &cores {
            core_affinity::set_for_current(cores[thread]);
        }
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).start_handler(pin).build();
    pool.map_err(|error| Error::system(error).at("starting threads"))
}

#[derive(Clone)]
pub struct Cpu {
    level: Level,
    threads: usize,
    pool: Option<Arc<rayon::ThreadPool>>,
}

impl Cpu {
    pub fn new(options: &Options) -> Result<Self> {
        let threads = options.threads.unwrap_or_else(cores);
        let pool = (threads > 1).then(|| start_threads(threads)).transpose()?;
        Ok(Self { level: Level::choose(options.simd)?, threads, pool: pool.map(Arc::new) })
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    pub fn has_vectors(&self) -> bool {
        !matches!(self.level, Level::Scalar)
    }

    pub fn vectorize(&self, work: impl Vectorized) {
        self.level.vectorize(work);
    }

    /// Does `work` on every item, on all threads.
    pub fn for_each<I: Send>(&self, items: Vec<I>, work: impl Fn(I) + Send + Sync) {
        match &self.pool {
            Some(pool) if items.len() > 1 => {
                pool.install(|| items.into_par_iter().with_max_len(1).for_each(work));
            }
            _ => items.into_iter().for_each(work),
        }
    }

    /// Makes room for up to `searches` searches, or for all of them if they must run `together`.
    pub fn open(&self, program: &Program, searches: u64, together: bool) -> Result<CpuBatch> {
        let (lines, mut searches) =
            (program.layout.state_lines + program.layout.staged_lines, searches as usize);
        if together {
            limits::fit_in_memory((lines * LINE).saturating_mul(searches), 1, "this run")?;
        } else {
            let per_thread = ((256 << 20) / (lines * LINE)).clamp(1, SEARCHES_PER_THREAD);
            searches = limits::fit_in_memory(
                lines * LINE,
                searches.min(self.threads * per_thread),
                "one search",
            )?;
        }
        let slots = (0..searches).map(|_| Buffer::zeroed(lines)).collect();
        Ok(CpuBatch { cpu: self.clone(), program: program.clone(), slots, first: 0, live: 0 })
    }
}

pub struct CpuBatch {
    cpu: Cpu,
    program: Program,
    /// Each search's state, and after it its staged arrays.
    slots: Vec<Buffer>,
    first: u64,
    live: usize,
}

fn status(slot: &Buffer) -> Status {
    Status::from_words(slot.array(Layout::STATUS).try_into().expect("a status is eight words"))
}

impl Batch for CpuBatch {
    fn capacity(&self) -> usize {
        self.slots.len()
    }

    fn restart(&mut self, first: u64, starts: &[Vec<i32>]) -> Result<()> {
        (self.first, self.live) = (first, starts.len());
        for slot in &mut self.slots[..self.live] {
            slot.array_mut(Layout::STATUS).copy_from_slice(&Status::FRESH.words());
        }
        self.write(self.program.layout.best, starts)
    }

    fn advance(&mut self, order: &Order, slice: Duration) -> Result<()> {
        let (program, level, order) =
            (&self.program, self.cpu.level, Order { fuel: FUEL, ..*order });
        let numbered = (self.first..).zip(&mut self.slots[..self.live]);
        let busy: Vec<_> = numbered.filter(|(_, slot)| !status(slot).fulfils(&order)).collect();
        let turn = slice / busy.len().div_ceil(self.cpu.threads).max(1) as u32;
        self.cpu.for_each(busy, |(number, slot)| {
            let deadline = Instant::now() + turn;
            loop {
                let arrays = Arrays::new(&program.inputs, slot, program.layout.state_lines);
                // SAFETY: `Cpu::open` sized the slot from the program's layout.
                unsafe { program.kernel.run_on_cpu(level, arrays, &order, number) };
                if status(slot).fulfils(&order) || Instant::now() >= deadline {
                    break;
                }
            }
        });
        Ok(())
    }

    fn statuses(&self) -> Vec<Status> {
        self.slots[..self.live].iter().map(status).collect()
    }

    fn read(&mut self, slot: usize, array: State<i32>, length: usize) -> Result<Vec<i32>> {
        Ok(self.slots[slot].array(array)[..length].to_vec())
    }

    fn write(&mut self, array: State<i32>, rows: &[Vec<i32>]) -> Result<()> {
        for (slot, row) in self.slots.iter_mut().zip(rows) {
            slot.array_mut(array)[..row.len()].copy_from_slice(row);
        }
        Ok(())
    }
}
