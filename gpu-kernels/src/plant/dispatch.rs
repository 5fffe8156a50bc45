//! Annealing on an order of the jobs, for shops whose jobs pass the same stages of machines.
//!
//! A dispatcher turns the order into a plan. It goes through the stages, and gives each job in turn
//! the machine on which it ends first.

use super::model::{EARLIER, LATER, Shop};
use crate::{Element, Index, Input, Kernel, Layout, Resident, Search, State, Team, Throw, Word};

/// A *key* is a time above a job's rank in the order, which has this many bits.
pub const RANK_BITS: u32 = 20;
const RANKS: i64 = (1 << RANK_BITS) - 1;
/// The keys of so many machines stay in registers.
pub const WIDEST_PLAIN_STAGE: usize = 8;
/// Every other proposal moves a job by no more than this.
const NEAR: usize = 8;
/// Most proposals leave a makespan as it is. So the search goes by the sum of the ends of so many last jobs.
const LAST_JOBS: Index = 4;

/// The turns of the jobs at the stages after the first.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Queueing {
    /// As at the first.
    InOrder,
    /// As they arrive.
    OnArrival,
    /// The same with time running backwards. It is for the makespan, without dates, set-ups or hours.
    Backwards,
}

/// Groups of machines, of which each job visits each at most once, and in this order.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stages {
    /// By stage and job: the first choice of its step there, or −1.
    pub choices: Input<i32>,
    /// The machines of each *plain* stage, and 0 for any other. All jobs visit a plain stage, and its
    /// machines are alike, free from the start, and without set-ups or hours.
    pub widths: Input<i32>,
    /// Of each step.
    pub job: Input<i32>,
    /// Their number.
    pub count: u32,
}

/// It is written for a team of one. A step is a proposal.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dispatch<W> {
    shop: Shop<W>,
    stages: Stages,
    queueing: Queueing,
    best: State<i32>,
    order: Resident<i32>,
    /// The jobs' keys at the stage, in their turns.
    queue: Resident<i64>,
    /// Of each machine: when it is free, and the node that it has last had.
    free: Resident<i64>,
    last: Resident<i32>,
}

impl<W: Word> Dispatch<W> {
    /// Lays out the arrays.
    pub fn new(shop: Shop<W>, stages: Stages, queueing: Queueing, layout: &mut Layout) -> Self {
        let (jobs, machines) = (shop.jobs as usize, shop.machines as usize);
        let (order, queue) = (layout.resident(jobs), layout.resident(jobs + 1));
        let (free, last) = (layout.resident(machines), layout.resident(machines));
        Self { shop, stages, queueing, best: layout.best, order, queue, free, last }
    }

    #[inline(always)]
    fn clear_machines<T: Team>(&self, team: T) {
        for machine in 0..self.shop.machines as Index {
            let node = self.shop.machine_node(machine);
            self.free.set(team, machine, self.shop.ready.get(team, node).wide());
            self.last.set(team, machine, node as i32);
        }
    }

    #[inline(always)]
    fn end<T: Team>(&self, team: T, step: Index, choice: Index, arrival: i64) -> i64 {
        let (shop, machine) = (&self.shop, self.shop.machine.get(team, choice).index());
        let setup = shop.setup(team, machine, self.last.get(team, machine).index(), step);
        shop.end(
            team,
            machine,
            (self.free.get(team, machine), setup),
            arrival,
            shop.time.get(team, choice).wide(),
        )
    }

    #[inline(always)]
    fn occupy<T: Team>(&self, team: T, step: Index, choice: Index, end: i64) {
        let machine = self.shop.machine.get(team, choice).index();
        self.free.set(team, machine, end);
        self.last.set(team, machine, step as i32);
    }

