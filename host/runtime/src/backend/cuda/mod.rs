//! The CUDA back end: it places a program's inputs and state on the GPU, and launches its kernel.

mod batch;
mod code;
mod codes;
mod context;
mod failure;
mod handle;
mod loader;
mod objects;
mod pacer;
mod plan;
mod process;
mod queue;
mod spares;
mod state;
mod survey;
#[cfg(not(target_os = "linux"))]
mod unused;
mod variant;
mod workspace;

pub use context::simulator_counts;
pub use plan::team_sizes;
pub use process::{fork_trouble, guard_exit, has_call_under_way, has_driver, wait_for_driver};
pub use survey::{Planned, survey};
pub use workspace::GpuWorkspace;

use super::buffer::Edition;
use super::device::DeviceInfo;
use super::{Batch, Buffer, Program};
use code::Code;
use context::Context;
use objects::Allocation;
use plan::{Plan, Wishes};
use queue::Queue;
use spares::Spares;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};
use variant::Variant;
use warpsearch_base::hardware::{Hardware, Usage};
use warpsearch_base::{Error, Memory, Parallel, Result};
use warpsearch_kernels::{LINE, WARP};

/// Each launch gives all searches a turn, so more would only make the shortest slice longer.
const SEARCHES_PER_MULTIPROCESSOR: usize = 2048;
/// The share of the free memory that a batch may take.
const USABLE_MEMORY: f64 = 0.9;

/// The inputs go to the GPU in pieces of this size, since pinning memory takes longer than copying it.
const UPLOAD_BYTES: usize = 8 << 20;

/// True if this process can no longer use the GPU.
pub fn is_lost(ordinal: usize) -> bool {
    Context::of(ordinal).is_ok_and(|context| context.free_memory().is_err())
}

pub fn devices() -> Result<Vec<DeviceInfo>> {
    (0..context::device_count()?).map(context::describe).collect()
}

/// Books a run's time on one GPU, waits for the driver's slow calls, and holds the spare memory.
#[derive(Clone)]
struct Ledger {
    usage: Rc<Cell<Usage>>,
    give_up: Option<Arc<AtomicBool>>,
    spares: Rc<Spares>,
}

impl Ledger {
    fn book(&self, entry: impl FnOnce(&mut Usage)) {
        let mut usage = self.usage.get();
        entry(&mut usage);
        self.usage.set(usage);
    }

    fn compile(&self, context: &'static Context, variant: Variant) -> Result<&'static Code> {
        match context.codes.compiled(&variant) {
            Some(code) => Ok(code),
            None => self.start_up(move || Code::of(context, &variant)),
        }
    }

    /// The driver cannot be interrupted. So a run that may give up leaves `work` to a thread that
    /// nobody has to wait for.
    fn start_up<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let clock = Instant::now();
        let result = match &self.give_up {
            None => work(),
            Some(give_up) => {
                let (sender, receiver) = mpsc::channel();
                process::in_background(move || _ = sender.send(work()))?;
                loop {
                    match receiver.recv_timeout(Duration::from_millis(2)) {
                        Ok(result) => break result,
                        Err(mpsc::RecvTimeoutError::Timeout)
                            if !give_up.load(Ordering::Relaxed) => {}
                        Err(_) => {
                            break Err(Error::system("the run ended before the GPU was ready"));
                        }
                    }
                }
            }
        };
        self.book(|usage| usage.startup += clock.elapsed().as_secs_f64());
        result
    }
}

/// The GPUs that the options name.
pub fn open_all(
    hardware: &Hardware,
    usage: &Rc<Cell<Usage>>,
    give_up: Option<Arc<AtomicBool>>,
) -> Result<Vec<Gpu>> {
    let ledger = Ledger { usage: Rc::clone(usage), give_up, spares: Rc::default() };
    let (devices, device, turn) =
        (hardware.devices.clone(), hardware.device, hardware.rank_on_node);
    let contexts: Vec<&'static Context> = ledger.start_up(move || {
        devices
            .ordinals(device, turn, context::device_count()?)
            .into_iter()
            .map(Context::of)
            .collect()
    })?;
    ledger.book(|usage| usage.is_simulated = contexts.iter().any(|one| one.info.is_simulated()));
    let wishes = Wishes {
        parallel: hardware.parallel,
        memory: hardware.memory,
        overrides: hardware.overrides,
        starts: hardware.starts,
    };
    let open = |context| {
        let ledger = Ledger { spares: Rc::default(), ..ledger.clone() };
        Gpu { context, wishes, ledger, uploaded: RefCell::default() }
    };
    Ok(contexts.into_iter().map(open).collect())
}

struct Upload {
    edition: Edition,
    copy: Rc<Allocation>,
}

/// One device during one run.
pub struct Gpu {
    context: &'static Context,
    wishes: Wishes,
    ledger: Ledger,
    /// The inputs last uploaded, which several programs may share, and any that are revised between runs.
    uploaded: RefCell<Vec<Upload>>,
}

