//! The readers of polynomials and of cost tables, and the ways to colour a graph that was read.

pub mod poly;
pub mod wcsp;

use crate::{Factor, FactorGraph};
use warpsearch_base::{Result, Term, refuse};

/// With a number of `colours`, the least weight of the edges whose ends have the same one. Otherwise the fewest colours.
pub fn coloured(vertices: usize, edges: &[Term], colours: Option<u32>) -> Result<FactorGraph> {
    let edges = edges.iter().filter(|edge| edge.2 != 0.0);
    if let Some(edge) = edges.clone().find(|edge| edge.0 == edge.1) {
        refuse!("vertex {} has an edge to itself, which no colouring can part", edge.0 + 1);
    }
    match colours {
        Some(0) => refuse!("--colours must be 1 or more"),
        Some(colours) => {
            let conflicts = edges.map(|&(a, b, weight)| Factor::equality(a, b, weight, 0.0));
            FactorGraph::network(vec![colours; vertices], conflicts.collect())
        }
        None => FactorGraph::colouring(vertices, &Vec::from_iter(edges.map(|it| (it.0, it.1)))),
    }
}
