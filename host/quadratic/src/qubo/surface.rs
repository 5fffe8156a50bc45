//! Finds the faces of a graph that lies on a surface, or nearly so.
//!
//! They are its short cycles, taken greedily so that no edge is in more than two. A mistake only
//! leaves [`super::matching`] more loops to hold fixed.

use super::energy::Energy;
use warpsearch_runtime::engine::{Check, Flow, UnionFind};

/// Cycles are taken in rounds, up to these lengths. Holes in a lattice make the long ones.
const FACE_LENGTHS: [usize; 6] = [3, 4, 6, 8, 12, 24];
/// A sample of this many edges must have a face of up to this length on this share of their sides.
const SAMPLED_EDGES: usize = 40;
const SHORT_FACE: usize = 6;
const SHORT_FACE_SHARE: f64 = 0.6;
/// The search for one cycle gives up after this many variables.
const MOST_VISITS: usize = 40;
/// One loop in this many variables may be held fixed, and a torus's two.
const VARIABLES_PER_LOOP: usize = 20;
const OUTSIDE: usize = usize::MAX;

pub struct Edge {
    pub ends: [usize; 2],
    /// Positive if it wants its ends on different sides.
    pub coupling: i64,
    /// The faces on its two sides. The last face is the outside.
    pub faces: [usize; 2],
}

impl Edge {
    fn is_open(&self) -> bool {
        self.faces[1] == OUTSIDE
    }

    fn shares_a_face(&self, other: &Self) -> bool {
        self.faces[0] != OUTSIDE && self.faces[0] == other.faces[0]
    }
}

pub struct Surface {
    pub edges: Vec<Edge>,
    /// Each variable's edges.
    incident: Vec<Vec<usize>>,
    pub faces: usize,
}

/// How a breadth-first search came to a variable.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub from: usize,
    pub edge: usize,
    pub depth: usize,
}

impl Surface {
    /// For a model without fields. `None` if its faces are too few.
    pub fn find(energy: &Energy, check: Check<'_>) -> Flow<Option<Self>> {
        let n = energy.size();
        let (mut edges, mut incident) = (Vec::new(), vec![Vec::new(); n]);
        for (i, row) in energy.graph(check)?.into_iter().enumerate() {
            for (j, coupling) in row.into_iter().filter(|entry| entry.0 as usize > i) {
                [i, j as usize].into_iter().for_each(|end| incident[end].push(edges.len()));
                edges.push(Edge { ends: [i, j as usize], coupling, faces: [OUTSIDE; 2] });
            }
        }
        let (mut surface, mut arrivals) = (Self { edges, incident, faces: 0 }, vec![None; n]);
        if !surface.is_promising(&mut arrivals) {
            return Ok(None);
        }
        for length in FACE_LENGTHS {
            // Long cycles are slow to find.
            if length > SHORT_FACE && !surface.is_mostly_covered(0..surface.edges.len()) {
                return Ok(None);
            }
            for edge in 0..surface.edges.len() {
                surface.cover(edge, length, &mut arrivals);
                if edge % 1024 == 1023 {
                    check()?;
                }
            }
        }
        let outside = surface.faces;
        for face in surface.edges.iter_mut().flat_map(|edge| &mut edge.faces) {
            *face = outside.min(*face);
        }
        surface.faces += 1;
        let loops = surface.closing_edges(&surface.forest(0).1).len();
        log::debug!("the graph has {outside} faces, and {loops} loops besides");
        Ok((loops <= 2 + n / VARIABLES_PER_LOOP).then_some(surface))
    }

    /// A quick look at a sample of the edges. It leaves no faces behind.
    fn is_promising(&mut self, arrivals: &mut [Option<Arrival>]) -> bool {
        let sample = (0..self.edges.len()).step_by(self.edges.len() / SAMPLED_EDGES + 1);
        sample.clone().for_each(|edge| self.cover(edge, SHORT_FACE, arrivals));
        let is_promising = self.is_mostly_covered(sample);
        self.edges.iter_mut().for_each(|edge| edge.faces = [OUTSIDE; 2]);
        self.faces = 0;
        is_promising
    }

