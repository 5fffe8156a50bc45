//! Advancing searches in slices, between which the stop rules are checked.

use super::bits::{pack, unpack};
use super::halt::{Flow, Halt};
use super::run::Run;
use crate::backend::{Batch, Program, Workspace};
use std::sync::atomic::Ordering;
use std::time::Duration;
use warpsearch_base::{Result, StopReason};
use warpsearch_kernels::{Cooling, Slice, State, Status};

/// A slice is this share of the time so far, so that early improvements are timed well.
const SLICE_SHARE: f64 = 1.0 / 30.0;
/// Shorter slices would be mostly overhead.
const SHORTEST_SLICE: f64 = 2e-4;
/// A schedule that follows the clock has at least this many temperatures.
const CLOCKED_TEMPERATURES: f64 = 200.0;
/// The pace of the steps is judged after this share of the time, unless they are nearly done.
const JUDGED_AFTER: f64 = 0.25;
const NEARLY_DONE: f64 = 0.9;

/// Searches in memory, with their program and their numbers.
pub struct Group {
    batch: Box<dyn Batch>,
    program: Program,
    first: u64,
    counted_steps: u64,
    /// The batch takes and gives its solutions in the form of [`pack`].
    is_packed: bool,
}

impl Group {
    pub fn new(batch: Box<dyn Batch>, program: Program) -> Self {
        Self { batch, program, first: 0, counted_steps: 0, is_packed: false }
    }

    /// For a batch that takes and gives its solutions in the form of [`pack`].
    pub fn packed(batch: Box<dyn Batch>, program: Program) -> Self {
        Self { is_packed: true, ..Self::new(batch, program) }
    }

    pub fn batch(&mut self) -> &mut dyn Batch {
        &mut *self.batch
    }

    /// How many searches it can hold.
    pub fn capacity(&self) -> usize {
        self.batch.capacity()
    }

    /// The length of a solution.
    pub fn size(&self) -> usize {
        self.program.size
    }

    pub fn restart(&mut self, first: u64, starts: &[Vec<i32>]) -> Result<()> {
        self.restart_from(first, starts, false)
    }

    pub(super) fn is_packed(&self) -> bool {
        self.is_packed
    }

    pub(super) fn restart_from(
        &mut self,
        first: u64,
        starts: &[Vec<i32>],
        are_packed: bool,
    ) -> Result<()> {
        (self.first, self.counted_steps) = (first, 0);
        if are_packed == self.is_packed {
            return self.batch.restart(first, starts);
        }
        let converted: Vec<_> =
            starts.iter().map(|start| self.convert(start, self.is_packed)).collect();
        self.batch.restart(first, &converted)
    }

    fn convert(&self, solution: &[i32], to_packed: bool) -> Vec<i32> {
        if to_packed { pack(solution) } else { unpack(solution, self.size()) }
    }

    /// The best solution of one search.
    pub fn best(&mut self, slot: usize) -> Result<Vec<i32>> {
        self.best_as(slot, false)
    }

    /// The same, for a caller that relies on its cost.
    pub fn confirmed_best(&mut self, slot: usize) -> Result<Vec<i32>> {
        self.batch.confirm(slot)?;
        self.best(slot)
    }

    pub(super) fn best_as(&mut self, slot: usize, packed: bool) -> Result<Vec<i32>> {
        let best = self.batch.read(slot, self.program.layout.best, self.program.size)?;
        Ok(if packed == self.is_packed { best } else { self.convert(&best, packed) })
    }
}

/// How far to advance a group. Annealing spreads its schedule over the steps, or else the time.
#[derive(Clone, Copy)]
pub struct Phase {
    /// Until each search has taken this many of the kernel's steps in all.
    pub steps: Option<u64>,
    /// This many of the kernel's steps count as one of the run's. With `u64::MAX`, none counts.
    pub kernel_steps: u64,
    /// Until this many seconds into the run.
    pub end: Option<f64>,
    pub cooling: Option<Cooling>,
    /// If the steps get on at less than this share of the pace that the time limit needs, the
    /// clock takes over the schedule.
    pub hurry_below: f64,
    /// Return where each search ends, not its best. The method must offer the results itself.
    pub last_only: bool,
    /// The searches work on another form of the problem, so their costs are not the run's.
    pub is_foreign: bool,
}

impl Phase {
    /// For steps that the user counts on: only a pace that cannot finish gives up reproducibility.
    pub const HOPELESS: f64 = 0.1;

    /// For searches that end by themselves.
    pub const TO_THE_END: Self = Self {
        steps: None,
        kernel_steps: 1,
        end: None,
        cooling: None,
        hurry_below: 0.0,
        last_only: false,
        is_foreign: false,
    };

    /// The same, without counting their steps.
    pub const UNCOUNTED: Self = Self { kernel_steps: u64::MAX, ..Self::TO_THE_END };

    pub fn steps(steps: u64) -> Self {
        Self { steps: Some(steps), ..Self::TO_THE_END }
    }
}

/// The seconds at which a schedule that follows the clock begins and ends.
#[derive(Clone, Copy)]
struct Clocked {
    from: f64,
    to: f64,
}

