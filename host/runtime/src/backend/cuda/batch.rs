//! Searches on the GPU. Their state stays there, and each launch gives them a slice of work.

use super::code::{Code, Shape};
use super::objects::{Allocation, Event, Texture};
use super::pacer::{Pace, Pacer};
use super::plan::Plan;
use super::state::DeviceState;
use super::{Gpu, Ledger, Prepared};
use crate::backend::{Batch, IsOver, Program, own_slice};
use std::rc::Rc;
use std::time::Duration;
use warpsearch_base::{Memory, Parallel, Result};
use warpsearch_kernels::{LINE, Launch, Slice, State, Status, Task, grid_scratch_bytes};

/// A launch that has not been waited for.
struct Running {
    slice: Slice,
    duration: Duration,
}

pub struct GpuBatch {
    program: Program,
    plan: Plan,
    code: &'static Code,
    launch: Launch,
    capacity: usize,
    tasks: Vec<Task>,
    ledger: Ledger,
    fixed_fuel: Option<i64>,
    pacer: Pacer,
    running: Option<Running>,
    /// It is dropped first, and waits for the kernel that uses the rest.
    state: DeviceState,
    began: Event,
    ended: Event,
    scratch: Allocation,
    _texture: Option<Texture>,
    inputs: Rc<Allocation>,
}

impl GpuBatch {
    pub(super) fn new(
        gpu: &Gpu,
        program: &Program,
        Prepared { plan, code, .. }: Prepared,
        inputs: Rc<Allocation>,
        capacity: usize,
    ) -> Result<Self> {
        let (context, layout) = (gpu.context, &program.layout);
        let texture = (plan.placement == Memory::Texture)
            .then(|| Texture::new(Rc::clone(&inputs)))
            .transpose()?;
        let scratch = Allocation::new(
            context,
            &gpu.ledger.spares,
            grid_scratch_bytes(plan.shape.blocks as usize),
        )?;
        let state = DeviceState::new(context, gpu.ledger.clone(), program, &plan, capacity)?;
        let launch = Launch {
            inputs: texture.as_ref().map_or(inputs.address(), |texture| texture.object),
            first: 0,
            tasks: state.queue.memory.address() + state.tasks_offset as u64,
            slots: state.slots as u32,
            searches: 0,
            team_bytes: plan.team_bytes as u32,
            shared_input_bytes: plan.shared_input_bytes as u32,
            resident_line: layout.state_lines as u32,
            resident_bytes: (plan.resident_lines * LINE) as u32,
            shared_resident: plan.shared_resident as u32,
            staged_line: (layout.state_lines + plan.resident_lines) as u32,
        };
        let batch = Self {
            program: program.clone(),
            plan,
            code,
            launch,
            capacity,
            tasks: Vec::new(),
            ledger: gpu.ledger.clone(),
            fixed_fuel: gpu.wishes.overrides.fuel,
            pacer: Pacer::default(),
            running: None,
            began: Event::new(context)?,
            ended: Event::new(context)?,
            state,
            scratch,
            _texture: texture,
            inputs,
        };
        // SAFETY: the batch's queue waits for its stream before the scratch is dropped.
        unsafe { batch.state.queue.stream.fill(&batch.scratch, 0..grid_scratch_bytes(0), 0)? };
        Ok(batch)
    }

    fn unfinished(&self, slice: &Slice) -> usize {
        let statuses = self.state.statuses.iter().enumerate();
        statuses
            .filter(|(slot, status)| !status.fulfils(&own_slice(slice, &self.tasks, *slot)))
            .count()
    }
}

impl Batch for GpuBatch {
    fn capacity(&self) -> usize {
        self.capacity
    }

    fn restart(&mut self, first: u64, starts: &[Vec<i32>]) -> Result<()> {
        (self.launch.first, self.launch.searches) = (first, starts.len() as u32);
        self.state.restart(self.program.layout.best, starts)
    }

    fn assign(&mut self, tasks: &[Task]) -> Result<()> {
        tasks.clone_into(&mut self.tasks);
        self.state.assign(tasks)
    }

    fn begin(&mut self, slice: &Slice, duration: Duration) -> Result<()> {
        let searches = self.unfinished(slice);
        if searches == 0 {
            return Ok(());
        }
        let paced = self.pacer.fuel_for(searches, duration.as_secs_f64());
        let slice = Slice { fuel: self.fixed_fuel.unwrap_or(paced), ..*slice };
        let blocks = match self.plan.team {
            Parallel::Grid => self.plan.shape.blocks,
            _ => self.launch.searches.div_ceil(self.plan.searches_per_block as u32),
        };
        let (state, scratch) = (self.state.queue.memory.address(), self.scratch.address());
        let mut arguments = [
            self.program.kernel.as_ptr(),
            (&raw const slice).cast(),
            (&raw const self.launch).cast(),
            (&raw const state).cast(),
            (&raw const scratch).cast(),
        ]
        .map(<*const _>::cast_mut);
        let constants = (self.plan.placement == Memory::Constant).then_some(&*self.inputs);
        let stream = &self.state.queue.stream;
        self.began.record(stream)?;
        // SAFETY: these are every entry point's parameters. `new` sized the memory for them, and
        // the queue waits for the kernel before any of it is dropped.
        unsafe {
            self.code.launch(
                Shape { blocks, ..self.plan.shape },
                stream,
                constants,
                &mut arguments,
            )?
        };
        self.running = Some(Running { slice, duration });
        self.ended.record(stream)?;
        self.state.expect_results()
    }

    fn finish(&mut self, is_over: IsOver<'_>) -> Result<()> {
        let Some(Running { slice, duration }) = self.running.take() else { return Ok(()) };
        self.state.receive(is_over)?;
        let seconds = self.ended.seconds_since(&self.began)?;
        self.ledger.book(|usage| usage.kernels += seconds);
        let pace = Pace { fuel: slice.fuel, searches: self.unfinished(&slice), seconds };
        self.pacer.learn(pace, self.state.statuses.len(), duration.as_secs_f64());
        Ok(())
    }

    fn statuses(&self) -> Vec<Status> {
        self.state.statuses.clone()
    }

    fn gather(&mut self) -> Result<()> {
        self.state.gather()
    }

    fn read(&mut self, slot: usize, array: State<i32>, length: usize) -> Result<Vec<i32>> {
        self.state.read(slot, array, length)
    }

    fn write(&mut self, array: State<i32>, rows: &[Vec<i32>]) -> Result<()> {
        self.state.write(array, rows)
    }
}
