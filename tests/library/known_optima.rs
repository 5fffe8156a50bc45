//! The textbook's graphs in their natural order, against optima that are known from theory. The exact
//! method is left out, so the heuristics are what is tested.

use crate::support::options;
use warpsearch::Algorithm::{self, Auto, D2tsQubo, PebtsQubo, PitsQubo, SaQap, SaQubo, TsQap};
use warpsearch::{Constrained, Constraint, Problem, Qap, Qubo, Sampling, Sense, Variable, solve};

struct Graph {
    name: String,
    size: u32,
    edges: Vec<(u32, u32)>,
    /// The largest cut, and the largest independent set.
    cut: u32,
    independent: u32,
}

/// Each kind, with about this many vertices.
fn graphs(n: u32) -> Vec<Graph> {
    let graph = |kind: &str, size, edges: Vec<_>, cut: Option<u32>, independent| Graph {
        name: format!("a {kind} of {size}"),
        size,
        cut: cut.unwrap_or(edges.len() as u32),
        edges,
        independent,
    };
    let ring = |n: u32| (0..n).map(move |i| (i, (i + 1) % n));
    let grid = |rows: u32, columns: u32| {
        let across = (0..rows * columns).filter(move |i| i % columns > 0).map(|i| (i - 1, i));
        across.chain((columns..rows * columns).map(|i| (i - columns, i))).collect::<Vec<_>>()
    };
    let pairs = |n: u32| (0..n).flat_map(|j| (0..j).map(move |i| (i, j)));
    let (side, clique, part) = (n.isqrt(), n.min(40), n.min(40) / 3);
    // A full binary tree: the leaves and every other level above them are independent.
    let levels = n.ilog2();
    let (tree, leafy) =
        ((1 << levels) - 1, (0..levels).rev().step_by(2).map(|level| 1 << level).sum());
    let spokes = (0..n).map(|i| (i, n));
    vec![
        graph("ring", n, ring(n).collect(), Some(n / 2 * 2), n / 2),
        graph("path", n, grid(1, n), None, n.div_ceil(2)),
        graph(
            "wheel",
            n + 1,
            ring(n).chain(spokes).collect(),
            Some(n / 2 * 2 + n.div_ceil(2)),
            n / 2,
        ),
        graph("ladder", n / 2 * 2, grid(2, n / 2), None, n / 2),
        graph("grid", side * side, grid(side, side), None, (side * side).div_ceil(2)),
        graph("tree", tree, (1..tree).map(|i| ((i - 1) / 2, i)).collect(), None, leafy),
        graph("clique", clique, pairs(clique).collect(), Some(clique * clique / 4), 1),
        graph(
            "bipartite graph",
            3 * part,
            pairs(3 * part).filter(|&(i, j)| i < part && j >= part).collect(),
            None,
            2 * part,
        ),
    ]
}

impl Graph {
    fn terms(&self, value: f64) -> Vec<warpsearch::Term> {
        self.edges.iter().map(|&(i, j)| (i, j, value)).collect()
    }

    /// As Max-Cut, as an antiferromagnet, as a ferromagnet, and as an independent set with penalties.
    fn as_qubos(&self) -> [(Problem, f64); 4] {
        let (n, edges, cut) = (self.size as usize, self.edges.len() as f64, f64::from(self.cut));
        let gains = (0..self.size).map(|i| (i, i, -1.0));
        [
            (Qubo::max_cut(n, self.terms(1.0)), cut),
            (Qubo::ising(n, self.terms(1.0), 0.0), edges - 2.0 * cut),
            (Qubo::ising(n, self.terms(-0.5), 0.0), -edges / 2.0),
            (
                Qubo::new(n, gains.chain(self.terms(2.0)).collect(), 0.0),
                -f64::from(self.independent),
            ),
        ]
        .map(|(qubo, optimum)| (qubo.unwrap().into(), optimum))
    }

    /// As an independent set, and as a vertex cover.
    fn as_models(&self) -> [(Problem, f64); 2] {
        let n = self.size as usize;
        let model = |lower: f64, upper: f64, sense| {
            let row =
                |&(i, j): &(u32, u32)| Constraint::new("", vec![(i, 1.0), (j, 1.0)], lower, upper);
            let rows = self.edges.iter().map(row).collect();
            let model = Constrained::new(
                vec![Variable::binary(""); n],
                vec![1.0; n],
                Vec::new(),
                0.0,
                rows,
            );
            model.unwrap().with_sense(sense).into()
        };
        [
            (model(f64::NEG_INFINITY, 1.0, Sense::Maximize), self.independent.into()),
            (model(1.0, f64::INFINITY, Sense::Minimize), (self.size - self.independent).into()),
        ]
    }

