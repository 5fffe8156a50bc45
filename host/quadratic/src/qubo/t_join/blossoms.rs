//! Edmonds's alternating trees. Their outer regions grow and their inner ones shrink, and a matched
//! pair outside the trees is frozen.

use super::graph::Graph;
use super::regions::{Cycle, Event, Growth, Link, Regions};

/// An outermost region's place in the matching.
#[derive(Clone, Copy, Default)]
struct Place {
    /// Only a tree's root has none.
    mate: Option<Link>,
    /// From an inner region to its parent.
    entry: Link,
    tree: Option<usize>,
    is_marked: bool,
}

struct Forest<'a> {
    regions: Regions<'a>,
    places: Vec<Place>,
    /// Each tree's regions, among others that have since left it.
    members: Vec<Vec<usize>>,
}

/// The terminals in pairs, with the least sum of their distances.
pub fn matched_pairs(graph: &Graph, terminals: &[usize]) -> Vec<[usize; 2]> {
    let roots = 0..terminals.len();
    let mut forest = Forest {
        regions: Regions::new(graph, terminals),
        places: roots.clone().map(|root| Place { tree: Some(root), ..Place::default() }).collect(),
        members: roots.clone().map(|root| vec![root]).collect(),
    };
    while let Some(event) = forest.regions.next_event() {
        match event {
            Event::Collision(link) => forest.collide(link),
            Event::Collapse(region) => forest.collapse(region),
        }
    }
    let pairs = roots.map(|terminal| forest.mate_of(terminal)).filter(|link| link.near < link.far);
    pairs.map(|link| [terminals[link.near], terminals[link.far]]).collect()
}