    fn is_mostly_covered(&self, edges: impl Iterator<Item = usize> + Clone) -> bool {
        let sides = edges.flat_map(|edge| self.edges[edge].faces);
        let covered = sides.clone().filter(|&face| face != OUTSIDE).count();
        // A small graph is mostly rim, and quick to cover anyway.
        self.edges.len() <= SAMPLED_EDGES
            || covered as f64 >= SHORT_FACE_SHARE * sides.count() as f64
    }

    /// Gives an edge the faces of up to this length that it lacks.
    fn cover(&mut self, edge: usize, length: usize, arrivals: &mut [Option<Arrival>]) {
        while let Some(cycle) = self.cycle_through(edge, length, arrivals) {
            for edge in cycle {
                let sides = &mut self.edges[edge].faces;
                sides[usize::from(sides[0] != OUTSIDE)] = self.faces;
            }
            self.faces += 1;
        }
    }

    fn neighbours(&self, variable: usize) -> impl Iterator<Item = (usize, usize)> {
        let far_end =
            move |&edge: &usize| (self.edges[edge].ends.iter().sum::<usize>() - variable, edge);
        self.incident[variable].iter().map(far_end)
    }

    /// A shortest cycle of up to `length` open edges that turns no corner of a face that is known.
    /// `arrivals` is scratch, and is left empty.
    fn cycle_through(
        &self,
        first: usize,
        length: usize,
        arrivals: &mut [Option<Arrival>],
    ) -> Option<Vec<usize>> {
        let [start, goal] = self.edges[first].is_open().then_some(self.edges[first].ends)?;
        arrivals[start] = Some(Arrival { from: goal, edge: first, depth: 1 });
        let (mut queue, mut next) = (vec![start], 0);
        while arrivals[goal].is_none() && next < queue.len().min(MOST_VISITS) {
            let from = queue[next];
            let Some(came) = arrivals[from].filter(|came| came.depth < length) else { break };
            for (to, edge) in self.neighbours(from).take(MOST_VISITS) {
                let turns_a_corner = |before: usize, at: usize| {
                    before == edge
                        || (self.edges[edge].shares_a_face(&self.edges[before])
                            && self.incident[at].len() > 2)
                };
                if arrivals[to].is_none()
                    && self.edges[edge].is_open()
                    && !turns_a_corner(came.edge, from)
                    && !(to == goal && turns_a_corner(first, goal))
                {
                    arrivals[to] = Some(Arrival { from, edge, depth: came.depth + 1 });
                    queue.push(to);
                }
            }
            next += 1;
        }
        let way_back = std::iter::successors(arrivals[goal], |came| arrivals[came.from]);
        let cycle =
            arrivals[goal].map(|came| way_back.take(came.depth).map(|came| came.edge).collect());
        queue.into_iter().for_each(|variable| arrivals[variable] = None);
        cycle
    }

    /// The variables in breadth-first order from `root`, and then those of the other components.
    pub fn forest(&self, root: usize) -> (Vec<usize>, Vec<Option<Arrival>>) {
        let n = self.incident.len();
        let (mut order, mut arrivals, mut seen) =
            (Vec::new(), vec![None::<Arrival>; n], vec![false; n]);
        for root in (root..n).chain(0..root) {
            let mut next = order.len();
            order.extend((!std::mem::replace(&mut seen[root], true)).then_some(root));
            while let Some(&from) = order.get(next) {
                let depth = arrivals[from].map_or(1, |came| came.depth + 1);
                for (to, edge) in self.neighbours(from) {
                    if !std::mem::replace(&mut seen[to], true) {
                        arrivals[to] = Some(Arrival { from, edge, depth });
                        order.push(to);
                    }
                }
                next += 1;
            }
        }
        (order, arrivals)
    }

    /// The edges that are in neither the forest nor a forest of the dual graph. Each closes a loop
    /// that no faces add up to.
    pub fn closing_edges(&self, arrivals: &[Option<Arrival>]) -> Vec<usize> {
        let (mut in_forest, mut faces) =
            (vec![false; self.edges.len()], UnionFind::singletons(self.faces));
        arrivals.iter().flatten().for_each(|came| in_forest[came.edge] = true);
        let closes = |&edge: &usize| {
            !in_forest[edge] && !faces.join(self.edges[edge].faces[0], self.edges[edge].faces[1])
        };
        (0..self.edges.len()).filter(closes).collect()
    }
}
