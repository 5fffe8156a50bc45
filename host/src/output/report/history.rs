//! The best objective over time.

use maud::{Markup, html};
use warpsearch_base::{Improvement, Outcome};
use warpsearch_family::charts::{Axis, WIDTH, px, svg};

/// The objective's axis spans at most this many of the last improvement, which so stays visible.
const MOST_STEPS: f64 = 60.0;
/// No improvement is timed more finely than this.
const EARLIEST_SECONDS: f64 = 1e-4;
const LEFT: f64 = 100.0;
const RIGHT: f64 = WIDTH - 20.0;
const TOP: f64 = 15.0;
const BOTTOM: f64 = 230.0;

/// The late improvements. The first solutions are so poor that they would flatten these.
fn late(history: &[Improvement]) -> &[Improvement] {
    let [.., before, last] = history else { return history };
    let gap = |best: &Improvement| (best.objective.as_f64() - last.objective.as_f64()).abs();
    // Where the last steps are tiny, a quarter of all is shown nonetheless.
    let most_skipped = history.len() - (history.len() / 4).max(2);
    let skipped = history.iter().take_while(|best| gap(best) > MOST_STEPS * gap(before)).count();
    &history[skipped.min(most_skipped)..]
}

/// Round times from `first` to `last`, for a logarithmic axis.
fn times(first: f64, last: f64) -> impl Iterator<Item = (f64, String)> {
    let multiples: &[f64] = if last > 1000.0 * first { &[1.0] } else { &[1.0, 2.0, 5.0] };
    let powers = first.log10().floor() as i32..=last.log10().ceil() as i32;
    let ticks = powers.flat_map(move |power| {
        let (unit, decimals) = (10f64.powi(power), (-power).max(0) as usize);
        multiples
            .iter()
            .map(move |multiple| (multiple * unit, format!("{:.decimals$}", multiple * unit)))
    });
    ticks.filter(move |tick| (first..=last).contains(&tick.0))
}

/// Nothing if the first solution was the last.
pub fn chart(outcome: &Outcome) -> Markup {
    let shown = late(&outcome.history);
    let [first, .., last] = shown else { return html! {} };
    let (from, to) = (first.objective.as_f64(), last.objective.as_f64());
    let y = Axis::new(from.min(to), from.max(to), (BOTTOM, TOP));
    let end = outcome.seconds.max(EARLIEST_SECONDS);
    let start = first.seconds.max(EARLIEST_SECONDS).min(end / 10.0);
    let logarithmic = Axis::new(start.ln(), end.ln(), (LEFT, RIGHT));
    let x = |seconds: f64| px(logarithmic.at(seconds.max(start).ln()));
    let steps = shown.iter().enumerate().map(|(index, best)| {
        let (x, y) = (x(best.seconds), px(y.at(best.objective.as_f64())));
        if index == 0 { format!("M{x} {y}") } else { format!("H{x}V{y}") }
    });
    let content = html! {
        @for (seconds, label) in times(start, end) {
            line.grid x1=(x(seconds)) x2=(x(seconds)) y1=(TOP - 5.0) y2=(BOTTOM + 10.0) {}
            text x=(x(seconds)) y=(BOTTOM + 26.0) text-anchor="middle" { (label) }
        }
        text x=(RIGHT) y=(BOTTOM + 44.0) text-anchor="end" { "seconds, on a logarithmic scale" }
        @for (y, label) in y.ticks() {
            line.grid x1=(LEFT) x2=(RIGHT) y1=(y) y2=(y) {}
            text x=(LEFT - 8.0) y=(y) dy="4" text-anchor="end" { (label) }
        }
        path.line d={ (steps.collect::<String>()) "H" (RIGHT) } {}
        circle.mark cx=(x(last.seconds)) cy=(px(y.at(to))) r="4" { title { (last.objective) } }
    };
    html! {
        h2 { "Objective over time" }
        @if shown.len() < outcome.history.len() {
            p { "These are the last " (shown.len()) " of " (outcome.history.len()) " best values. The first was " (outcome.history[0].objective) "." }
        }
        (svg(BOTTOM + 50.0, "The best objective over time", content))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn poor_first_solutions_are_left_off_the_axis() {
        let best = |objective| Improvement::new(0.0, warpsearch_base::Value::Integer(objective));
        let history = [90_000, 20_000, 1030, 1010, 1002, 1000].map(best);
        assert_eq!(late(&history), &history[2..]);
        assert_eq!(late(&history[..2]), &history[..2]);
    }
}
