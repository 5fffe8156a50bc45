//! The CUDA back end: it places a program's inputs and state on the GPU, and launches its kernel.

mod batch;
mod codes;
mod context;
mod failure;
mod loader;
mod objects;
mod plan;
mod queue;
mod state;
#[cfg(not(target_os = "linux"))]
mod unused;
mod variant;

pub use context::{fork_trouble, simulator_counts};
pub use loader::has_driver;

use super::device::{DeviceInfo, Usage};
use super::{Batch, Buffer, Program};
use crate::{Error, Memory, Options, Parallel, Result};
use context::{Code, Context};
use objects::Allocation;
use plan::{Plan, Wishes};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};
use variant::Variant;
use warpsearch_kernels::{LINE, WARP};

/// Each launch gives all searches a turn, so more would only make the shortest slice longer.
const SEARCHES_PER_MULTIPROCESSOR: usize = 2048;
/// The share of the free memory that a batch may take.
const USABLE_MEMORY: f64 = 0.9;

pub fn devices() -> Result<Vec<DeviceInfo>> {
    (0..context::device_count()?).map(context::describe).collect()
}

/// Books a run's time, and waits for the driver's slow calls.
#[derive(Clone)]
struct Ledger {
    usage: Rc<Cell<Usage>>,
    give_up: Option<Arc<AtomicBool>>,
}

impl Ledger {
    fn book(&self, entry: impl FnOnce(&mut Usage)) {
        let mut usage = self.usage.get();
        entry(&mut usage);
        self.usage.set(usage);
    }

    fn copy(&self, copy: impl FnOnce() -> Result<()>) -> Result<()> {
        let (clock, result) = (Instant::now(), copy());
        self.book(|usage| usage.copies += clock.elapsed().as_secs_f64());
        result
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
                std::thread::Builder::new()
                    .spawn(move || _ = sender.send(work()))
                    .map_err(Error::system)?;
                loop {
                    match receiver.recv_timeout(Duration::from_millis(2)) {
                        Ok(result) => break result,
                        Err(mpsc::RecvTimeoutError::Timeout)
                            if !give_up.load(Ordering::Relaxed) => {}
                        Err(_) => {
                            break Err(Error::device("the run ended before the GPU was ready"));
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
    options: &Options,
    usage: &Rc<Cell<Usage>>,
    give_up: Option<Arc<AtomicBool>>,
) -> Result<Vec<Gpu>> {
    let ledger = Ledger { usage: Rc::clone(usage), give_up };
    let (devices, device, turn) = (options.devices.clone(), options.device, options.rank_on_node);
    let contexts: Vec<&'static Context> = ledger.start_up(move || {
        devices
            .ordinals(device, turn, context::device_count()?)
            .into_iter()
            .map(Context::of)
            .collect()
    })?;
    ledger.book(|usage| usage.is_simulated = contexts.iter().any(|one| one.info.is_simulated()));
    let wishes = Wishes {
        parallel: options.parallel,
        memory: options.memory,
        overrides: options.overrides,
        single_start: options.starts == Some(1),
    };
    let open =
        |context| Gpu { context, wishes, ledger: ledger.clone(), uploaded: RefCell::default() };
    Ok(contexts.into_iter().map(open).collect())
}

struct Upload {
    source: Arc<Buffer>,
    copy: Rc<Allocation>,
}

/// One device during one run.
pub struct Gpu {
    context: &'static Context,
    wishes: Wishes,
    ledger: Ledger,
    /// The inputs last uploaded, which several programs may share.
    uploaded: RefCell<Option<Upload>>,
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

    pub fn uses_grid(&self, threads: usize) -> bool {
        plan::uses_grid(&self.context.info, self.wishes, threads)
    }

    pub fn natural_searches(&self, program: &Program) -> Result<u64> {
        Ok(self.prepare(program, None)?.concurrent as u64)
    }

    fn prepare(&self, program: &Program, searches: Option<u64>) -> Result<Prepared> {
        let context = self.context;
        let mut plan = plan::plan(&context.info, self.wishes, program, searches)?;
        let variant = Variant {
            entry: program.kernel.entry(plan.team),
            placement: plan.placement,
            team_threads: plan.team_threads,
            shares_block: plan.team == Parallel::Block && plan.team_threads == WARP,
            near: plan.shared_resident != 0,
            sm_80: context.info.capability.0 >= 8,
        };
        let code = match context.compiled(&variant) {
            Some(code) => code,
            None => self.ledger.start_up(move || context.compile(variant))?,
        };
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
        let inputs = (plan.placement != Memory::Constant)
            .then(|| self.upload(&program.inputs))
            .transpose()?;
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

    fn upload(&self, inputs: &Arc<Buffer>) -> Result<Rc<Allocation>> {
        let mut uploaded = self.uploaded.borrow_mut();
        if let Some(upload) = uploaded.as_ref().filter(|upload| Arc::ptr_eq(&upload.source, inputs))
        {
            return Ok(Rc::clone(&upload.copy));
        }
        let copy = Rc::new(Allocation::new(self.context, inputs.bytes().len())?);
        self.ledger.copy(|| copy.write(0, inputs.bytes()))?;
        *uploaded = Some(Upload { source: Arc::clone(inputs), copy: Rc::clone(&copy) });
        Ok(copy)
    }
}
