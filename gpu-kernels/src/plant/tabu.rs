//! Tabu search on the makespan, for shops without working hours.
//!
//! A *block* is a run of a longest path on one machine. A move takes a block's first or last step into
//! the block, or another of its steps to that end, as in the neighbourhood N7 of Zhang et al. Or it
//! takes a step of the path to another machine, to one of the places that Mastrolilli and Gambardella
//! consider. Each is judged by the longest path through the steps that it moves.

use super::graph::{Graph, Move, Window};
use super::model::{EARLIER, LATER, Shop, Side};
use super::stretch::Stretch;
use crate::{Choice, Element, Index, Kernel, Layout, Search, Staged, State, Stream, Team, Word};

/// The tabu pairs are hashed to this many bits. A hundred or so are in force at a time.
const TABLE_BITS: u32 = 12;
/// The value of a tabu move. One of these is made, at random, if there is no other.
const BARRED: i64 = i64::MAX - 1;

/// A step is a move.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tabu<W> {
    graph: Graph<W>,
    /// The move up to which one step may not come before another, or go back to a machine.
    barred_until: State<i32>,
    /// The best worker tells the others its window here.
    window: Staged<i32>,
    /// Within a machine, a tenure is from this to twice as much.
    tenure: u32,
}

/// The best move that a worker has seen.
struct Candidate {
    /// Its tag is that of the place on the path where it was found.
    rank: Choice<i64>,
    step: Index,
    change: Move,
    /// Within a machine: the side to which it goes, and the last step that it passes.
    side: Side,
    passed: Index,
}

/// How a search changes machines. No one way suits all shops, so each search draws its own.
#[derive(Clone, Copy)]
struct Manner {
    /// A move's value rises by this many quarters of the time that it adds to the machines' load: 0, or
    /// from 1 to 16. A shop whose machines are all busy needs much.
    toll: i64,
    /// From 3 to 24. A shop with many machines that are alike needs a long one.
    tenure: u32,
}

impl Manner {
    #[inline(always)]
    fn of(stream: Stream) -> Self {
        Self {
            toll: (1 << stream.below(u64::MAX, 6)) >> 1,
            tenure: 3 << stream.below(u64::MAX - 1, 4),
        }
    }
}

/// What a look at one place of the path goes by.
#[derive(Clone, Copy)]
struct Look {
    tag: u32,
    now: i32,
    to_beat: i64,
    manner: Manner,
}

impl<W: Word> Tabu<W> {
    /// Lays out the arrays.
    pub fn new(shop: Shop<W>, tenure: u32, layout: &mut Layout) -> Self {
        let (barred_until, window) = (layout.state(1 << TABLE_BITS), layout.staged(2));
        Self { graph: Graph::new(shop, layout), barred_until, window, tenure }
    }

    /// The entry for a step on this side of another node.
    #[inline(always)]
    fn entry(side: Side, step: Index, other: Index) -> Index {
        let (before, after) = if side == EARLIER { (step, other) } else { (other, step) };
        let pair = (before as u32).wrapping_mul(0x9E37_79B1) ^ after as u32;
        (pair.wrapping_mul(0x85EB_CA6B) >> (32 - TABLE_BITS)) as Index
    }

    #[inline(always)]
    fn is_barred<T: Team>(&self, team: T, entry: Index, look: Look) -> bool {
        self.barred_until.get(team, entry).wrapping_sub(look.now) > 0
    }

    /// Whether a step may pass another on its machine, and all between them, without closing a cycle.
    #[inline(always)]
    fn may_pass<T: Team>(&self, team: T, side: Side, step: Index, other: Index) -> bool {
        let graph = &self.graph;
        let of_job = graph.shop.job_neighbour(team, side, step);
        let (from, to) = if side == LATER { (of_job, other) } else { (other, of_job) };
        !graph.may_lead(team, from, to)
            || from != to
                && graph.reach(team, LATER, from) - graph.time(team, from)
                    < graph.reach(team, LATER, to)
    }

    /// A step goes to this side, just past `passed`.
    #[inline(always)]
    fn weigh_shift<T: Team>(
        &self,
        team: T,
        best: &mut Candidate,
        look: Look,
        estimate: i64,
        (side, step, passed): (Side, Index, Index),
    ) {
        let (graph, mut rank) = (&self.graph, Choice { value: estimate, tag: look.tag });
        if !rank.beats(best.rank) || !self.may_pass(team, side, step, passed) {
            return;
        }
        let mut other = step;
        while other != passed && estimate >= look.to_beat {
            other = graph.neighbour(team, side, other);
            if self.is_barred(team, Self::entry(1 - side, other, step), look) {
                rank.value = BARRED;
                break;
            }
        }
        if rank.beats(best.rank) {
            let after = if side == LATER { passed } else { graph.neighbour(team, EARLIER, passed) };
            let change = Move { choice: graph.choice(team, step), after };
            *best = Candidate { rank, step, change, side, passed };
        }
    }

