//! The searches that look for best insertions: NEH, descent, tabu search and iterated greedy.
//!
//! Each is a series of scans. A scan finds the best insertion of the jobs in a range of places,
//! one pack of moves at a time, so that it can pause anywhere. The method then acts on it, and
//! names the next range.

use super::{MOVES, Model};
use crate::{
    Element, Index, Kernel, Layout, One, Pair, Scalar, Search, State, Team, Word, allowance,
};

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
    /// The same, and improves the partial order too.
    GreedyPartial,
}

/// A search by insertions.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Insertion<W> {
    model: Model<W>,
    method: Method,
    /// The jobs that a greedy round takes out.
    removals: u32,
    tails: State<W>,
    /// Tabu search: the step from which each job is free. Iterated greedy: the accepted order.
    memory: State<i32>,
    scan: State<i64>,
}

/// Where a search is. Its own scalars add the scans so far, and the accepted order's cost.
struct Scan {
    /// The first `length` jobs are the partial order.
    length: Index,
    /// The last of them is new, and has yet to find its place.
    building: bool,
    /// The range of places whose jobs are tried, and the next place to try for the first of them.
    job: Index,
    end: Index,
    place: Index,
    best: Pair,
    /// Jobs tried since the last improvement.
    stale: Index,
}

const NONE: Pair = (i64::MAX, 0);
const PLACE_BITS: u32 = 24;

impl<W: Word> Insertion<W> {
    /// Lays out the arrays. `removals` is below n.
    pub fn new(model: Model<W>, method: Method, removals: u32, layout: &mut Layout) -> Self {
        let (n, m) = (model.shop.jobs as usize, model.shop.machines as usize);
        let tails = layout.state(if model.shop.flowtime == 0 { n * m * MOVES } else { 0 });
        Self { model, method, removals, tails, memory: layout.state(n), scan: layout.state(8) }
    }

    /// Prices the scan's next pack, and keeps its best move.
    #[inline(always)]
    fn price_pack<T: Team>(&self, team: T, search: &mut Search, scan: &mut Scan) {
        let (model, by_tables) = (&self.model, self.tails.exists());
        let may_stay = scan.building || search.status.cost == i64::MAX;
        let count = if by_tables { scan.end - scan.job } else { scan.length - scan.place }
            .min(MOVES as Index);
        for lane in team.each(count) {
            model.from.set(team, lane, i32::of(scan.job + if by_tables { lane } else { 0 }));
            model.to.set(team, lane, i32::of(scan.place + lane));
        }
        if by_tables {
            model.price_jobs(team, self.tails, scan.length, count, may_stay);
            scan.job += count;
        } else {
            model.price_moves(team, scan.length, count);
            scan.place = if scan.place + count < scan.length { scan.place + count } else { 0 };
            scan.job += Index::from(scan.place == 0);
        }
        // Ties between jobs go by a random rank, so that the search drifts across plateaus.
        let (draw, mut best) = (search.stream.at(search.status.own[0] as u64), scan.best);
        for lane in team.each(count) {
            let (from, to, cost) = (
                model.from.get(team, lane),
                model.to.get(team, lane),
                model.costs.get(team, lane).wide(),
            );
            let mut barred = from == to && !may_stay || cost == W::MAX.wide();
            if self.method == Method::Tabu && cost >= search.status.best {
                let free_from = self.memory.get(team, model.order.get(team, from.index()).index());
                barred |= free_from.wrapping_sub(search.status.steps as i32) > 0;
            }
            let rank =
                (from as u32).wrapping_add(draw as u32).wrapping_mul((draw >> 32) as u32 | 1) >> 17;
            let tag = (i64::from(rank) << PLACE_BITS | from.wide()) << PLACE_BITS | to.wide();
            if !barred & ((cost < best.0) | (cost == best.0) & (tag < best.1)) {
                best = (cost, tag);
            }
        }
        scan.best = team.least(best);
        search.spend(scan.length * model.shop.size().1, MOVES as Index);
    }

