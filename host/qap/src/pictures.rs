//! Pictures of a QAP's solution.

use crate::Qap;
use maud::{Markup, html};
use warpsearch_family::charts::{WIDTH, clipped, px, svg};
use warpsearch_tables::Described;

/// More lines than this hide the plan.
const HEAVIEST: usize = 40;
const MOST_LABELS: usize = 80;
/// A larger matrix is shown in blocks, this many to a side.
const MOST_CELLS: usize = 120;

/// The locations where they lie, with the heaviest flows between them.
pub fn plan(instance: &Described, qap: &Qap, solution: &[i32]) -> Markup {
    const MARGIN: f64 = 70.0;
    const TALLEST: f64 = 480.0;
    let (points, n) = (&instance.coordinates, qap.facilities);
    let [(left, right), (bottom, top)] = [0, 1].map(|axis| {
        points.iter().fold((f64::MAX, f64::MIN), |(low, high), point| {
            (low.min(point[axis]), high.max(point[axis]))
        })
    });
    let scale = ((WIDTH - 2.0 * MARGIN) / (right - left)).min(TALLEST / (top - bottom)).min(1e12);
    let at = |location: usize| {
        (
            WIDTH / 2.0 + (points[location][0] - (left + right) / 2.0) * scale,
            MARGIN / 2.0 + (top - points[location][1]) * scale,
        )
    };
    let mut flows: Vec<(f64, usize, usize)> = Vec::new();
    for i in 0..n {
        flows.extend(
            (0..i)
                .map(|j| (qap.flow[i * n + j].abs() + qap.flow[j * n + i].abs(), j, i))
                .filter(|flow| flow.0 > 0.0),
        );
        flows.sort_by(|a, b| b.0.total_cmp(&a.0));
        flows.truncate(HEAVIEST);
    }
    let content = html! {
        @for &(flow, i, j) in &flows {
            @let ((x1, y1), (x2, y2)) = (at(solution[i] as usize), at(solution[j] as usize));
            line.line x1=(px(x1)) y1=(px(y1)) x2=(px(x2)) y2=(px(y2)) opacity="0.45" style={ "stroke-width:" (px(0.5 + 9.0 * flow / flows[0].0)) } {
                title { (instance.item_name(i)) " and " (instance.item_name(j)) ": " (flow) }
            }
        }
        @for location in 0..points.len() {
            @let ((x, y), facility) = (at(location), solution.iter().position(|&taken| taken as usize == location));
            circle class=(if facility.is_some() { "mark" } else { "blank" }) cx=(px(x)) cy=(px(y)) r="7" {
                title { (facility.map_or("empty".into(), |facility| instance.item_name(facility))) " at " (instance.place_name(location)) }
            }
            @if let Some(facility) = facility.filter(|_| n <= MOST_LABELS) {
                text.name x=(px(x)) y=(px(y - 12.0)) text-anchor="middle" { (clipped(&instance.item_name(facility), 18)) }
            }
            @if points.len() <= MOST_LABELS {
                text.place x=(px(x)) y=(px(y + 21.0)) text-anchor="middle" { (clipped(&instance.place_name(location), 18)) }
            }
        }
    };
    html! {
        p { "Each facility stands above the name of its location. The lines are the " (flows.len()) " heaviest flows, and a wider line is a heavier flow." }
        (svg(((top - bottom) * scale + MARGIN).ceil(), "The layout, with its heaviest flows", content))
    }
}

/// The flow matrix, with the facilities in the order of their locations.
pub fn ordered_flows(instance: &Described, qap: &Qap, solution: &[i32]) -> Markup {
    const LABELS: f64 = 200.0;
    let n = qap.facilities;
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by_key(|&facility| solution[facility]);
    let blocks: Vec<&[usize]> = order.chunks(n.div_ceil(MOST_CELLS)).collect();
    let sum = |from: &[usize], to: &[usize]| {
        from.iter().flat_map(|i| to.iter().map(move |j| qap.flow[i * n + j].abs())).sum::<f64>()
    };
    let flows: Vec<f64> =
        blocks.iter().flat_map(|from| blocks.iter().map(|to| sum(from, to))).collect();
    let (count, heaviest) = (blocks.len(), flows.iter().copied().fold(0.0, f64::max));
    let side = (720.0 / count as f64).min(36.0);
    let labelled = side >= 12.0;
    let content = html! {
        rect.grid x=(LABELS) y="1" width=(px(side * count as f64)) height=(px(side * count as f64)) fill="none" {}
        @for (at, &flow) in flows.iter().enumerate().filter(|(_, flow)| **flow > 0.0) {
            rect.mark x=(px(LABELS + side * (at % count) as f64)) y=(px(1.0 + side * (at / count) as f64)) width=(px(side)) height=(px(side)) opacity=(format!("{:.2}", 0.05 + 0.95 * flow / heaviest)) {
                @if labelled { title { (instance.item_name(order[at / count])) " to " (instance.item_name(order[at % count])) ": " (flow) } }
            }
        }
        @for (row, &facility) in order.iter().enumerate().filter(|_| labelled) {
            text x=(LABELS - 8.0) y=(px(side * (row as f64 + 0.5))) dy="5" text-anchor="end" { (clipped(&format!("{} at {}", instance.item_name(facility), instance.place_name(solution[facility] as usize)), 30)) }
        }
    };
    html! {
        p { "The flows between the facilities, whose rows and columns stand in the order of their locations. A stronger colour is a heavier flow." }
        (svg((side * count as f64).ceil() + 2.0, "The flows, ordered by location", content))
    }
}
