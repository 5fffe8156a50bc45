//! The CUDA back end: it places a program's inputs and state on the GPU, and launches its kernel.

mod batch;
mod driver;
mod failure;
mod plan;

pub use driver::simulator_counts;

use super::device::DeviceInfo;
use super::{Batch, Buffer, Program};
use crate::{Error, Memory, Options, Parallel, Result};
use driver::{Allocation, Session, Texture};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use warpsearch_kernels::{Placement, WARP};

const PTX: &str = include_str!(concat!(env!("OUT_DIR"), "/kernels.ptx"));
/// More searches at once would only make the shortest slice longer.
const SEARCHES_PER_MULTIPROCESSOR: usize = 2048;

pub fn devices() -> Result<Vec<DeviceInfo>> {
    (0..driver::device_count()?).map(driver::describe).collect()
}

pub struct Gpu {
    session: Session,
    info: DeviceInfo,
    asked: (Parallel, Memory),
    fixed_fuel: Option<i64>,
    /// The inputs last uploaded, which several programs may share.
    uploaded: RefCell<Option<(Arc<Buffer>, Rc<Allocation>)>>,
}

impl Gpu {
    pub fn new(options: &Options) -> Result<Self> {
        let info = driver::describe(options.device)?;
        if info.capability.0 < 7 {
            let (name, (major, minor)) = (&info.name, info.capability);
            return Err(Error::device(format!(
                "{name} has compute capability {major}.{minor}, but 7.0 is needed; use a newer GPU, or --backend cpu"
            )));
        }
        let (session, asked) = (Session::open(options.device)?, (options.parallel, options.memory));
        Ok(Self {
            session,
            info,
            asked,
            fixed_fuel: options.fixed_fuel,
            uploaded: RefCell::default(),
        })
    }

    pub fn uses_grid(&self, elements: usize, searches: u64) -> bool {
        plan::uses_grid(&self.info, self.asked.0, elements, searches)
    }

    pub fn natural_searches(&self) -> u64 {
        match self.asked.0 {
            Parallel::Grid => 1,
            Parallel::Thread => 256 * self.info.multiprocessors as u64,
            _ => 2 * self.info.multiprocessors as u64,
        }
    }

    pub fn open(&self, program: &Program, searches: u64) -> Result<Box<dyn Batch>> {
        let mut plan = plan::plan(&self.info, self.asked, program, searches)?;
        let entry = program.kernel.entry(plan.team);
        let code = self.session.load(&module_of(&entry), entry)?;
        let resident = code.occupancy(plan.shape)? * self.info.multiprocessors;
        plan.shape.blocks = plan.shape.blocks.min(resident as u32);
        if plan.placement == Placement::Constant {
            code.fill_constant_bank(program.inputs.bytes())?;
        }
        let inputs = (plan.placement != Placement::Constant)
            .then(|| self.upload(&program.inputs))
            .transpose()?;
        let texture = inputs
            .clone()
            .filter(|_| plan.placement == Placement::Texture)
            .map(Texture::new)
            .transpose()?;
        let scratch = self.session.allocate(16 * (plan.shape.blocks as usize + 1))?;
        scratch.write(0, &[0; 16])?;

        let (unit, free) =
            (if plan.team == Parallel::Thread { WARP } else { 1 }, self.session.free_memory()?);
        let most = if plan.team == Parallel::Grid {
            1
        } else {
            SEARCHES_PER_MULTIPROCESSOR * self.info.multiprocessors
        };
        let capacity = (free / 10 * 9 / (plan.bytes_per_search * unit) * unit)
            .min(most)
            .min(searches as usize);
        if capacity == 0 {
            let needed = plan.bytes_per_search * unit;
            return Err(Error::device(format!(
                "the GPU is out of memory: the searches need at least {needed} bytes, and {free} are free; free some, or use --backend cpu"
            )));
        }
        let state =
            self.session.allocate(capacity.next_multiple_of(unit) * plan.bytes_per_search)?;
        log::debug!("{}: {capacity} searches at once, {plan:?}", self.info.name);
        let memory = batch::Memory { inputs, texture, state, scratch };
        Ok(Box::new(batch::GpuBatch::new(program, plan, code, memory, capacity, self.fixed_fuel)))
    }

    fn upload(&self, inputs: &Arc<Buffer>) -> Result<Rc<Allocation>> {
        let mut uploaded = self.uploaded.borrow_mut();
        if let Some((_, copy)) = uploaded.as_ref().filter(|(known, _)| Arc::ptr_eq(known, inputs)) {
            return Ok(Rc::clone(copy));
        }
        let copy = Rc::new(self.session.allocate(inputs.bytes().len())?);
        copy.write(0, inputs.bytes())?;
        *uploaded = Some((Arc::clone(inputs), Rc::clone(&copy)));
        Ok(copy)
    }
}

/// The PTX without the other entry points, which the driver would take seconds to compile.
fn module_of(entry: &str) -> String {
    const ENTRY: &str = ".visible .entry ";
    // Rust-CUDA puts shared functions between the entries.
    if cfg!(feature = "rust-cuda") {
        return PTX.into();
    }
    let mut parts = PTX.split(ENTRY);
    let header = parts.next().unwrap_or_default();
    let wanted =
        parts.find(|part| part.strip_prefix(entry).is_some_and(|rest| rest.starts_with('(')));
    format!("{header}{ENTRY}{}", wanted.expect("every kernel has its entry points"))
}
