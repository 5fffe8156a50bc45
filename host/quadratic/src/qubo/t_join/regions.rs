//! The dual variables of the matching, as regions that grow and shrink on the graph over time.
//!
//! The first regions are the terminals', and the others are blossoms, which enclose an odd cycle of
//! regions. Only an outermost region changes its radius.

use super::graph::Graph;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const NEVER: i64 = i64::MAX;

/// A shortest path between two terminals whose regions touch, seen from one of them.
#[derive(Clone, Copy, Default)]
pub struct Link {
    pub near: usize,
    pub far: usize,
}

impl Link {
    pub fn reversed(self) -> Self {
        Self { near: self.far, far: self.near }
    }
}

/// Each region with the link to the next.
pub type Cycle = Vec<(usize, Link)>;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Growth {
    Shrinking = -1,
    #[default]
    Frozen = 0,
    Growing = 1,
}

pub enum Event {
    /// A growing region, which holds the near end, has met one that does not shrink.
    Collision(Link),
    /// A shrinking region has no radius left.
    Collapse(usize),
}

#[derive(Default)]
struct Region {
    /// The radius is this and the time times the growth.
    radius_at_zero: i64,
    growth: Growth,
    /// The nodes that it took while it was outermost, in their order.
    shell: Vec<usize>,
    cycle: Cycle,
    terminals: usize,
    /// A blossom takes over the group of its largest part, so that few nodes need to be told.
    group: usize,
    wake: i64,
}

/// The nodes of one outermost region.
#[derive(Clone, Copy)]
struct Group {
    region: usize,
    shift: i64,
}

/// How far the regions reach past a node is the outermost radius, its group's shift and this offset.
#[derive(Clone, Copy)]
struct Claim {
    terminal: u32,
    group: u32,
    offset: i64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sleeper {
    Node(u32),
    Region(u32),
}

pub struct Regions<'a> {
    graph: &'a Graph,
    terminals: &'a [usize],
    time: i64,
    regions: Vec<Region>,
    groups: Vec<Group>,
    claims: Vec<Option<Claim>>,
    /// Each edge that is closing has an end that wakes no later than it closes.
    wakes: Vec<i64>,
    /// By time, and then in the order of their coming, which keeps the trees shallow.
    agenda: BinaryHeap<Reverse<(i64, u64, Sleeper)>>,
    appointments: u64,
}

impl<'a> Regions<'a> {
    /// Each terminal's region starts to grow.
    pub fn new(graph: &'a Graph, terminals: &'a [usize]) -> Self {
        let mut claims = vec![None; graph.nodes()];
        for (terminal, &node) in (0..).zip(terminals) {
            claims[node] = Some(Claim { terminal, group: terminal, offset: 0 });
        }
        let own = |group| Region {
            growth: Growth::Growing,
            terminals: 1,
            group,
            wake: NEVER,
            ..Region::default()
        };
        let mut all = Self {
            graph,
            terminals,
            time: 0,
            regions: (0..terminals.len()).map(own).collect(),
            groups: (0..terminals.len()).map(|region| Group { region, shift: 0 }).collect(),
            claims,
            wakes: vec![NEVER; graph.nodes()],
            agenda: BinaryHeap::new(),
            appointments: 0,
        };
        terminals.iter().for_each(|&node| all.watch_node(node));
        all
    }

    pub fn outermost(&self, terminal: usize) -> usize {
        let claim = self.claims[self.terminals[terminal]].expect("a terminal keeps its own node");
        self.groups[claim.group as usize].region
    }

    pub fn is_blossom(&self, region: usize) -> bool {
        region >= self.terminals.len()
    }

    pub fn growth(&self, region: usize) -> Growth {
        self.regions[region].growth
    }

    pub fn set_growth(&mut self, region: usize, growth: Growth) {
        let before = self.steer(region, growth);
        if growth > before {
            self.for_each_node(region, Self::watch_node);
        }
        if growth == Growth::Shrinking {
            self.watch_region(region);
        }
    }

    /// Makes a growing blossom of these outermost regions.
    pub fn enclose(&mut self, cycle: Cycle) -> usize {
        let (blossom, parts) = (self.regions.len(), || cycle.iter().map(|part| part.0));
        let largest =
            parts().max_by_key(|&part| self.regions[part].terminals).expect("a cycle has parts");
        let group = self.regions[largest].group;
        let were_shrinking: Vec<usize> =
            parts().filter(|&part| self.growth(part) == Growth::Shrinking).collect();
        parts().for_each(|part| _ = self.steer(part, Growth::Frozen));
        for part in parts().filter(|&part| part != largest) {
            self.regroup(part, group);
        }
        self.groups[group] =
            Group { region: blossom, shift: self.groups[group].shift + self.radius(largest) };
        let terminals = parts().map(|part| self.regions[part].terminals).sum();
        self.regions.push(Region { cycle, terminals, group, wake: NEVER, ..Region::default() });
        self.steer(blossom, Growth::Growing);
        were_shrinking.into_iter().for_each(|part| self.for_each_node(part, Self::watch_node));
        blossom
    }

    /// Makes a blossom's parts outermost. They count as shrinking, as it did, until their growth is set.
    pub fn open(&mut self, blossom: usize) -> Cycle {
        let (cycle, group) =
            (std::mem::take(&mut self.regions[blossom].cycle), self.regions[blossom].group);
        self.steer(blossom, Growth::Frozen);
        for &(part, _) in &cycle {
            let own = self.regions[part].group;
            if own != group {
                self.groups[own] = Group { region: part, shift: 0 };
                self.regroup(part, own);
            }
        }
        for &(part, _) in &cycle {
            if self.regions[part].group == group {
                self.groups[group] =
                    Group { region: part, shift: self.groups[group].shift - self.radius(part) };
            }
            self.steer(part, Growth::Shrinking);
        }
        cycle
    }

