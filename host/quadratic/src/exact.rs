//! A quadratic function of a few integers, under constraints.
//!
//! Wide ranges are bisected, the box with the least bound first, and the rows shrink each box. A box
//! of narrow ranges is enumerated depth first. A quadratic row prunes by its linear terms, with its
//! products at their most favourable, and is checked whole at each leaf.

use crate::Constraint;
use crate::problem::Bounds;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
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
    /// The variables from this one on are helpers, whose best values follow from the others.
    pub decisions: usize,
    pub terms: Vec<Monomial>,
    pub constraints: &'a [Constraint],
    pub tolerance: f64,
    /// What stands for 0 in a solution.
    pub zero: i32,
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
        Places::of(self.terms.iter().map(|term| term.coefficient))
    }

    pub fn search(&self, request: Request<'_>) -> Ranked {
        let objective = self.places().digits(self.terms.iter().map(|term| self.size(term)).sum());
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
struct Form<'a, N> {
    given: &'a Polynomial<'a>,
    free: Vec<usize>,
    linear: Vec<N>,
    /// By the earlier variable, then the later one or itself.
    quadratic: Vec<Vec<N>>,
    rows: Vec<Inequality<N>>,
    quadratic_rows: Vec<&'a Constraint>,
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
        for &Monomial { coefficient, times, first, second } in &given.terms {
            let value = places.whole::<N>(coefficient) * N::from(times);
            let (sum, value) = match (place(first), second.and_then(place)) {
                (Some(i), Some(j)) => (&mut quadratic[i.min(j)][i.max(j)], value),
                (Some(i), None) => (&mut linear[i], value * second.map_or(N::from(1), fixed)),
                (None, Some(j)) => (&mut linear[j], value * fixed(first)),
                (None, None) => continue,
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
        Self { given, free, linear, quadratic, rows, quadratic_rows: quadratic_rows.collect() }
    }

    /// `None` if the box is narrow. A helper waits until the decisions are made.
    fn to_bisect(&self, bounds: &[Bounds]) -> Option<usize> {
        let is_decision = |i: usize| self.free[i] < self.given.decisions && bounds[i].range() > 0;
        let is_wide = bounds.iter().any(|own| own.range() > NARROW_RANGE);
        (0..bounds.len()).max_by_key(|&i| (is_decision(i), bounds[i].range())).filter(|_| is_wide)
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

/// A box, seen from its lowest corner. The variables before some depth have their values.
struct Corner<'a, N> {
    form: &'a Form<'a, N>,
    bounds: &'a [Bounds],
    ranges: Vec<N>,
    cost: N,
    /// By depth, then variable: the cost's slope.
    slopes: Vec<N>,
    /// The most that each slope can fall through its own square and the later variables.
    falls: Vec<N>,
    slacks: Vec<N>,
    /// Each variable's rows and factors.
    columns: Vec<Vec<(usize, N)>>,
    steps: Vec<i64>,
}

impl<'a, N: Integer> Corner<'a, N> {
    fn new(form: &'a Form<'a, N>, bounds: &'a [Bounds]) -> Self {
        let (n, at) = (bounds.len(), |i: usize| N::from(bounds[i].lower));
        let ranges: Vec<N> = bounds.iter().map(|bounds| N::from(bounds.range())).collect();
        let (mut slopes, mut falls, mut cost) = (form.linear.clone(), vec![N::ZERO; n], N::ZERO);
        for (i, row) in form.quadratic.iter().enumerate() {
            cost = cost + form.linear[i] * at(i);
            for (j, &value) in row.iter().enumerate().skip(i) {
                cost = cost + value * at(i) * at(j);
                slopes[i] = slopes[i] + value * at(j);
                slopes[j] = slopes[j] + value * at(i);
                // The square of a whole number is no less than that number.
                falls[i] = falls[i]
                    + if i == j && value > N::ZERO {
                        value
                    } else {
                        value.min(N::ZERO) * ranges[j]
                    };
            }
        }
        let (slacks, columns, steps) = Default::default();
        Self { form, bounds, ranges, cost, slopes, falls, slacks, columns, steps }
    }

    fn root_bound(&self) -> N {
        let gain = |i: usize| (self.slopes[i] + self.falls[i]).min(N::ZERO) * self.ranges[i];
        (0..self.bounds.len()).fold(self.cost, |bound, i| bound + gain(i))
    }

    fn enumerate(mut self, tree: &mut Tree<'_, N>) -> Option<()> {
        let n = self.bounds.len();
        (self.steps, self.columns) = (vec![0; n], vec![Vec::new(); n]);
        self.slopes.resize(n * (n + 1), N::ZERO);
        for row in &self.form.rows {
            let slack = row.slack(self.bounds);
            let used =
                row.terms.iter().map(|&(i, factor)| factor.max(N::ZERO - factor) * self.ranges[i]);
            if used.fold(slack, |left, used| left - used) < N::ZERO {
                row.terms
                    .iter()
                    .for_each(|&(i, factor)| self.columns[i].push((self.slacks.len(), factor)));
                self.slacks.push(slack);
            }
        }
        self.descend(tree, 0, self.cost)
    }

    /// Takes from the slacks what a variable's step uses, `times` times. False if a row then breaks.
    #[inline]
    fn use_slacks(&mut self, i: usize, step: N, times: N) -> bool {
        let (mut holds, ends) = (true, [step * times, (step - self.ranges[i]) * times]);
        for &(row, factor) in &self.columns[i] {
            let slack = &mut self.slacks[row];
            *slack = *slack - factor * ends[usize::from(factor < N::ZERO)];
            holds &= *slack >= N::ZERO;
        }
        holds
    }

    fn descend(&mut self, tree: &mut Tree<'_, N>, i: usize, cost: N) -> Option<()> {
        let n = self.bounds.len();
        if i == n {
            return self.reach_leaf(tree, cost);
        }
        let (slope, range, couplings) =
            (self.slopes[i * n + i], self.bounds[i].range(), &self.form.quadratic[i]);
        for count in 0..=range {
            tree.spend(4 + n - i + 2 * self.columns[i].len())?;
            self.steps[i] = if slope < N::ZERO { range - count } else { count };
            let step = N::from(self.steps[i]);
            let cost = cost + (slope + couplings[i] * step) * step;
            let (own, next) = self.slopes[i * n..][..2 * n].split_at_mut(n);
            let mut bound = cost;
            for j in i + 1..n {
                next[j] = own[j] + couplings[j] * step;
                bound = bound + (next[j] + self.falls[j]).min(N::ZERO) * self.ranges[j];
            }
            if tree.admits(bound) {
                if self.use_slacks(i, step, N::from(1)) {
                    self.descend(tree, i + 1, cost)?;
                }
                self.use_slacks(i, step, N::from(-1));
            }
        }
        Some(())
    }

    fn reach_leaf(&self, tree: &mut Tree<'_, N>, cost: N) -> Option<()> {
        let solution = self.solution();
        let values: Vec<f64> = solution.iter().map(|&value| value.into()).collect();
        for row in &self.form.quadratic_rows {
            tree.spend(LEAF_WORK + 2 * row.entries())?;
            if !row.holds(&values, self.form.given.tolerance) {
                return Some(());
            }
        }
        tree.keep(cost, solution);
        Some(())
    }

    fn solution(&self) -> Vec<i32> {
        let given = self.form.given;
        let mut values: Vec<i64> = given.variables.iter().map(|bounds| bounds.lower).collect();
        for ((&variable, bounds), step) in self.form.free.iter().zip(self.bounds).zip(&self.steps) {
            values[variable] = bounds.lower + step;
        }
        values.into_iter().map(|value| if value == 0 { given.zero } else { value as i32 }).collect()
    }
}
