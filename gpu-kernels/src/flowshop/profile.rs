//! What is known of the current order from its front, so that a move is priced from where it begins.

use super::{Arrival, Model, Shop};
use crate::{Array, Element, Index, Layout, One, State, Team, Word};

/// Rows for the first places of the order. A move makes those after it stale.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Profile<W> {
    /// Row k is when each machine is free after k jobs.
    pub heads: State<W>,
    /// The objective of those jobs.
    pub costs: State<W>,
    /// The last row that holds.
    known: State<i32>,
}

impl<W: Word> Profile<W> {
    /// It is empty unless it `is_wanted`.
    pub fn new(shop: Shop<W>, is_wanted: bool, layout: &mut Layout) -> Self {
        let rows = if is_wanted { shop.jobs as usize + 1 } else { 0 };
        let heads = layout.state(rows * shop.pitch as usize);
        Self { heads, costs: layout.state(rows), known: layout.state(rows.min(1)) }
    }

    /// Says that the order has changed from this place on. Only the leader does anything.
    #[inline(always)]
    pub fn forget_from<T: Team>(&self, team: T, place: Index) {
        if self.known.exists() && team.leads() {
            let known = if place == 0 { 0 } else { self.known.get(team, 0).min(i32::of(place)) };
            self.known.set(team, 0, known);
        }
    }
}

/// When each machine is free, somewhere in an array.
#[derive(Clone, Copy)]
pub(super) struct Frontier<W, const S: u8> {
    pub array: Array<W, S>,
    pub first: Index,
    pub stride: Index,
}

impl<W: Word, const S: u8> Frontier<W, S> {
    #[inline(always)]
    pub fn get<T: Team>(self, team: T, machine: Index) -> W {
        self.array.get(team, self.first + machine * self.stride)
    }

    #[inline(always)]
    pub fn set<T: Team>(self, team: T, machine: Index, time: W) {
        self.array.set(team, self.first + machine * self.stride, time);
    }
}

/// An order's first jobs, as far as the next one cares.
#[derive(Clone, Copy)]
pub(super) struct Prefix<W> {
    /// n for none.
    pub last: Index,
    pub cost: W,
}

impl<W: Word> Shop<W> {
    /// Adds a job to a prefix, whose machines are free as `from` says. `to` may be the same.
    #[inline(always)]
    pub(super) fn append<T: Team, const S: u8>(
        &self,
        team: T,
        prefix: Prefix<W>,
        job: Index,
        [from, to]: [Frontier<W, S>; 2],
    ) -> Prefix<W> {
        let (dates, row) = (self.dates(team, job), job * self.pitch as Index);
        let arrival = Arrival {
            machines: self.size().1,
            release: One(dates.release),
            time: inlined!(|machine: Index| One(self.times.get(team, row + machine))),
            ready: inlined!(|machine: Index| One(from.get(team, machine).plus(self.setup(
                team,
                machine,
                prefix.last,
                job
            )))),
            later: inlined!(|a: One<W>, b: One<W>| One(a.0.max(b.0))),
        };
        let One(done) = self.rule.pass(
            arrival,
            inlined!(|machine, stay: super::Stay<One<W>>| to.set(team, machine, stay.leave.0)),
        );
        Prefix { last: job, cost: self.add_job(prefix.cost, dates, done) }
    }
}

pub(super) type StateFrontier<W> = Frontier<W, { crate::Space::STATE }>;

impl<W: Word> Model<W> {
    #[inline(always)]
    pub(super) fn head_row(&self, jobs: Index) -> StateFrontier<W> {
        Frontier { array: self.profile.heads, first: jobs * self.shop.pitch as Index, stride: 1 }
    }

    /// A frontier that is this worker's own.
    #[inline(always)]
    pub(super) fn own_frontier<T: Team>(&self, team: T) -> StateFrontier<W> {
        Frontier { array: self.heads, first: team.in_team().worker, stride: team.in_team().workers }
    }

    /// The first `jobs` of the order. The profile must know them.
    #[inline(always)]
    pub(super) fn prefix<T: Team>(&self, team: T, jobs: Index) -> Prefix<W> {
        let last = if jobs == 0 { self.shop.size().0 } else { self.job(team, jobs - 1) };
        Prefix { last, cost: self.profile.costs.get(team, jobs) }
    }

    /// Makes the profile know the first `jobs`.
    #[inline(always)]
    pub(super) fn learn_prefix<T: Team>(&self, team: T, jobs: Index) {
        let Profile { heads, costs, known } = self.profile;
        if team.leads() {
            let first = known.get(team, 0).index();
            if first == 0 {
                (0..self.shop.pitch as Index).for_each(inlined!(|machine| heads.set(
                    team,
                    machine,
                    W::ZERO
                )));
                costs.set(team, 0, W::ZERO);
            }
            for k in first..jobs {
                let rows = [self.head_row(k), self.head_row(k + 1)];
                // Vectors read a row's padding too.
                for machine in self.shop.size().1..self.shop.pitch as Index {
                    rows[1].set(team, machine, W::ZERO);
                }
                costs.set(
                    team,
                    k + 1,
                    self.shop.append(team, self.prefix(team, k), self.job(team, k), rows).cost,
                );
            }
            known.set(team, 0, i32::of(first.max(jobs)));
        }
        team.sync();
    }
}
