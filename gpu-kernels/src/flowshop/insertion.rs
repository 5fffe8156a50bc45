//! The searches that look for best insertions: NEH, descent, tabu search and iterated greedy.
//!
//! Each is a series of scans. A scan finds the best insertion of the jobs in a range of places,
//! one pack of moves at a time, so that it can pause anywhere. The method then acts on it, and
//! names the next range.

use super::pricing::{OneJob, Reach};
use super::taillard::Tables;
use super::{MOVES, Model};
use crate::{
    Choice, Element, Index, Kernel, Layout, One, Scalar, Search, State, Team, Word, allowance,
};

/// Tabu search bars a moved job for up to this many moves.
const LONGEST_TENURE: u32 = 16;

/// What to do with the scans.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Inserts the start's jobs one by one, each at its best place. A step is an insertion.
    Neh,
    /// Makes the best insertion until none improves. A step is a move.
    Descent,
    /// Makes the best insertion of a job that has not moved lately. A step is a move.
    Tabu,
    /// Takes out some jobs, inserts them again, and improves the order. A step is one such round.
    Greedy,
    /// The same, and improves the partial order too. Not with set-ups.
    GreedyPartial,
}

/// A search by insertions.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Insertion<W> {
    model: Model<W>,
    method: Method,
    /// The jobs that a greedy round takes out.
    removals: u32,
    /// Where Taillard's method does not apply, a local search moves a job by at most about so many places.
    window: u32,
    /// For the makespan.
    tables: Tables<W>,
    /// Tabu search: the step from which each job is free. Iterated greedy: the accepted order.
    memory: State<i32>,
}

progress! {
    /// Where a search is.
    Scan {
        /// The first `length` jobs are the partial order.
        length: Index,
        /// Jobs tried since the last improvement. It is `BUILDING` while the last job of the
        /// partial order is new, and has yet to find its place.
        tried: Index,
        /// The next place whose job is tried.
        job: Index,
        /// The end of the range of those places.
        end: Index,
        /// The next place to try for that job.
        place: Index,
        /// The cost of the scan's best move so far.
        best_cost: i64,
        /// That move: see `Move::key`.
        best_move: i64,
        /// Scans so far.
        number: u64,
        /// Iterated greedy: the cost of the accepted order.
        accepted_cost: i64,
    }
}

impl Scan {
    const BUILDING: Index = u32::MAX as Index;

    #[inline(always)]
    fn is_building(&self) -> bool {
        self.tried == Self::BUILDING
    }

    /// Takes in the next job, whose best place is to be found.
    #[inline(always)]
    fn build(&mut self) {
        (self.job, self.end) = (self.length, self.length + 1);
        (self.length, self.tried) = (self.length + 1, Self::BUILDING);
    }
}

/// Takes the job at `from` out, and puts it back so that it stands at `to`.
#[derive(Clone, Copy)]
struct Move {
    from: Index,
    to: Index,
}

impl Move {
    const PLACE_BITS: u32 = 24;

    /// Ties between jobs go by a random rank, so that the search drifts across plateaus.
    #[inline(always)]
    fn rank(self, draw: u64) -> u32 {
        (self.from as u32).wrapping_add(draw as u32).wrapping_mul((draw >> 32) as u32 | 1) >> 17
    }

    /// Orders moves of equal cost: by rank, and then by their places.
    #[inline(always)]
    fn key(self, draw: u64) -> i64 {
        let ranked = i64::from(self.rank(draw)) << Self::PLACE_BITS | self.from as i64;
        ranked << Self::PLACE_BITS | self.to as i64
    }

    #[inline(always)]
    fn of_key(key: i64) -> Self {
        let place = |bits: i64| (bits & ((1 << Self::PLACE_BITS) - 1)).index();
        Self { from: place(key >> Self::PLACE_BITS), to: place(key) }
    }
}

impl<W: Word> Kernel for Insertion<W> {
    const NAME: &'static str = "flowshop_insertion";
    type Word = W;
    type Progress = Scan;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, scan: &mut Scan) {
        if search.status.setup == 0 {
            self.first_scan(team, search, scan);
        }
        while search.running() {
            let count = self.price_pack(team, search, scan);
            self.keep_best_move(team, search, scan, count);
            search.spend(scan.length * self.model.shop.size().1, MOVES as Index);
            if scan.job == scan.end {
                self.next_scan(team, search, scan);
            }
        }
    }
}

