//! The CPU back end: a search per thread at a time, with SIMD lanes.

mod bytes;
mod pool;
mod team;
mod vectors;
mod workspace;

pub use team::{Arrays, Level, Vectorized, simd_levels};
pub use workspace::CpuWorkspace;

use super::{Batch, Buffer, IsOver, Program, own_slice};
use rayon::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use warpsearch_base::hardware::Hardware;
use warpsearch_base::{Result, limits};
use warpsearch_kernels::{LINE, Layout, Slice, State, Status, Task};

/// Element operations between two looks at the clock: some tens of microseconds.
const FUEL: i64 = 1 << 20;
/// More resident searches per thread, or more bytes of them, would only crowd the cache.
const SEARCHES_PER_THREAD: usize = 32;
const BYTES_PER_THREAD: usize = 256 << 20;

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

#[derive(Clone)]
pub struct Cpu {
    level: Level,
    threads: usize,
    pool: Option<Arc<pool::Pool>>,
    /// The number of threads is the default, one per core.
    fills_cores: bool,
    /// While it is set, a core is left to the thread that feeds a GPU.
    pub feeds_gpu: Arc<AtomicBool>,
}

impl Cpu {
    pub fn new(hardware: &Hardware) -> Result<Self> {
        let threads = hardware.threads.unwrap_or_else(cores);
        let pool = (threads > 1).then(|| pool::of(threads)).transpose()?;
        Ok(Self {
            level: Level::choose(hardware.simd)?,
            threads,
            pool,
            fills_cores: hardware.threads.is_none() && threads > 1,
            feeds_gpu: Arc::default(),
        })
    }

    /// Those that work at present.
    pub fn threads(&self) -> usize {
        self.threads - usize::from(self.fills_cores && self.feeds_gpu.load(Ordering::Relaxed))
    }

    pub fn has_vectors(&self) -> bool {
        !matches!(self.level, Level::Scalar)
    }

    pub fn vectorize(&self, work: impl Vectorized) {
        self.level.vectorize(work);
    }

    /// Does `work` on every item, on all threads.
    pub fn for_each<I: Send>(&self, items: Vec<I>, work: impl Fn(I) + Send + Sync) {
        // Work that was divided before a GPU joined would take twice as long on one thread fewer.
        let threads = if items.len() == self.threads { self.threads } else { self.threads() };
        self.on_threads(threads, items, work);
    }

    /// Does so many jobs on the threads, while the caller does its `own` work. It waits for both.
    pub fn meanwhile<T>(
        &self,
        jobs: usize,
        job: impl Fn(usize) + Sync,
        own: impl FnOnce() -> T,
    ) -> T {
        let pool = self.pool.as_ref().expect("there are several threads");
        pool.with(self.threads()).in_place_scope(|scope| {
            let job = &job;
            (0..jobs).for_each(|number| scope.spawn(move |_| job(number)));
            own()
        })
    }

    fn on_threads<I: Send>(&self, threads: usize, items: Vec<I>, work: impl Fn(I) + Send + Sync) {
        match self.pool.as_ref().filter(|_| threads > 1 && items.len() > 1) {
            Some(pool) => {
                pool.with(threads).install(|| items.into_par_iter().with_max_len(1).for_each(work));
            }
            None => items.into_iter().for_each(work),
        }
    }

    /// The cost of a solution within the program's domain, for the instance that starts at `inputs`.
    /// It sets a search up from that in `slot`.
    pub(super) fn price(
        &self,
        program: &Program,
        inputs: u64,
        solution: &[i32],
        slot: &mut Buffer,
    ) -> i64 {
        start(program, slot, solution);
        let slice = Slice { until: 0, fuel: i64::MAX, ..Slice::unlimited() };
        let arrays = Arrays::new(&program.inputs, inputs, slot, &program.layout);
        // SAFETY: `start` has checked the slot's size.
        unsafe { program.pricer.run_on_cpu(self.level, arrays, &slice, 0) };
        status(slot).best
    }

    /// One search in `slot` on this thread, which spares a short one the cost of a batch.
    pub(crate) fn search(
        &self,
        program: &Program,
        (slice, number): (Slice, u64),
        from: &[i32],
        slot: &mut Buffer,
        is_over: IsOver<'_>,
    ) -> Status {
        start(program, slot, from);
        // SAFETY: `start` has checked the slot's size.
        unsafe { self.advance(program, 0, (slice, number), slot, is_over) }
    }

