//! A quadratic function of a few integers, under constraints.
//!
//! Wide ranges are bisected, the box with the least bound first, and the rows shrink each box. A box
//! of narrow ranges is enumerated depth first. A quadratic row prunes by its linear terms, with its
//! products at their most favourable, and is checked whole at each leaf.
//!
//! Helpers only give bounds. Once the decisions are made, the model as it was given is asked.

mod corner;

use crate::Constraint;
use crate::problem::Bounds;
use bigdecimal::BigDecimal;
use corner::Corner;
use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use warpsearch_base::Term;
use warpsearch_base::decimal::exactly;
use warpsearch_family::exact::integers::{Integer, Places, with_integer};
use warpsearch_family::exact::tree::{Ranked, Request, Tree};

/// A box is enumerated when no range is wider.
const NARROW_RANGE: i64 = 7;
/// The rows shrink a box for at most this many rounds.
const SHRINKING_ROUNDS: usize = 4;
/// What it takes to write out a solution and begin to check it.
const LEAF_WORK: usize = 100;

/// The problem as it was given, in the terms that QUBO and constrained models share.
pub struct Polynomial<'a> {
    pub variables: Vec<Bounds>,
    pub helpers: Option<Helpers<'a>>,
    pub terms: Vec<Monomial>,
    pub constraints: &'a [Constraint],
    pub tolerance: f64,
    /// What stands for 0 in a solution.
    pub zero: i32,
}

/// The last variables, whose best values follow from the others.
pub struct Helpers<'a> {
    /// The variables before them.
    pub decisions: usize,
    /// The true cost of some decisions, if they are feasible.
    pub judge: &'a dyn Fn(&[i32]) -> Option<BigDecimal>,
    /// The operations that one call of it takes.
    pub work: usize,
    /// The decimal places that a true cost may have beyond those of the terms.
    pub more_places: i64,
    /// Their values are so few that a narrow box is enumerated with them.
    pub are_few: bool,
}

/// `times` · `coefficient` · x of `first` · x of `second`, as a cost.
#[derive(Clone, Copy)]
pub struct Monomial {
    pub coefficient: f64,
    pub times: i64,
    pub first: u32,
    pub second: Option<u32>,
}

impl Polynomial<'_> {
    fn magnitude(&self, variable: u32) -> f64 {
        2.0 * self.variables[variable as usize].magnitude().max(1.0)
    }

    fn size(&self, term: &Monomial) -> f64 {
        let second = term.second.map_or(1.0, |second| self.magnitude(second));
        (term.coefficient * term.times as f64).abs() * self.magnitude(term.first) * second
    }

    fn reach(&self, row: &Constraint) -> f64 {
        let linear = row.terms.iter().map(|&(i, factor)| factor.abs() * self.magnitude(i));
        let product = |&(i, j, factor): &Term| factor.abs() * self.magnitude(i) * self.magnitude(j);
        linear.chain(row.quadratic.iter().map(product)).sum()
    }

    fn places(&self) -> Places {
        let Places(own) = Places::of(self.terms.iter().map(|term| term.coefficient));
        Places(own + self.helpers.as_ref().map_or(0, |helpers| helpers.more_places))
    }

    /// No cost is larger.
    fn largest_cost(&self) -> f64 {
        self.terms.iter().map(|term| self.size(term)).sum()
    }

    pub fn search(&self, request: Request<'_>) -> Ranked {
        let objective = self.places().digits(self.largest_cost());
        let rows = self.constraints.iter().map(|row| places_of(row).digits(self.reach(row) + 1.0));
        with_integer!(rows.fold(objective, f64::max), search_in(self, request))
    }
}

fn places_of(row: &Constraint) -> Places {
    Places::of(row.coefficients())
}

/// Σ factor · x ≤ `limit`.
struct Inequality<N> {
    terms: Vec<(usize, N)>,
    limit: N,
}

/// The problem over its free variables, those of the largest terms first.
pub struct Form<'a, N> {
    given: &'a Polynomial<'a>,
    free: Vec<usize>,
    places: Places,
    /// The cost of the fixed variables.
    constant: N,
    largest_cost: f64,
    linear: Vec<N>,
    /// By the earlier variable, then the later one or itself.
    quadratic: Vec<Vec<N>>,
    rows: Vec<Inequality<N>>,
    quadratic_rows: Vec<&'a Constraint>,
    /// The decisions that were judged.
    judged: RefCell<HashSet<Vec<i32>>>,
}

