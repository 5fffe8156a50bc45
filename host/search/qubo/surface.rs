//! Spin glasses on a square lattice, planar or on a torus, by perfect matching.
//!
//! Each face has an odd or an even number of unsatisfied couplings, whatever the spins are. So the
//! cheapest set of them joins the odd faces in pairs, which is a matching in the dual graph. On a
//! torus not every such set comes from spins. It does if the couplings along two loops around the
//! torus stay as they are, so each turn is exact but for two such loops, and the next takes others.

use super::energy::Energy;
use crate::search::breeder::Breeder;
use crate::search::portfolio::Method;
use crate::search::{Check, Flow, Run};
use fusion_blossom::mwpm_solver::{PrimalDualSolver, SolverSerial};
use fusion_blossom::util::{SolverInitializer, SyndromePattern};
use std::collections::BTreeMap;

/// The matching cannot be interrupted, and takes up to this many seconds per variable.
const SECONDS_PER_VARIABLE: f64 = 5e-5;
const MOST_VARIABLES: usize = 100_000;
/// It retires after this many turns in a row without a gain.
const PATIENCE: usize = 12;

struct Edge {
    ends: [usize; 2],
    /// Positive if it wants its ends on different sides.
    coupling: i64,
    /// The faces on its two sides. The last face is the outside.
    faces: [usize; 2],
}

pub struct Lattice {
    edges: Vec<Edge>,
    /// Each variable's edges.
    incident: Vec<Vec<usize>>,
    faces: usize,
}

impl Lattice {
    /// If the model has no fields, and its cycles of four are the faces of a surface.
    pub fn find(energy: &Energy<'_>, check: Check<'_>) -> Flow<Option<Self>> {
        let n = energy.size();
        if n > MOST_VARIABLES || energy.most_couplings() > 4 || !energy.is_symmetric() {
            return Ok(None);
        }
        let (mut edges, mut incident) = (Vec::new(), vec![Vec::new(); n]);
        for (i, row) in energy.graph(check)?.into_iter().enumerate() {
            for (j, coupling) in row
                .into_iter()
                .map(|(j, coupling)| (j as usize, coupling))
                .filter(|entry| entry.0 > i)
            {
                [i, j].into_iter().for_each(|end| incident[end].push(edges.len()));
                edges.push(Edge { ends: [i, j], coupling, faces: [usize::MAX; 2] });
            }
        }
        let mut lattice = Self { edges, incident, faces: 0 };
        for square in (0..n).flat_map(|corner| lattice.squares_from(corner)).collect::<Vec<_>>() {
            for edge in square {
                let Some(side) =
                    lattice.edges[edge].faces.iter_mut().find(|face| **face == usize::MAX)
                else {
                    return Ok(None);
                };
                *side = lattice.faces;
            }
            lattice.faces += 1;
        }
        let outside = lattice.faces;
        lattice
            .edges
            .iter_mut()
            .flat_map(|edge| &mut edge.faces)
            .for_each(|face| *face = outside.min(*face));
        // By Euler's formula, a plane has one face more than a torus.
        let missing = (lattice.edges.len() as i64 - energy.coupled() as i64) - lattice.faces as i64;
        lattice.faces += 1;
        Ok((missing == -1 || missing == 0).then_some(lattice))
    }

    fn neighbours(&self, variable: usize) -> impl Iterator<Item = (usize, usize)> {
        self.incident[variable]
            .iter()
            .map(move |&edge| (self.edges[edge].ends.iter().sum::<usize>() - variable, edge))
    }

    /// The edges of each cycle of four whose lowest corner this is.
    fn squares_from(&self, corner: usize) -> Vec<[usize; 4]> {
        let mut squares = Vec::new();
        for (left, first) in self.neighbours(corner).filter(|&(left, _)| left > corner) {
            for (right, last) in self.neighbours(corner).filter(|&(right, _)| right > left) {
                for (far, second) in self.neighbours(left).filter(|&(far, _)| far > corner) {
                    squares.extend(
                        self.neighbours(right)
                            .find(|&(other, _)| other == far)
                            .map(|(_, third)| [first, second, third, last]),
                    );
                }
            }
        }
        squares
    }

    /// The variables in breadth-first order from `root`, each with the variable and edge before it.
    fn tree(&self, root: usize) -> (Vec<usize>, Vec<Option<(usize, usize)>>) {
        let (mut order, mut parents, mut next) = (vec![root], vec![None; self.incident.len()], 0);
        while let Some(&variable) = order.get(next) {
            for (other, edge) in self.neighbours(variable).filter(|&(other, _)| other != root) {
                if parents[other].is_none() {
                    parents[other] = Some((variable, edge));
                    order.push(other);
                }
            }
            next += 1;
        }
        (order, parents)
    }

