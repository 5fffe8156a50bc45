//! A model in which each continuous variable is a *helper*: a whole number of steps of its grid.

use super::analysis::Given;
use super::bounds::Interval;
use super::grid::step;
use super::rows::Constraint;
use super::substitution::Substituted;
use std::sync::Arc;
use warpsearch_base::decimal::Arithmetic;

#[derive(Clone, Copy, Debug)]
pub struct Helper {
    /// The one that it stands for.
    pub variable: u32,
    pub places: i64,
    /// A value between two steps is rounded this way, 1 or −1, which keeps its rows.
    pub direction: f64,
}

impl Helper {
    pub fn steps(self, value: f64) -> f64 {
        let steps =
            Arithmetic::default().add_product(0.0, self.direction * value, step(-self.places));
        self.direction * steps.ceil()
    }
}

/// The model over the entries of a solution, and then the helpers. `sign` makes the objective a cost.
pub fn in_steps(
    given: &Given,
    Substituted { rows, objective, constant, .. }: &Substituted,
    helpers: &[Helper],
    sign: f64,
    arithmetic: &mut Arithmetic,
) -> Given {
    let entries = (0..given.variables.len()).filter(|&i| given.variables[i].is_in_solution());
    let all = entries
        .map(|i| (i, 1.0))
        .chain(helpers.iter().map(|it| (it.variable as usize, step(it.places))));
    let (mut renamed, mut linear) = (vec![(0, 1.0); given.variables.len()], Vec::new());
    for (variable, step) in all {
        renamed[variable] = (linear.len() as u32, step);
        linear.push(0.0);
    }
    let mut per_step = |variable: &mut u32, value: &mut f64| {
        let (number, step) = renamed[*variable as usize];
        *variable = number;
        if step != 1.0 {
            *value = arithmetic.add_product(0.0, *value, step);
        }
    };
    let mut convert = |row: &Constraint| {
        let mut row = row.clone();
        row.terms.iter_mut().for_each(|(i, value)| per_step(i, value));
        for (i, j, value) in &mut row.quadratic {
            per_step(i, value);
            per_step(j, value);
        }
        row
    };
    let (cost, constraints) = (convert(objective), Arc::new(rows.iter().map(convert).collect()));
    cost.terms.iter().for_each(|&(i, value)| linear[i as usize] = sign * value);
    let quadratic = cost.quadratic.iter().map(|&(i, j, value)| (i, j, sign * value)).collect();
    Given {
        constraints,
        linear: linear.into(),
        quadratic: Arc::new(quadratic),
        offset: arithmetic.add_product(given.offset, sign, *constant),
        ..given.clone()
    }
}

/// With a step to spare for each helper, in its bounds and in every row. Then each solution has
/// its like on the grids, at no higher cost, however coarse they are.
pub fn relaxed(model: &Given, intervals: &[Interval], entries: usize) -> (Given, Vec<Interval>) {
    let widened = |row: &Constraint| {
        let helpers = row.terms.iter().filter(|term| term.0 as usize >= entries);
        let spare: f64 = helpers.map(|term| term.1.abs()).sum();
        let outwards = |side: f64| if spare > 0.0 { (side + spare).next_up() } else { side };
        Constraint { lower: -outwards(-row.lower), upper: outwards(row.upper), ..row.clone() }
    };
    let mut intervals = intervals.to_vec();
    intervals[entries..]
        .iter_mut()
        .for_each(|own| *own = Interval { lower: own.lower - 1.0, upper: own.upper + 1.0 });
    let constraints = Arc::new(model.constraints.iter().map(widened).collect());
    (Given { constraints, ..model.clone() }, intervals)
}
