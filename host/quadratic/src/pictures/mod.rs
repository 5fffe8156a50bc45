//! Pictures of variables, cuts and constraints.

pub mod cut;
pub mod usage;

use maud::{Markup, html};
use warpsearch_family::charts::{FEW_ROWS, MOST_ELEMENTS, WIDTH, svg};

/// A square per variable, row by row, filled where it is positive. A table of few `rows` says the same with names.
pub fn variables(solution: &[i32], rows: usize) -> Markup {
    if rows <= FEW_ROWS {
        return html! {};
    }
    let shown = &solution[..solution.len().min(4 * MOST_ELEMENTS)];
    let columns = (2 * shown.len().isqrt()).max(40);
    let side = WIDTH / columns as f64;
    let squares = |one: bool| -> String {
        let cells = (0..shown.len()).filter(|&cell| (shown[cell] > 0) == one);
        cells.map(|cell| format!("M{} {}h.9v.9h-.9z", cell % columns, cell / columns)).collect()
    };
    let content = html! { g transform={ "scale(" (side) ")" } { path.mark d=(squares(true)) {} path.blank d=(squares(false)) {} } };
    html! {
        p {
            (solution.iter().filter(|&&value| value > 0).count()) " of " (solution.len()) " variables are above 0, and filled. "
            "The first " (shown.len()) " stand in rows of " (columns) "."
        }
        (svg((side * shown.len().div_ceil(columns) as f64).ceil(), "The variables' values", content))
    }
}
