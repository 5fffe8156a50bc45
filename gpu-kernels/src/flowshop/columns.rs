//! The current order in tables with a column per place, so that a vector holds consecutive places.
//!
//! They also say what the rest of the order costs, as a function of when the machines are free for it.
//! For the makespan that is Taillard's tails. A sum over the jobs is convex in those times, and its
//! tangent has each late job's weight on the machine where that job's critical path enters.

use super::{Arrival, Model, Rule, Shop, Stay};
use crate::{Index, Layout, One, State, Team, Word};

/// Empty places after the last, into which the lanes of a pack may run.
const PADDING: usize = 48;

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Columns<W> {
    /// Elements from one machine's row to the next.
    pitch: u32,
    /// These four have a row per machine: the job's time, its set-up, and when the machine is free before that.
    pub times: State<W>,
    pub setups: State<W>,
    pub heads: State<W>,
    /// The tail or the slope, from when the machine is free.
    pub factors: State<W>,
    pub releases: State<W>,
    pub dues: State<W>,
    pub weights: State<W>,
    /// Identical jobs have the same.
    pub kinds: State<W>,
    /// The objective of the jobs before the place.
    pub costs: State<W>,
}

impl<W: Word> Columns<W> {
    pub fn new(shop: Shop<W>, layout: &mut Layout) -> Self {
        // An odd number of lines keeps the rows apart in a cache.
        let pitch = ((shop.jobs as usize + PADDING).div_ceil(16) | 1) * 16;
        let [times, setups, heads, factors] =
            [(); 4].map(|()| layout.state(shop.machines as usize * pitch));
        let [releases, dues, weights, kinds, costs] = [(); 5].map(|()| layout.state(pitch));
        let pitch = pitch as u32;
        Self { pitch, times, setups, heads, factors, releases, dues, weights, kinds, costs }
    }

    #[inline(always)]
    pub fn at(&self, machine: Index, place: Index) -> Index {
        machine * self.pitch as Index + place
    }

    /// Lays out the whole order, with no factors yet.
    #[inline(always)]
    pub fn begin<T: Team>(&self, team: T, model: &Model<W>) {
        for at in team.each(self.heads.length()) {
            self.heads.set(team, at, W::ZERO);
            self.factors.set(team, at, W::ZERO);
        }
        team.sync();
        self.update(team, model, 0, self.pitch as Index);
    }

    /// Follows a change of the order from `first` to before `end`. Returns the order's cost.
    #[inline(always)]
    pub fn update<T: Team>(&self, team: T, model: &Model<W>, first: Index, end: Index) -> i64 {
        let (shop, (n, m)) = (&model.shop, model.shop.size());
        // The job after them has a new set-up.
        for offset in team.each((self.pitch as Index).min(end + 1) - first) {
            self.lay_out(team, model, first + offset);
        }
        team.sync();
        if team.leads() {
            let mut cost = if first == 0 { W::ZERO } else { self.costs.get(team, first) };
            self.costs.set(team, first, cost);
            for place in first..n {
                let cell =
                    inlined!(|table: State<W>, r: Index| One(table.get(team, self.at(r, place))));
                let arrival = Arrival {
                    machines: m,
                    release: cell(self.releases, 0),
                    time: inlined!(|r: Index| cell(self.times, r)),
                    ready: inlined!(|r: Index| cell(self.heads, r) + cell(self.setups, r)),
                    later: inlined!(|a: One<W>, b: One<W>| One(a.0.max(b.0))),
                };
                let leave = inlined!(|r: Index, stay: Stay<One<W>>| self.heads.set(
                    team,
                    self.at(r, place + 1),
                    stay.leave.0
                ));
                let One(done) = shop.rule.pass(arrival, leave);
                cost = shop.add_job(cost, shop.dates(team, model.job(team, place)), done);
                self.costs.set(team, place + 1, cost);
            }
            (n..self.pitch as Index).for_each(inlined!(|place| self.costs.set(team, place, cost)));
        }
        team.sync();
        self.costs.get(team, n).wide()
    }