    /// Until the slice is fulfilled, or it `is_over`.
    ///
    /// # Safety
    /// The slot must have the size of the program's layout, and an instance must start at `inputs`.
    unsafe fn advance(
        &self,
        program: &Program,
        inputs: u64,
        (slice, number): (Slice, u64),
        slot: &mut Buffer,
        is_over: IsOver<'_>,
    ) -> Status {
        loop {
            let arrays = Arrays::new(&program.inputs, inputs, slot, &program.layout);
            // SAFETY: the caller's promise.
            unsafe {
                program.kernel.run_on_cpu(
                    self.level,
                    arrays,
                    &Slice { fuel: FUEL, ..slice },
                    number,
                )
            };
            let status = status(slot);
            if status.fulfils(&slice) || is_over() {
                return status;
            }
        }
    }

    /// Makes room for up to `searches` searches, or for all of them if they must run `together`.
    pub fn open(&self, program: &Program, searches: u64, together: bool) -> Result<CpuBatch> {
        let (lines, mut searches) = (program.layout.lines(), searches as usize);
        if together {
            limits::fit_in_memory((lines * LINE).saturating_mul(searches), 1, "this run")?;
        } else {
            let per_thread = (BYTES_PER_THREAD / (lines * LINE)).clamp(1, SEARCHES_PER_THREAD);
            searches = limits::fit_in_memory(
                lines * LINE,
                searches.min(self.threads * per_thread),
                "one search",
            )?;
        }
        let slots = (0..searches).map(|_| Buffer::zeroed(lines)).collect();
        Ok(CpuBatch {
            cpu: self.clone(),
            program: program.clone(),
            slots,
            first: 0,
            live: 0,
            tasks: Vec::new(),
            begun: None,
        })
    }
}

pub struct CpuBatch {
    cpu: Cpu,
    program: Program,
    /// Each search's arrays.
    slots: Vec<Buffer>,
    first: u64,
    live: usize,
    tasks: Vec<Task>,
    /// The slice that `finish` will run.
    begun: Option<(Slice, Duration)>,
}

fn status(slot: &Buffer) -> Status {
    Status::read(|word| slot.array(Layout::STATUS)[word])
}

fn start(program: &Program, slot: &mut Buffer, solution: &[i32]) {
    assert_eq!(slot.bytes().len(), program.layout.lines() * LINE);
    slot.array_mut(program.layout.best)[..solution.len()].copy_from_slice(solution);
    let words = slot.array_mut(Layout::STATUS);
    words.fill(0);
    Status::FRESH.write(|word, value| words[word] = value);
}

impl Batch for CpuBatch {
    fn capacity(&self) -> usize {
        self.slots.len()
    }

    fn restart(&mut self, first: u64, starts: &[Vec<i32>]) -> Result<()> {
        (self.first, self.live) = (first, starts.len());
        let slots = self.slots[..self.live].iter_mut().zip(starts);
        slots.for_each(|(slot, solution)| start(&self.program, slot, solution));
        Ok(())
    }

    fn assign(&mut self, tasks: &[Task]) -> Result<()> {
        tasks.clone_into(&mut self.tasks);
        Ok(())
    }

    fn begin(&mut self, slice: &Slice, duration: Duration) -> Result<()> {
        self.begun = Some((*slice, duration));
        Ok(())
    }

    fn finish(&mut self, _: IsOver<'_>) -> Result<()> {
        let Some((slice, duration)) = self.begun.take() else { return Ok(()) };
        let (program, tasks, first) = (&self.program, &self.tasks, self.first);
        let slots = self.slots[..self.live].iter_mut().enumerate();
        let busy: Vec<_> = slots
            .filter(|(at, slot)| !status(slot).fulfils(&own_slice(&slice, tasks, *at)))
            .collect();
        let threads = self.cpu.threads();
        let turn = duration / busy.len().div_ceil(threads).max(1) as u32;
        self.cpu.on_threads(threads, busy, |(at, slot)| {
            let (inputs, number) =
                tasks.get(at).map_or((0, first + at as u64), |task| (task.inputs, task.number));
            let (search, deadline) =
                ((own_slice(&slice, tasks, at), number), Instant::now() + turn);
            // SAFETY: `Cpu::open` sized the slot from the program's layout, and a task is for that program.
            unsafe {
                self.cpu.advance(program, inputs, search, slot, &mut || Instant::now() >= deadline)
            };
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
