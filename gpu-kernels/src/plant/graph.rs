//! A schedule as a graph: each machine's ring of steps, an order of all steps that keeps to the
//! rings, and the longest paths.

use super::model::{EARLIER, LATER, Shop, Side};
use crate::{Element, Index, Layout, Resident, State, Team, Word};

/// The position of a step that waits for a new one.
const DISPLACED: i32 = -1;

/// Takes a step to the machine of a choice, and puts it there right `after` a node.
#[derive(Clone, Copy, Default)]
pub(super) struct Move {
    pub choice: Index,
    pub after: Index,
}

/// The first and the last position that a move has touched.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub first: Index,
    pub last: Index,
}

/// One worker changes it, and the others may read it after a barrier.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Graph<W> {
    pub shop: Shop<W>,
    best: State<i32>,
    /// By choice: a node near its place on that machine when it was last looked for.
    bookmarks: State<i32>,
    /// By side and node: the longest path that comes from that side, with the node's own time. From
    /// the earlier side, that is when it ends.
    pub reaches: Resident<W>,
    /// By side and node: its neighbour in its machine's ring.
    on_machine: Resident<i32>,
    times: Resident<W>,
    chosen: Resident<i32>,
    pub order: Resident<i32>,
    positions: Resident<i32>,
    /// A list of steps. A move overwrites it.
    pub listed: Resident<i32>,
}

impl<W: Word> Graph<W> {
    pub fn new(shop: Shop<W>, layout: &mut Layout) -> Self {
        let (steps, nodes) = (shop.steps as usize, shop.nodes() as usize);
        let choices = if shop.is_flexible != 0 { shop.step.length() as usize } else { 0 };
        Self {
            shop,
            best: layout.best,
            bookmarks: layout.state(choices),
            reaches: layout.resident(2 * nodes),
            on_machine: layout.resident(2 * nodes),
            times: layout.resident(steps),
            chosen: layout.resident(steps),
            order: layout.resident(steps),
            positions: layout.resident(nodes),
            listed: layout.resident(steps),
        }
    }

    #[inline(always)]
    pub fn reach<T: Team>(&self, team: T, side: Side, node: Index) -> i64 {
        self.reaches.get(team, self.shop.at(side, node)).wide()
    }

    /// The longest path that comes to a step through its job.
    #[inline(always)]
    pub fn by_job<T: Team>(&self, team: T, side: Side, step: Index) -> i64 {
        self.reach(team, side, self.shop.job_neighbour(team, side, step))
    }

    /// The set-up between a step and a node on that side of it.
    #[inline(always)]
    pub fn gap<T: Team>(
        &self,
        team: T,
        side: Side,
        machine: Index,
        node: Index,
        step: Index,
    ) -> i64 {
        let (before, after) = if side == EARLIER { (node, step) } else { (step, node) };
        self.shop.setup(team, machine, before, after)
    }

    /// The longest path that would come to a step from this node of a machine.
    #[inline(always)]
    pub fn by_machine<T: Team>(
        &self,
        team: T,
        side: Side,
        machine: Index,
        node: Index,
        step: Index,
    ) -> i64 {
        self.reach(team, side, node) + self.gap(team, side, machine, node, step)
    }

    #[inline(always)]
    pub fn neighbour<T: Team>(&self, team: T, side: Side, node: Index) -> Index {
        self.on_machine.get(team, self.shop.at(side, node)).index()
    }

    #[inline(always)]
    pub fn time<T: Team>(&self, team: T, step: Index) -> i64 {
        self.times.get(team, step).wide()
    }

    #[inline(always)]
    pub fn choice<T: Team>(&self, team: T, step: Index) -> Index {
        self.chosen.get(team, step).index()
    }

    #[inline(always)]
    pub fn machine<T: Team>(&self, team: T, step: Index) -> Index {
        self.shop.machine.get(team, self.choice(team, step)).index()
    }

    #[inline(always)]
    fn link<T: Team>(&self, team: T, before: Index, after: Index) {
        self.on_machine.set(team, self.shop.at(LATER, before), after as i32);
        self.on_machine.set(team, self.shop.at(EARLIER, after), before as i32);
    }

    #[inline(always)]
    fn insert<T: Team>(&self, team: T, step: Index, Move { choice, after }: Move) {
        self.link(team, step, self.neighbour(team, LATER, after));
        self.link(team, after, step);
        self.chosen.set(team, step, choice as i32);
        self.times.set(team, step, self.shop.time.get(team, choice));
    }

    #[inline(always)]
    fn place<T: Team>(&self, team: T, step: Index, position: Index) {
        self.order.set(team, position, step as i32);
        self.positions.set(team, step, position as i32);
    }

    /// Takes the start. The paths are left to [`Graph::measure`].
    #[inline(always)]
    pub fn begin<T: Team>(&self, team: T) -> Window {
        let shop = &self.shop;
        for node in shop.steps()..shop.nodes() {
            self.link(team, node, node);
            self.positions.set(team, node, 0);
            self.reaches.set(team, shop.at(EARLIER, node), shop.ready.get(team, node));
            self.reaches.set(team, shop.at(LATER, node), W::ZERO);
        }
        for position in 0..shop.steps() {
            let choice = self.best.get(team, position).index();
            let ring = shop.machine_node(shop.machine.get(team, choice).index());
            let step = shop.step.get(team, choice).index();
            self.insert(team, step, Move { choice, after: self.neighbour(team, EARLIER, ring) });
            self.place(team, step, position);
        }
        for choice in 0..self.bookmarks.length() {
            self.bookmarks.set(team, choice, 0);
        }
        Window { first: 0, last: shop.steps() - 1 }
    }

