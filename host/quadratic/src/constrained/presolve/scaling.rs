//! A constrained model in whole numbers, and what had to be rounded for that.

use super::integers::IntegerModel;
use super::row::Row;
use crate::Constraint;
use crate::problem::{Bounds, Discrete};
use bigdecimal::{BigDecimal, ToPrimitive};
use std::collections::BTreeSet;
use warpsearch_base::decimal::{exact_sum, exactly, floor, is_plain};
use warpsearch_base::number::{Scale, Survey};
use warpsearch_base::{Result, Term};
use warpsearch_runtime::engine::{Check, Flow, Units};

/// The objective stays below this, so that its pieces are exact as floats.
const OBJECTIVE_ROOM: f64 = (1u64 << 50) as f64;
/// The sum of all violations stays below 2⁶⁰.
const ROOM_OF_ALL_ROWS: f64 = (1u64 << 58) as f64;
/// Binary digits and a lower bound can each be twice a variable's magnitude.
const SHIFTING: f64 = 3.0;
/// A rounded coefficient below this has fewer than three digits left. Rounding matters where more
/// than this share of a sum's coefficients are so small.
const BLURRED_BELOW: f64 = 1024.0;
const MOST_BLURRED_SHARE: f64 = 0.01;
/// The terms that crowd the others out are within this factor of the largest.
const DOMINANCE: f64 = 65536.0;

/// Among so few, two solutions may well tie in their large terms.
const FEW_VARIABLES: usize = 30;

pub struct Scaled {
    pub model: IntegerModel,
    pub units: Units,
    /// Where rounding matters: the variables of the largest terms. With those fixed, the scale is finer.
    pub dominant: Vec<u32>,
}

/// A term of a sum, for judging its scale.
#[derive(Clone, Copy)]
struct Extent {
    variables: [u32; 2],
    coefficient: f64,
    /// Those of its variable, or of its product.
    bounds: Bounds,
    /// The most that the term amounts to.
    size: f64,
}

fn is_blurred(terms: impl Iterator<Item = Extent> + Clone, scale: Scale) -> bool {
    let sizes = terms.map(|term| term.coefficient.abs() * scale.factor).filter(|&size| size > 0.0);
    let blurred = sizes.clone().filter(|&size| size < BLURRED_BELOW).count();
    !scale.exact && blurred as f64 > MOST_BLURRED_SHARE * sizes.count() as f64
}

fn dominant(terms: impl Iterator<Item = Extent> + Clone) -> impl Iterator<Item = u32> {
    let largest = terms.clone().map(|term| term.size).fold(0.0, f64::max);
    terms.filter(move |term| DOMINANCE * term.size >= largest).flat_map(|term| term.variables)
}

/// The linear terms and then the products. Their sizes are multiplied by the margins.
fn extents<'a>(
    linear: impl Iterator<Item = (u32, f64)> + Clone + 'a,
    quadratic: &'a [Term],
    variables: &'a [Bounds],
    [margin, margin_in_products]: [f64; 2],
) -> impl Iterator<Item = Extent> + Clone + 'a {
    let size_of = |i: u32| variables[i as usize].magnitude().max(1.0);
    let linear = linear.map(move |(i, coefficient)| Extent {
        variables: [i, i],
        coefficient,
        bounds: variables[i as usize],
        size: coefficient.abs() * margin * size_of(i),
    });
    linear.chain(quadratic.iter().map(move |&(i, j, coefficient)| Extent {
        variables: [i, j],
        coefficient,
        bounds: Bounds::of_product(variables, i, j),
        size: coefficient.abs() * margin_in_products * size_of(i) * size_of(j),
    }))
}

