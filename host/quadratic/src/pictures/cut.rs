//! A picture of a small graph and its cut.

use crate::Qubo;
use maud::{Markup, html};
use warpsearch_base::Kind;
use warpsearch_family::charts::{WIDTH, clipped, px, svg};
use warpsearch_tables::Described;

/// More vertices would have no room for their names, and more edges would be one blot.
const MOST_VERTICES: usize = 64;
const MOST_EDGES: usize = 600;
/// The height that a vertex takes.
const PITCH: f64 = 34.0;
const TALLEST: f64 = 520.0;
/// Half the gap between the sides, and how far each bulges, so that the edges within it show.
const APART: f64 = 130.0;
const BULGE: f64 = 150.0;

pub fn is_drawable(qubo: &Qubo) -> bool {
    qubo.kind == Kind::MaxCut && qubo.size <= MOST_VERTICES && qubo.terms.len() <= MOST_EDGES
}

/// The two sides face each other, and the edges that are cut run across the gap.
pub fn graph(instance: &Described, qubo: &Qubo, sides: &[i32]) -> Markup {
    let members = |side: i32| sides.iter().filter(|&&own| own == side).count();
    let height = (PITCH * (members(0).max(members(1)) + 1) as f64).clamp(4.0 * PITCH, TALLEST);
    let outwards = |vertex: usize| if sides[vertex] == 0 { -1.0 } else { 1.0 };
    let at = |vertex: usize| {
        let rank = sides[..vertex].iter().filter(|&&side| side == sides[vertex]).count();
        let down = (rank as f64 + 0.5) / members(sides[vertex]) as f64;
        (
            WIDTH / 2.0 + outwards(vertex) * (APART + BULGE * 4.0 * down * (1.0 - down)),
            down * height,
        )
    };
    let edges = || {
        qubo.terms
            .iter()
            .filter(|edge| edge.0 != edge.1 && edge.2 != 0.0)
            .map(|&(i, j, weight)| (i as usize, j as usize, weight))
    };
    let heaviest = edges().map(|edge| edge.2.abs()).fold(0.0, f64::max);
    let content = html! {
        @for (i, j, weight) in edges() {
            @let ((x1, y1), (x2, y2)) = (at(i), at(j));
            line class=(if sides[i] == sides[j] { "uncut" } else { "line" }) x1=(px(x1)) y1=(px(y1)) x2=(px(x2)) y2=(px(y2)) opacity="0.6" stroke-dasharray=[(weight < 0.0).then_some("5 4")] style={ "stroke-width:" (px(0.6 + 1.6 * weight.abs() / heaviest)) } {
                title { (instance.item_name(i)) " and " (instance.item_name(j)) ": " (weight) }
            }
        }
        @for vertex in 0..sides.len() {
            @let (x, y) = at(vertex);
            circle class=(if sides[vertex] == 0 { "hollow" } else { "mark" }) cx=(px(x)) cy=(px(y)) r="5" {}
            text.name x=(px(x + 11.0 * outwards(vertex))) y=(px(y)) dy="4" text-anchor=(if sides[vertex] == 0 { "end" } else { "start" }) { (clipped(&instance.item_name(vertex), 24)) }
        }
    };
    html! {
        p {
            "Side 0 is on the left, and side 1 on the right. The blue edges are cut: "
            (edges().filter(|edge| sides[edge.0] != sides[edge.1]).count()) " of " (edges().count()) "."
            @if edges().any(|edge| edge.2 < 0.0) { " A dashed edge has a negative weight." }
        }
        (svg(height, "The graph and its cut", content))
    }
}
