//! A node's children for the makespan: their bounds on both sides, and their guides.

use super::{Guide, Table};
use crate::beam::{Children, Ranking, Step, groups_of};
use crate::{GROUP, Index, Layout, Sixteen, Staged, Worker};

/// An empty side counts as all idle, since a first job leaves it nearly so, and nodes would otherwise
/// gain by never starting it. So this is added to each front that work is divided by.
const LITTLE: f32 = 1e-3;

/// A child's guide is its bound · (`base` + `idle` · the sum of each machine's idle share).
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Bounds {
    table: Table,
    /// The weights.
    pub guide: Guide,
    /// A child with this bound is dropped.
    ceiling: f32,
    /// For each side, by machine: the work that is left, plus the other side's front.
    rests: [Staged<i32>; 2],
    /// By group, then side.
    bounds: Staged<i32>,
}

impl Bounds {
    /// Lays out the arrays. It ranks by the bound alone.
    pub fn new(table: Table, jobs: usize, ceiling: f32, layout: &mut Layout) -> Self {
        let rests = [(); 2].map(|()| layout.staged(table.machines as usize));
        let bounds = layout.staged(2 * jobs.next_multiple_of(16));
        Self { table, guide: Guide { base: 1.0, idle: 0.0 }, ceiling, rests, bounds }
    }

    /// Each child's bound on both sides. Returns the side with fewer children below the ceiling,
    /// or else with the higher bounds, since its choices say more.
    #[inline(always)]
    fn bound_children<T: Worker>(&self, node: Staged<i32>, children: &Children<T>) -> Index {
        let (worker, table, m) = (children.worker, &self.table, self.table.machines());
        for r in groups_of(m) {
            let [front, work, back, back_work] =
                four!(|k| node.sixteen(worker, k as Index * m + r));
            let left = table.loads.sixteen(worker, r) - work - back_work;
            self.rests[0].set_sixteen(worker, r, left + back);
            self.rests[1].set_sixteen(worker, r, left + front);
        }
        let (zero, ceiling) = (worker.all(0.0), worker.all(self.ceiling));
        let (mut counts, mut sums) = ([0; 2], two!(|_k| worker.all(0.0)));
        for group in 0..children.groups() {
            let (open, mut done, mut bounds) =
                (children.eligible(group), two!(|_k| worker.all(0.0)), two!(|_k| worker.all(0.0)));
            for r in 0..if open == 0 { 0 } else { m } {
                two!(|side| {
                    let r = if side == 0 { r } else { m - 1 - r };
                    let start =
                        done[side].max(worker.all(node.real(worker, 2 * side as Index * m + r)));
                    bounds[side] =
                        bounds[side].max(start + worker.all(self.rests[side].real(worker, r)));
                    done[side] = start + table.times(worker, group, r);
                });
            }
            two!(|side| {
                let alive = bounds[side].below(ceiling) & open;
                counts[side] += alive.count_ones();
                sums[side] = sums[side] + bounds[side].where_set(alive, zero);
                self.bounds.set_sixteen(worker, (2 * group + side as Index) * GROUP, bounds[side]);
            });
        }
        Index::from(
            counts[1] < counts[0] || counts[1] == counts[0] && sums[0].total() < sums[1].total(),
        )
    }

    /// The sum of work / front over one side's machines.
    #[inline(always)]
    fn busy_shares<T: Worker>(&self, worker: T, node: Staged<i32>, side: Index) -> f32 {
        let ([fronts, works], m, zero) =
            (self.table.side(side), self.table.machines(), worker.all(0.0));
        let mut shares = zero;
        for r in groups_of(m) {
            let share = node.sixteen(worker, works + r)
                / (node.sixteen(worker, fronts + r) + worker.all(LITTLE));
            shares = shares + share.where_set(self.table.machines_from(r), zero);
        }
        shares.total()
    }
}

impl Ranking for Bounds {
    const NAME: &'static str = "flowshop_bounds";
    type Room = ();

    #[inline(always)]
    fn append<T: Worker>(&self, worker: T, node: Staged<i32>, step: Step) {
        self.table.append(worker, node, step);
    }

    #[inline(always)]
    fn rank<T: Worker>(&self, node: Staged<i32>, children: &mut Children<T>, _: &mut ()) -> Index {
        let (worker, table, side) =
            (children.worker, &self.table, self.bound_children(node, children));
        let idle = (2 * table.machines) as f32 - self.busy_shares(worker, node, 1 - side);
        let ([fronts, works], zero) = (table.side(side), worker.all(0.0));
        for group in 0..children.groups() {
            let bounds = self.bounds.sixteen(worker, (2 * group + side) * GROUP);
            let alive = bounds.below(worker.all(self.ceiling)) & children.eligible(group);
            if alive == 0 {
                children.skip(group);
                continue;
            }
            let (mut done, mut busy) = (worker.all(LITTLE), zero);
            for r in table.route(side) {
                let times = table.times(worker, group, r);
                done = done.max(worker.all(node.real(worker, fronts + r))) + times;
                busy = busy + (times + worker.all(node.real(worker, works + r))) / done;
            }
            let idle = (worker.all(idle) - busy).max(zero) * worker.all(self.guide.idle);
            children.offer(group, (idle + worker.all(self.guide.base)) * bounds, alive);
        }
        side
    }
}