    /// The moves at one end of a block, if the path has such an end at this place and on the `outer` side.
    #[inline(always)]
    fn weigh_block<T: Team>(
        &self,
        team: T,
        best: &mut Candidate,
        look: Look,
        (mut place, length): (Index, Index),
        outer: Side,
    ) {
        let (graph, inner) = (&self.graph, 1 - outer);
        // The path is listed from its last step back.
        let inwards = if inner == EARLIER { 1 } else { Index::MAX };
        let on_path = inlined!(|place: Index, step: Index| place < length
            && graph.listed.get(team, place).index() == step);
        let end = graph.listed.get(team, place).index();
        let (outside, second) =
            (graph.neighbour(team, outer, end), graph.neighbour(team, inner, end));
        let beyond = place.wrapping_sub(inwards);
        // Only set-ups make the order within a block matter, or at its end if nothing holds that up.
        let is_idle = on_path(beyond, outside)
            || beyond >= length
                && graph.by_job(team, outer, end) <= graph.reach(team, outer, outside);
        if !on_path(place.wrapping_add(inwards), second) || is_idle && !graph.shop.setups.exists() {
            return;
        }
        let machine = graph.machine(team, end);
        let single = inlined!(|step: Index| {
            Stretch::of(
                graph.by_job(team, outer, step),
                graph.time(team, step),
                graph.by_job(team, inner, step),
            )
        });
        let gap =
            inlined!(|first: Index, next: Index| graph.gap(team, outer, machine, first, next));
        let head = inlined!(|step: Index| graph.by_machine(team, outer, machine, outside, step));
        // The steps before `step`, and those from the second up to `step`.
        let (mut last, mut step, own) = (end, second, single(end));
        let (mut before, mut behind, mut alone) = (own, single(second), single(second));
        loop {
            let next = graph.neighbour(team, inner, step);
            let tail = inlined!(|step: Index| graph.by_machine(team, inner, machine, next, step));
            let sunk = behind.then(gap(step, end), own).longest(head(second), tail(end));
            self.weigh_shift(team, best, look, sunk, (inner, end, step));
            if step != second {
                let raised = alone.then(gap(step, end), before).longest(head(step), tail(last));
                self.weigh_shift(team, best, look, raised, (outer, step, end));
            }
            place = place.wrapping_add(inwards);
            if !on_path(place.wrapping_add(inwards), next) {
                return;
            }
            before = before.then(gap(last, step), alone);
            alone = single(next);
            behind = behind.then(gap(step, next), alone);
            (last, step) = (step, next);
        }
    }

    /// A step's moves to its other machines. These places close no cycle.
    #[inline(always)]
    fn weigh_machines<T: Team>(&self, team: T, best: &mut Candidate, look: Look, step: Index) {
        let (graph, shop) = (&self.graph, &self.graph.shop);
        let (head, tail) = (graph.by_job(team, EARLIER, step), graph.by_job(team, LATER, step));
        let (own, own_time) = (graph.choice(team, step), graph.time(team, step));
        for choice in shop.choices(team, step) {
            let (machine, time) =
                (shop.machine.get(team, choice).index(), shop.time.get(team, choice).wide());
            let toll = (time - own_time) * look.manner.toll / 4;
            if choice == own || head + time + tail + toll > best.rank.value {
                continue;
            }
            let is_barred =
                self.is_barred(team, Self::entry(EARLIER, step, shop.machine_node(machine)), look);
            let mut after = graph.ended_by(team, choice, head);
            loop {
                let next = graph.neighbour(team, LATER, after);
                let start = head.max(graph.by_machine(team, EARLIER, machine, after, step));
                let estimate =
                    start + time + tail.max(graph.by_machine(team, LATER, machine, next, step));
                let value = if is_barred { BARRED } else { estimate + toll };
                let rank = Choice { value, tag: look.tag };
                if rank.beats(best.rank) {
                    *best = Candidate {
                        rank,
                        step,
                        change: Move { choice, after },
                        side: LATER,
                        passed: step,
                    };
                }
                if graph.reach(team, LATER, next) <= tail
                    || is_barred
                    || graph.reach(team, EARLIER, next) + time + tail + toll > best.rank.value
                {
                    break;
                }
                after = next;
            }
        }
    }

