//! The picture of a schedule.

use crate::{FlowShop, Operation};
use maud::{Markup, html};
use warpsearch_family::charts::{Axis, MOST_ELEMENTS, WIDTH, clipped, px, svg};
use warpsearch_kernels::flowshop::Rule;
use warpsearch_tables::Described;

/// The operations from the last back to the first, each starting as the next in the list ends.
fn critical_path(operations: &[Operation], machines: usize) -> impl Iterator<Item = &Operation> {
    let before = move |&at: &usize| match (at.checked_sub(machines), at % machines) {
        (Some(last_job), _)
            if operations[last_job]
                .end
                .plus(operations[at].setup.as_f64())
                .matches(operations[at].start.as_f64()) =>
        {
            Some(last_job)
        }
        // The job waits for its release.
        (_, 0) => None,
        _ => Some(at - 1),
    };
    std::iter::successors(operations.len().checked_sub(1), before).map(|at| &operations[at])
}

pub fn gantt(instance: &Described, shop: &FlowShop, order: &[i32]) -> Markup {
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
    let has_path = shop.rule == Rule::Buffered;
    let path = critical_path(&operations, m).filter(|_| has_path).map(|it| {
        let (y, (start, end)) = (px(pitch * (it.machine as f64 + 0.82)), span(it));
        format!("{},{y} {},{y} ", px(end), px(start))
    });
    let late: Vec<&Operation> =
        operations.iter().filter(|it| it.tardiness.as_f64() > 0.0).collect();
    let leaves = |it: &Operation| it.end.as_f64() + it.blocked.as_f64();
    let axis = instance
        .calendar
        .map_or("time".into(), |calendar| format!("time since {}", calendar.date(0.0)));
    let content = html! {
        (x.along_the_bottom(0.0, (pitch * m as f64).ceil(), &axis))
        @for machine in (0..m).step_by((12.0 / pitch).ceil() as usize) {
            text x="112" y=(px(pitch * (machine as f64 + 0.5))) dy="4" text-anchor="end" { (clipped(&instance.place_name(machine), 16)) }
        }
        @for (first, last) in bars {
            @let (start, end, name) = (span(first).0, span(last).1, instance.item_name(first.job));
            rect x=(px(start)) y=(px(pitch * (first.machine as f64 + 0.1))) width=(px(end - start)) height=(px(pitch * 0.8)) fill={ "hsl(" (first.job * 137 % 360) " 60% 76%)" } {
                title { (name) " on " (instance.place_name(first.machine)) ": " (instance.moment(first.start)) " to " (instance.moment(last.end)) }
            }
            @if together == 1 && pitch >= 20.0 && end - start >= 8.0 * name.chars().count().min(3) as f64 + 2.0 {
                text.job x=(px((start + end) / 2.0)) y=(px(pitch * (first.machine as f64 + 0.45))) dy="4" text-anchor="middle" { (clipped(&name, (((end - start) / 7.0) as usize).max(3))) }
            }
        }
        @for (at, it) in operations.iter().enumerate().filter(|(_, it)| together == 1 && it.setup.as_f64() > 0.0) {
            @let free = at.checked_sub(m).map_or(0.0, |before| leaves(&operations[before]));
            @let (start, end) = (x.at(free), x.at(free + it.setup.as_f64()));
            rect.setup x=(px(start)) y=(px(pitch * (it.machine as f64 + 0.3))) width=(px(end - start)) height=(px(pitch * 0.4)) {
                title { "set-up for " (instance.item_name(it.job)) ": " (it.setup) }
            }
        }
        @for it in operations.iter().filter(|it| together == 1 && it.blocked.as_f64() > 0.0) {
            rect.blocked x=(px(span(it).1)) y=(px(pitch * (it.machine as f64 + 0.1))) width=(px(x.at(leaves(it)) - span(it).1)) height=(px(pitch * 0.8)) fill={ "hsl(" (it.job * 137 % 360) " 60% 76%)" } {
                title { (instance.item_name(it.job)) " blocks " (instance.place_name(it.machine)) " for " (it.blocked) }
            }
        }
        @for it in late.iter().take(MOST_ELEMENTS) {
            rect.late x=(px(span(it).0)) y=(px(pitch * (it.machine as f64 + 0.1))) width=(px(span(it).1 - span(it).0)) height=(px(pitch * 0.8)) {
                title { (instance.item_name(it.job)) " is late by " (it.tardiness) }
            }
        }
        polyline.critical points=(path.collect::<String>()) {}
    };
    html! {
        p {
            "One row per machine."
            @if has_path { " The red line is the critical path: a delay on it delays the last job." }
            @if together == 1 && shop.rule == Rule::Blocking { " A pale bar is a job that has ended and blocks its machine." }
            @if together == 1 && shop.has_setups() { " Thin grey bars are set-ups." }
            @if !shop.due.is_empty() { " Late jobs have a dashed frame on the last machine: " (late.len()) " of " (shop.jobs) "." }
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
        let shop =
            FlowShop::new(5, warpsearch_family::random::random_numbers(45, 0, 30, 1)).unwrap();
        let operations = shop.schedule(&[3, 1, 4, 0, 5, 8, 2, 6, 7]).unwrap();
        let length: f64 =
            critical_path(&operations, 5).map(|it| it.end.as_f64() - it.start.as_f64()).sum();
        assert_eq!(
            (length, critical_path(&operations, 5).count()),
            (operations[44].end.as_f64(), 13)
        );
    }
}