    /// Returns the start's own cost, and takes the order in which its jobs begin, or backwards in which they end.
    #[inline(always)]
    fn begin<T: Team>(&self, team: T) -> i64 {
        let (shop, jobs, is_backwards) =
            (&self.shop, self.shop.jobs as Index, self.queueing == Queueing::Backwards);
        let (mut cost, mut ranked) = (shop.settled, 0);
        self.clear_machines(team);
        for position in 0..shop.steps() {
            let choice = self.best.get(team, position).index();
            let step = shop.step.get(team, choice).index();
            let job = self.stages.job.get(team, step).index();
            let is_first = shop.job_neighbour(team, EARLIER, step) >= shop.steps();
            let is_last = shop.job_neighbour(team, LATER, step) >= shop.steps();
            let arrival = if is_first {
                shop.ready.get(team, shop.job_node(job)).wide()
            } else {
                self.queue.get(team, job)
            };
            let end = self.end(team, step, choice, arrival);
            self.occupy(team, step, choice, end);
            self.queue.set(team, job, end);
            cost = if is_last { shop.charged(team, cost, job, end) } else { cost };
            if if is_backwards { is_last } else { is_first } {
                self.order.set(
                    team,
                    if is_backwards { jobs - 1 - ranked } else { ranked },
                    job as i32,
                );
                ranked += 1;
            }
        }
        cost
    }

    #[inline(always)]
    fn job_of<T: Team>(&self, team: T, key: i64) -> Index {
        self.order.get(team, (key & RANKS) as Index).index()
    }

    /// Any stage. It hands each choice that it makes to `note`.
    #[inline(always)]
    fn pass_stage<T: Team>(&self, team: T, row: Index, note: &mut impl FnMut(Index)) {
        let shop = &self.shop;
        for turn in 0..shop.jobs as Index {
            let mut key = self.queue.get(team, turn);
            let first = self.stages.choices.get(team, row + self.job_of(team, key));
            if first >= 0 {
                let step = shop.step.get(team, first.index()).index();
                let (mut least, mut least_free, mut chosen) = (i64::MAX, 0, 0);
                for choice in shop.choices(team, step) {
                    let end = self.end(team, step, choice, key >> RANK_BITS);
                    let free = self.free.get(team, shop.machine.get(team, choice).index());
                    if (end < least) | (end == least) & (free < least_free) {
                        (least, least_free, chosen) = (end, free, choice);
                    }
                }
                self.occupy(team, step, chosen, least);
                note(chosen);
                key = least << RANK_BITS | key & RANKS;
            }
            let mut place = turn;
            while self.queueing != Queueing::InOrder
                && place > 0
                && self.queue.get(team, place - 1) > key
            {
                self.queue.set(team, place, self.queue.get(team, place - 1));
                place -= 1;
            }
            self.queue.set(team, place, key);
        }
    }

    /// The same for a plain stage, with no branch. The machines' keys are kept sorted. The next job takes
    /// the first machine, and the job that leaves it is the next to arrive at the next stage.
    #[inline(always)]
    fn pass_plain_stage<T: Team>(&self, team: T, row: Index, width: Index) {
        macro_rules! with_registers {
            ($each:ident, $count:literal) => {{
                let mut keys = $each!(|k| if (k as Index) < width { RANKS } else { i64::MAX });
                let mut left = 0;
                for turn in 0..self.shop.jobs as Index + width {
                    let mut new = i64::MAX;
                    if turn < self.shop.jobs as Index {
                        let key = self.queue.get(team, turn);
                        let choice = self.stages.choices.get(team, row + self.job_of(team, key));
                        let time = self.shop.time.get(team, choice.index()).wide();
                        new = key.max(keys[0] & !RANKS | key & RANKS) + (time << RANK_BITS);
                    }
                    self.queue.set(team, left, keys[0]);
                    left += Index::from(turn >= width);
                    keys = $each!(|k| {
                        let above = if k + 1 < $count { keys[(k + 1) % $count] } else { i64::MAX };
                        above.min(if k == 0 { new } else { new.max(keys[k]) })
                    });
                }
            }};
        }
        match width {
            ..=3 => with_registers!(three, 3),
            4..=6 => with_registers!(six, 6),
            _ => with_registers!(eight, 8),
        }
    }

