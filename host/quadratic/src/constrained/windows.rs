//! For a model that is too wide for 64 bits: searches a coarse grid, and then finer and finer
//! *windows* around the best. Each window is a model of its own, with the centre as its origin, and
//! each result is judged on the model as it was given.

use super::presolve::digits::MOST_DIGITS_RANGE;
use super::presolve::scaling::Scaled;
use super::presolve::slacks::{find_slacks, searched_ranges};
use super::search::search as search_scaled;
use crate::problem::{Bounds, Discrete};
use crate::{Constrained, Constraint, Variable};
use warpsearch_base::decimal::{exact_products, exact_sum, exactly, nearest_float};
use warpsearch_base::merit::Judge;
use warpsearch_base::{Options, StopReason, Term};
use warpsearch_family::exact::enumerate::Effort;
use warpsearch_family::exact::finish::{Proof, try_to_prove};
use warpsearch_runtime::engine::{Check, FIXED_WIDTH, Flow, Growth, Run, Stint};

pub const WINDOWS: &str = "windows";
/// The factors of a product may have to move together, which flips of binary digits do in a range
/// of up to this many values. Any other variable only has to fit the kernels.
const WIDEST_LINEAR_RANGE: i64 = i32::MAX as i64;
const WIDEST_RANGE: i64 = MOST_DIGITS_RANGE;
/// A window reaches this many grid points to each side, which takes seven digits.
const RADIUS: i64 = 63;
/// The next grid is this many times finer, so its window reaches four of the last one's points.
const REFINEMENT: i64 = 16;
/// On the finest grid the reach then shrinks by this factor, since a step of 1 may take many flips.
const NARROWING: i64 = 8;
/// The sweeps of each window: in the first descent, and from one to the next.
const FIRST_SWEEPS: u64 = 64;
const GROWTH: Growth = Growth::by(2, 1);
/// A count of steps must suffice for this many windows.
const FEWEST_WINDOWS: u64 = 12;

pub fn needs_windows(Scaled { model, dominant, .. }: &Scaled) -> bool {
    let widest = |is_factor: bool| if is_factor { WIDEST_RANGE } else { WIDEST_LINEAR_RANGE };
    let is_wide = |(range, is_factor): (i64, bool)| range > widest(is_factor);
    !dominant.is_empty()
        || (model.variables.iter().any(|bounds| bounds.range() > WIDEST_RANGE)
            && searched_ranges(model, &find_slacks(model))
                .into_iter()
                .zip(model.in_products())
                .any(is_wide))
}

/// Descends from the whole range to the finest window, again and again.
pub fn search(run: &mut Run<'_>, model: &Discrete, options: &Options) -> Flow<StopReason> {
    let width = run.width(|| Ok(FIXED_WIDTH), FIXED_WIDTH)?;
    run.plan_searches(width);
    run.count_starts(width);
    // A step of `sa-qubo` is one proposal, and a sweep has one for each digit.
    let sweep = if run.is_auto() {
        1
    } else {
        u64::from(RADIUS.ilog2() + 2) * model.variables.len() as u64
    };
    let mut steps = (FIRST_SWEEPS * sweep).min(run.steps_left()? / FEWEST_WINDOWS).max(1);
    let mut centre = run.initial().first().cloned().unwrap_or_else(|| model.any_solution());
    for (value, bounds) in centre.iter_mut().zip(&model.variables) {
        *value = i64::from(*value).clamp(bounds.lower, bounds.upper) as i32;
    }
    for descent in 0u64.. {
        let spacings = model.variables.iter().map(|bounds| (bounds.range() + RADIUS - 1) / RADIUS);
        let mut window = Window { model, centre, spacings: spacings.collect(), radius: RADIUS };
        // Every other descent begins afresh.
        let mut from_centre = descent.is_multiple_of(2);
        loop {
            let Found { offsets, dominant } =
                window.search(run, options, from_centre, steps.min(run.steps_left()?))?;
            let before = model.merit(&window.centre);
            window.move_by(&offsets);
            run.offer_answer(&window.centre);
            run.spend(steps)?;
            let gained = model.sense.ranks(model.merit(&window.centre), before).is_lt();
            let is_at_edge = offsets.iter().any(|&offset| i64::from(offset).abs() == window.radius);
            from_centre = true;
            let moves_on = gained && is_at_edge;
            if !moves_on && !window.refine(&dominant) {
                break;
            }
        }
        (centre, steps) = (window.centre, GROWTH.apply(steps));
    }
    unreachable!("a stop rule ends the descents")
}

/// The points centre + spacing · offset. A variable whose spacing is 0 is fixed.
struct Window<'a> {
    model: &'a Discrete,
    centre: Vec<i32>,
    spacings: Vec<i64>,
    radius: i64,
}

struct Found {
    offsets: Vec<i32>,
    /// See [`Scaled::dominant`].
    dominant: Vec<u32>,
}