    /// Lets time pass until the matching must change. `None` if nothing grows any more.
    pub fn next_event(&mut self) -> Option<Event> {
        loop {
            let Reverse((time, _, sleeper)) = self.agenda.pop()?;
            self.time = time;
            let event = match sleeper {
                Sleeper::Node(node) if self.wakes[node as usize] == time => {
                    self.wake_node(node as usize)
                }
                Sleeper::Region(region) if self.regions[region as usize].wake == time => {
                    self.wake_region(region as usize)
                }
                _ => None,
            };
            if event.is_some() {
                return event;
            }
        }
    }

    fn radius(&self, region: usize) -> i64 {
        let region = &self.regions[region];
        region.radius_at_zero + region.growth as i64 * self.time
    }

    /// Returns the growth that it had.
    fn steer(&mut self, region: usize, growth: Growth) -> Growth {
        self.regions[region].radius_at_zero = self.radius(region) - growth as i64 * self.time;
        std::mem::replace(&mut self.regions[region].growth, growth)
    }

    /// How far the regions reach past a node, and how that changes.
    fn reach(&self, node: usize) -> (i64, Growth) {
        self.claims[node].map_or((0, Growth::Frozen), |claim| {
            let Group { region, shift } = self.groups[claim.group as usize];
            (self.radius(region) + shift + claim.offset, self.growth(region))
        })
    }

    fn for_each_node(&mut self, region: usize, mut visit: impl FnMut(&mut Self, usize)) {
        let (mut next, mut waiting) = (Some(region), Vec::new());
        while let Some(region) = next {
            if !self.is_blossom(region) {
                visit(self, self.terminals[region]);
            }
            (0..self.regions[region].shell.len())
                .for_each(|at| visit(self, self.regions[region].shell[at]));
            waiting.extend(self.regions[region].cycle.iter().map(|part| part.0));
            next = waiting.pop();
        }
    }

    /// Moves a region's nodes to a group, and leaves their reach as it is.
    fn regroup(&mut self, region: usize, group: usize) {
        let base = self.radius(self.groups[group].region) + self.groups[group].shift;
        self.for_each_node(region, |all, node| {
            let (group, offset) = (group as u32, all.reach(node).0 - base);
            all.claims[node] = all.claims[node].map(|claim| Claim { group, offset, ..claim });
        });
    }

    fn book(&mut self, time: i64, sleeper: Sleeper) {
        self.appointments += 1;
        self.agenda.push(Reverse((time, self.appointments, sleeper)));
    }

    /// When the first of a node's edges closes, and its other end.
    fn first_closing(&self, node: usize) -> (i64, usize) {
        let group = |node: usize| self.claims[node].map(|claim| claim.group);
        let ((reach, growth), mut first) = (self.reach(node), (NEVER, node));
        for arc in self.graph.arcs(node).iter().filter(|arc| group(arc.to as usize) != group(node))
        {
            let (other_reach, other_growth) = self.reach(arc.to as usize);
            let (gap, pace) =
                (arc.length - reach - other_reach, growth as i64 + other_growth as i64);
            if pace > 0 {
                first = first.min((self.time + (gap >> (pace - 1)), arc.to as usize));
            }
        }
        first
    }

    fn watch_node(&mut self, node: usize) {
        self.wake_node_by(node, self.first_closing(node).0);
    }

    fn wake_node_by(&mut self, node: usize, time: i64) {
        if time < self.wakes[node] {
            self.wakes[node] = time;
            self.book(time, Sleeper::Node(node as u32));
        }
    }

    fn wake_node(&mut self, node: usize) -> Option<Event> {
        let (time, other) = self.first_closing(node);
        // After an event it looks again, since another edge may close at the same time.
        self.wakes[node] = NEVER;
        self.wake_node_by(node, time);
        if time > self.time {
            return None;
        }
        let (from, to) =
            if self.reach(node).1 == Growth::Growing { (node, other) } else { (other, node) };
        let claim = self.claims[from].expect("a growing node is claimed");
        if let Some(met) = self.claims[to] {
            return Some(Event::Collision(Link {
                near: claim.terminal as usize,
                far: met.terminal as usize,
            }));
        }
        let Group { region, shift } = self.groups[claim.group as usize];
        self.claims[to] = Some(Claim { offset: -self.radius(region) - shift, ..claim });
        self.regions[region].shell.push(to);
        self.watch_node(to);
        None
    }

    /// How much a shrinking region has left until it gives up a node, or collapses.
    fn slack(&self, region: usize) -> i64 {
        self.regions[region].shell.last().map_or(self.radius(region), |&node| self.reach(node).0)
    }

    fn watch_region(&mut self, region: usize) {
        self.regions[region].wake = self.time + self.slack(region);
        self.book(self.regions[region].wake, Sleeper::Region(region as u32));
    }

    fn wake_region(&mut self, region: usize) -> Option<Event> {
        self.regions[region].wake = NEVER;
        if self.growth(region) != Growth::Shrinking {
            return None;
        }
        let Some(node) = self.regions[region].shell.pop() else {
            return Some(Event::Collapse(region));
        };
        self.claims[node] = None;
        self.watch_node(node);
        self.watch_region(region);
        None
    }
}