    /// Writes the solution, with all workers.
    #[inline(always)]
    pub fn save<T: Team>(&self, team: T) {
        for position in team.each(self.shop.steps()) {
            let step = self.order.get(team, position).index();
            self.best.set(team, position, self.chosen.get(team, step));
        }
    }

    /// Brings the paths from one side up to date. With working hours, only the earlier side has any.
    #[inline(always)]
    pub fn measure<T: Team>(&self, team: T, side: Side, window: Window) {
        let (shop, base) = (&self.shop, self.shop.at(side, 0));
        let (first, count, stride) = match side {
            EARLIER => (window.first, shop.steps() - window.first, 1),
            _ => (window.last, window.last + 1, Index::MAX),
        };
        let step_at = inlined!(|done: Index| {
            self.order.get(team, first.wrapping_add(done.wrapping_mul(stride))).index()
        });
        // Most of a tabu search's time passes in this loop, so it has one without the rest.
        if !shop.setups.exists() && !shop.hours.spans.exists() {
            let reach = inlined!(|node: i32| self.reaches.get(team, base + node.index()));
            for done in 0..count {
                let step = step_at(done);
                let by_job = reach(shop.in_job.get(team, base + step));
                let start = by_job.max(reach(self.on_machine.get(team, base + step)));
                self.reaches.set(team, base + step, start.plus(self.times.get(team, step)));
            }
            return;
        }
        for done in 0..count {
            let step = step_at(done);
            let (machine, node) = (self.machine(team, step), self.neighbour(team, side, step));
            let free = (self.reach(team, side, node), self.gap(team, side, machine, node, step));
            let end =
                shop.end(team, machine, free, self.by_job(team, side, step), self.time(team, step));
            self.reaches.set(team, base + step, W::wrap(end));
        }
    }

    /// False if the times show that no path leads from one node to the other.
    #[inline(always)]
    pub fn may_lead<T: Team>(&self, team: T, from: Index, to: Index) -> bool {
        from.max(to) < self.shop.steps()
            && (from == to
                || self.reach(team, EARLIER, from)
                    <= self.reach(team, EARLIER, to) - self.time(team, to))
    }

    /// The last node on a choice's machine that has ended at this time, or else the machine's own.
    #[inline(always)]
    pub fn ended_by<T: Team>(&self, team: T, choice: Index, time: i64) -> Index {
        let (steps, machine) = (self.shop.steps(), self.shop.machine.get(team, choice).index());
        let mut node = self.bookmarks.get(team, choice).index();
        if node >= steps || self.machine(team, node) != machine {
            node = self.shop.machine_node(machine);
        }
        while node < steps && self.reach(team, EARLIER, node) > time {
            node = self.neighbour(team, EARLIER, node);
        }
        loop {
            let next = self.neighbour(team, LATER, node);
            if next >= steps || self.reach(team, EARLIER, next) > time {
                self.bookmarks.set(team, choice, node as i32);
                return node;
            }
            node = next;
        }
    }

    /// The step before this one on a longest path, or a ring's node. A `coin` settles a tie.
    #[inline(always)]
    pub fn cause<T: Team>(&self, team: T, step: Index, coin: bool) -> Index {
        let (of_job, of_machine) =
            (self.shop.job_neighbour(team, EARLIER, step), self.neighbour(team, EARLIER, step));
        let machine = if self.shop.setups.exists() { self.machine(team, step) } else { 0 };
        let by_machine = self.by_machine(team, EARLIER, machine, of_machine, step);
        if self.reach(team, EARLIER, of_job) + i64::from(coin) > by_machine {
            of_job
        } else {
            of_machine
        }
    }

    /// Lists a longest path from its last step back, with all workers, and returns its length.
    #[inline(always)]
    pub fn list_path<T: Team>(&self, team: T, mut step: Index, coins: u64) -> Index {
        let mut length = 0;
        while step < self.shop.steps() {
            if team.leads() {
                self.listed.set(team, length, step as i32);
            }
            step = self.cause(team, step, coins >> (length % 64) & 1 != 0);
            length += 1;
        }
        length
    }

    /// Makes a move that closes no cycle, and mends the order.
    #[inline(always)]
    pub fn make<T: Team>(&self, team: T, step: Index, change: Move) -> Window {
        self.link(team, self.neighbour(team, EARLIER, step), self.neighbour(team, LATER, step));
        self.insert(team, step, change);
        let own = self.positions.get(team, step).index();
        let position_on = inlined!(|side: Side| match self.neighbour(team, side, step) {
            node if node < self.shop.steps() => self.positions.get(team, node).index(),
            _ => own,
        });
        let window =
            Window { first: own.min(position_on(LATER)), last: own.max(position_on(EARLIER)) };
        let (side, stride) = if window.last > own { (EARLIER, 1) } else { (LATER, Index::MAX) };
        // The step passes its new neighbour, and takes along all that depend on it from that side.
        let (mut from, mut to, mut displaced) = (own, own, 0);
        for _ in 0..=window.last - window.first {
            let next = self.order.get(team, from).index();
            let by_job = self.positions.get(team, self.shop.job_neighbour(team, side, next));
            let by_machine = self.positions.get(team, self.neighbour(team, side, next));
            if next == step || by_job.min(by_machine) == DISPLACED {
                self.positions.set(team, next, DISPLACED);
                self.listed.set(team, displaced, next as i32);
                displaced += 1;
            } else {
                self.place(team, next, to);
                to = to.wrapping_add(stride);
            }
            from = from.wrapping_add(stride);
        }
        for index in 0..displaced {
            self.place(team, self.listed.get(team, index).index(), to);
            to = to.wrapping_add(stride);
        }
        window
    }
}
