//! A node's children, sixteen at a time. Times are floats here, since they only guide.

use super::outlook::{Column, Depth, Outlook, Prospects};
use crate::methods::times::Times;
use std::convert::identity;
use warpsearch_kernels::beam::{Children, Ranking, Step};
use warpsearch_kernels::flowshop::{Arrival, Rule};
use warpsearch_kernels::{GROUP as LANES, Sixteen, Staged, Worker};

type Group = [f32; LANES];

/// A prefix, without its machines and its open jobs.
#[derive(Clone, Copy)]
struct Node {
    /// Its last column, or n for none.
    last: usize,
    cost: f32,
    work: f32,
}

impl Node {
    /// In a level, it follows the times at which its machines are free.
    #[inline(always)]
    fn of<T: Worker>(worker: T, floats: Staged<i32>, machines: usize) -> Self {
        let [last, cost, work] = [0, 1, 2].map(|k| floats.real(worker, machines + k));
        Self { last: last as usize, cost, work }
    }
}

/// The shop, by the outlook's columns.
pub struct Columns {
    pub outlook: Outlook,
    machines: usize,
    groups: usize,
    rule: Rule,
    is_sum: bool,
    /// By group and machine.
    times: Vec<Group>,
    /// By the column before, and then the same. It is empty if there are none.
    setups: Vec<Group>,
    /// By group: the work, the release dates, the due dates and the weights.
    dates: Vec<[Group; 4]>,
}

impl Columns {
    pub fn new(shop: &Times, outlook: Outlook) -> Self {
        let (n, m, groups, columns) =
            (shop.jobs, shop.machines, shop.jobs.div_ceil(LANES), &outlook.columns);
        let group = |group: usize, value: &dyn Fn(&Column) -> f32| -> Group {
            std::array::from_fn(|lane| columns.get(group * LANES + lane).map_or(0.0, value))
        };
        let time =
            |cell: usize| group(cell / m, &|column| shop.values[column.job * m + cell % m] as f32);
        let setup = |cell: usize| {
            let before = columns.get(cell / m / groups).map_or(n, |column| column.job);
            group(cell / m % groups, &|column| {
                shop.setups_between(before, column.job)[cell % m] as f32
            })
        };
        let fields: [fn(&Column) -> f32; 4] =
            [|it| it.work, |it| it.release, |it| it.due, |it| it.weight];
        Self {
            times: (0..groups * m).map(time).collect(),
            setups: (0..if shop.setups.is_empty() { 0 } else { (n + 1) * groups * m })
                .map(setup)
                .collect(),
            dates: (0..groups).map(|at| fields.map(|field| group(at, &field))).collect(),
            outlook,
            machines: m,
            groups,
            rule: shop.rule,
            is_sum: shop.flowtime,
        }
    }

    pub fn node_floats(machines: usize) -> usize {
        machines + 3
    }

    pub fn root(&self) -> Vec<f32> {
        [vec![0.0; self.machines], vec![self.outlook.columns.len() as f32]].concat()
    }

    pub fn jobs(&self) -> Vec<usize> {
        self.outlook.columns.iter().map(|column| column.job).collect()
    }

    /// The times of a group's jobs on each machine, and their set-ups after a node.
    #[inline(always)]
    fn cells(&self, node: Node, group: usize) -> (&[Group], Option<&[Group]>) {
        let (m, first) = (self.machines, (node.last * self.groups + group) * self.machines);
        (&self.times[group * m..][..m], self.setups.get(first..first + m))
    }
}

/// The ranking of one depth. It reads the host's memory, and so runs only on a CPU.
#[derive(Clone, Copy)]
pub struct AtDepth<'a> {
    pub columns: &'a Columns,
    pub depth: &'a Depth,
}

