//! Axes and a bar chart, as SVG.

use maud::{Markup, html};

/// A browser handles this many rows or shapes with ease.
pub const MOST_ELEMENTS: usize = 20_000;
/// A table this short is taken in at a glance.
pub const FEW_ROWS: usize = 60;
pub const WIDTH: f64 = 960.0;

/// A coordinate, short.
pub fn px(value: f64) -> String {
    format!("{value:.1}")
}

/// At most `most` characters.
pub fn clipped(name: &str, most: usize) -> String {
    if name.chars().count() <= most {
        name.into()
    } else {
        name.chars().take(most - 1).chain(['…']).collect()
    }
}

pub fn svg(height: f64, label: &str, content: Markup) -> Markup {
    html! { svg viewBox={ "0 0 " (WIDTH) " " (height) } role="img" aria-label=(label) { (content) } }
}

/// A linear map from values to pixels.
#[derive(Clone, Copy)]
pub struct Axis {
    low: f64,
    high: f64,
    pixels: (f64, f64),
}

impl Axis {
    pub fn new(low: f64, high: f64, pixels: (f64, f64)) -> Self {
        let margin = if high > low { 0.0 } else { (low.abs() * 0.01).max(1.0) };
        Self { low: low - if low == 0.0 { 0.0 } else { margin }, high: high + margin, pixels }
    }

    pub fn at(self, value: f64) -> f64 {
        self.pixels.0
            + (value - self.low) / (self.high - self.low) * (self.pixels.1 - self.pixels.0)
    }

    /// Round values, with their pixels and labels.
    pub fn ticks(self) -> impl Iterator<Item = (String, String)> {
        let rough = (self.high - self.low) / 7.0;
        let power = 10f64.powf(rough.log10().floor());
        let step =
            [1.0, 2.0, 5.0].into_iter().find(|step| step * power >= rough).unwrap_or(10.0) * power;
        let (first, decimals) =
            ((self.low / step).ceil(), (-step.log10().floor()).clamp(0.0, 15.0) as usize);
        let values = (0..9)
            .map(move |tick| (first + f64::from(tick)) * step + 0.0)
            .filter(move |&value| value <= self.high);
        values.map(move |value| (px(self.at(value)), format!("{value:.decimals$}")))
    }

    /// Upright grid lines from `top` to `bottom`, with labels and a title beneath.
    pub fn along_the_bottom(self, top: f64, bottom: f64, title: &str) -> Markup {
        html! {
            @for (x, label) in self.ticks() {
                line.grid x1=(x) x2=(x) y1=(top) y2=(bottom) {}
                text x=(x) y=(bottom + 16.0) text-anchor="middle" { (label) }
            }
            text x=(px(self.pixels.1)) y=(bottom + 34.0) text-anchor="end" { (title) }
        }
    }
}

pub fn bars(title: &str, bars: &[(String, f64)]) -> Markup {
    let x = Axis::new(0.0, bars.iter().map(|bar| bar.1).fold(0.0, f64::max), (340.0, WIDTH - 80.0));
    let bottom = 20.0 * bars.len() as f64;
    let content = html! {
        (x.along_the_bottom(0.0, bottom, title))
        @for ((label, value), y) in bars.iter().zip((0..).step_by(20)) {
            text x="332" y=(y + 14) text-anchor="end" { (clipped(label, 50)) }
            rect.mark x="340" y=(y + 3) width=(px(x.at(*value) - 340.0)) height="14" {}
            text x=(px(x.at(*value) + 6.0)) y=(y + 14) { (value) }
        }
    };
    svg(bottom + 40.0, title, content)
}
