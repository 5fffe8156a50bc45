//! Annealing in sweeps from the first place to the last, with swaps and shifts of a few jobs.
//!
//! A proposal changes a window that begins at the sweep's place. It is priced from the profile, and
//! after its window only until a cut shows that it will be refused. Each worker prices one, and
//! the first that is accepted is made.

use super::Model;
use super::cuts::Cuts;
use crate::{Element, Index, Kernel, Layout, One, Scalar, Search, Stream, Team, Word, allowance};

/// A warp has one for each of its threads.
pub const PROPOSALS_PER_PLACE: u32 = 32;
/// A window is at most this long. Its length is the square of a random share of that.
const LONGEST_WINDOW: u32 = 100;
/// One proposal in this many is a swap. The others shift one job, or every other time up to so many.
const SWAP_PERIOD: u32 = 3;
const MOST_SHIFTED: u32 = 3;
/// Past its window, a proposal meets a cut at each of so many places, and then at one in so many.
const CUT_PERIOD: Index = 4;

/// The search. A step is a proposal. It is not for the rule of no waiting.
///
/// The schedule's temperature is for each unit of the late jobs' weight.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sweeps<W> {
    model: Model<W>,
    cuts: Cuts<W>,
    /// The late weight counts as at least this.
    least_weight: i64,
}

progress! {
    /// Where a search is.
    Sweep {
        /// When the sweep began.
        late_weight: i64,
    }
}

/// The window's jobs turn left by `turn` places, or with 0 its two ends swap.
#[derive(Clone, Copy)]
struct Proposal {
    first: Index,
    length: Index,
    turn: Index,
}

impl Proposal {
    #[inline(always)]
    fn draw(first: Index, jobs: u32, draws: Stream) -> Self {
        let share = draws.at(0) >> 48;
        let length = 2 + ((share * share * u64::from(LONGEST_WINDOW.min(jobs - 1))) >> 32) as Index;
        let shifted = (1
            + (draws.below(1, 2 * MOST_SHIFTED) as Index).saturating_sub(MOST_SHIFTED as Index))
        .min(length - 1);
        let turn = match draws.below(2, 2 * SWAP_PERIOD) {
            0 | 1 => 0,
            kind if kind % 2 == 0 => shifted,
            _ => length - shifted,
        };
        Self { first, length, turn }
    }

    /// The place whose job comes to this offset within the window.
    #[inline(always)]
    fn source(self, offset: Index) -> Index {
        let (last, turned) = (self.length - 1, offset + self.turn);
        self.first
            + match self.turn {
                0 if offset == 0 || offset == last => last - offset,
                _ if turned > last => turned - self.length,
                _ => turned,
            }
    }
}

impl<W: Word> Kernel for Sweeps<W> {
    const NAME: &'static str = "flowshop_sweeps";
    type Word = W;
    type Progress = Sweep;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, sweep: &mut Sweep) {
        let (model, (n, m), each) =
            (&self.model, self.model.shop.size(), i64::from(PROPOSALS_PER_PLACE));
        if search.status.setup == 0 {
            model.take_start(team, search);
        }
        while search.running() {
            let (step, places) = (search.status.steps, (n as u64 - 1).max(1));
            let (place, done) = (((step / each) as u64 % places) as Index, step % each);
            if place == 0 && done == 0 {
                self.cuts.make(team, model, 0, n);
                sweep.late_weight = self.cuts.late_weight(team, &model.shop).max(self.least_weight);
                search.spend(4 * n, m);
            }
            model.learn_prefix(team, place);
            let count = (each - done)
                .min(search.slice.until - step)
                .min(team.in_team().workers as i64)
                .index();
            let lane = self.first_accepted(team, search, sweep, place, count);
            if lane < count {
                self.make(
                    team,
                    search,
                    Proposal::draw(
                        place,
                        n as u32,
                        search.stream.fork((step + lane as i64) as u64),
                    ),
                    lane,
                );
            }
            search.status.steps += (lane + 1).min(count) as i64;
            search.spend(LONGEST_WINDOW.min(n as u32) as Index * 4, m);
        }
    }
}

impl<W: Word> Sweeps<W> {
    /// Lays out the arrays. The model must have a profile.
    pub fn new(model: Model<W>, least_weight: i64, layout: &mut Layout) -> Self {
        Self { model, cuts: Cuts::new(model.shop, layout), least_weight }
    }

    /// Prices the next `count` proposals, and returns the first that is accepted, or `count`.
    #[inline(always)]
    fn first_accepted<T: Team>(
        &self,
        team: T,
        search: &Search,
        sweep: &Sweep,
        place: Index,
        count: Index,
    ) -> Index {
        let (model, mut first) = (&self.model, count);
        for lane in team.each(count) {
            let step = search.status.steps + lane as i64;
            let draws = search.stream.fork(step as u64);
            let proposal = Proposal::draw(place, model.shop.jobs, draws);
            if place + proposal.length <= model.shop.size().0 {
                let temperature = search.slice.cooling.temperature(step) * sweep.late_weight as f32;
                let delta = allowance(Scalar, draws.at(3), One(0), temperature) as i64;
                let limit = search.status.cost.saturating_add(delta);
                let cost = self.price(team, proposal, limit);
                model.costs.set(team, lane, W::wrap(cost));
                first = if cost <= limit { lane } else { first };
            }
        }
        team.lowest(first as u32) as Index
    }

    /// The cost, or anything above the `limit` if it is.
    #[inline(always)]
    fn price<T: Team>(&self, team: T, proposal: Proposal, limit: i64) -> i64 {
        let (model, own, end) =
            (&self.model, self.model.own_frontier(team), proposal.first + proposal.length);
        let (mut prefix, mut frontier) =
            (model.prefix(team, proposal.first), model.head_row(proposal.first));
        for place in proposal.first..model.shop.size().0 {
            if place >= end && (place - end < CUT_PERIOD || place % CUT_PERIOD == 0) {
                let bound = self.cuts.bound(team, model, place, prefix, own);
                if bound > limit || model.shop.sums == 0 {
                    return bound;
                }
            }
            let job = model.job(
                team,
                if place < end { proposal.source(place - proposal.first) } else { place },
            );
            (prefix, frontier) = (model.shop.append(team, prefix, job, [frontier, own]), own);
        }
        prefix.cost.wide()
    }

    #[inline(always)]
    fn make<T: Team>(&self, team: T, search: &mut Search, proposal: Proposal, lane: Index) {
        let (model, first, last) =
            (&self.model, proposal.first, proposal.first + proposal.length - 1);
        search.status.cost = model.costs.get(team, lane).wide();
        if proposal.turn == 0 {
            model.relocate(team, first, last);
            model.relocate(team, last - 1, first);
        } else if 2 * proposal.turn <= proposal.length {
            (0..proposal.turn).for_each(inlined!(|_| model.relocate(team, first, last)));
        } else {
            (proposal.turn..proposal.length)
                .for_each(inlined!(|_| model.relocate(team, last, first)));
        }
        self.cuts.make(team, model, first + 1, last + 1);
        model.keep_if_best(team, search);
    }
}