fn search_in<N: Integer>(given: &Polynomial<'_>, request: Request<'_>) -> Ranked {
    let (form, mut tree) = (Form::<N>::new(given), Tree::new(request));
    let root: Vec<Bounds> = form.free.iter().map(|&i| given.variables[i]).collect();
    let work = 20
        * (root.len().pow(2) + form.rows.iter().map(|row| row.terms.len() + 1).sum::<usize>())
        + 200;
    // Among equal bounds the latest box comes first, which leads down to a solution.
    let (mut open, mut boxes, mut halves) = (BinaryHeap::new(), Vec::new(), vec![root]);
    loop {
        for mut half in halves.drain(..) {
            tree.spend(work)?;
            if form.shrink(&mut half) {
                open.push((Reverse(Corner::new(&form, &half).root_bound()), boxes.len()));
                boxes.push(half);
            }
        }
        let Some((_, next)) = open.pop().filter(|(Reverse(bound), _)| tree.admits(*bound)) else {
            return tree.ranked();
        };
        let bounds = std::mem::take(&mut boxes[next]);
        match form.to_bisect(&bounds) {
            Some(widest) => {
                let middle = bounds[widest].lower + bounds[widest].range() / 2;
                halves = vec![bounds; 2];
                (halves[0][widest].lower, halves[1][widest].upper) = (middle + 1, middle);
            }
            None if form.is_decided(&bounds) => {
                form.reach_leaf(&mut tree, bounds.iter().map(|own| own.lower), N::ZERO)?
            }
            None => Corner::new(&form, &bounds).enumerate(&mut tree)?,
        }
    }
}

impl<'a, N: Integer> Form<'a, N> {
    fn new(given: &'a Polynomial<'a>) -> Self {
        let mut sizes = vec![0.0; given.variables.len()];
        for term in &given.terms {
            [Some(term.first), term.second]
                .into_iter()
                .flatten()
                .for_each(|i| sizes[i as usize] += given.size(term));
        }
        let mut free: Vec<usize> =
            (0..sizes.len()).filter(|&i| given.variables[i].range() > 0).collect();
        free.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
        let place = |variable: u32| free.iter().position(|&i| i == variable as usize);
        let fixed = |variable: u32| N::from(given.variables[variable as usize].lower);

        let (n, places) = (free.len(), given.places());
        let (mut linear, mut quadratic) = (vec![N::ZERO; n], vec![vec![N::ZERO; n]; n]);
        let mut constant = N::ZERO;
        for &Monomial { coefficient, times, first, second } in &given.terms {
            let value = places.whole::<N>(coefficient) * N::from(times);
            let (sum, value) = match (place(first), second.and_then(place)) {
                (Some(i), Some(j)) => (&mut quadratic[i.min(j)][i.max(j)], value),
                (Some(i), None) => (&mut linear[i], value * second.map_or(N::from(1), fixed)),
                (None, Some(j)) => (&mut linear[j], value * fixed(first)),
                (None, None) => {
                    (&mut constant, value * fixed(first) * second.map_or(N::from(1), fixed))
                }
            };
            *sum = *sum + value;
        }

        let mut rows = Vec::new();
        for (row, sign) in given.constraints.iter().flat_map(|row| [(row, 1), (row, -1)]) {
            let (places, reach) = (places_of(row), given.reach(row));
            let bound = if sign > 0 { row.upper } else { -row.lower };
            if bound > reach {
                continue;
            }
            let bound = exactly(bound.max(-reach - 1.0)) + exactly(given.tolerance);
            let (mut factors, mut limit) = (vec![N::ZERO; n], places.floor::<N>(&bound));
            for &(variable, factor) in &row.terms {
                let factor = places.whole::<N>(factor) * N::from(sign);
                match place(variable) {
                    Some(i) => factors[i] = factors[i] + factor,
                    None => limit = limit - factor * fixed(variable),
                }
            }
            for &(i, j, factor) in &row.quadratic {
                let factor = places.whole::<N>(factor) * N::from(sign);
                let Bounds { lower, upper } = Bounds::of_product(&given.variables, i, j);
                limit = limit - factor * N::from(if factor > N::ZERO { lower } else { upper });
            }
            rows.push(Inequality {
                terms: (0..).zip(factors).filter(|term| term.1 != N::ZERO).collect(),
                limit,
            });
        }
        let quadratic_rows = given.constraints.iter().filter(|row| !row.quadratic.is_empty());
        Self {
            given,
            free,
            places,
            constant,
            largest_cost: given.largest_cost(),
            linear,
            quadratic,
            rows,
            quadratic_rows: quadratic_rows.collect(),
            judged: RefCell::default(),
        }
    }

