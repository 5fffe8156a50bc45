//! Stages on a GPU. They queue up in one stream, and the host waits only when it reads.

use super::code::{Code, Shape};
use super::objects::{Allocation, Event};
use super::queue::Queue;
use super::variant::Variant;
use super::{Gpu, Ledger, context::Context, survey};
use crate::backend::IsOver;
use std::collections::HashMap;
use std::ops::Range;
use warpsearch_base::{Error, Memory, Result};
use warpsearch_kernels::{Items, LINE, Layout, Stage};

/// A multiprocessor's registers hold at most this many threads of the largest stages.
const WORKERS_PER_MULTIPROCESSOR: usize = 512;
/// Small blocks spread a few items over many multiprocessors.
const BLOCK_THREADS: usize = 64;

pub struct GpuWorkspace {
    context: &'static Context,
    ledger: Ledger,
    /// It is dropped first, and waits for the kernels that use the rest.
    queue: Queue,
    staged: Allocation,
    staged_bytes: usize,
    workers: usize,
    codes: HashMap<&'static str, &'static Code>,
    /// Around the stages since the last read, if `is_timing`.
    timer: [Event; 2],
    is_timing: bool,
}

impl GpuWorkspace {
    /// For stages of about so many `items` at most.
    pub fn new(gpu: &Gpu, layout: &Layout, items: usize) -> Result<Self> {
        if survey::is_on() {
            return Err(Error::device("stages have no plan"));
        }
        let (context, ledger, staged_bytes) =
            (gpu.context, gpu.ledger.clone(), layout.staged_lines * LINE);
        let workers = items
            .min(WORKERS_PER_MULTIPROCESSOR * gpu.multiprocessors())
            .next_multiple_of(BLOCK_THREADS);
        let state = Allocation::new(context, &ledger.spares, layout.state_lines * LINE)?;
        let own = Self {
            context,
            queue: Queue::new(context, ledger.clone(), state.into(), layout.result_lines * LINE)?,
            staged: Allocation::new(context, &ledger.spares, workers * staged_bytes)?,
            ledger,
            staged_bytes,
            workers,
            codes: HashMap::new(),
            timer: [Event::new(context)?, Event::new(context)?],
            is_timing: false,
        };
        // SAFETY: the queue waits for its stream before the memory is dropped.
        unsafe { own.queue.stream.fill(&own.staged, 0..own.staged.length(), 0)? };
        Ok(own)
    }

    pub fn run<S: Stage>(&mut self, stage: &S, items: Range<usize>) -> Result<()> {
        let each = items.len().div_ceil(self.workers);
        let blocks = items.len().div_ceil(each * BLOCK_THREADS) as u32;
        let shape =
            Shape { blocks, threads: BLOCK_THREADS as u32, shared_bytes: 0, cooperative: false };
        let code = self.code_of::<S>(shape)?;
        let [first, end, each, staged_bytes] =
            [items.start, items.end, each, self.staged_bytes].map(|it| it as u32);
        let items = Items { first, end, each, staged_bytes };
        let (state, staged) = (self.queue.memory.address(), self.staged.address());
        let mut arguments = [
            (&raw const *stage).cast(),
            (&raw const items).cast(),
            (&raw const state).cast(),
            (&raw const staged).cast(),
        ]
        .map(<*const _>::cast_mut);
        if !std::mem::replace(&mut self.is_timing, true) {
            self.timer[0].record(&self.queue.stream)?;
        }
        // SAFETY: these are every stage's parameters. `new` sized the memory for so many workers,
        // and the queue waits for the kernel before any of it is dropped.
        unsafe { code.launch(shape, &self.queue.stream, None, &mut arguments) }
    }

    /// The first launch of a stage compiles it. The occupancy that is booked is that of the stage with
    /// the fewest resident warps, which is the one that does the work.
    fn code_of<S: Stage>(&mut self, shape: Shape) -> Result<&'static Code> {
        if let Some(&code) = self.codes.get(S::NAME) {
            return Ok(code);
        }
        let variant = Variant {
            entry: format!("{}_stage", S::NAME),
            placement: Memory::Global,
            team_threads: 1,
            shares_block: false,
            near: false,
            has_tasks: false,
            sm_80: self.context.info.capability.0 >= 8,
        };
        let code = self.ledger.compile(self.context, variant)?;
        let warps = code.occupancy(shape)? * BLOCK_THREADS / warpsearch_kernels::WARP;
        self.ledger.book(|usage| {
            usage.resident_warps =
                if usage.resident_warps == 0 { warps } else { usage.resident_warps.min(warps) };
        });
        self.codes.insert(S::NAME, code);
        Ok(code)
    }

    pub fn write(&mut self, range: Range<usize>, bytes: &[u8]) -> Result<()> {
        self.queue.send(range, |outbox| outbox.copy_from_slice(bytes))
    }

    pub fn clear(&mut self, range: Range<usize>) -> Result<()> {
        // SAFETY: the queue waits for its stream before it drops its memory.
        unsafe { self.queue.stream.fill(&self.queue.memory, range, 0) }
    }

    pub fn read(&mut self, range: Range<usize>, is_over: IsOver<'_>) -> Result<&[u8]> {
        self.timer[1].record(&self.queue.stream)?;
        self.queue.download(range.clone())?;
        self.queue.drain(is_over)?;
        if std::mem::take(&mut self.is_timing) {
            let seconds = self.timer[1].seconds_since(&self.timer[0])?;
            self.ledger.book(|usage| usage.kernels += seconds);
        }
        Ok(&self.queue.mirror()?[range])
    }
}
