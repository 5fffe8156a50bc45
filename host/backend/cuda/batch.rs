//! Searches on the GPU. Their state stays there; each slice brings back only their statuses.

use super::driver::{Allocation, Code, Shape, Texture};
use super::plan::Plan;
use crate::backend::{Batch, Program};
use crate::{Parallel, Result};
use bytemuck::Pod;
use std::rc::Rc;
use std::time::{Duration, Instant};
use warpsearch_kernels::{Element, Launch, Layout, Order, State, Status, WARP};

/// Little enough for any device. From there the fuel grows until a launch fills its slice.
const FIRST_FUEL: i64 = 1 << 12;

pub struct Memory {
    pub texture: Option<Texture>,
    pub inputs: Option<Rc<Allocation>>,
    pub state: Allocation,
    pub scratch: Allocation,
}

pub struct GpuBatch {
    program: Program,
    plan: Plan,
    code: Code,
    memory: Memory,
    launch: Launch,
    capacity: usize,
    /// How many slots' elements alternate in memory.
    interleave: usize,
    statuses: Vec<Status>,
    fixed_fuel: Option<i64>,
    /// The last launch that used up its fuel: that fuel, and its seconds.
    pace: Option<(i64, f64)>,
}

impl GpuBatch {
    pub fn new(
        program: &Program,
        plan: Plan,
        code: Code,
        memory: Memory,
        capacity: usize,
        fixed_fuel: Option<i64>,
    ) -> Self {
        let interleave = if plan.team == Parallel::Thread { WARP } else { 1 };
        let address = memory.inputs.as_ref().map_or(0, |inputs| inputs.address());
        let launch = Launch {
            inputs: memory.texture.as_ref().map_or(address, |texture| texture.object),
            first: 0,
            slots: capacity.next_multiple_of(interleave) as u32,
            searches: 0,
            placement: plan.placement,
            input_words: (program.inputs.bytes().len() / 4) as u32,
            shared_inputs: plan.shared_inputs as u32,
            staged_line: program.layout.state_lines as u32,
        };
        let program = program.clone();
        Self {
            program,
            plan,
            code,
            memory,
            launch,
            capacity,
            interleave,
            statuses: Vec::new(),
            fixed_fuel,
            pace: None,
        }
    }

    /// Where entry `index` of a slot lies among the elements of an array.
    fn position(&self, length: usize, slot: usize, index: usize) -> usize {
        let lane = slot % self.interleave;
        (slot - lane) * length + index * self.interleave + lane
    }

    /// The byte at which an array's data for the group of `slot` starts.
    fn start<E: Element>(&self, array: State<E>, slot: usize) -> usize {
        array.offset() * self.launch.slots as usize
            + (slot - slot % self.interleave) * array.length() * E::BYTES
    }

    /// An array's data for `slots` slots from the group of `first` on.
    fn download<E: Element + Pod>(
        &self,
        array: State<E>,
        first: usize,
        slots: usize,
    ) -> Result<Vec<E>> {
        let mut elements =
            vec![E::default(); slots.next_multiple_of(self.interleave) * array.length()];
        self.memory
            .state
            .read(self.start(array, first), bytemuck::cast_slice_mut(&mut elements))?;
        Ok(elements)
    }

    /// Fills an array of the first slots.
    fn upload<E: Element + Pod>(&self, array: State<E>, rows: &[impl AsRef<[E]>]) -> Result<()> {
        let mut elements =
            vec![E::default(); rows.len().next_multiple_of(self.interleave) * array.length()];
        for (slot, row) in rows.iter().enumerate() {
            for (index, &value) in row.as_ref().iter().enumerate() {
                elements[self.position(array.length(), slot, index)] = value;
            }
        }
        self.memory.state.write(self.start(array, 0), bytemuck::cast_slice(&elements))
    }

    fn fuel_for(&self, slice: Duration) -> i64 {
        let grown = |(fuel, seconds): (i64, f64)| {
            (fuel as f64 * (slice.as_secs_f64() / seconds).min(4.0)) as i64
        };
        self.fixed_fuel.unwrap_or(self.pace.map_or(FIRST_FUEL, grown).clamp(FIRST_FUEL, 1 << 50))
    }
}

impl Batch for GpuBatch {
    fn capacity(&self) -> usize {
        self.capacity
    }

    fn restart(&mut self, first: u64, starts: &[Vec<i32>]) -> Result<()> {
        (self.launch.first, self.launch.searches) = (first, starts.len() as u32);
        // Hot searches can be far slower per unit of fuel than the cold ones before them.
        (self.statuses, self.pace) = (vec![Status::FRESH; starts.len()], None);
        self.upload(Layout::STATUS, &vec![Status::FRESH.words(); starts.len()])?;
        self.upload(self.program.layout.best, starts)
    }

    fn advance(&mut self, order: &Order, slice: Duration) -> Result<()> {
        if self.statuses.iter().all(|status| status.fulfils(order)) {
            return Ok(());
        }
        let (order, searches) =
            (Order { fuel: self.fuel_for(slice), ..*order }, self.launch.searches);
        let blocks = match self.plan.team {
            Parallel::Thread => searches.div_ceil(self.plan.shape.threads),
            Parallel::Grid => self.plan.shape.blocks,
            _ => searches,
        };
        let (state, scratch) = (self.memory.state.address(), self.memory.scratch.address());
        let arguments = [
            self.program.kernel.as_ptr(),
            (&raw const order).cast(),
            (&raw const self.launch).cast(),
            (&raw const state).cast(),
            (&raw const scratch).cast(),
        ];
        let clock = Instant::now();
        // SAFETY: these are every entry point's parameters, and `Gpu::open` sized the memory for them.
        unsafe {
            self.code.run(
                Shape { blocks, ..self.plan.shape },
                &mut arguments.map(<*const _>::cast_mut),
            )?
        };
        let seconds = clock.elapsed().as_secs_f64();
        let words = self.download(Layout::STATUS, 0, searches as usize)?;
        let status = |slot| {
            Status::from_words(std::array::from_fn(|index| words[self.position(8, slot, index)]))
        };
        self.statuses = (0..searches as usize).map(status).collect();
        if !self.statuses.iter().all(|status| status.fulfils(&order)) {
            self.pace = Some((order.fuel, seconds));
        }
        Ok(())
    }

    fn statuses(&self) -> Vec<Status> {
        self.statuses.clone()
    }

    fn read(&mut self, slot: usize, array: State<i32>, length: usize) -> Result<Vec<i32>> {
        let group = self.download(array, slot, 1)?;
        Ok(group[slot % self.interleave..]
            .iter()
            .step_by(self.interleave)
            .take(length)
            .copied()
            .collect())
    }

    fn write(&mut self, array: State<i32>, rows: &[Vec<i32>]) -> Result<()> {
        self.upload(array, rows)
    }
}