impl Window<'_> {
    fn search(
        &self,
        run: &mut Run<'_>,
        options: &Options,
        from_centre: bool,
        steps: u64,
    ) -> Flow<Found> {
        let model = self.over_offsets(&mut || run.check())?;
        let mut scaled = Scaled::new(model.discrete()?, &mut || run.check())?;
        let dominant = std::mem::take(&mut scaled.dominant);
        let start = from_centre.then(|| vec![0; self.centre.len()]);
        let offsets =
            run.nested(&model, start, Stint::steps(steps), |run| {
                match try_to_prove(run, &model, Effort::Slight)? {
                    Some(Proof::Optimal) => Ok(StopReason::Converged),
                    _ => search_scaled(run, scaled, options),
                }
            })?;
        Ok(Found { offsets, dominant })
    }

    fn move_by(&mut self, offsets: &[i32]) {
        for (at, value) in self.centre.iter_mut().enumerate() {
            let Bounds { lower, upper } = self.model.variables[at];
            let moved = i64::from(*value) + self.spacings[at] * i64::from(offsets[at]);
            *value = moved.clamp(lower, upper) as i32;
        }
    }

    /// Makes the grid finer, or else the window narrower, or else fixes the `dominant` variables. False if nothing is left to refine.
    fn refine(&mut self, dominant: &[u32]) -> bool {
        if self.spacings.iter().any(|&spacing| spacing > 1) {
            self.spacings
                .iter_mut()
                .for_each(|spacing| *spacing = (*spacing + REFINEMENT - 1) / REFINEMENT);
            return true;
        }
        if self.radius > 1 && self.model.variables.iter().any(|bounds| bounds.range() > 1) {
            self.radius = (self.radius / NARROWING).max(1);
            return true;
        }
        self.radius = RADIUS;
        let fixed =
            dominant.iter().filter(|&&i| std::mem::take(&mut self.spacings[i as usize]) > 0);
        fixed.count() > 0 && self.spacings.contains(&1)
    }

    /// A sum of the variables as one of their offsets, less its value at the centre.
    fn sum_over_offsets(&self, linear: &[(u32, f64)], quadratic: &[Term]) -> Constraint {
        let (at, spacing) =
            (|i: u32| i64::from(self.centre[i as usize]), |i: u32| self.spacings[i as usize]);
        let mut slopes: Vec<_> = linear.iter().map(|&(i, value)| (i, value, spacing(i))).collect();
        for &(i, j, value) in quadratic {
            slopes.extend([(i, value, at(j) * spacing(i)), (j, value, at(i) * spacing(j))]);
        }
        slopes.sort_by_key(|slope| slope.0);
        let total = |parts: &[(u32, f64, i64)]| match parts {
            &[(i, value, times @ 0..=1)] => (i, value * times as f64),
            _ => (parts[0].0, nearest_float(&exact_sum(parts.iter().map(|part| (part.1, part.2))))),
        };
        let products =
            quadratic.iter().map(|&(i, j, value)| (i, j, value * (spacing(i) * spacing(j)) as f64));
        Constraint::new("", slopes.chunk_by(|a, b| a.0 == b.0).map(total).collect(), 0.0, 0.0)
            .with_quadratic(products.filter(|term| term.2 != 0.0).collect())
    }

    fn over_offsets(&self, check: Check<'_>) -> Flow<Constrained> {
        let (model, centre) = (self.model, self.centre.iter().map(|&value| f64::from(value)));
        let (centre, mut rows) = (centre.collect::<Vec<_>>(), Vec::new());
        for (number, given) in model.constraints.iter().enumerate() {
            let mut row = self.sum_over_offsets(&given.terms, &given.quadratic);
            // A coarse grid would miss an equation, so that may be off by half of each spacing.
            let coarse = row.terms.iter().filter(|term| self.spacings[term.0 as usize] > 1);
            let is_two_sided = given.lower.is_finite() && given.upper.is_finite();
            let blur = if is_two_sided { coarse.map(|term| term.1.abs() / 2.0).sum() } else { 0.0 };
            let activity = exact_products(given.products_at(&centre));
            let left = |bound: f64| {
                if bound.is_finite() { nearest_float(&(exactly(bound) - &activity)) } else { bound }
            };
            (row.lower, row.upper) = (left(given.lower) - blur, left(given.upper) + blur);
            rows.push(row);
            if number % 1024 == 0 || given.entries() > 4096 {
                check()?;
            }
        }
        let offset_of = |((bounds, &at), &spacing): ((&Bounds, &i32), &i64)| {
            // The last point may pass a bound and then stands for it, since much is decided there.
            let reach = |room: i64| {
                (room + spacing - 1)
                    .checked_div(spacing)
                    .map_or(0.0, |points| points.min(self.radius) as f64)
            };
            Variable::integer(
                "",
                -reach(i64::from(at) - bounds.lower),
                reach(bounds.upper - i64::from(at)),
            )
        };
        let variables = model.variables.iter().zip(&self.centre).zip(&self.spacings).map(offset_of);
        let linear: Vec<_> = (0..).zip(model.linear.iter().copied()).collect();
        let Constraint { terms, quadratic, .. } = self.sum_over_offsets(&linear, &model.quadratic);
        check()?;
        let linear = terms.into_iter().map(|term| term.1).collect();
        Ok(Constrained::within(model.tolerance, variables.collect(), linear, quadratic, 0.0, rows)?
            .with_sense(model.sense))
    }
}
