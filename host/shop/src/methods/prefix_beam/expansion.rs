//! A node's children, sixteen at a time. Times are floats here, since they only guide.

use crate::methods::beam::levels::{Frontier, Shape, Step, Tree};
use std::convert::identity;

use super::outlook::{Column, Depth, Outlook, Prospects};
use crate::methods::beam::shortlist::Shortlist;
use crate::methods::beam::table::LANES;
use crate::methods::times::Times;
use fearless_simd::{f32x16, prelude::*};
use std::cell::Cell;
use warpsearch_kernels::flowshop::{Arrival, Rule};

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
    fn of(floats: &[f32]) -> Self {
        let [last, cost, work] = *floats.last_chunk().expect("it has the root's length");
        Self { last: last as usize, cost, work }
    }
}

/// The shop, by the outlook's columns.
pub struct Columns {
    outlook: Outlook,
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

    /// The times of a group's jobs on each machine, and their set-ups after a node.
    #[inline(always)]
    fn cells(&self, node: Node, group: usize) -> (&[Group], Option<&[Group]>) {
        let (m, first) = (self.machines, (node.last * self.groups + group) * self.machines);
        (&self.times[group * m..][..m], self.setups.get(first..first + m))
    }
}

impl Tree for Columns {
    type Depth = Depth;
    type Workspace = Prospects;

    fn shape(&self) -> Shape {
        let (jobs, words) = (self.outlook.columns.len(), self.groups);
        Shape { jobs, stride: words * LANES, words, work: words * self.machines + jobs }
    }

    fn root(&self) -> Vec<f32> {
        [vec![0.0; self.machines], vec![self.outlook.columns.len() as f32, 0.0, 0.0]].concat()
    }

    fn job(&self, column: usize) -> usize {
        self.outlook.columns[column].job
    }

    fn enter(&mut self, placed: usize, _: &mut Frontier) -> Depth {
        self.outlook.depth(placed, self.machines)
    }

    fn workspace(&self) -> Prospects {
        Prospects {
            constants: vec![0.0; self.groups * LANES],
            idle_prices: vec![1.0; self.groups * LANES],
        }
    }

    #[inline(always)]
    fn append(&self, floats: &mut [f32], step: Step) {
        let (node, at) = (Node::of(floats), step.column as usize);
        let (free, rest) = floats.split_at_mut(self.machines);
        let (column, lane, (times, setups)) =
            (self.outlook.columns[at], at % LANES, self.cells(node, at / LANES));
        let free = Cell::from_mut(free).as_slice_of_cells();
        let arrival = Arrival {
            machines: self.machines,
            release: column.release,
            time: |machine: usize| times[machine][lane],
            ready: |machine: usize| {
                free[machine].get() + setups.map_or(0.0, |setups| setups[machine][lane])
            },
            later: |a: f32, b: f32| if a > b { a } else { b },
        };
        let end = self.rule.pass(arrival, |machine, stay| free[machine].set(stay.leave));
        let cost =
            if self.is_sum { node.cost + column.weight * (end - column.due).max(0.0) } else { 0.0 };
        rest.copy_from_slice(&[at as f32, cost, node.work + column.work]);
    }

    #[inline(always)]
    fn expand<S: Simd>(
        &self,
        simd: S,
        (parent, floats, open): (usize, &[f32], &[u16]),
        depth: &Depth,
        prospects: &mut Prospects,
        list: &mut Shortlist,
    ) {
        let (node, free) = (Node::of(floats), &floats[..self.machines]);
        if self.is_sum && !depth.is_last {
            let front = free.iter().zip(&depth.shares).map(|(free, share)| free * share).sum();
            let members = |(group, &bits): (usize, &u16)| {
                let rest =
                    std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
                rest.take_while(|&bits| bits != 0)
                    .map(move |bits| group * LANES + bits.trailing_zeros() as usize)
            };
            self.outlook.look(
                depth,
                [front, node.work],
                open.iter().enumerate().flat_map(members),
                prospects,
            );
        }
        let shares = &depth.shares[..self.machines];
        for (group, &open) in open.iter().enumerate().filter(|(_, open)| **open != 0) {
            let ((times, setups), dates) = (self.cells(node, group), &self.dates[group]);
            let arrival = Arrival {
                machines: self.machines,
                release: f32x16::load_array_ref(simd, &dates[1]),
                time: identity(
                    #[inline(always)]
                    |machine: usize| f32x16::load_array_ref(simd, &times[machine]),
                ),
                ready: identity(
                    #[inline(always)]
                    |machine: usize| match setups {
                        Some(setups) => {
                            f32x16::load_array_ref(simd, &setups[machine]) + free[machine]
                        }
                        None => f32x16::splat(simd, free[machine]),
                    },
                ),
                later: identity(
                    #[inline(always)]
                    |a: f32x16<S>, b: f32x16<S>| a.max(b),
                ),
            };
            let mut front = f32x16::splat(simd, 0.0);
            let end = self.rule.pass(
                arrival,
                #[inline(always)]
                |machine, stay| front += stay.leave * shares[machine],
            );
            let cost = (end - f32x16::load_array_ref(simd, &dates[2])).max(0.0)
                * f32x16::load_array_ref(simd, &dates[3])
                + node.cost;
            let idle =
                front - f32x16::load_array_ref(simd, &dates[0]) - (node.work + depth.usual_idle);
            let at = group * LANES..(group + 1) * LANES;
            let guides = match (self.is_sum, depth.is_last) {
                (true, true) => cost,
                (false, true) => end,
                (false, false) => idle,
                (true, false) => {
                    let price = f32x16::from_slice(simd, &prospects.idle_prices[at.clone()]);
                    cost + f32x16::from_slice(simd, &prospects.constants[at]) + idle * price
                }
            };
            list.offer(guides, open, (parent * self.groups + group) * LANES * 2);
        }
    }
}
