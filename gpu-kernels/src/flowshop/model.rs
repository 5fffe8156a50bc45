//! The instance, the current order, and a pack of moves.

use super::profile::Profile;
use super::{Diagonals, Rule};
use crate::{Array, Element, Index, Input, Layout, Resident, Search, Staged, State, Team, Word};

/// Moves that are priced together, one per lane.
pub const MOVES: usize = 32;

/// What a job has besides its times, or a vector of that.
#[derive(Clone, Copy)]
pub(super) struct Dates<V> {
    pub release: V,
    pub due: V,
    pub weight: V,
}

/// An instance.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shop<W> {
    /// n.
    pub jobs: u32,
    /// m.
    pub machines: u32,
    /// Elements from one job's times to the next: m, filled up with zeros to a multiple of 4.
    pub pitch: u32,
    /// 0 for the makespan, 1 for a sum over the jobs: of their completion times, unless there are `dates`.
    pub sums: u32,
    /// What a job does between two machines.
    pub rule: Rule,
    /// Elements from one set-up to that after the next family, on the next machine, and before the next
    /// job. Taillard's method needs the last to be 1, and room for a pack past any job.
    pub setup_strides: [u32; 3],
    /// By job, then machine.
    pub times: Input<W>,
    /// Four words per job: its release date, due date and weight, and a spare. Optional.
    pub dates: Input<W>,
    /// Of each job, and of job number n. The jobs of one family share their rows of set-ups.
    pub families: Input<i32>,
    /// Job number n stands for the initial state, and after another for none. Optional.
    pub setups: Input<W>,
    /// The same with the two jobs exchanged. Only for Taillard's method.
    pub setups_into: Input<W>,
}

impl<W: Word> Shop<W> {
    #[inline(always)]
    pub(super) fn size(&self) -> (Index, Index) {
        (self.jobs as Index, self.machines as Index)
    }

    /// Whether heads and tails give the objective.
    #[inline(always)]
    pub fn suits_taillard(&self) -> bool {
        self.sums == 0 && !self.dates.exists() && self.rule == Rule::Buffered
    }

    /// Where the set-ups that go with one job on one machine start.
    #[inline(always)]
    pub(super) fn setup_row<T: Team>(&self, team: T, job: Index, machine: Index) -> Index {
        self.families.get(team, job).index() * self.setup_strides[0] as Index
            + machine * self.setup_strides[1] as Index
    }

    /// The set-up between two jobs. `before` is n for none.
    #[inline(always)]
    pub(super) fn setup<T: Team>(&self, team: T, machine: Index, before: Index, after: Index) -> W {
        if self.setups.exists() {
            self.setups.get(
                team,
                self.setup_row(team, before, machine) + after * self.setup_strides[2] as Index,
            )
        } else {
            W::ZERO
        }
    }

    #[inline(always)]
    pub(super) fn dates<T: Team>(&self, team: T, job: Index) -> Dates<W> {
        if !self.dates.exists() {
            return Dates { release: W::ZERO, due: W::ZERO, weight: W::wrap(1) };
        }
        let [release, due, weight, _] = team.read_four(self.dates, 4 * job);
        Dates { release, due, weight }
    }

    /// The objective after one more job, which ends at `done`.
    #[inline(always)]
    pub(super) fn add_job(&self, objective: W, dates: Dates<W>, done: W) -> W {
        if self.sums == 0 {
            done
        } else {
            objective.plus(done.minus(dates.due).max(W::ZERO).times(dates.weight))
        }
    }
}

/// The arrays that all flow-shop searches keep.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Model<W> {
    pub(super) shop: Shop<W>,
    pub(super) best: State<i32>,
    pub(super) order: Resident<i32>,
    /// Each lane takes the job at `from` out, and puts it back so that it stands at `to`.
    pub(super) from: Staged<i32>,
    pub(super) to: Staged<i32>,
    /// The objective after each lane's move.
    pub(super) costs: Staged<W>,
    /// By machine and lane: the moved job's times, and when each machine is free. Only the
    /// machines that a team does not keep in registers use them.
    pub(super) moved: State<W>,
    pub(super) heads: State<W>,
    pub(super) diagonals: Diagonals<W>,
    pub(super) profile: Profile<W>,
}

impl<W: Word> Model<W> {
    /// Lays out the arrays. Only Taillard's method does without a profile.
    pub fn new(shop: Shop<W>, has_profile: bool, layout: &mut Layout) -> Self {
        let (n, m) = (shop.jobs as usize, shop.pitch as usize);
        Self {
            shop,
            best: layout.best,
            order: layout.resident(n),
            from: layout.staged(MOVES),
            to: layout.staged(MOVES),
            costs: layout.staged(MOVES),
            moved: layout.state(m * MOVES),
            heads: layout.state(m * MOVES),
            diagonals: Diagonals::new(shop, shop.machines, layout),
            profile: Profile::new(shop, has_profile, layout),
        }
    }

    #[inline(always)]
    pub(super) fn job<T: Team>(&self, team: T, position: Index) -> Index {
        self.order.get(team, position).index()
    }

    /// Where the times of the job at a position start.
    #[inline(always)]
    pub(super) fn row<T: Team>(&self, team: T, position: Index) -> Index {
        self.job(team, position) * self.shop.pitch as Index
    }

    /// Copies an order.
    #[inline(always)]
    pub(super) fn copy<T: Team, const FROM: u8, const TO: u8>(
        &self,
        team: T,
        from: Array<i32, FROM>,
        to: Array<i32, TO>,
    ) {
        from.copy_to(team, to, self.shop.jobs as Index);
        team.sync();
    }

    #[inline(always)]
    pub(super) fn set_order<T: Team>(&self, team: T, from: State<i32>) {
        self.profile.forget_from(team, 0);
        self.copy(team, from, self.order);
    }

    /// Takes the start and its cost.
    #[inline(always)]
    pub(super) fn take_start<T: Team>(&self, team: T, search: &mut Search) {
        self.set_order(team, self.best);
        search.status.cost = self.diagonals.evaluate(team, self.order).objective;
        (search.status.best, search.status.setup) = (search.status.cost, 1);
    }

    /// Moves the job at `from` to `to`. It is serial, being O(n) beside the O(nm) of pricing.
    #[inline(always)]
    pub(super) fn relocate<T: Team>(&self, team: T, mut from: Index, to: Index) {
        self.profile.forget_from(team, from.min(to));
        if team.leads() {
            let job = self.order.get(team, from);
            while from != to {
                let next = if from < to { from + 1 } else { from - 1 };
                self.order.set(team, from, self.order.get(team, next));
                from = next;
            }
            self.order.set(team, to, job);
        }
        team.sync();
    }

    /// Keeps the current order, which must be whole, if it is the best so far.
    #[inline(always)]
    pub(super) fn keep_if_best<T: Team>(&self, team: T, search: &mut Search) {
        debug_assert!(
            self.shop.jobs > 12
                || search.status.cost == self.diagonals.evaluate(team, self.order).objective
        );
        if search.status.cost < search.status.best {
            search.status.best = search.status.cost;
            self.copy(team, self.order, self.best);
        }
    }
}
