//! A picture of each kind of solution.

use super::MOST_ELEMENTS;
use super::charts::{Axis, WIDTH, clipped, px, svg};
use crate::{FlowShop, Instance, Operation};
use maud::{Markup, html};

/// A line from each facility to its location.
pub fn assignment(instance: &Instance, locations: usize, solution: &[i32]) -> Markup {
    let pitch = (2400.0 / locations as f64).min(18.0);
    let (y, labelled) = (|row: usize| px(pitch * (row as f64 + 0.5) + 24.0), pitch >= 12.0);
    let content = html! {
        text x="270" y="12" text-anchor="end" { "facility" }
        text x="690" y="12" { "location" }
        @for (facility, &location) in solution.iter().enumerate() {
            line.line x1="280" y1=(y(facility)) x2="680" y2=(y(location as usize)) opacity="0.55" style=[(!labelled).then_some("stroke-width:.5")] {
                title { (instance.item_name(facility)) " → " (instance.place_name(location as usize)) }
            }
            @if labelled { text x="270" y=(y(facility)) dy="4" text-anchor="end" { (clipped(&instance.item_name(facility), 38)) } }
        }
        @for location in 0..if labelled { locations } else { 0 } {
            text x="690" y=(y(location)) dy="4" { (clipped(&instance.place_name(location), 38)) }
        }
    };
    svg((pitch * locations as f64).ceil() + 28.0, "Each facility's location", content)
}

/// A square per variable, row by row, filled where it is 1.
pub fn variables(solution: &[i32]) -> Markup {
    let shown = &solution[..solution.len().min(4 * MOST_ELEMENTS)];
    let columns = (2 * shown.len().isqrt()).max(40);
    let side = WIDTH / columns as f64;
    let squares = |one: bool| -> String {
        let cells = (0..shown.len()).filter(|&cell| (shown[cell] == 1) == one);
        cells.map(|cell| format!("M{} {}h.9v.9h-.9z", cell % columns, cell / columns)).collect()
    };
    let content = html! { g transform={ "scale(" (side) ")" } { path.mark d=(squares(true)) {} path.blank d=(squares(false)) {} } };
    html! {
        p {
            (solution.iter().filter(|&&value| value == 1).count()) " of " (solution.len()) " variables are 1, and filled. "
            "The first " (shown.len()) " stand in rows of " (columns) "."
        }
        (svg((side * shown.len().div_ceil(columns) as f64).ceil(), "The variables' values", content))
    }
}

/// The operations from the last back to the first, each starting as the next in the list ends.
fn critical_path(operations: &[Operation], machines: usize) -> impl Iterator<Item = &Operation> {
    let before = move |&at: &usize| match (at.checked_sub(machines), at % machines) {
        (Some(last_job), 0) => Some(last_job),
        (Some(last_job), _) if operations[last_job].end == operations[at].start => Some(last_job),
        _ => at.checked_sub(1),
    };
    std::iter::successors(operations.len().checked_sub(1), before).map(|at| &operations[at])
}

pub fn gantt(instance: &Instance, shop: &FlowShop, order: &[i32]) -> Markup {
    let (operations, m) = (shop.schedule(order).expect("a result is a valid order"), shop.machines);
    let x = Axis::new(
        0.0,
        operations.last().map_or(0.0, |last| last.end.as_f64()),
        (120.0, WIDTH - 20.0),
    );
    let (pitch, span) = ((1200.0 / m as f64).min(34.0), |it: &Operation| {
        (x.at(it.start.as_f64()), x.at(it.end.as_f64()))
    });
    // In a large shop one bar stands for several jobs in a row.
    let together = operations.len().div_ceil(MOST_ELEMENTS);
    let groups = operations.chunks(together * m);
    let bars = groups.flat_map(|group| group[..m].iter().zip(&group[group.len() - m..]));
    let path = critical_path(&operations, m).map(|it| {
        let (y, (start, end)) = (px(pitch * (it.machine as f64 + 0.82)), span(it));
        format!("{},{y} {},{y} ", px(end), px(start))
    });
    let content = html! {
        (x.along_the_bottom(0.0, (pitch * m as f64).ceil(), "time"))
        @for machine in (0..m).step_by((12.0 / pitch).ceil() as usize) {
            text x="112" y=(px(pitch * (machine as f64 + 0.5))) dy="4" text-anchor="end" { (clipped(&instance.place_name(machine), 16)) }
        }
        @for (first, last) in bars {
            @let (start, end, name) = (span(first).0, span(last).1, instance.item_name(first.job));
            rect x=(px(start)) y=(px(pitch * (first.machine as f64 + 0.1))) width=(px(end - start)) height=(px(pitch * 0.8)) fill={ "hsl(" (first.job * 137 % 360) " 60% 76%)" } {
                title { (name) " on " (instance.place_name(first.machine)) ": " (first.start) " to " (last.end) }
            }
            @if together == 1 && pitch >= 20.0 && end - start >= 8.0 * name.chars().count().min(3) as f64 + 2.0 {
                text.job x=(px((start + end) / 2.0)) y=(px(pitch * (first.machine as f64 + 0.45))) dy="4" text-anchor="middle" { (clipped(&name, (((end - start) / 7.0) as usize).max(3))) }
            }
        }
        polyline.critical points=(path.collect::<String>()) {}
    };
    html! {
        p {
            "One row per machine. The red line is the critical path: a delay on it delays the last job."
            @if together > 1 { " Each bar stands for " (together) " jobs." }
        }
        (svg((pitch * m as f64).ceil() + 40.0, "Gantt chart", content))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_critical_path_is_as_long_as_the_makespan() {
        let shop = FlowShop::new(5, crate::generate::random_numbers(45, 0, 30, 1)).unwrap();
        let operations = shop.schedule(&[3, 1, 4, 0, 5, 8, 2, 6, 7]).unwrap();
        let length: f64 =
            critical_path(&operations, 5).map(|it| it.end.as_f64() - it.start.as_f64()).sum();
        assert_eq!(
            (length, critical_path(&operations, 5).count()),
            (operations[44].end.as_f64(), 13)
        );
    }
}