    #[inline(always)]
    fn lay_out<T: Team>(&self, team: T, model: &Model<W>, place: Index) {
        /// Any large odd number would do.
        const MIXER: i64 = 0x2545_F491_4F6C_DD1D;
        let (shop, job) = (&model.shop, model.job_or_none(team, place));
        let (before, is_empty) = (model.job_before(team, place), job == shop.size().0);
        let dates = shop.dates(team, if is_empty { 0 } else { job });
        let mix = inlined!(|kind: W, value: W| kind.times(W::wrap(MIXER)).plus(value));
        let mut kind = mix(mix(dates.release, dates.due), dates.weight);
        for r in 0..shop.size().1 {
            let time = shop.times.get(team, job * shop.pitch as Index + r);
            self.times.set(team, self.at(r, place), time);
            self.setups.set(team, self.at(r, place), shop.setup(team, r, before, job));
            kind = mix(kind, time);
        }
        self.kinds.set(team, place, if shop.setups.exists() { W::of(job) } else { kind });
        self.releases.set(team, place, dates.release);
        self.dues.set(team, place, dates.due);
        self.weights.set(team, place, if is_empty { W::ZERO } else { dates.weight });
    }

    /// Makes the factors from `first` to before `end`, from those at `end`.
    #[inline(always)]
    pub fn look_back<T: Team>(&self, team: T, shop: &Shop<W>, first: Index, end: Index) {
        if team.leads() {
            for place in (first..end).rev() {
                if shop.sums == 0 {
                    self.make_tails(team, shop, place)
                } else {
                    self.make_slopes(team, shop, place)
                }
            }
        }
        team.sync();
    }

    #[inline(always)]
    fn make_tails<T: Team>(&self, team: T, shop: &Shop<W>, place: Index) {
        let cell = inlined!(|table: State<W>, r: Index| table.get(team, self.at(r, place)));
        let set = inlined!(|r: Index, tail: W| self.factors.set(
            team,
            self.at(r, place),
            tail.plus(cell(self.setups, r))
        ));
        // From the job's start on the machine after this one.
        let (m, mut tail) = (shop.size().1, W::ZERO);
        for r in (0..m).rev() {
            let from_leaving = tail.max(self.factors.get(team, self.at(r, place + 1)));
            tail = from_leaving.plus(cell(self.times, r));
            match shop.rule {
                Rule::Blocking if r + 1 < m => set(r + 1, from_leaving),
                Rule::Blocking => {}
                _ => set(r, tail),
            }
        }
        set(0, tail);
    }

    #[inline(always)]
    fn make_slopes<T: Team>(&self, team: T, shop: &Shop<W>, place: Index) {
        let cell = inlined!(|table: State<W>, r: Index| table.get(team, self.at(r, place)));
        let next = inlined!(|table: State<W>, r: Index| table.get(team, self.at(r, place + 1)));
        let ready = inlined!(|r: Index| cell(self.heads, r).plus(cell(self.setups, r)));
        let settle = inlined!(|r: Index, is_critical: bool, carried: &mut W| {
            let slope = if is_critical { *carried } else { W::ZERO };
            self.factors.set(team, self.at(r, place), slope);
            *carried = carried.minus(slope);
        });
        let m = shop.size().1;
        // The weight whose paths go on along this job.
        let is_late = next(self.heads, m - 1) > cell(self.dues, 0);
        let mut carried = if is_late { cell(self.weights, 0) } else { W::ZERO };
        for r in (0..m).rev() {
            let left = next(self.heads, r);
            carried = carried.plus(next(self.factors, r));
            if shop.rule != Rule::Blocking {
                settle(r, left.minus(cell(self.times, r)) == ready(r), &mut carried);
            } else if r + 1 < m {
                settle(r + 1, left == ready(r + 1), &mut carried);
            }
        }
        if shop.rule == Rule::Blocking {
            settle(0, ready(0) >= cell(self.releases, 0), &mut carried);
        }
    }
}

impl<W: Word> Model<W> {
    /// Past the last place it is n, which stands for none.
    #[inline(always)]
    pub(super) fn job_or_none<T: Team>(&self, team: T, place: Index) -> Index {
        if place < self.shop.size().0 { self.job(team, place) } else { self.shop.size().0 }
    }

    #[inline(always)]
    pub(super) fn job_before<T: Team>(&self, team: T, place: Index) -> Index {
        self.job_or_none(team, place.wrapping_sub(1))
    }
}
