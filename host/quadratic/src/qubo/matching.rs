//! Spin glasses on a plane, a torus or another surface, by perfect matching.
//!
//! Each face has an odd or an even number of unsatisfied couplings, whatever the spins are. So the
//! cheapest set of them joins the odd faces in pairs, which is a matching in the dual graph. Off the
//! plane not every such set comes from spins. It does if the couplings along some loops stay as they
//! are, so each turn is exact but for those loops, and the next takes others.

use super::model::Model;
use super::surface::{Arrival, Edge, Surface};
use super::t_join;
use warpsearch_runtime::engine::{
    Allowance, Flow, Individual, Method, Opened, Prospect, Run, Turn,
};

/// The matching cannot be interrupted, and takes up to this many seconds per variable.
const SECONDS_PER_VARIABLE: f64 = 1e-5;
/// It takes about this long on ten thousand variables.
const USUAL_SECONDS_PER_VARIABLE: f64 = 3e-6;
const MOST_VARIABLES: usize = 100_000;
/// A torus has at most three edges per variable. The rest is for those that cross others.
const MOST_EDGES_PER_VARIABLE: f64 = 3.1;
/// It is finished after this many turns in a row without a gain.
const PATIENCE: usize = 12;

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    let (energy, n) = (model.energy, model.energy.size());
    let is_sparse = energy.pairs as f64 <= MOST_EDGES_PER_VARIABLE * n as f64;
    let prospect = Prospect {
        share: 1.0,
        first_turn_nanoseconds: 1e9 * USUAL_SECONDS_PER_VARIABLE * n as f64,
    };
    (n <= MOST_VARIABLES && is_sparse && energy.is_symmetric()).then_some(prospect)
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let Some(surface) = Surface::find(model.energy, &mut || run.check())? else { return Ok(None) };
    Ok(Some(Box::new(Matching { model, surface, latest: Individual::default(), stagnation: 0 })))
}

struct Matching<'a> {
    model: &'a Model<'a>,
    surface: Surface,
    /// It goes on from here unless the run has better, so that the next loops lie in new ground.
    latest: Individual,
    stagnation: usize,
}

impl Method for Matching<'_> {
    fn turn(&mut self, run: &mut Run<'_>, _: Allowance) -> Flow<Turn> {
        let (energy, before) = (self.model.energy, run.best().cost);
        let n = energy.size();
        if self.stagnation == PATIENCE || !run.has_time_for(SECONDS_PER_VARIABLE * n as f64) {
            return Ok(Turn::Finished);
        }
        let start = if self.latest.cost <= before { &self.latest } else { run.best() };
        let start = if start.solution.is_empty() { vec![1; n] } else { start.solution.clone() };
        // Each thread holds other loops fixed.
        let mut results = vec![start; run.host_width()];
        let roots =
            results.iter_mut().map(|signs| (signs, run.new_stream().below(0, n as u32))).collect();
        let surface = &self.surface;
        run.machine().cpu.for_each(roots, |(signs, root)| improve(surface, signs, root as usize));
        let solution = results.remove(0);
        self.latest = Individual { cost: energy.cost(&solution, &mut || Ok(()))?, solution };
        if let Some(clusters) = &self.model.clusters {
            results
                .iter()
                .try_for_each(|other| clusters.merge(&mut self.latest, other, &mut || Ok(())))?;
        }
        run.offer(self.latest.cost, u64::MAX, &self.latest.solution);
        self.stagnation = if self.latest.cost < before { 0 } else { self.stagnation + 1 };
        run.spend(1).map(|()| Turn::Continues)
    }

    fn step_nanoseconds(&self) -> f64 {
        100.0 * self.model.energy.size() as f64
    }
}

