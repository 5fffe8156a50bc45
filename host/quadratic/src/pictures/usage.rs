//! How much of each constraint a solution uses.

use crate::{Constrained, Constraint};
use maud::{Markup, html};
use std::collections::HashSet;
use warpsearch_base::Outcome;
use warpsearch_base::decimal::{exact_products, nearest_float};
use warpsearch_family::charts::{Axis, WIDTH, clipped, px, svg};

const MOST_ROWS: usize = 40;
const PITCH: f64 = 22.0;
/// The room for the names, and for the amounts.
const LEFT: f64 = 220.0;
const RIGHT: f64 = WIDTH - 280.0;

struct Usage<'a> {
    row: &'a Constraint,
    activity: f64,
    is_broken: bool,
}

impl Usage<'_> {
    /// From 0 or the lowest number to the highest.
    fn axis(&self) -> Axis {
        let numbers = [self.activity, self.row.lower, self.row.upper]
            .into_iter()
            .filter(|number| number.is_finite());
        let (low, high) = numbers.fold((0.0, 0.0), |(low, high): (f64, f64), number| {
            (low.min(number), high.max(number))
        });
        Axis::new(low, high, (LEFT, RIGHT))
    }

    /// The way to the nearer bound, as drawn. An equation is always tight, which tells nothing.
    fn room(&self) -> f64 {
        let to = |bound: f64| (self.axis().at(bound) - self.axis().at(self.activity)).abs();
        match () {
            () if self.is_broken => -1.0,
            () if self.row.lower == self.row.upper => f64::MAX,
            () => to(self.row.lower).min(to(self.row.upper)),
        }
    }

    fn in_words(&self) -> String {
        let (lower, upper) = (self.row.lower, self.row.upper);
        let allowed = match (lower.is_finite(), upper.is_finite()) {
            _ if lower == upper => format!("exactly {}", short(upper)),
            (true, true) => format!("{} to {}", short(lower), short(upper)),
            (false, true) => format!("at most {}", short(upper)),
            (true, false) => format!("at least {}", short(lower)),
            (false, false) => "anything".into(),
        };
        format!(
            "{} of {allowed}{}",
            short(self.activity),
            if self.is_broken { ": broken" } else { "" }
        )
    }
}

/// To nine digits.
fn short(number: f64) -> String {
    let rounded: f64 = format!("{number:.8e}").parse().unwrap_or(number);
    if rounded == 0.0 || (1e-6..1e12).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}

pub fn rows(model: &Constrained, outcome: &Outcome) -> Markup {
    let values = model.values_in(&outcome.solution).expect("a result is a valid solution");
    let broken: HashSet<&String> = outcome.violated.iter().collect();
    let usage = |row| Usage {
        row,
        activity: nearest_float(&exact_products(row.products_at(&values))),
        is_broken: broken.contains(&row.name),
    };
    let mut shown: Vec<Usage<'_>> = model.constraints().iter().map(usage).collect();
    let count = shown.len();
    if count > MOST_ROWS {
        shown.sort_by(|a, b| a.room().total_cmp(&b.room()));
        shown.truncate(MOST_ROWS);
    }
    let content = html! {
        @for (at, it) in shown.iter().enumerate() {
            @let (x, y) = (it.axis(), PITCH * at as f64);
            @let [lower, upper, zero, used] = [it.row.lower, it.row.upper, 0.0, it.activity].map(|number| x.at(number).clamp(LEFT, RIGHT));
            text x=(LEFT - 8.0) y=(y + 15.0) text-anchor="end" { (clipped(&it.row.name, 30)) }
            rect.blank x=(px(lower)) y=(y + 3.0) width=(px((upper - lower).max(0.0))) height="16" {}
            rect class=(if it.is_broken { "broken" } else { "mark" }) x=(px(zero.min(used))) y=(y + 7.0) width=(px((used - zero).abs())) height="8" {}
            @for (_, x) in [(it.row.lower, lower), (it.row.upper, upper)].into_iter().filter(|bound| bound.0.is_finite()) {
                line.bound x1=(px(x)) x2=(px(x)) y1=(y + 2.0) y2=(y + 20.0) {}
            }
            text x=(RIGHT + 10.0) y=(y + 15.0) { (it.in_words()) }
        }
    };
    html! {
        @if count > 0 {
            h2 { "Constraints" }
            p {
                "The bar is what the solution uses, and the grey band what the row allows."
                @if count > MOST_ROWS { " These are the " (MOST_ROWS) " tightest of " (count) " rows." }
            }
            (svg(PITCH * shown.len() as f64, "How much of each row is used", content))
        }
    }
}
