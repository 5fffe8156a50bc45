//! The instance.

use super::Hours;
use crate::{Element, Index, Input, Team, Word};
use core::ops::Range;

/// A direction in time. An array with a part for each has that of the earlier side first.
pub(super) type Side = Index;
pub(super) const EARLIER: Side = 0;
pub(super) const LATER: Side = 1;

/// Its *nodes* are the steps, then the jobs, and then the machines. The steps of a job form a ring with
/// its node, and so do those of a machine. Every time is above 0.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shop<W> {
    /// What the work that lies behind has cost: a makespan, or a part of the sum.
    pub settled: i64,
    /// The machines' working hours.
    pub hours: Hours,
    /// Their number.
    pub steps: u32,
    /// The same.
    pub jobs: u32,
    /// The same.
    pub machines: u32,
    /// The same.
    pub families: u32,
    /// From one machine's set-ups to the next one's. It is 0 if they share theirs.
    pub setup_stride: u32,
    /// Not 0 if some step has several choices.
    pub is_flexible: u32,
    /// Where each step's choices start, and where the last end.
    pub first_choice: Input<i32>,
    /// Of each choice.
    pub step: Input<i32>,
    /// The same.
    pub machine: Input<i32>,
    /// The same.
    pub time: Input<W>,
    /// By side and node: its neighbour in its job's ring.
    pub in_job: Input<i32>,
    /// By node: when a job is released, or a machine is free.
    pub ready: Input<W>,
    /// By node: a step's family, or the one that a machine is set up for.
    pub family: Input<i32>,
    /// By machine, the family before and the family after. It may be left out.
    pub setups: Input<W>,
    /// Each job costs its weight for each unit of time after its date. Without these, the cost is the makespan.
    pub weights: Input<i64>,
    /// See `weights`.
    pub due: Input<i64>,
}

impl<W: Word> Shop<W> {
    #[inline(always)]
    pub(super) fn steps(&self) -> Index {
        self.steps as Index
    }

    /// The number of steps, jobs and machines.
    #[inline(always)]
    pub fn nodes(&self) -> Index {
        self.machine_node(self.machines as Index)
    }

    #[inline(always)]
    pub(super) fn job_node(&self, job: Index) -> Index {
        self.steps() + job
    }

    #[inline(always)]
    pub(super) fn machine_node(&self, machine: Index) -> Index {
        self.job_node(self.jobs as Index) + machine
    }

    /// A node's place in an array with a part for each side.
    #[inline(always)]
    pub(super) fn at(&self, side: Side, node: Index) -> Index {
        side * self.nodes() + node
    }

    #[inline(always)]
    pub(super) fn job_neighbour<T: Team>(&self, team: T, side: Side, node: Index) -> Index {
        self.in_job.get(team, self.at(side, node)).index()
    }

    #[inline(always)]
    pub(super) fn choices<T: Team>(&self, team: T, step: Index) -> Range<Index> {
        self.first_choice.get(team, step).index()..self.first_choice.get(team, step + 1).index()
    }

    /// Between two nodes of a machine's ring. None follows its last step.
    #[inline(always)]
    pub(super) fn setup<T: Team>(
        &self,
        team: T,
        machine: Index,
        before: Index,
        after: Index,
    ) -> i64 {
        if !self.setups.exists() || after >= self.steps() {
            return 0;
        }
        let row = self.family.get(team, before).index() * self.families as Index;
        let table = machine * self.setup_stride as Index;
        self.setups.get(team, table + row + self.family.get(team, after).index()).wide()
    }

    /// When a step of this `time` ends, after the machine is `free` and set up, and its job has arrived.
    #[inline(always)]
    pub(super) fn end<T: Team>(
        &self,
        team: T,
        machine: Index,
        (free, setup): (i64, i64),
        arrival: i64,
        time: i64,
    ) -> i64 {
        if !self.hours.spans.exists() {
            return arrival.max(free + setup) + time;
        }
        let mut start = self.hours.clock(team, machine, arrival.max(free));
        if setup != 0 {
            start = start.max(self.hours.clock(team, machine, free) + setup);
        }
        self.hours.time(team, machine, start + time)
    }

    /// The cost so far, with one more job that ends at this time.
    #[inline(always)]
    pub(super) fn charged<T: Team>(&self, team: T, cost: i64, job: Index, end: i64) -> i64 {
        match self.weights.exists() {
            true => cost + self.weights.get(team, job) * (end - self.due.get(team, job)).max(0),
            false => cost.max(end),
        }
    }
}
