//! A node's children for the flowtime.
//!
//! A child's guide is its flowtime so far, plus what it will delay the jobs that are left: their
//! number times the mean machine's idle time, and a little for its work.

use super::{Guide, Table};
use crate::beam::{Children, Ranking, Step};
use crate::{Index, Sixteen, Staged, Worker};

/// The ranking of one depth.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Flowtime {
    /// The shop.
    pub table: Table,
    /// The weights.
    pub guide: Guide,
    /// A child that must cost this much is dropped.
    pub ceiling: f32,
    /// The number of a node's open jobs.
    pub left: f32,
    /// The first machine's idle time counts this much more than the middle one's.
    pub tilt: f32,
}

impl Ranking for Flowtime {
    const NAME: &'static str = "flowshop_flowtime";
    type Room = ();

    #[inline(always)]
    fn append<T: Worker>(&self, worker: T, node: Staged<i32>, step: Step) {
        let (end, at) =
            (self.table.append(worker, node, Step { side: 0, ..step }), 2 * self.table.machines());
        node.set_real(worker, at, node.real(worker, at) + end);
    }

    #[inline(always)]
    fn rank<T: Worker>(&self, node: Staged<i32>, children: &mut Children<T>, _: &mut ()) -> Index {
        let (worker, table, m) = (children.worker, &self.table, self.table.machines());
        let (zero, so_far) = (worker.all(0.0), worker.all(node.real(worker, 2 * m)));
        let work = (m..2 * m).fold(0.0, |sum, at| sum + node.real(worker, at));
        let fade = 2.0 * self.tilt / m as f32;
        for group in 0..children.groups() {
            let open = children.eligible(group);
            if open == 0 {
                children.skip(group);
                continue;
            }
            let (mut done, mut idle, mut busy) = (zero, zero, worker.all(work));
            let mut weight = 1.0 + self.tilt;
            for r in 0..m {
                let (start, times) =
                    (done.max(worker.all(node.real(worker, r))), table.times(worker, group, r));
                idle = idle + (start - worker.all(node.real(worker, m + r))) * worker.all(weight);
                (done, busy, weight) = (start + times, busy + times, weight - fade);
            }
            // No job that is left can end before this one.
            let alive = (done * worker.all(self.left) + so_far).below(worker.all(self.ceiling));
            let delay = idle.max(zero) * worker.all(self.guide.idle);
            children.offer(
                group,
                done + so_far + delay + busy * worker.all(self.guide.base),
                alive & open,
            );
        }
        0
    }
}