impl AtDepth<'_> {
    #[inline(always)]
    fn look<T: Worker>(
        &self,
        floats: Staged<i32>,
        work: f32,
        children: &Children<T>,
        prospects: &mut Prospects,
    ) {
        let shares = self.depth.shares.iter().enumerate();
        let front =
            shares.map(|(machine, share)| floats.real(children.worker, machine) * share).sum();
        let members = |group: usize| {
            let rest = std::iter::successors(Some(children.eligible(group)), |bits| {
                Some(bits & bits.wrapping_sub(1))
            });
            rest.take_while(|&bits| bits != 0)
                .map(move |bits| group * LANES + bits.trailing_zeros() as usize)
        };
        prospects.constants.resize(self.columns.groups * LANES, 0.0);
        prospects.idle_prices.resize(self.columns.groups * LANES, 1.0);
        self.columns.outlook.look(
            self.depth,
            [front, work],
            (0..self.columns.groups).flat_map(members),
            prospects,
        );
    }
}

impl Ranking for AtDepth<'_> {
    const NAME: &'static str = "flowshop_prefix";
    type Room = Prospects;

    #[inline(always)]
    fn append<T: Worker>(&self, worker: T, floats: Staged<i32>, step: Step) {
        let (shop, at) = (self.columns, step.column);
        let node = Node::of(worker, floats, shop.machines);
        let (column, lane, (times, setups)) =
            (shop.outlook.columns[at], at % LANES, shop.cells(node, at / LANES));
        let arrival = Arrival {
            machines: shop.machines,
            release: column.release,
            time: |machine: usize| times[machine][lane],
            ready: |machine: usize| {
                floats.real(worker, machine) + setups.map_or(0.0, |setups| setups[machine][lane])
            },
            later: |a: f32, b: f32| if a > b { a } else { b },
        };
        let end =
            shop.rule.pass(arrival, |machine, stay| floats.set_real(worker, machine, stay.leave));
        let cost =
            if shop.is_sum { node.cost + column.weight * (end - column.due).max(0.0) } else { 0.0 };
        for (place, value) in (shop.machines..).zip([at as f32, cost, node.work + column.work]) {
            floats.set_real(worker, place, value);
        }
    }

    #[inline(always)]
    fn rank<T: Worker>(
        &self,
        floats: Staged<i32>,
        children: &mut Children<T>,
        prospects: &mut Prospects,
    ) -> usize {
        let (Self { columns: shop, depth }, worker) = (*self, children.worker);
        let (node, shares) =
            (Node::of(worker, floats, shop.machines), &depth.shares[..shop.machines]);
        if shop.is_sum && !depth.is_last {
            self.look(floats, node.work, children, prospects);
        }
        for group in 0..shop.groups {
            let open = children.eligible(group);
            if open == 0 {
                children.skip(group);
                continue;
            }
            let ((times, setups), [work, release, due, weight]) =
                (shop.cells(node, group), &shop.dates[group]);
            let arrival = Arrival {
                machines: shop.machines,
                release: worker.sixteen(release),
                time: identity(
                    #[inline(always)]
                    |machine: usize| worker.sixteen(&times[machine]),
                ),
                ready: identity(
                    #[inline(always)]
                    |machine: usize| {
                        let free = worker.all(floats.real(worker, machine));
                        if let Some(setups) = setups {
                            worker.sixteen(&setups[machine]) + free
                        } else {
                            free
                        }
                    },
                ),
                later: identity(
                    #[inline(always)]
                    |a: T::Sixteen, b: T::Sixteen| a.max(b),
                ),
            };
            let mut front = worker.all(0.0);
            let end = shop.rule.pass(
                arrival,
                #[inline(always)]
                |machine, stay| front = front + stay.leave * worker.all(shares[machine]),
            );
            let cost = (end - worker.sixteen(due)).max(worker.all(0.0)) * worker.sixteen(weight)
                + worker.all(node.cost);
            let idle = front - worker.sixteen(work) - worker.all(node.work + depth.usual_idle);
            let guides = match (shop.is_sum, depth.is_last) {
                (true, true) => cost,
                (false, true) => end,
                (false, false) => idle,
                (true, false) => {
                    let price = worker.sixteen(&prospects.idle_prices.as_chunks().0[group]);
                    cost + worker.sixteen(&prospects.constants.as_chunks().0[group]) + idle * price
                }
            };
            children.offer(group, guides, open);
        }
        0
    }
}
