//! The rankings of the beam search on a plain shop.
//!
//! A suffix is a prefix of the mirrored shop, so the two sides share all code. For the flowtime there
//! is only a prefix. Times are floats here, which are exact up to 2²⁴.

mod bounds;
mod flowtime;
mod paths;

pub use bounds::Bounds;
pub use flowtime::Flowtime;
pub use paths::{Paths, Reliefs, powers_of_two};

use crate::beam::Step;
use crate::{GROUP, Index, Layout, Staged, State, Worker};

/// The times of the jobs, by the beam's columns.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Table {
    machines: u32,
    /// By group of columns, then machine, then column.
    pub times: State<i32>,
    /// Each machine's work in all.
    pub loads: State<i32>,
}

/// The weights by which the children of one depth are ranked.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Guide {
    /// On the bound, or for the flowtime on the work.
    pub base: f32,
    /// On the idle time.
    pub idle: f32,
}

impl Table {
    /// Lays out the arrays.
    pub fn new(jobs: usize, machines: usize, layout: &mut Layout) -> Self {
        let times = layout.state(jobs.next_multiple_of(16) * machines);
        Self { machines: machines as u32, times, loads: layout.state(machines) }
    }

    /// A node's floats: for each side, when each machine is free, and then its work so far.
    /// The flowtime so far stands in place of the suffix.
    pub fn node_floats(machines: usize, is_flowtime: bool) -> usize {
        if is_flowtime { 2 * machines + 1 } else { 4 * machines }
    }

    #[inline(always)]
    fn machines(&self) -> Index {
        self.machines as Index
    }

    /// A bit for each lane of the group from `first` on that is a machine.
    #[inline(always)]
    fn machines_from(&self, first: Index) -> u16 {
        ((1u32 << (self.machines() - first).min(GROUP)) - 1) as u16
    }

    /// Where a side's fronts start within a node, and where its work does.
    #[inline(always)]
    fn side(&self, side: Index) -> [Index; 2] {
        [2 * side * self.machines(), (2 * side + 1) * self.machines()]
    }

    /// The machines, in the order in which a job of this side meets them.
    #[inline(always)]
    fn route(&self, side: Index) -> impl Iterator<Item = Index> {
        let (first, step) = if side == 0 { (0, 1) } else { (self.machines() - 1, Index::MAX) };
        (0..self.machines()).map(move |k| k.wrapping_mul(step).wrapping_add(first))
    }

    #[inline(always)]
    fn times<T: Worker>(&self, worker: T, group: Index, machine: Index) -> T::Sixteen {
        self.times.sixteen(worker, (group * self.machines() + machine) * GROUP)
    }

    /// Makes a step, and returns when its job ends.
    #[inline(always)]
    fn append<T: Worker>(&self, worker: T, node: Staged<i32>, step: Step) -> f32 {
        let ([fronts, works], mut ready) = (self.side(step.side), 0.0);
        let first = step.column / GROUP * self.machines() * GROUP + step.column % GROUP;
        for r in self.route(step.side) {
            let (time, front) =
                (self.times.real(worker, first + r * GROUP), node.real(worker, fronts + r));
            ready = if ready > front { ready } else { front } + time;
            node.set_real(worker, fronts + r, ready);
            node.set_real(worker, works + r, node.real(worker, works + r) + time);
        }
        ready
    }
}