/// Marks the edges of the loops that the closing edges make with the forest.
fn loops(surface: &Surface, arrivals: &[Option<Arrival>]) -> Vec<bool> {
    let mut on_loop = vec![false; surface.edges.len()];
    let depth = |variable: usize| arrivals[variable].map_or(0, |came| came.depth);
    for edge in surface.closing_edges(arrivals) {
        on_loop[edge] = true;
        let mut ends = surface.edges[edge].ends;
        while ends[0] != ends[1] {
            let deeper = usize::from(depth(ends[1]) > depth(ends[0]));
            let came = arrivals[ends[deeper]].expect("both ends are in one tree");
            (on_loop[came.edge], ends[deeper]) = (true, came.from);
        }
    }
    on_loop
}

/// Makes the signs the best that agree with them along the loops of the forest from `root`.
fn improve(surface: &Surface, signs: &mut [i32], root: usize) {
    let (order, arrivals) = surface.forest(root);
    let (on_loop, edges) = (loops(surface, &arrivals), &surface.edges);
    let is_unsatisfied =
        |edge: &Edge| (signs[edge.ends[0]] == signs[edge.ends[1]]) == (edge.coupling > 0);
    let mut unsatisfied: Vec<bool> =
        edges.iter().zip(&on_loop).map(|(edge, &kept)| kept && is_unsatisfied(edge)).collect();
    let (mut odd, mut crossed, mut crossings) =
        (vec![false; surface.faces], Vec::new(), Vec::new());
    for (index, edge) in edges.iter().enumerate() {
        let [a, b] = edge.faces;
        if !on_loop[index] && a != b {
            (odd[a], odd[b]) = (odd[a] ^ is_unsatisfied(edge), odd[b] ^ is_unsatisfied(edge));
            crossed.push(index);
            crossings.push(t_join::Edge { ends: edge.faces, weight: edge.coupling.abs() });
        }
    }
    let odd_faces: Vec<usize> = (0..surface.faces).filter(|&face| odd[face]).collect();
    let join = t_join::cheapest(surface.faces, &crossings, &odd_faces);
    crossed.into_iter().zip(join).for_each(|(edge, is_joined)| unsatisfied[edge] = is_joined);
    for variable in order {
        if let Some(Arrival { from, edge, .. }) = arrivals[variable] {
            let differs = (edges[edge].coupling > 0) != unsatisfied[edge];
            signs[variable] = if differs { -signs[from] } else { signs[from] };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Qubo;
    use crate::qubo::energy::Energy;
    use crate::qubo::signs::random_signs;
    use warpsearch_kernels::Stream;
    use warpsearch_runtime::engine::unchecked;

    /// Grids of 4 × 4 with some diagonals, and some edges missing.
    #[test]
    fn one_matching_solves_a_planar_graph_with_faces_of_any_length() {
        let mut solved = 0;
        for seed in 0..40 {
            let (stream, mut edges) = (Stream::new(seed, 0), Vec::new());
            for (i, step) in (0..16).flat_map(|i| [1, 4, 5].map(|step| (i, step))) {
                let draw = u64::from(8 * i + step);
                let is_inside = i + step < 16 && (step == 4 || i % 4 < 3);
                if is_inside && stream.below(draw, 10) < if step == 5 { 3 } else { 9 } {
                    edges.push((i, i + step, f64::from(stream.below(!draw, 20)) - 9.5));
                }
            }
            let energy = unchecked(|check| Energy::new(&Qubo::max_cut(16, edges)?, check)).unwrap();
            let cost = |signs: &[i32]| unchecked(|check| energy.cost(signs, check)).unwrap();
            let surface = unchecked(|check| Surface::find(&energy, check)).unwrap().unwrap();
            let signs_at = |bits: i32| (0..16).map(|i| 1 - 2 * (bits >> i & 1)).collect::<Vec<_>>();
            let least = (0..1 << 15).map(|bits| cost(&signs_at(bits))).min().unwrap();
            let mut signs = random_signs(16, stream);
            let before = cost(&signs);
            improve(&surface, &mut signs, seed as usize % 16);
            let has_loops = !surface.closing_edges(&surface.forest(0).1).is_empty();
            assert!(cost(&signs) == least || (has_loops && cost(&signs) <= before), "seed {seed}");
            solved += u32::from(cost(&signs) == least);
        }
        assert!(solved >= 36, "{solved}");
    }
}