    /// The order's cost. If it `SAVES`, its plan becomes the best.
    #[inline(always)]
    fn dispatch<T: Team, const SAVES: bool>(&self, team: T) -> i64 {
        let (shop, jobs, is_backwards) =
            (&self.shop, self.shop.jobs as Index, self.queueing == Queueing::Backwards);
        self.clear_machines(team);
        for rank in 0..jobs {
            let release = shop.ready.get(team, shop.job_node(self.order.get(team, rank).index()));
            self.queue.set(team, rank, release.wide() << RANK_BITS | rank as i64);
        }
        let (mut placed, count) = (0, self.stages.count as Index);
        let mut note = inlined!(|choice: Index| if SAVES {
            self.best.set(
                team,
                if is_backwards { shop.steps() - 1 - placed } else { placed },
                choice as i32,
            );
            placed += 1;
        });
        for stage in 0..count {
            let stage = if is_backwards { count - 1 - stage } else { stage };
            match self.stages.widths.get(team, stage).index() {
                width if width != 0 && !SAVES && self.queueing != Queueing::InOrder => {
                    self.pass_plain_stage(team, stage * jobs, width);
                }
                _ => self.pass_stage(team, stage * jobs, &mut note),
            }
        }
        let mut cost = shop.settled;
        for turn in 0..jobs {
            let key = self.queue.get(team, turn);
            cost = shop.charged(team, cost, self.job_of(team, key), key >> RANK_BITS);
        }
        cost
    }

    /// Exchanges two jobs, or else takes one to the other's place.
    #[inline(always)]
    fn rearrange<T: Team>(&self, team: T, mut from: Index, to: Index, swaps: bool) {
        while from != to {
            let next = if swaps {
                to
            } else if from < to {
                from + 1
            } else {
                from - 1
            };
            self.order.swap(team, from, next);
            from = next;
        }
    }

    /// What the search goes by after a dispatch, in units of which so many make one of the cost.
    #[inline(always)]
    fn energy<T: Team>(&self, team: T, cost: i64) -> (i64, f32) {
        let jobs = self.shop.jobs as Index;
        if self.shop.weights.exists() || self.queueing == Queueing::InOrder {
            return (cost, 1.0);
        }
        let (first, mut sum) = (jobs.saturating_sub(LAST_JOBS), cost);
        for turn in first..jobs {
            sum += self.queue.get(team, turn) >> RANK_BITS;
        }
        (sum, (1 + jobs - first) as f32)
    }
}

impl<W: Word> Kernel for Dispatch<W> {
    const NAME: &'static str = "plant_dispatch";
    type Word = W;
    type Progress = ();

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, _: &mut ()) {
        let jobs = self.shop.jobs as usize;
        if search.status.setup == 0 {
            (search.status.best, search.status.setup) = (self.begin(team), 1);
        }
        while search.running() {
            let steps = search.status.steps;
            let mut throw = Throw(search.stream.at(steps as u64));
            let (from, swaps) = (throw.below(jobs), throw.below(2) == 0);
            let reach = if throw.below(2) == 0 { NEAR } else { jobs };
            let (lowest, end) = (from.saturating_sub(reach), jobs.min(from + reach + 1));
            // The first step only takes the order as it is.
            let to = if steps == 0 { from } else { lowest + throw.below(end - lowest) };
            self.rearrange(team, from as Index, to as Index, swaps);
            let cost = self.dispatch::<T, false>(team);
            let (energy, units) = self.energy(team, cost);
            if cost < search.status.best {
                search.status.best = self.dispatch::<T, true>(team);
                debug_assert_eq!(search.status.best, cost);
            }
            let throw = Throw(search.stream.at(!(steps as u64)));
            let temperature = units * search.slice.cooling.temperature(steps);
            if steps == 0 || throw.accepts(energy - search.status.cost, temperature) {
                search.status.cost = energy;
            } else {
                self.rearrange(team, to as Index, from as Index, swaps);
            }
            search.status.steps += 1;
            search.spend(self.shop.steps(), 16);
        }
    }
}
