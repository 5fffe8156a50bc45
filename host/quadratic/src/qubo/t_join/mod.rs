//! The cheapest T-join: a set of edges that has an odd degree exactly at the terminals.
//!
//! It is the shortest paths of a cheapest perfect matching of the terminals. Edmonds's method finds
//! that matching without a table of their distances, if each dual variable is a region that grows on
//! the graph itself, as in Higgott and Gidney's sparse blossom.

mod blossoms;
mod graph;
mod regions;

pub use graph::Edge;

/// For each edge, whether it is in the join. Each component must have an even number of terminals.
pub fn cheapest(nodes: usize, edges: &[Edge], terminals: &[usize]) -> Vec<bool> {
    let graph = graph::Graph::new(nodes, edges);
    graph.odd_edges_of_paths(blossoms::matched_pairs(&graph, terminals))
}

#[cfg(test)]
mod tests {
    use super::*;
    use warpsearch_kernels::Stream;

    /// The cheapest pairing of all subsets of the terminals, on Floyd and Warshall's distances.
    fn least_weight(nodes: usize, edges: &[Edge], terminals: &[usize]) -> i64 {
        let far = i64::MAX / 4;
        let mut distance = vec![vec![far; nodes]; nodes];
        for &Edge { ends: [a, b], weight } in edges {
            let shorter = distance[a][b].min(weight);
            (distance[a][b], distance[b][a]) = (shorter, shorter);
        }
        for (via, at) in (0..nodes).flat_map(|via| (0..nodes * nodes).map(move |at| (via, at))) {
            let (a, b) = (at / nodes, at % nodes);
            distance[a][b] = distance[a][b].min(distance[a][via] + distance[via][b]);
        }
        let mut least = vec![0; 1 << terminals.len()];
        for set in 1..least.len() {
            let first = set.trailing_zeros() as usize;
            let with = |other: usize| {
                distance[terminals[first]][terminals[other]] + least[set ^ 1 << first ^ 1 << other]
            };
            let others = (first + 1..terminals.len()).filter(|other| set >> other & 1 == 1);
            least[set] = others.map(with).fold(far, i64::min);
        }
        least[least.len() - 1]
    }

    fn odd_nodes<'a>(nodes: usize, edges: impl Iterator<Item = &'a Edge>) -> Vec<usize> {
        let mut is_odd = vec![false; nodes];
        edges.flat_map(|edge| edge.ends).for_each(|end| is_odd[end] ^= true);
        (0..nodes).filter(|&node| is_odd[node]).collect()
    }

    /// Few weights give ties, and many give deep blossoms. Some graphs fall apart.
    #[test]
    fn the_join_is_odd_at_the_terminals_and_as_light_as_the_best_pairing() {
        for seed in 0..3000 {
            let (stream, mut draws) = (Stream::new(seed, 0), 0..);
            let mut below =
                |bound: usize| stream.below(draws.next().unwrap(), bound as u32) as usize;
            let (nodes, weights) = (2 + below(24), [1, 2, 4, 1000][below(4)]);
            let edge = |_| {
                let from = below(nodes);
                let weight = (below(weights) + usize::from(seed % 5 > 0)) as i64;
                Edge { ends: [from, (from + 1 + below(nodes - 1)) % nodes], weight }
            };
            let edges: Vec<Edge> = (0..nodes * (1 + seed as usize % 3)).map(edge).collect();
            let terminals = odd_nodes(nodes, edges.iter().filter(|_| below(2) == 0));
            let is_joined = cheapest(nodes, &edges, &terminals);
            let join = || edges.iter().zip(&is_joined).filter(|it| *it.1).map(|it| it.0);
            assert_eq!(odd_nodes(nodes, join()), terminals, "seed {seed}");
            if terminals.len() <= 14 {
                let weight: i64 = join().map(|edge| edge.weight).sum();
                assert_eq!(weight, least_weight(nodes, &edges, &terminals), "seed {seed}");
            }
        }
    }
}
