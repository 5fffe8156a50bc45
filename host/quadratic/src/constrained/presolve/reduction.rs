//! Makes a model smaller and tighter, and keeps an optimum.
//!
//! Slack variables go, and so do the variables that the rows or the costs fix. Those that are left
//! count from 0. Rows that always hold go, parallel ones are joined, and a coefficient that is
//! larger than its row needs is cut down.

use super::domains::Domains;
use super::integers::IntegerModel;
use super::row::{Row, UNLIMITED, merge_products, reach};
use super::slacks::{Slack, find_slacks};
use crate::problem::Bounds;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use warpsearch_base::number::merge_repeats;
use warpsearch_runtime::engine::{Check, Flow};

/// Fixing by costs and propagation feed each other, for up to this many rounds.
const ROUNDS: usize = 4;
/// Rows between two looks at the clock.
const STRETCH: usize = 1 << 12;

pub struct Reduced {
    pub model: IntegerModel,
    /// What its costs leave out.
    pub constant: i128,
    /// The rows as equations, with each slack at its cheapest. `None` unless every row gives one.
    pub equations: Option<Vec<Row>>,
    pub way_back: WayBack,
}

/// The way between a model's solutions and those of the reduced one.
#[derive(Clone)]
pub struct WayBack {
    given: Vec<Bounds>,
    narrowed: Vec<Bounds>,
    /// The new number of each variable that is not fixed.
    numbers: Vec<u32>,
    slacks: Vec<Slack>,
}

impl WayBack {
    /// A value outside the narrowed bounds becomes the nearest within.
    pub fn encode(&self, solution: &[i32]) -> Vec<i32> {
        let left = solution.iter().zip(&self.narrowed).filter(|(_, own)| own.range() > 0);
        left.map(|(&value, own)| (i64::from(value) - own.lower).clamp(0, own.range()) as i32)
            .collect()
    }

    pub fn decode(&self, reduced: &[i32]) -> Vec<i32> {
        let value = |(own, &number): (&Bounds, &u32)| {
            (own.lower + if own.range() > 0 { reduced[number as usize].into() } else { 0 }) as i32
        };
        let mut solution: Vec<i32> = self.narrowed.iter().zip(&self.numbers).map(value).collect();
        self.slacks.iter().for_each(|slack| slack.fill(&mut solution, &self.given));
        solution
    }

    /// A row's sum over the new variables, and its constant. The bounds stay as they are.
    fn sum_of(&self, row: &Row) -> (Row, i64) {
        let own = |i: u32| self.narrowed[i as usize];
        let (mut terms, mut products) = (row.terms.clone(), Vec::new());
        let mut constant: i64 = terms.iter().map(|&(i, factor)| factor * own(i).lower).sum();
        for &(i, j, factor) in &row.products {
            constant += factor * own(i).lower * own(j).lower;
            let slopes = [(i, factor * own(j).lower), (j, factor * own(i).lower)];
            terms.extend(slopes.into_iter().filter(|term| term.1 != 0));
            if i == j && own(i).range() == 1 {
                terms.push((i, factor));
            } else if own(i).range() > 0 && own(j).range() > 0 {
                products.push((self.numbers[i as usize], self.numbers[j as usize], factor));
            }
        }
        terms.retain(|term| own(term.0).range() > 0);
        terms.iter_mut().for_each(|term| term.0 = self.numbers[term.0 as usize]);
        merge_repeats(&mut terms);
        merge_products(&mut products);
        (Row { terms, products, bounds: row.bounds }, constant)
    }

    /// A row over the new variables. A side that always holds becomes unlimited, and a row that
    /// never holds gets bounds just out of its reach.
    fn row_of(&self, row: &Row, variables: &[Bounds]) -> Option<Row> {
        let (mut row, constant) = self.sum_of(row);
        let (Bounds { lower, upper }, own) = (row.bounds, row.reach(variables));
        let (lower, upper) = (lower - constant, upper - constant);
        if lower <= own.lower && upper >= own.upper {
            return None;
        }
        if lower != upper {
            let unless_idle = |side: i64, end: i64| if side >= end { UNLIMITED } else { side };
            row.bounds = Bounds {
                lower: -unless_idle(-lower, -own.lower),
                upper: unless_idle(upper, own.upper),
            };
        } else {
            row.bounds = Bounds { lower, upper };
        }
        let mut row = row.reduced();
        if row.bounds.range() < 0 {
            let past = row.reach(variables).upper + 1;
            row.bounds = Bounds { lower: past, upper: past };
        }
        Some(row)
    }
}