impl Run<'_> {
    /// Advances a group in slices, and returns its statuses.
    pub fn advance(&mut self, group: &mut Group, phase: Phase) -> Flow<Vec<Status>> {
        self.advance_while(group, phase, &mut || {})
    }

    /// The same, and calls `meanwhile` once, while a GPU has the first slice.
    pub fn advance_while(
        &mut self,
        group: &mut Group,
        phase: Phase,
        meanwhile: &mut dyn FnMut(),
    ) -> Flow<Vec<Status>> {
        let (mut slice, began, mut meanwhile) =
            (self.slice_for(phase), self.seconds(), Some(meanwhile));
        let end =
            [phase.end, self.budget.deadline()].into_iter().flatten().fold(f64::MAX, f64::min);
        let mut clocked =
            phase.end.filter(|_| phase.steps.is_none()).map(|to| Clocked { from: began, to });
        loop {
            let now = self.seconds();
            let mut seconds = (now * SLICE_SHARE)
                .clamp(SHORTEST_SLICE, self.machine.longest_slice())
                .min(end - now);
            if let (Some(Clocked { from, to }), Some(_)) = (clocked, phase.cooling) {
                seconds = seconds.min((to - from) / CLOCKED_TEMPERATURES);
                slice.cooling.start =
                    ((now + seconds / 2.0 - from) / (to - from)).clamp(0.0, 1.0) as f32;
                slice.cooling.pace = 0.0;
            }
            group.batch.begin(&slice, Duration::from_secs_f64(seconds.max(0.0)))?;
            self.note_work_on(self.machine.backend());
            meanwhile.take().into_iter().for_each(|work| work());
            group.batch.finish(&mut || {
                self.claim_core(false);
                self.check().is_err()
            })?;
            self.claim_core(true);
            let statuses = self.collect(group, phase)?;
            self.budget
                .settle_floor(statuses.iter().map(|status| (status.best, status.fulfils(&slice))));
            let finished = statuses.iter().all(|status| status.fulfils(&slice));
            let (verdict, now) = (self.check(), self.seconds());
            if verdict.is_err() || finished || phase.end.is_some_and(|end| now >= end) {
                self.fill_archive(group, phase, &statuses)?;
                return match verdict {
                    // With all steps taken, the result does not depend on the clock after all. And
                    // a foreign search's result would be lost; the method's next check ends the run.
                    Err(Halt::Stop(StopReason::Time)) if finished || phase.is_foreign => {
                        Ok(statuses)
                    }
                    other => other.map(|()| statuses),
                };
            }
            let done = statuses.iter().map(|status| status.steps).max().unwrap_or(0) as f64
                / slice.until as f64;
            let elapsed = (now - began) / (end - began);
            if clocked.is_none()
                && elapsed > JUDGED_AFTER
                && done < (phase.hurry_below * elapsed).min(NEARLY_DONE)
            {
                clocked = Some(Clocked { from: now - (end - now) * done / (1.0 - done), to: end });
            }
        }
    }

    /// The start of a result array, once the stages have ended.
    pub fn read<'w>(
        &mut self,
        workspace: &'w mut Workspace,
        array: State<i32>,
        length: usize,
    ) -> Result<&'w [u32]> {
        let is_on_gpu = workspace.is_on_gpu();
        let words = workspace.read(array, length, &mut || {
            self.claim_core(false);
            self.check().is_err()
        })?;
        if is_on_gpu {
            self.claim_core(true);
        }
        Ok(words)
    }

    /// A partner has a core of its own for as long as its GPU keeps it busy.
    pub(super) fn claim_core(&self, is_claimed: bool) {
        if let Some(link) = self.link.as_ref().filter(|_| self.is_partner && self.machine.has_gpu())
        {
            link.feeds_gpu.store(is_claimed, Ordering::Relaxed);
        }
    }

    fn slice_for(&self, phase: Phase) -> Slice {
        let pace = phase.steps.map_or(0.0, |steps| 1.0 / steps.max(1) as f32);
        Slice {
            seed: self.kernel_seed,
            until: phase.steps.map_or(i64::MAX, |steps| steps.min(i64::MAX as u64) as i64),
            target: if phase.is_foreign || phase.last_only {
                i64::MIN
            } else {
                self.budget.good_enough()
            },
            cooling: Cooling { pace, ..phase.cooling.unwrap_or_default() },
            fuel: 0,
            last_only: phase.last_only.into(),
        }
    }

    fn fill_archive(&mut self, group: &mut Group, phase: Phase, statuses: &[Status]) -> Result<()> {
        for (slot, status) in
            statuses.iter().enumerate().filter(|_| !phase.is_foreign && !phase.last_only)
        {
            if self.archive.wants(status.best) {
                group.batch.gather()?;
                self.archive.offer(status.best, &self.decoded(&group.confirmed_best(slot)?));
            }
        }
        Ok(())
    }

    /// Counts a group's steps, and may take its best solution.
    fn collect(&mut self, group: &mut Group, phase: Phase) -> Result<Vec<Status>> {
        let statuses = group.batch.statuses();
        let steps = statuses.iter().map(|status| status.steps as u64 / phase.kernel_steps);
        let steps = steps.fold(0, u64::saturating_add);
        self.budget.count(steps - std::mem::replace(&mut group.counted_steps, steps));
        let ranks = statuses.iter().enumerate().map(|(slot, status)| (status.best, slot));
        if let Some((cost, slot)) = ranks.min().filter(|_| !phase.last_only && !phase.is_foreign)
            && self.incumbent.loses_to(cost, group.first + slot as u64)
        {
            let solution = group.confirmed_best(slot)?;
            self.offer(cost, group.first + slot as u64, &solution);
        }
        Ok(statuses)
    }
}