    /// Bars the way back, and makes the move.
    #[inline(always)]
    fn make<T: Team>(
        &self,
        team: T,
        Candidate { step, change, side, passed, .. }: Candidate,
        now: i32,
        draw: u32,
        manner: Manner,
    ) {
        let graph = &self.graph;
        let until = inlined!(|tenure: u32| now
            .wrapping_add((1 + tenure + (((draw & 0xFFFF) * tenure) >> 16)) as i32));
        if passed == step {
            let entry =
                Self::entry(EARLIER, step, graph.shop.machine_node(graph.machine(team, step)));
            self.barred_until.set(team, entry, until(manner.tenure));
        }
        let mut other = step;
        while other != passed {
            other = graph.neighbour(team, side, other);
            self.barred_until.set(team, Self::entry(side, other, step), until(self.tenure));
        }
        self.announce(team, graph.make(team, step, change));
    }

    #[inline(always)]
    fn announce<T: Team>(&self, team: T, window: Window) {
        self.window.set(team, 0, window.first as i32);
        self.window.set(team, 1, window.last as i32);
    }

    /// Brings the paths up to date, and returns a step that ends last.
    #[inline(always)]
    fn measure<T: Team>(&self, team: T, search: &mut Search) -> Index {
        let graph = &self.graph;
        team.sync();
        let window = Window {
            first: self.window.get(team, 0).index(),
            last: self.window.get(team, 1).index(),
        };
        if T::POLICY.scope.has_warps() {
            team.each(2).for_each(inlined!(|side| graph.measure(team, side, window)));
        } else {
            graph.measure(team, EARLIER, window);
            graph.measure(team, LATER, window);
        }
        team.sync();
        let last = self.last_step(team, search);
        search.status.cost = graph.shop.settled.max(graph.reach(team, EARLIER, last));
        if search.status.cost < search.status.best {
            search.status.best = search.status.cost;
            graph.save(team);
        }
        last
    }

    /// One of those that end last, at random.
    #[inline(always)]
    fn last_step<T: Team>(&self, team: T, search: &Search) -> Index {
        let (graph, mut latest) = (&self.graph, Choice::<i64>::NONE);
        let shuffle = search.stream.at(search.status.steps as u64) as u32 & !(1 << 31);
        for machine in team.each(graph.shop.machines as Index) {
            let step = graph.neighbour(team, EARLIER, graph.shop.machine_node(machine));
            let own =
                Choice { value: -graph.reach(team, EARLIER, step), tag: step as u32 ^ shuffle };
            latest = if step < graph.shop.steps() && own.beats(latest) { own } else { latest };
        }
        (team.best(latest).tag ^ shuffle) as Index
    }
}

impl<W: Word> Kernel for Tabu<W> {
    const NAME: &'static str = "plant_tabu";
    type Word = W;
    type Progress = ();

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, _: &mut ()) {
        let graph = &self.graph;
        let mut last = if search.status.setup == 0 {
            team.each(self.barred_until.length())
                .for_each(inlined!(|entry| self.barred_until.set(team, entry, 0)));
            if team.leads() {
                self.announce(team, graph.begin(team));
            }
            search.status.setup = 1;
            self.measure(team, search)
        } else {
            self.last_step(team, search)
        };
        let manner = Manner::of(search.stream);
        while search.running() {
            let draws = search.stream.fork(search.status.steps as u64);
            let (length, draw) = (graph.list_path(team, last, draws.at(0)), draws.at(1));
            team.sync();
            let (now, to_beat) = (search.status.steps as i32, search.status.best);
            let mut best = Candidate {
                rank: Choice::NONE,
                step: 0,
                change: Move::default(),
                side: LATER,
                passed: 0,
            };
            for place in team.each(length) {
                // An odd factor gives each place another tag.
                let look = Look {
                    tag: (place as u32 + 1).wrapping_mul(draw as u32 | 1),
                    now,
                    to_beat,
                    manner,
                };
                self.weigh_block(team, &mut best, look, (place, length), EARLIER);
                self.weigh_block(team, &mut best, look, (place, length), LATER);
                if graph.shop.is_flexible != 0 {
                    self.weigh_machines(
                        team,
                        &mut best,
                        look,
                        graph.listed.get(team, place).index(),
                    );
                }
            }
            let winner = team.best(best.rank);
            if winner.value == i64::MAX {
                search.status.converged = true;
                return;
            }
            if winner == best.rank {
                self.make(team, best, now, (draw >> 32) as u32, manner);
            }
            search.status.steps += 1;
            search.spend(graph.shop.steps(), 16);
            last = self.measure(team, search);
        }
    }
}
