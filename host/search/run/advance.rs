//! Advancing searches in slices, between which the stop rules are checked.

use super::{Flow, Halt, Run};
use crate::backend::{Batch, Program};
use crate::{Result, StopReason};
use std::time::Duration;
use warpsearch_kernels::{Cooling, Order, Status};

/// Searches in memory, with their program and their numbers.
pub struct Group {
    pub batch: Box<dyn Batch>,
    pub program: Program,
    /// This many of the kernel's steps count as one of the run's. With `u64::MAX`, none counts.
    pub kernel_steps: u64,
    first: u64,
    counted_steps: u64,
}

impl Group {
    pub fn new(batch: Box<dyn Batch>, program: Program) -> Self {
        Self { batch, program, kernel_steps: 1, first: 0, counted_steps: 0 }
    }

    pub fn restart(&mut self, first: u64, starts: &[Vec<i32>]) -> Result<()> {
        (self.first, self.counted_steps) = (first, 0);
        self.batch.restart(first, starts)
    }

    /// The best solution of one search.
    pub fn best(&mut self, slot: usize) -> Result<Vec<i32>> {
        self.batch.read(slot, self.program.layout.best, self.program.size)
    }
}

/// How far to advance a group. Annealing spreads its schedule over the steps, or else the time.
#[derive(Clone, Copy, Default)]
pub struct Stint {
    /// Until each search has taken this many steps in all.
    pub steps: Option<u64>,
    /// Until this many seconds into the run.
    pub end: Option<f64>,
    pub cooling: Option<Cooling>,
    /// If the steps get on at less than this share of the pace that the time limit needs, the
    /// clock takes over the schedule.
    pub hurry_below: f64,
    /// Return where each search ends, not its best. The driver must offer the results itself.
    pub last_only: bool,
}

impl Stint {
    /// For steps that the user counts on: only a pace that cannot finish gives up reproducibility.
    pub const HOPELESS: f64 = 0.1;

    pub fn steps(steps: u64) -> Self {
        Self { steps: Some(steps), ..Self::default() }
    }
}

impl Run<'_> {
    /// Advances a group in slices, and returns its statuses.
    pub fn advance(&mut self, group: &mut Group, stint: Stint) -> Flow<Vec<Status>> {
        let until = stint.steps.map_or(i64::MAX, |steps| steps.min(i64::MAX as u64) as i64);
        let mut cooling = stint.cooling.unwrap_or_default();
        cooling.pace = stint.steps.map_or(0.0, |steps| 1.0 / steps.max(1) as f32);
        let target = self.target.max(self.floor);
        let mut order = Order {
            seed: self.kernel_seed,
            until,
            target,
            cooling,
            fuel: 0,
            last_only: stint.last_only.into(),
        };
        let began = self.seconds();
        let mut clock = stint.end.filter(|_| stint.steps.is_none()).map(|end| (began, end));
        loop {
            let now = self.seconds();
            let end = [stint.end, self.deadline()].into_iter().flatten().fold(f64::MAX, f64::min);
            // Short slices at first, so that early improvements are timed well.
            let mut slice = (now / 30.0).clamp(2e-4, self.machine.longest_slice()).min(end - now);
            if let (Some((from, to)), Some(_)) = (clock, stint.cooling) {
                slice = slice.min((to - from) / 200.0);
                order.cooling.start =
                    ((now + slice / 2.0 - from) / (to - from)).clamp(0.0, 1.0) as f32;
                order.cooling.pace = 0.0;
            }
            group.batch.advance(&order, Duration::from_secs_f64(slice.max(0.0)))?;
            let statuses = self.collect(group, !stint.last_only)?;
            // The first search at the floor wins, so with fixed steps those before it must finish.
            let mut earlier = statuses.iter().take_while(|status| status.best > self.floor);
            self.floor_is_open =
                self.options.iterations.is_some() && earlier.any(|status| !status.fulfils(&order));
            let finished = statuses.iter().all(|status| status.fulfils(&order));
            match self.check() {
                // All steps were taken, so the result does not depend on the clock after all.
                Err(Halt::Stop(StopReason::Time)) if finished => return Ok(statuses),
                other => other?,
            }
            if finished || stint.end.is_some_and(|end| self.seconds() >= end) {
                return Ok(statuses);
            }
            let done =
                statuses.iter().map(|status| status.steps).max().unwrap_or(0) as f64 / until as f64;
            let (now, elapsed) = (self.seconds(), (self.seconds() - began) / (end - began));
            if clock.is_none() && elapsed > 0.25 && done < stint.hurry_below * elapsed && done < 0.9
            {
                clock = Some((now - (end - now) * done / (1.0 - done), end));
            }
        }
    }

    /// Counts a group's steps, and may take its best solution.
    fn collect(&mut self, group: &mut Group, takes_best: bool) -> Result<Vec<Status>> {
        let statuses = group.batch.statuses();
        let steps = statuses.iter().map(|status| status.steps as u64 / group.kernel_steps).sum();
        self.steps.0 += steps - std::mem::replace(&mut group.counted_steps, steps);
        let ranks = statuses.iter().enumerate().map(|(slot, status)| (status.best, slot));
        if let Some((cost, slot)) = ranks.min().filter(|_| takes_best)
            && self.incumbent.loses_to(cost, group.first + slot as u64)
        {
            let solution = group.best(slot)?;
            self.offer(cost, group.first + slot as u64, &solution);
        }
        Ok(statuses)
    }
}