    /// Makes the scan's best move, if the method takes it. True if that lowered the cost.
    #[inline(always)]
    fn make_move<T: Team>(&self, team: T, search: &mut Search, scan: &Scan) -> bool {
        let (model, (cost, tag), before) = (&self.model, scan.best, search.status.cost);
        let taken = match self.method {
            Method::Tabu => cost != i64::MAX,
            Method::Descent => cost < before,
            _ => cost != i64::MAX && (scan.building || cost <= before),
        };
        if taken {
            let (from, to) = ((tag >> PLACE_BITS & 0xFF_FFFF).index(), (tag & 0xFF_FFFF).index());
            if self.method == Method::Tabu && team.leads() {
                let tenure = search
                    .stream
                    .below(!search.status.steps as u64, model.shop.jobs.div_ceil(2).min(16));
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

    /// Accepts the round's order or goes back to the last, and moves some random jobs to the end.
    #[inline(always)]
    fn next_round<T: Team>(&self, team: T, search: &mut Search, scan: &mut Scan) {
        let (model, n) = (&self.model, self.model.shop.size().0);
        let draws = search.stream.fork(!search.status.steps as u64);
        let limit = allowance(Scalar, draws.at(0), One(0), search.order.cooling.temperature(0));
        let accepted = (search.status.cost - search.status.own[1]) as f32 <= limit;
        if accepted {
            search.status.own[1] = search.status.cost;
        }
        let (from, to) =
            if accepted { (model.order, self.memory) } else { (self.memory, model.order) };
        model.copy(team, from, to);
        for removal in 0..self.removals {
            model.relocate(
                team,
                draws.below(1 + u64::from(removal), n as u32 - removal) as Index,
                n - 1,
            );
        }
        search.status.steps += 1;
        search.status.cost = i64::MAX;
        scan.length = n - self.removals as Index;
        scan.stale = if self.method == Method::GreedyPartial { 0 } else { scan.length };
    }

    /// Acts on a finished scan, and starts the next.
    #[inline(always)]
    fn next_scan<T: Team>(&self, team: T, search: &mut Search, scan: &mut Scan) {
        let (n, improved) = (self.model.shop.size().0, self.make_move(team, search, scan));
        search.status.own[0] += 1;
        scan.best = NONE;
        if matches!(self.method, Method::Descent | Method::Tabu) {
            let moved = improved || self.method == Method::Tabu;
            search.status.steps += i64::from(moved);
            search.status.converged = (!moved).into();
            scan.job = 0;
            return;
        }
        if self.method == Method::Neh {
            search.status.steps += 1;
            search.status.converged = (scan.length == n).into();
        }
        if scan.building {
            scan.stale =
                if scan.length == n && self.method != Method::Neh { 0 } else { scan.length };
        } else if improved {
            scan.stale = 0;
        }
        if scan.stale >= n && self.method != Method::Neh {
            self.next_round(team, search, scan);
        }
        scan.building = scan.stale >= scan.length;
        if scan.building {
            scan.length += 1;
            (scan.job, scan.end) = (scan.length - 1, scan.length);
        } else {
            self.next_window(scan);
        }
    }

    /// The local search goes round the order in windows of equal width, one pack each.
    #[inline(always)]
    fn next_window(&self, scan: &mut Scan) {
        let packs = scan.length.div_ceil(MOVES as Index).max(1);
        let width = if self.tails.exists() { scan.length.div_ceil(packs) } else { 1 };
        scan.job = if scan.end < scan.length { scan.end } else { 0 };
        scan.end = scan.length.min(scan.job + width);
        scan.stale += scan.end - scan.job;
    }

    #[inline(always)]
    fn first_scan<T: Team>(&self, team: T, search: &mut Search) -> Scan {
        let (model, n) = (&self.model, self.model.shop.size().0);
        model.take_start(team, search);
        search.status.own[1] = search.status.cost;
        for i in team.each(self.memory.length()) {
            self.memory.set(
                team,
                i,
                if self.method == Method::Tabu { 0 } else { model.order.get(team, i.min(n - 1)) },
            );
        }
        team.sync();
        let mut scan =
            Scan { length: n, building: false, job: 0, end: n, place: 0, best: NONE, stale: 0 };
        match self.method {
            Method::Descent | Method::Tabu => {}
            Method::Neh => {
                scan = Scan { length: 2, building: true, job: 1, end: 2, ..scan };
                search.status.best = i64::MAX;
            }
            _ => self.next_window(&mut scan),
        }
        scan
    }
}

impl<W: Word> Kernel for Insertion<W> {
    const NAME: &'static str = "flowshop_insertion";
    type Word = W;

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search) {
        let word = |index| self.scan.get(team, index);
        let mut scan = if search.status.setup == 0 {
            self.first_scan(team, search)
        } else {
            let (length, job, end, place, stale) = (
                word(0).index(),
                word(1).index(),
                word(2).index(),
                word(3).index(),
                word(4).index(),
            );
            Scan {
                length,
                job,
                end,
                place,
                stale,
                building: word(5) != 0,
                best: (word(6), word(7)),
            }
        };
        while search.running() {
            self.price_pack(team, search, &mut scan);
            if scan.job == scan.end {
                self.next_scan(team, search, &mut scan);
            }
        }
        team.sync();
        if team.leads() {
            let set = |index, value| self.scan.set(team, index, value);
            set(0, scan.length as i64);
            set(1, scan.job as i64);
            set(2, scan.end as i64);
            set(3, scan.place as i64);
            set(4, scan.stale as i64);
            set(5, scan.building.into());
            set(6, scan.best.0);
            set(7, scan.best.1);
        }
    }
}