impl<W: Word> Insertion<W> {
    /// Lays out the arrays. `removals` is below n.
    pub fn new(
        model: Model<W>,
        method: Method,
        removals: u32,
        window: u32,
        layout: &mut Layout,
    ) -> Self {
        let (tables, memory) =
            (Tables::new(model.shop, layout), layout.state(model.shop.jobs as usize));
        Self { model, method, removals, window, tables, memory }
    }

    #[inline(always)]
    fn first_scan<T: Team>(&self, team: T, search: &mut Search, scan: &mut Scan) {
        let (model, n) = (&self.model, self.model.shop.size().0);
        model.take_start(team, search);
        for i in team.each(self.memory.length()) {
            let job = model.order.get(team, i.min(n - 1));
            self.memory.set(team, i, if self.method == Method::Tabu { 0 } else { job });
        }
        team.sync();
        (scan.length, scan.end, scan.best_cost) = (n, n, i64::MAX);
        scan.accepted_cost = search.status.cost;
        match self.method {
            Method::Descent | Method::Tabu => {}
            Method::Neh => {
                (scan.length, search.status.best) = (1, i64::MAX);
                scan.build();
            }
            Method::Greedy | Method::GreedyPartial => self.next_window(scan),
        }
    }

    /// A job's own place counts as a move while the order has no cost yet.
    #[inline(always)]
    fn may_stay(search: &Search, scan: &Scan) -> bool {
        scan.is_building() || search.status.cost == i64::MAX
    }

    /// Prices the scan's next pack of moves, and returns their number.
    #[inline(always)]
    fn price_pack<T: Team>(&self, team: T, search: &Search, scan: &mut Scan) -> Index {
        let model = &self.model;
        if self.tables.exist() {
            let count = (scan.end - scan.job).min(MOVES as Index);
            let (jobs, may_stay) = (scan.job..scan.job + count, Self::may_stay(search, scan));
            if model.shop.setups.exists() {
                // A window is then one of job numbers, except for a new job, which has its own.
                let first = if scan.is_building() { model.job(team, scan.job) } else { scan.job };
                model.price_jobs_with_setups(
                    team,
                    &self.tables,
                    scan.length,
                    first..first + count,
                    may_stay,
                );
            } else {
                model.price_jobs(team, &self.tables, scan.length, jobs, may_stay);
            }
            scan.job += count;
            return count;
        }
        // `place` counts from the window's start.
        let width = if scan.is_building() {
            scan.length
        } else {
            scan.length.min(self.window as Index * 2)
        };
        let start = scan.job.saturating_sub(width / 2).min(scan.length - width);
        let (count, to) = ((width - scan.place).min(MOVES as Index), start + scan.place);
        for lane in team.each(count) {
            model.from.set(team, lane, i32::of(scan.job));
            model.to.set(team, lane, i32::of(to + lane));
        }
        let must_gain = self.method != Method::Tabu && !scan.is_building();
        let limit = if must_gain { scan.best_cost.min(search.status.cost) } else { scan.best_cost };
        let reach = Reach { first: scan.job.min(to), one_job: Some(OneJob { from: scan.job, to }) };
        model.price_moves(team, scan.length, count, reach, W::saturate(limit));
        scan.place = if scan.place + count < width { scan.place + count } else { 0 };
        scan.job += Index::from(scan.place == 0);
        count
    }

    #[inline(always)]
    fn move_of<T: Team>(&self, team: T, lane: Index) -> Move {
        Move {
            from: self.model.from.get(team, lane).index(),
            to: self.model.to.get(team, lane).index(),
        }
    }

    /// Keeps the pack's best allowed move, if it is the best of the scan.
    #[inline(always)]
    fn keep_best_move<T: Team>(&self, team: T, search: &Search, scan: &mut Scan, count: Index) {
        let (model, draw, mut best) = (&self.model, search.stream.at(scan.number), Choice::NONE);
        for lane in team.each(count) {
            let (insertion, cost) = (self.move_of(team, lane), model.costs.get(team, lane));
            let mut barred = insertion.from == insertion.to && !Self::may_stay(search, scan);
            if self.method == Method::Tabu && cost.wide() >= search.status.best {
                let free_from =
                    self.memory.get(team, model.order.get(team, insertion.from).index());
                barred |= free_from.wrapping_sub(search.status.steps as i32) > 0;
            }
            let choice =
                Choice { value: cost, tag: insertion.rank(draw) * MOVES as u32 + lane as u32 };
            if !barred & choice.beats(best) {
                best = choice;
            }
        }
        let best = team.best(best);
        if best.value != W::MAX {
            let (cost, key) = (
                best.value.wide(),
                self.move_of(team, best.tag as Index % MOVES as Index).key(draw),
            );
            if cost < scan.best_cost || cost == scan.best_cost && key < scan.best_move {
                (scan.best_cost, scan.best_move) = (cost, key);
            }
        }
        team.sync();
    }