    /// The edges of the loops around the surface: each edge that is in neither the tree nor a tree
    /// of the dual graph closes one.
    fn loops(&self, parents: &[Option<(usize, usize)>]) -> Vec<bool> {
        let (mut in_tree, mut on_loop) =
            (vec![false; self.edges.len()], vec![false; self.edges.len()]);
        parents.iter().flatten().for_each(|&(_, edge)| in_tree[edge] = true);
        let mut leaders: Vec<usize> = (0..self.faces).collect();
        for (index, edge) in self.edges.iter().enumerate().filter(|(index, _)| !in_tree[*index]) {
            let [a, b] = edge.faces.map(|mut face| {
                while leaders[face] != face {
                    (leaders[face], face) = (leaders[leaders[face]], leaders[face]);
                }
                face
            });
            leaders[a] = b;
            on_loop[index] = a == b;
            for end in edge.ends.into_iter().filter(|_| a == b) {
                std::iter::successors(parents[end], |&(parent, _)| parents[parent])
                    .for_each(|(_, edge)| on_loop[edge] = true);
            }
        }
        on_loop
    }

    /// Makes the signs the best that agree with them along the loops through `root`.
    fn improve(&self, signs: &mut [i32], root: usize) {
        let (order, parents) = self.tree(root);
        let on_loop = self.loops(&parents);
        let is_unsatisfied =
            |edge: &Edge| (signs[edge.ends[0]] == signs[edge.ends[1]]) == (edge.coupling > 0);
        let mut unsatisfied: Vec<bool> = self
            .edges
            .iter()
            .zip(&on_loop)
            .map(|(edge, &kept)| kept && is_unsatisfied(edge))
            .collect();
        // Two faces need only the cheapest edge between them.
        let (mut odd, mut crossings) = (vec![false; self.faces], BTreeMap::new());
        for (index, edge) in self.edges.iter().enumerate() {
            let [a, b] = edge.faces;
            if !on_loop[index] && is_unsatisfied(edge) {
                (odd[a], odd[b]) = (odd[a] ^ (a != b), odd[b] ^ (a != b));
            }
            if !on_loop[index] && a != b {
                let cheapest = crossings.entry((a.min(b), a.max(b))).or_insert((i64::MAX, index));
                *cheapest = (edge.coupling.abs(), index).min(*cheapest);
            }
        }
        // The solver wants even weights.
        let weighted =
            crossings.iter().map(|(&(a, b), &(weight, _))| (a, b, 2 * weight as isize)).collect();
        let mut solver =
            SolverSerial::new(&SolverInitializer::new(self.faces, weighted, Vec::new()));
        solver.solve(&SyndromePattern::new_vertices(
            (0..self.faces).filter(|&face| odd[face]).collect(),
        ));
        let indices: Vec<usize> = crossings.values().map(|&(_, index)| index).collect();
        solver.subgraph().into_iter().for_each(|crossing| unsatisfied[indices[crossing]] = true);
        for variable in order {
            if let Some((parent, edge)) = parents[variable] {
                signs[variable] = if (self.edges[edge].coupling > 0) != unsatisfied[edge] {
                    -signs[parent]
                } else {
                    signs[parent]
                };
            }
        }
    }
}

pub struct Matching<'a> {
    energy: &'a Energy<'a>,
    lattice: Lattice,
    breeder: Breeder,
    stagnation: usize,
}

impl<'a> Matching<'a> {
    pub fn new(energy: &'a Energy<'a>, breeder: Breeder, lattice: Lattice) -> Self {
        Self { energy, lattice, breeder, stagnation: 0 }
    }
}

impl Method for Matching<'_> {
    fn turn(&mut self, run: &mut Run<'_>) -> Flow<Option<i64>> {
        let (n, before) = (self.energy.size(), run.best().cost);
        let is_late =
            run.deadline().is_some_and(|end| run.seconds() + SECONDS_PER_VARIABLE * n as f64 > end);
        if self.stagnation == PATIENCE || (is_late && run.options().iterations.is_none()) {
            return Ok(None);
        }
        let mut signs = if before == i64::MAX { vec![1; n] } else { run.best().solution.clone() };
        self.lattice.improve(&mut signs, self.breeder.stream().below(0, n as u32) as usize);
        let cost = self.energy.cost(&signs, &mut || run.check())?;
        // The lower number lets an equal solution take over, so that the next loops lie in new ground.
        run.offer(cost, (PATIENCE - self.stagnation) as u64, &signs);
        self.stagnation = if cost < before { 0 } else { self.stagnation + 1 };
        self.breeder.count(run, 1).map(|()| Some(cost))
    }

    fn step_cost(&self) -> f64 {
        100.0 * self.energy.size() as f64
    }
}