impl Reduced {
    /// No variable's range may pass `i32::MAX`, unless it is a slack.
    pub fn new(mut model: IntegerModel, check: Check<'_>) -> Flow<Self> {
        let given = model.variables.clone();
        let (slacks, equations, constant) = take_out_slacks(&mut model);
        check()?;
        let narrowed = narrowed(&model, check)?;
        let (mut numbers, mut variables) = (Vec::new(), Vec::new());
        for own in &narrowed {
            numbers.push(variables.len() as u32);
            variables.extend((own.range() > 0).then_some(Bounds { lower: 0, upper: own.range() }));
        }
        let way_back = WayBack { given, narrowed, numbers, slacks };
        let mut rows = Vec::new();
        for stretch in model.rows.chunks(STRETCH) {
            let left = stretch.iter().filter_map(|row| way_back.row_of(row, &variables));
            rows.extend(left.map(|row| with_least_coefficients(row, &variables)));
            check()?;
        }
        let (cost, shift) = way_back.sum_of(&model.cost);
        let equations = equations
            .and_then(|rows| rows.iter().map(|row| way_back.row_of(row, &variables)).collect());
        let model = IntegerModel { variables, cost, rows: without_parallels(rows) };
        Ok(Self { model, constant: constant + i128::from(shift), equations, way_back })
    }
}

/// Returns the slacks, the [`Reduced::equations`], and the constant that the cost has lost.
fn take_out_slacks(model: &mut IntegerModel) -> (Vec<Slack>, Option<Vec<Row>>, i128) {
    let (slacks, mut constant) = (find_slacks(model), 0);
    let gives_equation = |(row, slack): (&Row, &Option<Slack>)| {
        row.is_equation()
            && row.products.is_empty()
            && slack.as_ref().is_none_or(|it| it.price != 0)
    };
    let mut equations =
        model.rows.iter().zip(&slacks).all(gives_equation).then(|| model.rows.clone());
    for (at, slack) in slacks.iter().enumerate() {
        let Some(Slack { rest, members, price }) = slack else { continue };
        let (row, side, range) =
            (&mut model.rows[at], rest.bounds.lower, reach(members, &model.variables));
        if *price != 0 {
            model.cost.terms.extend(row.terms.iter().map(|&(i, factor)| (i, -price * factor)));
            model
                .cost
                .products
                .extend(row.products.iter().map(|&(i, j, factor)| (i, j, -price * factor)));
            constant += i128::from(*price) * i128::from(side);
        }
        let within = |lower, upper| Row { bounds: Bounds { lower, upper }, ..rest.clone() };
        *row = within(side - range.upper, side - range.lower);
        let tight = side - if *price > 0 { range.lower } else { range.upper };
        equations.iter_mut().for_each(|equations| equations[at] = within(tight, tight));
        for &(member, _) in members {
            model.variables[member as usize].upper = model.variables[member as usize].lower;
        }
    }
    merge_repeats(&mut model.cost.terms);
    (slacks.into_iter().flatten().collect(), equations, constant)
}

/// If the rows contradict each other, the bounds stay, and a search breaks as little as it can.
fn narrowed(model: &IntegerModel, check: Check<'_>) -> Flow<Vec<Bounds>> {
    let mut domains = Domains::new(&model.variables, &model.rows);
    let (costs, is_factor) = (model.linear_costs(), model.in_products());
    for _ in 0..ROUNDS {
        check()?;
        if domains.propagate().is_err() {
            return Ok(model.variables.clone());
        }
        let before = domains.trail.len();
        for variable in (0..model.size()).filter(|&variable| !is_factor[variable]) {
            if let Some(value) = best_end(model, &domains, variable, costs[variable]) {
                domains.narrow(variable as u32, Bounds { lower: value, upper: value });
            }
        }
        if domains.trail.len() == before {
            break;
        }
    }
    Ok(domains.bounds)
}