impl Scaled {
    pub fn new(model: &Discrete, check: Check<'_>) -> Flow<Self> {
        let linear = (0..).zip(model.linear.iter().copied());
        let terms = extents(
            linear.clone(),
            &model.quadratic,
            &model.variables,
            [SHIFTING, SHIFTING * SHIFTING],
        );
        let survey = Survey::of(terms.clone().map(|term| term.coefficient), "coefficients")?;
        let scale = survey.scale(
            OBJECTIVE_ROOM
                / terms.clone().map(|term| term.size).sum::<f64>().max(f64::MIN_POSITIVE),
        );
        let cost = |value: f64| model.sense.sign() * scale.apply(value);
        let cost = Row {
            terms: linear.map(|(i, value)| (i, cost(value))).filter(|term| term.1 != 0).collect(),
            products: model.quadratic.iter().map(|&(i, j, value)| (i, j, cost(value))).collect(),
            bounds: Bounds { lower: 0, upper: 0 },
        };
        let is_exact = scale.exact && model.is_equivalent;
        let mut scaled = Self {
            model: IntegerModel { variables: model.variables.clone(), cost, rows: Vec::new() },
            units: Units { constant: model.offset, is_exact, ..Units::new(model.sense, scale) },
            dominant: Vec::new(),
        };
        let room = ROOM_OF_ALL_ROWS / model.constraints.len().max(1) as f64;
        for constraints in model.constraints.chunks(4096) {
            check()?;
            constraints.iter().try_for_each(|row| scaled.add_row(row, model.tolerance, room))?;
        }
        // The rows come first, since a variable that decides the objective may be needed to repair one.
        if scaled.dominant.is_empty() && is_blurred(terms.clone(), scale) {
            // Where most binary variables have a large term, the small terms decide next to nothing.
            let crowding: BTreeSet<u32> = dominant(terms).collect();
            let is_wide = |&i: &u32| model.variables[i as usize].range() > 1;
            let is_most = crowding.len() > FEW_VARIABLES.max(model.variables.len() * 9 / 10);
            if !is_most || crowding.iter().any(is_wide) {
                scaled.dominant.extend(crowding);
            }
        }
        Ok(scaled)
    }

    /// Where the row is rounded, it takes only what the user's row takes, if that can be had.
    fn add_row(&mut self, constraint: &Constraint, tolerance: f64, room: f64) -> Result<()> {
        let (linear, variables) = (constraint.terms.iter().copied(), &self.model.variables);
        let extents = extents(linear, &constraint.quadratic, variables, [1.0, SHIFTING * SHIFTING]);
        let reach: f64 = extents.clone().map(|term| term.size).sum();
        let survey = Survey::of(extents.clone().map(|term| term.coefficient), "coefficients")?;
        let scale = survey.scale(room / reach.max(f64::MIN_POSITIVE));
        let has_side =
            [constraint.lower < -reach, constraint.upper > reach].map(|is_idle| !is_idle);
        // Above the lower bounds, a coefficient that is rounded towards the one side only tightens the row.
        let round = |factor: f64| match has_side {
            [false, true] if !scale.exact => (factor * scale.factor).ceil() as i64,
            [true, false] if !scale.exact => (factor * scale.factor).floor() as i64,
            _ => scale.apply(factor),
        };
        let error_of = |term: Extent| {
            (round(term.coefficient) as f64 - term.coefficient * scale.factor).abs()
                * (term.bounds.upper as f64 - term.bounds.lower as f64)
        };
        let error: f64 = if scale.exact { 0.0 } else { extents.clone().map(error_of).sum() };
        let (is_within_tolerance, is_two_sided) =
            (2.0 * error <= tolerance * scale.factor, has_side == [true; 2]);
        // An equation that is rounded by more than that must widen, or it would have no solution.
        let widening = match is_two_sided {
            true if is_within_tolerance => -error,
            true => error,
            false => 0.0,
        };
        if !is_within_tolerance && (is_two_sided || is_blurred(extents.clone(), scale)) {
            self.dominant.extend(dominant(extents.clone()));
        }
        self.units.is_exact &= scale.exact;

        // A bound far past the activity's reach says no more than one just past it.
        let sizes = extents
            .clone()
            .map(|term| round(term.coefficient).abs() as f64 * term.bounds.magnitude());
        let past = (1.01 * sizes.sum::<f64>()) as i64 + 2;
        let rounded = || extents.clone().filter(|_| !scale.exact);
        let limit = |bound: f64, sign: i64| {
            let bound = sign as f64 * bound;
            if bound.is_infinite() || (scale.exact && scale.factor == 1.0 && is_plain(bound)) {
                return sign * (bound as i64).clamp(-past, past);
            }
            let shifted = rounded().map(|term| (term.coefficient, -sign * term.bounds.lower));
            let above = exact_sum(shifted.chain([(bound, 1), (tolerance, 1)]));
            let shift: i64 =
                rounded().map(|term| round(term.coefficient) * term.bounds.lower).sum();
            let factor = BigDecimal::try_from(scale.factor).expect("a scale is finite");
            let limit =
                floor(&(above * factor + exactly(widening))) + BigDecimal::from(sign * shift);
            sign * limit.clamp((-past).into(), past.into()).to_i64().expect("it was clamped")
        };
        let bounds =
            Bounds { lower: limit(constraint.lower, -1), upper: limit(constraint.upper, 1) };
        let terms = constraint.terms.iter().map(|&(i, factor)| (i, round(factor))).collect();
        let products = constraint.quadratic.iter().map(|&(i, j, factor)| (i, j, round(factor)));
        self.model.rows.push(Row { terms, products: products.collect(), bounds }.reduced());
        Ok(())
    }
}