impl Forest<'_> {
    /// The link from a tree's region towards its root.
    fn upwards(&self, region: usize) -> Option<Link> {
        let Place { mate, entry, .. } = self.places[region];
        if self.regions.growth(region) == Growth::Shrinking { Some(entry) } else { mate }
    }

    fn parent(&self, region: usize) -> Option<usize> {
        self.upwards(region).map(|link| self.regions.outermost(link.far))
    }

    fn pair(&mut self, link: Link) {
        for link in [link, link.reversed()] {
            self.places[self.regions.outermost(link.near)].mate = Some(link);
        }
    }

    fn join(&mut self, region: usize, tree: usize, growth: Growth) {
        self.places[region].tree = Some(tree);
        self.members[tree].push(region);
        self.regions.set_growth(region, growth);
    }

    fn collide(&mut self, link: Link) {
        let [own, met] = [link.near, link.far].map(|end| self.regions.outermost(end));
        let tree = self.places[own].tree.expect("a growing region is in a tree");
        match self.places[met] {
            Place { tree: Some(other), .. } if other == tree => self.shrink_cycle(link),
            Place { tree: Some(other), .. } => {
                [own, met].into_iter().for_each(|end| self.flip_path(end));
                self.pair(link);
                [tree, other].into_iter().for_each(|tree| self.dissolve(tree));
            }
            Place { mate, .. } => {
                let mate = mate.expect("a region outside the trees is matched");
                self.places[met].entry = link.reversed();
                self.join(met, tree, Growth::Shrinking);
                self.join(self.regions.outermost(mate.far), tree, Growth::Growing);
            }
        }
    }

    /// Matches each inner region between this outer one and the root with its parent.
    fn flip_path(&mut self, outer: usize) {
        let mut inner = self.parent(outer);
        while let Some(entry) = inner.map(|inner| self.places[inner].entry) {
            inner = self.parent(self.regions.outermost(entry.far));
            self.pair(entry);
        }
    }

    fn dissolve(&mut self, tree: usize) {
        let mut members = std::mem::take(&mut self.members[tree]);
        members.retain(|&region| self.places[region].tree.take_if(|own| *own == tree).is_some());
        // The outer ones first, so that the inner ones expect no collision with them.
        members.sort_by_key(|&region| self.regions.growth(region) == Growth::Shrinking);
        members.into_iter().for_each(|region| self.regions.set_growth(region, Growth::Frozen));
    }

    /// The ways up from two regions of one tree, each as far as their nearest common ancestor.
    fn ways_to_ancestor(&mut self, ends: [usize; 2]) -> [Vec<usize>; 2] {
        let (mut ways, mut next) = ([Vec::new(), Vec::new()], ends.map(Some));
        // They climb in turns, so that a short cycle in a tall tree is found soon.
        let ancestor = (0..).map(|turn| turn % 2).find_map(|side: usize| {
            let region = next[side]?;
            ways[side].push(region);
            next[side] = self.parent(region);
            std::mem::replace(&mut self.places[region].is_marked, true).then_some(region)
        });
        for way in &mut ways {
            way.iter().for_each(|&region| self.places[region].is_marked = false);
            while way.last().copied() != ancestor {
                way.pop();
            }
        }
        ways
    }

    /// Makes a blossom of the cycle that a link between two outer regions of one tree closes.
    fn shrink_cycle(&mut self, link: Link) {
        let [up, down] =
            self.ways_to_ancestor([link.near, link.far].map(|end| self.regions.outermost(end)));
        let upwards = |region: usize| self.upwards(region).expect("it is below the ancestor");
        let mut cycle: Cycle = up.windows(2).map(|step| (step[0], upwards(step[0]))).collect();
        cycle.extend(down.windows(2).rev().map(|step| (step[1], upwards(step[0]).reversed())));
        cycle.push((down[0], link.reversed()));
        let place = self.places[up[up.len() - 1]];
        cycle.iter().for_each(|&(part, _)| self.places[part].tree = None);
        let blossom = self.regions.enclose(cycle);
        self.places.push(place);
        self.members[place.tree.expect("the ancestor is in the tree")].push(blossom);
    }

    /// Opens a blossom. Its cycle then starts with the part that holds this terminal.
    fn open(&mut self, blossom: usize, terminal: usize) -> Cycle {
        let mut cycle = self.regions.open(blossom);
        let first = self.position(&cycle, terminal);
        cycle.rotate_left(first);
        cycle
    }

    fn position(&self, cycle: &Cycle, terminal: usize) -> usize {
        let region = self.regions.outermost(terminal);
        cycle.iter().position(|part| part.0 == region).expect("the blossom held the terminal")
    }

    fn collapse(&mut self, inner: usize) {
        let Place { mate: Some(mate), entry, tree: Some(tree), .. } = self.places[inner] else {
            unreachable!("a shrinking region is matched, and in a tree")
        };
        if !self.regions.is_blossom(inner) {
            // Its parent and its child now touch, at its terminal.
            return self.shrink_cycle(Link { near: mate.far, far: entry.far });
        }
        self.places[inner].tree = None;
        let mut cycle = self.open(inner, entry.near);
        // The tree goes on along the side of the cycle that has an even number of links.
        if self.position(&cycle, mate.near) % 2 == 1 {
            let backwards = cycle.iter().rev().map(|(_, link)| link.reversed());
            cycle = backwards.map(|link| (self.regions.outermost(link.near), link)).collect();
        }
        let exit = self.position(&cycle, mate.near);
        (0..exit)
            .step_by(2)
            .chain((exit + 1..cycle.len()).step_by(2))
            .for_each(|at| self.pair(cycle[at].1));
        self.places[cycle[exit].0].mate = Some(mate);
        for (at, &(part, _)) in cycle.iter().enumerate() {
            if at > exit {
                self.regions.set_growth(part, Growth::Frozen);
            } else if at % 2 == 1 {
                self.join(part, tree, Growth::Growing);
            } else {
                self.places[part].entry = if at == 0 { entry } else { cycle[at - 1].1.reversed() };
                self.join(part, tree, Growth::Shrinking);
            }
        }
    }

    /// Once all are matched, opens the blossoms around a terminal to find its partner.
    fn mate_of(&mut self, terminal: usize) -> Link {
        loop {
            let region = self.regions.outermost(terminal);
            let mate =
                self.places[region].mate.expect("each component has an even number of terminals");
            if !self.regions.is_blossom(region) {
                return mate;
            }
            let cycle = self.open(region, mate.near);
            self.places[cycle[0].0].mate = Some(mate);
            cycle.iter().skip(1).step_by(2).for_each(|&(_, link)| self.pair(link));
        }
    }
}
