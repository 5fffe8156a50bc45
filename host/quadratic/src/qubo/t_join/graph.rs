//! A graph with weights, and its shortest paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub struct Edge {
    pub ends: [usize; 2],
    /// Not negative.
    pub weight: i64,
}

#[derive(Clone, Copy, Default)]
pub struct Arc {
    pub to: u32,
    edge: u32,
    /// Twice the weight, so that two regions meet at a whole time.
    pub length: i64,
}

pub struct Graph {
    /// Where each node's arcs begin, and where the last one's end.
    starts: Vec<usize>,
    arcs: Vec<Arc>,
}

impl Graph {
    pub fn new(nodes: usize, edges: &[Edge]) -> Self {
        let (mut starts, mut arcs) = (vec![0; nodes + 1], vec![Arc::default(); 2 * edges.len()]);
        edges.iter().flat_map(|edge| edge.ends).for_each(|end| starts[end] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        for (edge, &Edge { ends: [a, b], weight }) in (0..).zip(edges) {
            for (from, to) in [(a, b), (b, a)] {
                starts[from] -= 1;
                arcs[starts[from]] = Arc { to: to as u32, edge, length: 2 * weight };
            }
        }
        Self { starts, arcs }
    }

    pub fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn arcs(&self, node: usize) -> &[Arc] {
        &self.arcs[self.starts[node]..self.starts[node + 1]]
    }

    /// Marks the edges that lie on an odd number of the pairs' shortest paths, by Dijkstra's method.
    pub fn odd_edges_of_paths(&self, pairs: Vec<[usize; 2]>) -> Vec<bool> {
        #[derive(Clone, Copy)]
        struct Arrival {
            pair: usize,
            distance: i64,
            from: usize,
            edge: usize,
        }
        let unseen = Arrival { pair: usize::MAX, distance: 0, from: 0, edge: 0 };
        let (mut arrivals, mut queue) = (vec![unseen; self.nodes()], BinaryHeap::new());
        let mut is_odd = vec![false; self.arcs.len() / 2];
        for (pair, [start, mut end]) in pairs.into_iter().enumerate() {
            arrivals[start] = Arrival { pair, ..unseen };
            queue.clear();
            queue.push(Reverse((0, start)));
            while let Some(Reverse((so_far, from))) = queue.pop()
                && (arrivals[end].pair != pair || so_far < arrivals[end].distance)
            {
                if so_far > arrivals[from].distance {
                    continue;
                }
                for arc in self.arcs(from) {
                    let (distance, known) = (so_far + arc.length, &mut arrivals[arc.to as usize]);
                    if known.pair != pair || distance < known.distance {
                        *known = Arrival { pair, distance, from, edge: arc.edge as usize };
                        queue.push(Reverse((distance, arc.to as usize)));
                    }
                }
            }
            while end != start {
                is_odd[arrivals[end].edge] ^= true;
                end = arrivals[end].from;
            }
        }
        is_odd
    }
}