    /// Its edges as flows, and its hops as distances: in its own place, each edge costs 1 both ways.
    fn as_qap(&self) -> (Problem, f64) {
        let n = self.size as usize;
        let mut flow = vec![0.0; n * n];
        for (i, j) in self.edges.iter().map(|&(i, j)| (i as usize, j as usize)) {
            (flow[i * n + j], flow[j * n + i]) = (1.0, 1.0);
        }
        let hop = |at: usize| {
            if at / n == at % n {
                0.0
            } else if flow[at] > 0.0 {
                1.0
            } else {
                n as f64
            }
        };
        let mut hops: Vec<f64> = (0..n * n).map(hop).collect();
        for (via, at) in (0..n).flat_map(|via| (0..n * n).map(move |at| (via, at))) {
            hops[at] = hops[at].min(hops[at / n * n + via] + hops[via * n + at % n]);
        }
        (Qap::new(flow, hops).unwrap().into(), 2.0 * self.edges.len() as f64)
    }

    #[track_caller]
    fn assert_reached(
        &self,
        (problem, optimum): &(Problem, f64),
        algorithm: Algorithm,
        steps: u64,
    ) {
        let mut options = options(algorithm, steps, 2);
        (options.target, options.threads) = (Some(*optimum), Some(1));
        let outcome = solve(problem, &options).unwrap();
        let found = (outcome.objective.as_f64(), outcome.feasible);
        assert_eq!(found, (*optimum, true), "{algorithm} on {} as {}", self.name, problem.kind());
    }
}

#[test]
fn as_max_cut_ising_and_independent_set() {
    for graph in [10, 11, 32, 65].into_iter().flat_map(graphs) {
        for posed in graph.as_qubos() {
            let tabu = [D2tsQubo, PitsQubo, PebtsQubo].map(|algorithm| (algorithm, 200_000));
            // The papers' tabu searches take the first of equal flips, and stall on a long path.
            let tabu = tabu.into_iter().filter(|_| graph.size < 50);
            for (algorithm, steps) in [(Auto, 20_000), (SaQubo, 500_000)].into_iter().chain(tabu) {
                graph.assert_reached(&posed, algorithm, steps);
            }
        }
    }
}

#[test]
fn large_ones_too() {
    for graph in [400, 1001].into_iter().flat_map(graphs) {
        for posed in graph.as_qubos().iter().chain(&graph.as_models()[..1]) {
            graph.assert_reached(posed, Auto, 200_000);
        }
    }
    let ring = &graphs(1000)[0];
    ring.assert_reached(&ring.as_qubos()[0], SaQubo, 30_000_000);
}

#[test]
fn as_models_with_constraints() {
    for graph in [10, 11, 32].into_iter().flat_map(graphs) {
        for posed in graph.as_models() {
            graph.assert_reached(&posed, Auto, 20_000);
            graph.assert_reached(&posed, SaQubo, 200_000);
        }
    }
}

#[test]
fn as_layouts() {
    for graph in [10, 11, 16].into_iter().flat_map(graphs) {
        for (algorithm, steps) in [(Auto, 50_000), (TsQap, 50_000), (SaQap, 2_000_000)] {
            graph.assert_reached(&graph.as_qap(), algorithm, steps);
        }
    }
}

/// A ring of four has two ground states, twelve states with two defects, and two with four.
#[test]
fn sampling_a_ring_at_one_temperature_gives_boltzmanns_distribution() {
    let (ring, beta) = (&graphs(4)[0].as_qubos()[1].0, 0.3f64);
    let weights = [2.0 * (4.0 * beta).exp(), 12.0, 2.0 * (-4.0 * beta).exp()];
    let (mut options, mut sampling) = (options(SaQubo, 200 * 4, 8000), Sampling::default());
    sampling.betas = Some(vec![beta; 200]);
    (options.sampling, options.keep_samples) = (Some(sampling), true);
    let samples = solve(ring, &options).unwrap().samples;
    for (energy, weight) in [-4.0, 0.0, 4.0].into_iter().zip(weights) {
        let count = samples
            .iter()
            .filter(|sample| ring.evaluate(sample).unwrap().as_f64() == energy)
            .count();
        let (share, expected) = (count as f64 / 8000.0, weight / weights.iter().sum::<f64>());
        assert!((share - expected).abs() < 0.02, "energy {energy}: {share} for {expected}");
    }
}