    fn open_decisions(&self, bounds: &[Bounds]) -> impl Iterator<Item = usize> {
        let decisions = self.given.helpers.as_ref().map_or(usize::MAX, |helpers| helpers.decisions);
        (0..bounds.len()).filter(move |&i| self.free[i] < decisions && bounds[i].range() > 0)
    }

    /// Whether only helpers are open.
    fn is_decided(&self, bounds: &[Bounds]) -> bool {
        self.given.helpers.is_some() && self.open_decisions(bounds).next().is_none()
    }

    /// `None` if the box is narrow, or decided.
    fn to_bisect(&self, bounds: &[Bounds]) -> Option<usize> {
        let is_wide = bounds.iter().any(|own| own.range() > NARROW_RANGE)
            || self.given.helpers.as_ref().is_some_and(|helpers| !helpers.are_few);
        self.open_decisions(bounds).max_by_key(|&i| bounds[i].range()).filter(|_| is_wide)
    }

    /// Keeps these values of the free variables, if they are feasible. `cost` counts unless there are helpers.
    fn reach_leaf(
        &self,
        tree: &mut Tree<'_, N>,
        free: impl Iterator<Item = i64>,
        cost: N,
    ) -> Option<()> {
        let given = self.given;
        let mut values: Vec<i64> = given.variables.iter().map(|bounds| bounds.lower).collect();
        self.free.iter().zip(free).for_each(|(&variable, value)| values[variable] = value);
        let entry = |&value: &i64| if value == 0 { given.zero } else { value as i32 };
        let mut solution: Vec<i32> = values.iter().map(entry).collect();
        if let Some(helpers) = &given.helpers {
            solution.truncate(helpers.decisions);
            tree.spend(LEAF_WORK)?;
            if self.judged.borrow_mut().insert(solution.clone()) {
                tree.spend(helpers.work)?;
                let most = exactly(self.largest_cost + 1.0);
                let cost = (helpers.judge)(&solution)
                    .map(|cost| self.places.floor(&cost.clamp(-&most, most)));
                cost.filter(|&cost| tree.admits(cost))
                    .into_iter()
                    .for_each(|cost| tree.keep(cost, solution.clone()));
            }
            return Some(());
        }
        let values: Vec<f64> = values.into_iter().map(|value| value as f64).collect();
        for row in &self.quadratic_rows {
            tree.spend(LEAF_WORK + 2 * row.entries())?;
            if !row.holds(&values, given.tolerance) {
                return Some(());
            }
        }
        tree.keep(cost, solution);
        Some(())
    }

    /// Leaves out the values that a single row forbids. False if nothing is left.
    fn shrink(&self, bounds: &mut [Bounds]) -> bool {
        for _ in 0..SHRINKING_ROUNDS {
            let mut moved = false;
            for row in &self.rows {
                let slack = row.slack(bounds);
                if slack < N::ZERO {
                    return false;
                }
                for &(i, factor) in &row.terms {
                    let room =
                        (slack / factor.max(N::ZERO - factor)).try_into().unwrap_or(i64::MAX);
                    if room < bounds[i].range() {
                        moved = true;
                        match factor > N::ZERO {
                            true => bounds[i].upper = bounds[i].lower + room,
                            false => bounds[i].lower = bounds[i].upper - room,
                        }
                    }
                }
            }
            if !moved {
                return true;
            }
        }
        self.rows.iter().all(|row| row.slack(bounds) >= N::ZERO)
    }
}

impl<N: Integer> Inequality<N> {
    /// The limit less the least sum within a box.
    fn slack(&self, bounds: &[Bounds]) -> N {
        let end =
            |i: usize, factor: N| if factor > N::ZERO { bounds[i].lower } else { bounds[i].upper };
        self.terms
            .iter()
            .fold(self.limit, |slack, &(i, factor)| slack - factor * N::from(end(i, factor)))
    }
}
