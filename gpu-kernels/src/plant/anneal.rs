//! Annealing for any objective, and with working hours. A proposal takes a step of a longest path to a
//! job that costs, and moves it along its machine or to another. Each is evaluated in full.

use super::graph::{Graph, Move, Window};
use super::model::{EARLIER, LATER, Shop};
use crate::{Element, Index, Kernel, Layout, Search, Team, Throw, Word};

/// So many jobs are drawn in search of one that is late, and so many steps of its path for one that can move.
const DRAWS: u64 = 8;
/// One proposal in this many takes any step at all. With set-ups, one off the path may shorten it.
const ANYWHERE_PERIOD: usize = 8;

/// It is written for a team of one. A step is a proposal.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anneal<W>(Graph<W>);

impl<W: Word> Anneal<W> {
    /// Lays out the arrays.
    pub fn new(shop: Shop<W>, layout: &mut Layout) -> Self {
        Self(Graph::new(shop, layout))
    }

    #[inline(always)]
    fn end_of<T: Team>(&self, team: T, job: Index) -> i64 {
        self.0.by_job(team, EARLIER, self.0.shop.job_node(job))
    }

    #[inline(always)]
    fn cost<T: Team>(&self, team: T) -> i64 {
        let (shop, mut cost) = (&self.0.shop, self.0.shop.settled);
        for job in 0..shop.jobs as Index {
            cost = shop.charged(team, cost, job, self.end_of(team, job));
        }
        cost
    }

    /// The last step of a job whose end counts, if one is found.
    #[inline(always)]
    fn costly_step<T: Team>(&self, team: T, cost: i64, throw: &mut Throw) -> Index {
        let (shop, jobs) = (&self.0.shop, self.0.shop.jobs as Index);
        let mut job = throw.below(jobs as usize) as Index;
        for _ in 0..jobs {
            let is_costly = match shop.weights.exists() {
                true => shop.charged(team, 0, job, self.end_of(team, job)) > 0,
                false => self.end_of(team, job) == cost,
            };
            if is_costly {
                break;
            }
            job = if job + 1 == jobs { 0 } else { job + 1 };
        }
        shop.job_neighbour(team, EARLIER, shop.job_node(job))
    }

    /// To a place about where the step's job arrives.
    #[inline(always)]
    fn change_of_machine<T: Team>(
        &self,
        team: T,
        step: Index,
        choice: Index,
        throw: &mut Throw,
    ) -> Move {
        let graph = &self.0;
        let mut after = graph.ended_by(team, choice, graph.by_job(team, EARLIER, step));
        let (successor, end) =
            (graph.shop.job_neighbour(team, LATER, step), graph.reach(team, EARLIER, step));
        let latest = end - graph.time(team, step) * throw.below(4) as i64 / 2;
        loop {
            let next = graph.neighbour(team, LATER, after);
            if next >= graph.shop.steps()
                || graph.reach(team, EARLIER, next) > latest
                || graph.may_lead(team, successor, next)
            {
                return Move { choice, after };
            }
            after = next;
        }
    }

    /// A step goes earlier, or the one before it later. It passes one step, and with halving odds each next one.
    #[inline(always)]
    fn shift<T: Team>(&self, team: T, step: Index, throw: &mut Throw) -> Option<(Index, Move)> {
        let (graph, side) = (&self.0, throw.below(2) as Index);
        let step = if side == EARLIER { step } else { graph.neighbour(team, EARLIER, step) };
        if step >= graph.shop.steps() {
            return None;
        }
        let (of_job, mut passed) = (graph.shop.job_neighbour(team, side, step), step);
        loop {
            let next = graph.neighbour(team, side, passed);
            let (from, to) = if side == LATER { (of_job, next) } else { (next, of_job) };
            if next >= graph.shop.steps()
                || graph.may_lead(team, from, to)
                || passed != step && throw.below(2) == 0
            {
                break;
            }
            passed = next;
        }
        let after = if side == LATER { passed } else { graph.neighbour(team, EARLIER, passed) };
        (passed != step).then_some((step, Move { choice: graph.choice(team, step), after }))
    }

    #[inline(always)]
    fn propose<T: Team>(&self, team: T, search: &Search) -> Option<(Index, Move)> {
        let (graph, draws) = (&self.0, search.stream.fork(search.status.steps as u64));
        let throw = &mut Throw(draws.at(0));
        let is_anywhere = throw.below(ANYWHERE_PERIOD) == 0;
        let length =
            graph.list_path(team, self.costly_step(team, search.status.cost, throw), draws.at(1));
        for draw in 0..DRAWS {
            let throw = &mut Throw(draws.at(2 + draw));
            let step = match is_anywhere {
                true => throw.below(graph.shop.steps as usize) as Index,
                false => graph.listed.get(team, throw.below(length as usize) as Index).index(),
            };
            let choices = graph.shop.choices(team, step);
            let choice =
                choices.start + throw.below((choices.end - choices.start) as usize) as Index;
            if choice != graph.choice(team, step) && throw.below(2) == 0 {
                return Some((step, self.change_of_machine(team, step, choice, throw)));
            }
            if (is_anywhere
                || graph.cause(team, step, false) == graph.neighbour(team, EARLIER, step))
                && let Some(shift) = self.shift(team, step, throw)
            {
                return Some(shift);
            }
        }
        None
    }

    /// The later side has no paths here. It keeps the ends of the solution that was last accepted.
    #[inline(always)]
    fn copy_ends<T: Team>(&self, team: T, from: Index, window: Window) {
        let (graph, shop) = (&self.0, &self.0.shop);
        for position in window.first..shop.steps() {
            let step = graph.order.get(team, position).index();
            graph.reaches.set(
                team,
                shop.at(1 - from, step),
                graph.reaches.get(team, shop.at(from, step)),
            );
        }
    }

    #[inline(always)]
    fn accept<T: Team>(&self, team: T, search: &mut Search, window: Window, cost: i64) {
        self.copy_ends(team, EARLIER, window);
        search.status.cost = cost;
        if cost < search.status.best {
            search.status.best = cost;
            self.0.save(team);
        }
    }
}

impl<W: Word> Kernel for Anneal<W> {
    const NAME: &'static str = "plant_anneal";
    type Word = W;
    type Progress = ();

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, _: &mut ()) {
        let graph = &self.0;
        if search.status.setup == 0 {
            let window = graph.begin(team);
            graph.measure(team, EARLIER, window);
            self.accept(team, search, window, self.cost(team));
            search.status.setup = 1;
        }
        while search.running() {
            if let Some((step, change)) = self.propose(team, search) {
                let back = Move {
                    choice: graph.choice(team, step),
                    after: graph.neighbour(team, EARLIER, step),
                };
                let window = graph.make(team, step, change);
                graph.measure(team, EARLIER, window);
                let (cost, steps) = (self.cost(team), search.status.steps);
                let throw = Throw(search.stream.at(!(steps as u64)));
                if throw.accepts(cost - search.status.cost, search.slice.cooling.temperature(steps))
                {
                    self.accept(team, search, window, cost);
                } else {
                    self.copy_ends(team, LATER, window);
                    graph.make(team, step, back);
                }
            }
            search.status.steps += 1;
            search.spend(graph.shop.steps(), 16);
        }
    }
}