/// The bound that a variable can go to at no cost, and at no harm to any row.
fn best_end(model: &IntegerModel, domains: &Domains, variable: usize, cost: i64) -> Option<i64> {
    let own = domains.bounds[variable];
    let is_harmless = |direction: i64| {
        direction * cost <= 0
            && domains.columns[variable].iter().all(|&(row, factor)| {
                let sums = domains.sums[row as usize];
                // The domains know only what a quadratic row needs, and not what is enough for it.
                model.rows[row as usize].products.is_empty()
                    && match direction * factor > 0 {
                        true => sums.reach.upper <= sums.sides.upper,
                        false => sums.reach.lower >= sums.sides.lower,
                    }
            })
    };
    let mut ends = [(-1, own.lower), (1, own.upper)].into_iter().filter(|_| own.range() > 0);
    ends.find(|end| is_harmless(end.0)).map(|end| end.1)
}

/// Where one step of a variable alone satisfies a one-sided row, its coefficient need be no larger
/// than does that. The same whole numbers hold, and duals and violations tell more.
fn with_least_coefficients(row: Row, variables: &[Bounds]) -> Row {
    let mut row = if row.bounds.upper == UNLIMITED { row.negated() } else { row };
    let excess = row.reach(variables).upper - row.bounds.upper;
    if row.bounds.lower == -UNLIMITED && row.products.is_empty() {
        for (variable, factor) in row.terms.iter_mut().filter(|term| term.1.abs() > excess) {
            row.bounds.upper -= (*factor - excess).max(0) * variables[*variable as usize].upper;
            *factor = factor.signum() * excess;
        }
    }
    // With the first factor positive, parallel rows have equal terms.
    if row.terms.first().is_some_and(|term| term.1 < 0) { row.negated() } else { row }.reduced()
}

fn without_parallels(mut rows: Vec<Row>) -> Vec<Row> {
    let mut joined: Vec<Option<Bounds>> = rows.iter().map(|row| Some(row.bounds)).collect();
    let mut firsts = HashMap::with_capacity(rows.len());
    for (at, row) in rows.iter().enumerate() {
        match firsts.entry((&row.terms, &row.products)) {
            Entry::Vacant(place) => _ = place.insert(at),
            Entry::Occupied(first) => {
                let own = joined[*first.get()].unwrap_or(row.bounds);
                let both = Bounds {
                    lower: own.lower.max(row.bounds.lower),
                    upper: own.upper.min(row.bounds.upper),
                };
                if both.range() >= 0 {
                    (joined[*first.get()], joined[at]) = (Some(both), None);
                }
            }
        }
    }
    let mut joined = joined.into_iter();
    rows.retain_mut(|row| joined.next().flatten().map(|bounds| row.bounds = bounds).is_some());
    rows
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constrained::testing::{least_rank, random_model};
    use warpsearch_base::merit::Judge;
    use warpsearch_kernels::qubo::INFEASIBLE;
    use warpsearch_runtime::engine::unchecked;

    #[test]
    fn the_optimum_stays_and_solutions_keep_their_costs_on_the_way_back() {
        let mut removed = 0;
        for seed in 0..3000 {
            let given = random_model(seed, seed % 2 == 0);
            let Reduced { model, constant, way_back, .. } =
                unchecked(|check| Reduced::new(given.clone(), check)).unwrap();
            let shifted =
                |rank: i64| if rank < INFEASIBLE { rank + constant as i64 } else { INFEASIBLE };
            assert_eq!(shifted(least_rank(&model)), least_rank(&given), "seed {seed}");
            let highest = model.variables.iter().map(|own| own.upper as i32).collect();
            for point in [model.any_solution(), highest] {
                let whole = way_back.decode(&point);
                assert_eq!(
                    shifted(model.rank(&point)),
                    given.rank(&whole).min(INFEASIBLE),
                    "seed {seed}"
                );
                assert_eq!(way_back.encode(&whole), point);
            }
            removed += given.size() - model.size();
        }
        assert!(removed > 3000);
    }
}
