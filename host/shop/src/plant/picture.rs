//! The picture of a plan.

use super::{JobShop, Placement, step_name};
use maud::{Markup, html};
use std::collections::HashSet;
use warpsearch_family::charts::{Axis, MOST_ELEMENTS, WIDTH, clipped, px, svg};
use warpsearch_tables::Described;

/// The times within the span at which a machine does not work. Too many to see are left out.
fn breaks(shop: &JobShop, machine: usize, until: f64) -> Vec<(f64, f64)> {
    let (Some(hours), most) = (&shop.given.hours, MOST_ELEMENTS / shop.given.machines()) else {
        return Vec::new();
    };
    let mut closed = 0.0;
    let gaps = hours
        .shifts(machine)
        .map(|(from, to)| (std::mem::replace(&mut closed, to), from.min(until)));
    let gaps: Vec<_> = gaps.take_while(|gap| gap.0 < until).take(most + 1).collect();
    if gaps.len() > most {
        Vec::new()
    } else {
        gaps.into_iter().filter(|gap| gap.0 < gap.1).collect()
    }
}

/// In a large shop one bar stands for so many steps in a row on one machine.
fn bars(plan: &[Placement], machines: usize, together: usize) -> Vec<(Placement, Placement)> {
    let mut by_machine = vec![Vec::new(); machines];
    plan.iter().filter(|it| it.start < it.end).for_each(|&it| by_machine[it.machine].push(it));
    by_machine
        .iter()
        .flat_map(|own| own.chunks(together))
        .map(|run| (run[0], run[run.len() - 1]))
        .collect()
}

pub fn gantt(names: &Described, shop: &JobShop, solution: &[i32]) -> Markup {
    let (plan, machines) =
        (shop.schedule(solution).expect("a result is valid"), shop.given.machines());
    let first = plan.iter().map(|it| it.start.as_f64()).fold(0.0, f64::min);
    let last = plan.iter().map(|it| it.end.as_f64()).fold(0.0, f64::max);
    let (x, pitch) =
        (Axis::new(first, last, (120.0, WIDTH - 20.0)), (1200.0 / machines as f64).min(34.0));
    let (together, height) =
        (plan.len().div_ceil(MOST_ELEMENTS).max(1), (pitch * machines as f64).ceil());
    let y = |machine: usize, share: f64| px(pitch * (machine as f64 + share));
    let late: HashSet<usize> =
        plan.iter().filter(|it| it.tardiness.as_f64() > 0.0).map(|it| it.job).collect();
    let bars = bars(&plan, machines, together);
    let axis = names
        .calendar
        .map_or("time".into(), |calendar| format!("time since {}", calendar.date(0.0)));
    let content = html! {
        (x.along_the_bottom(0.0, height, &axis))
        @for machine in (0..machines).step_by((12.0 / pitch).ceil() as usize) {
            text x="112" y=(y(machine, 0.5)) dy="4" text-anchor="end" { (clipped(&names.place_name(machine), 16)) }
        }
        @for (it, last) in &bars {
            @let (start, end, name) = (x.at(it.start.as_f64()), x.at(last.end.as_f64()), names.item_name(it.job));
            @if together == 1 && it.setup.as_f64() > 0.0 {
                @let from = x.at(it.start.as_f64() - it.setup.as_f64());
                rect.setup x=(px(from)) y=(y(it.machine, 0.3)) width=(px(start - from)) height=(px(pitch * 0.4)) { title { "set-up for " (name) ": " (it.setup) } }
            }
            rect x=(px(start)) y=(y(it.machine, 0.1)) width=(px(end - start)) height=(px(pitch * 0.8)) fill={ "hsl(" (it.job * 137 % 360) " 60% 76%)" } {
                title { (name) ", step " (step_name(names, shop, it.job, it.step)) ", on " (names.place_name(it.machine)) ": " (names.moment(it.start)) " to " (names.moment(last.end)) }
            }
            @if together == 1 && pitch >= 20.0 && end - start >= 8.0 * name.chars().count().min(3) as f64 + 2.0 {
                text.job x=(px((start + end) / 2.0)) y=(y(it.machine, 0.45)) dy="4" text-anchor="middle" { (clipped(&name, (((end - start) / 7.0) as usize).max(3))) }
            }
        }
        @for machine in 0..machines { @for (from, to) in breaks(shop, machine, last) {
            rect.closed x=(px(x.at(from))) y=(y(machine, 0.05)) width=(px(x.at(to) - x.at(from))) height=(px(pitch * 0.9)) {}
        } }
        @for it in plan.iter().filter(|it| it.tardiness.as_f64() > 0.0).take(MOST_ELEMENTS) {
            @let (start, end) = (x.at(it.start.as_f64()), x.at(it.end.as_f64()));
            rect.late x=(px(start)) y=(y(it.machine, 0.1)) width=(px(end - start)) height=(px(pitch * 0.8)) {
                title { (names.item_name(it.job)) " is late by " (it.tardiness) }
            }
        }
    };
    let plant = &shop.given;
    html! {
        p {
            "One row per machine."
            @if plant.hours.is_some() { " It is shaded while the machine does not work." }
            @if together == 1 && plant.setups.exist() { " Thin grey bars are set-ups." }
            @if plant.jobs.iter().any(|job| job.due.is_finite()) { " The last step of a late job has a dashed frame: " (late.len()) " of " (plant.jobs.len()) "." }
            @if together > 1 { " Each bar stands for " (together) " steps." }
        }
        (svg(height + 40.0, "Gantt chart", content))
    }
}