/// A program that is ready to launch.
struct Prepared {
    plan: Plan,
    code: &'static Code,
    /// The searches that the device runs at once.
    concurrent: usize,
}

impl Gpu {
    pub fn multiprocessors(&self) -> usize {
        self.context.info.multiprocessors
    }

    /// From now on its memory is used again, and released only with it.
    pub fn keep_memory(&self) {
        self.ledger.spares.is_on.set(true);
    }

    /// The bytes that a batch or a workspace may take.
    pub fn usable_memory(&self) -> Result<usize> {
        Ok((self.context.free_memory()? as f64 * USABLE_MEMORY) as usize)
    }

    pub fn uses_grid(&self, threads: usize) -> bool {
        plan::uses_grid(&self.context.info, self.wishes, threads)
    }

    pub fn natural_searches(&self, program: &Program) -> Result<u64> {
        let most = program.teams.most_resident.saturating_mul(self.multiprocessors());
        Ok(self.prepare(program, None)?.concurrent.min(most) as u64)
    }

    /// Begins to compile what a program needs by default. A failure shows when it is opened.
    pub fn precompile(&self, program: &Program) {
        let context = self.context;
        if let Ok(plan) = plan::plan(&context.info, self.wishes, program, self.wishes.starts) {
            let variant = plan.variant(&context.info, program);
            if context.codes.compiled(&variant).is_none() && !survey::is_on() {
                _ = process::in_background(move || _ = Code::of(context, &variant));
            }
        }
    }

    fn prepare(&self, program: &Program, searches: Option<u64>) -> Result<Prepared> {
        let context = self.context;
        let mut plan = plan::plan(&context.info, self.wishes, program, searches)?;
        let variant = plan.variant(&context.info, program);
        survey::intercept(context, &plan, &variant)?;
        let code = self.ledger.compile(context, variant)?;
        let occupancy = code.occupancy(plan.shape)?.max(1);
        self.ledger
            .book(|usage| usage.resident_warps = occupancy * plan.shape.threads as usize / WARP);
        let blocks = occupancy * self.multiprocessors();
        plan.shape.blocks = plan.shape.blocks.min(blocks as u32);
        let concurrent =
            if plan.team == Parallel::Grid { 1 } else { blocks * plan.searches_per_block };
        Ok(Prepared { plan, code, concurrent })
    }

    pub fn open(&self, program: &Program, searches: u64) -> Result<Box<dyn Batch>> {
        let prepared = self.prepare(program, Some(searches))?;
        let plan = prepared.plan;
        let inputs = self.upload(&program.inputs)?;
        let (unit, free) =
            (if plan.team == Parallel::Thread { WARP } else { 1 }, self.context.free_memory()?);
        let unit_bytes = unit * plan.lines_per_search * LINE;
        let most = if plan.team == Parallel::Grid {
            1
        } else {
            SEARCHES_PER_MULTIPROCESSOR * self.multiprocessors()
        };
        let capacity = ((free as f64 * USABLE_MEMORY) as usize / unit_bytes * unit)
            .min(most)
            .min(searches as usize);
        if capacity == 0 {
            return Err(Error::device(format!(
                "the GPU is out of memory: the searches need at least {unit_bytes} bytes, and {free} are free; free some, or use --backend cpu"
            )));
        }
        log::debug!("{}: {capacity} searches at once, {plan:?}", self.context.info.name);
        Ok(Box::new(batch::GpuBatch::new(self, program, prepared, inputs, capacity)?))
    }

    fn upload(&self, inputs: &Buffer) -> Result<Rc<Allocation>> {
        let (mut uploaded, edition) = (self.uploaded.borrow_mut(), inputs.edition().clone());
        let known = uploaded.iter().position(|upload| upload.edition.identity == edition.identity);
        let (copy, missing) = match known.map(|at| uploaded.remove(at)) {
            Some(upload) if upload.edition == edition => (upload.copy, 0..0),
            Some(upload) => (upload.copy, edition.revised.clone()),
            None => {
                uploaded.retain(|upload| upload.edition.revisions > 0 && edition.revisions == 0);
                let is_texture = self.wishes.memory == Memory::Texture;
                let alignment = if is_texture { self.context.info.texture_alignment } else { 1 };
                let (spares, length) = (&self.ledger.spares, inputs.bytes().len());
                (Allocation::aligned(self.context, spares, length, alignment)?.into(), 0..length)
            }
        };
        if !missing.is_empty() {
            let mut queue = Queue::new(self.context, self.ledger.clone(), Rc::clone(&copy), 0)?;
            let places = (missing.start..).step_by(UPLOAD_BYTES);
            for (at, piece) in places.zip(inputs.bytes()[missing].chunks(UPLOAD_BYTES)) {
                queue.send(at..at + piece.len(), |bytes| bytes.copy_from_slice(piece))?;
            }
            // The kernels run in other streams.
            queue.settle()?;
        }
        uploaded.push(Upload { edition, copy: Rc::clone(&copy) });
        Ok(copy)
    }
}