    /// Makes the scan's best move, if the method takes it. True if that lowered the cost.
    #[inline(always)]
    fn make_move<T: Team>(&self, team: T, search: &mut Search, scan: &Scan) -> bool {
        let (model, cost, before) = (&self.model, scan.best_cost, search.status.cost);
        let taken = match self.method {
            Method::Tabu => cost != i64::MAX,
            Method::Descent => cost < before,
            _ => cost != i64::MAX && (scan.is_building() || cost <= before),
        };
        if taken {
            let Move { from, to } = Move::of_key(scan.best_move);
            if self.method == Method::Tabu && team.leads() {
                let longest = model.shop.jobs.div_ceil(2).min(LONGEST_TENURE);
                let tenure = search.stream.below(!search.status.steps as u64, longest);
                let free_from = (search.status.steps as i32).wrapping_add(2 + tenure as i32);
                self.memory.set(team, model.order.get(team, from).index(), free_from);
            }
            model.relocate(team, from, to);
            search.status.cost = cost;
            if scan.length == model.shop.size().0 {
                model.keep_if_best(team, search);
            }
        }
        taken && cost < before
    }

    /// Acts on a finished scan, and starts the next.
    #[inline(always)]
    fn next_scan<T: Team>(&self, team: T, search: &mut Search, scan: &mut Scan) {
        let (n, improved) = (self.model.shop.size().0, self.make_move(team, search, scan));
        (scan.number, scan.best_cost) = (scan.number + 1, i64::MAX);
        match self.method {
            Method::Descent | Method::Tabu => {
                let moved = improved || self.method == Method::Tabu;
                search.status.steps += i64::from(moved);
                (search.status.converged, scan.job) = (!moved, 0);
            }
            Method::Neh => {
                search.status.steps += 1;
                search.status.converged = scan.length == n;
                scan.build();
            }
            Method::Greedy | Method::GreedyPartial => {
                if scan.is_building() {
                    scan.tried = if scan.length == n { 0 } else { scan.length };
                } else if improved {
                    scan.tried = 0;
                }
                if scan.tried >= n {
                    self.next_round(team, search, scan);
                }
                if scan.tried >= scan.length { scan.build() } else { self.next_window(scan) }
            }
        }
    }

    /// Accepts the round's order or goes back to the last, and moves some random jobs to the end.
    #[inline(always)]
    fn next_round<T: Team>(&self, team: T, search: &mut Search, scan: &mut Scan) {
        let (model, n) = (&self.model, self.model.shop.size().0);
        let draws = search.stream.fork(!search.status.steps as u64);
        let limit = allowance(
            Scalar,
            draws.at(0),
            One(0),
            search.slice.cooling.temperature(search.status.steps),
        );
        if (search.status.cost - scan.accepted_cost) as f32 <= limit {
            scan.accepted_cost = search.status.cost;
            model.copy(team, model.order, self.memory);
        } else {
            model.set_order(team, self.memory);
        }
        for removal in 0..self.removals {
            let place = draws.below(1 + u64::from(removal), n as u32 - removal);
            model.relocate(team, place as Index, n - 1);
        }
        search.status.steps += 1;
        search.status.cost = i64::MAX;
        scan.length = n - self.removals as Index;
        scan.tried = if self.method == Method::GreedyPartial { 0 } else { scan.length };
    }

    /// The local search goes round the order in windows of equal width, one pack each.
    #[inline(always)]
    fn next_window(&self, scan: &mut Scan) {
        let packs = scan.length.div_ceil(MOVES as Index).max(1);
        let width = if self.tables.exist() { scan.length.div_ceil(packs) } else { 1 };
        scan.job = if scan.end < scan.length { scan.end } else { 0 };
        scan.end = scan.length.min(scan.job + width);
        scan.tried += scan.end - scan.job;
    }
}
