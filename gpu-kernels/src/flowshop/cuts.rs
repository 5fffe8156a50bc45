//! What the rest of the current order will cost, as a function of when the machines are ready for it.
//!
//! For the makespan that is Taillard's tails, and exact. A sum over the jobs is convex in those times,
//! so its tangent is a lower bound: each late job's weight lies on the machine where its critical
//! path enters. A *cut* stays true as long as the order after its place stays as it is.

use super::profile::{Prefix, StateFrontier};
use super::{Model, Rule, Shop};
use crate::{Index, Layout, State, Team, Word};

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cuts<W> {
    /// By place and machine: the tail, or the slope.
    factors: State<W>,
    /// By place: the least makespan that the release dates allow, or the tangent's constant.
    constants: State<i64>,
}

impl<W: Word> Cuts<W> {
    pub fn new(shop: Shop<W>, layout: &mut Layout) -> Self {
        let rows = shop.jobs as usize + 1;
        Self { factors: layout.state(rows * shop.pitch as usize), constants: layout.state(rows) }
    }

    /// No order costs less that has this prefix, and from `place` on the current order's jobs.
    #[inline(always)]
    pub fn bound<T: Team>(
        &self,
        team: T,
        model: &Model<W>,
        place: Index,
        prefix: Prefix<W>,
        free: StateFrontier<W>,
    ) -> i64 {
        let (shop, job, row) =
            (&model.shop, model.job(team, place), place * model.shop.pitch as Index);
        let ready = inlined!(|machine: Index| free
            .get(team, machine)
            .plus(shop.setup(team, machine, prefix.last, job))
            .wide());
        let factor = inlined!(|machine: Index| self.factors.get(team, row + machine).wide());
        let mut bound = self.constants.get(team, place);
        if shop.sums == 0 {
            (0..shop.size().1)
                .for_each(inlined!(|machine| bound = bound.max(ready(machine) + factor(machine))));
            return bound;
        }
        (0..shop.size().1).for_each(inlined!(|machine| bound += ready(machine) * factor(machine)));
        bound + prefix.cost.wide()
    }

    /// The weight of the late jobs, or 1 for the makespan.
    #[inline(always)]
    pub fn late_weight<T: Team>(&self, team: T, shop: &Shop<W>) -> i64 {
        let mut weight = 0;
        (0..shop.size().1)
            .for_each(inlined!(|machine| weight += self.factors.get(team, machine).wide()));
        if shop.sums == 0 { 1 } else { weight }
    }

    /// Makes the cuts from `first` to before `end`, from the one at `end`.
    #[inline(always)]
    pub fn make<T: Team>(&self, team: T, model: &Model<W>, first: Index, end: Index) {
        let (n, m) = model.shop.size();
        if model.shop.sums != 0 {
            model.learn_prefix(team, end);
        }
        if team.leads() {
            if end == n {
                (0..m).for_each(inlined!(|machine| self.factors.set(
                    team,
                    n * model.shop.pitch as Index + machine,
                    W::ZERO
                )));
                self.constants.set(team, n, 0);
            }
            for place in (first..end).rev() {
                if model.shop.sums == 0 {
                    self.make_tails(team, model, place)
                } else {
                    self.make_tangent(team, model, place)
                }
            }
        }
        team.sync();
    }

    /// A place's job, and the next one or n.
    #[inline(always)]
    fn jobs_from<T: Team>(team: T, model: &Model<W>, place: Index) -> (Index, Index) {
        let n = model.shop.size().0;
        (model.job(team, place), if place + 1 < n { model.job(team, place + 1) } else { n })
    }

    #[inline(always)]
    fn make_tails<T: Team>(&self, team: T, model: &Model<W>, place: Index) {
        let (shop, pitch, (job, next)) =
            (&model.shop, model.shop.pitch as Index, Self::jobs_from(team, model, place));
        // From the job's start on the machine after this one.
        let (m, row, mut tail) = (shop.size().1, place * pitch, W::ZERO);
        for machine in (0..m).rev() {
            let after = self
                .factors
                .get(team, row + pitch + machine)
                .plus(shop.setup(team, machine, job, next));
            let from_leaving = tail.max(after);
            tail = from_leaving.plus(shop.times.get(team, job * pitch + machine));
            match shop.rule {
                Rule::Blocking if machine + 1 < m => {
                    self.factors.set(team, row + machine + 1, from_leaving)
                }
                Rule::Blocking => {}
                _ => self.factors.set(team, row + machine, tail),
            }
        }
        self.factors.set(team, row, tail);
        let released = shop.dates(team, job).release.plus(tail).wide();
        self.constants.set(team, place, released.max(self.constants.get(team, place + 1)));
    }

    #[inline(always)]
    fn make_tangent<T: Team>(&self, team: T, model: &Model<W>, place: Index) {
        let (shop, pitch, (job, next)) =
            (&model.shop, model.shop.pitch as Index, Self::jobs_from(team, model, place));
        let (before, after, prefix) =
            (model.head_row(place), model.head_row(place + 1), model.prefix(team, place));
        let (m, row, dates) = (shop.size().1, place * pitch, shop.dates(team, job));
        let ready = inlined!(|machine: Index| before.get(team, machine).plus(shop.setup(
            team,
            machine,
            prefix.last,
            job
        )));
        let own_cost = model.profile.costs.get(team, place + 1).minus(prefix.cost);
        let mut constant = self.constants.get(team, place + 1) + own_cost.wide();
        // The weight whose paths go on along this job.
        let mut carried = if after.get(team, m - 1) > dates.due { dates.weight } else { W::ZERO };
        let settle = inlined!(|machine: Index, is_critical: bool, carried: &mut W| {
            let slope = if is_critical { core::mem::replace(carried, W::ZERO) } else { W::ZERO };
            self.factors.set(team, row + machine, slope);
            slope.wide() * ready(machine).wide()
        });
        for machine in (0..m).rev() {
            let (left, later) =
                (after.get(team, machine), self.factors.get(team, row + pitch + machine));
            constant += later.wide() * left.plus(shop.setup(team, machine, job, next)).wide();
            carried = carried.plus(later);
            if shop.rule != Rule::Blocking {
                let start = left.minus(shop.times.get(team, job * pitch + machine));
                constant -= settle(machine, start == ready(machine), &mut carried);
            } else if machine + 1 < m {
                constant -= settle(machine + 1, left == ready(machine + 1), &mut carried);
            }
        }
        if shop.rule == Rule::Blocking {
            constant -= settle(0, ready(0) >= dates.release, &mut carried);
        }
        self.constants.set(team, place, constant);
    }
}
