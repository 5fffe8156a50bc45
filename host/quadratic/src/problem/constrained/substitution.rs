//! Takes out the continuous variables that are fixed, or that an equation defines.

use super::follower::{Follower, Limit};
use super::rows::{Constraint, Variable};
use std::collections::{BTreeMap, HashMap};
use warpsearch_base::Term;
use warpsearch_base::decimal::Arithmetic;

/// A row, or the objective, in which terms can be looked up.
#[derive(Default)]
struct Sum {
    linear: BTreeMap<u32, f64>,
    /// One that was taken out stays, with the coefficient 0.
    quadratic: Vec<Term>,
    constant: f64,
    /// The products of each continuous variable, among the first `indexed`.
    products: HashMap<u32, Vec<usize>>,
    indexed: usize,
}

impl Sum {
    fn of(row: &Constraint, arithmetic: &mut Arithmetic) -> Self {
        let mut sum = Self::default();
        row.terms.iter().for_each(|&(i, factor)| sum.add(i, factor, 1.0, arithmetic));
        sum.quadratic.extend(row.quadratic.iter().filter(|term| term.2 != 0.0));
        sum
    }

    fn add(&mut self, variable: u32, a: f64, b: f64, arithmetic: &mut Arithmetic) {
        let sum = arithmetic.add_product(self.linear.remove(&variable).unwrap_or(0.0), a, b);
        self.linear.extend((sum != 0.0).then_some((variable, sum)));
    }

    /// Adds `factor` times another sum.
    fn add_sum(&mut self, factor: f64, other: &Sum, arithmetic: &mut Arithmetic) {
        other.linear.iter().for_each(|(&i, &value)| self.add(i, factor, value, arithmetic));
        for &(i, j, value) in &other.quadratic {
            self.quadratic.push((i, j, arithmetic.add_product(0.0, factor, value)));
        }
        self.constant = arithmetic.add_product(self.constant, factor, other.constant);
    }

    /// Adds `factor` times a variable times a linear sum.
    fn add_multiple(
        &mut self,
        factor: f64,
        variable: u32,
        other: &Sum,
        arithmetic: &mut Arithmetic,
    ) {
        for (&i, &value) in &other.linear {
            self.quadratic.push((variable, i, arithmetic.add_product(0.0, factor, value)));
        }
        self.add(variable, factor, other.constant, arithmetic);
    }

    /// Drops the products that were taken out.
    fn compact(&mut self) {
        self.quadratic.retain(|term| term.2 != 0.0);
        (self.products, self.indexed) = Default::default();
    }

    fn take_products(&mut self, variable: u32, variables: &[Variable]) -> Vec<Term> {
        for (at, &(i, j, _)) in self.quadratic.iter().enumerate().skip(self.indexed) {
            let continuous =
                [i, j].into_iter().filter(|&it| !variables[it as usize].is_in_solution());
            continuous.for_each(|it| self.products.entry(it).or_default().push(at));
        }
        self.indexed = self.quadratic.len();
        let take = |at: usize| {
            let (i, j, factor) = &mut self.quadratic[at];
            (*i, *j, std::mem::take(factor))
        };
        let own = self.products.remove(&variable).unwrap_or_default();
        own.into_iter().map(take).filter(|term| term.2 != 0.0).collect()
    }

    /// The definition must be linear if the variable is in a product.
    fn substitute(
        &mut self,
        variable: u32,
        definition: &Sum,
        is_in_product: bool,
        variables: &[Variable],
        arithmetic: &mut Arithmetic,
    ) {
        // A square leaves products that have the variable once more.
        for _ in 0..if is_in_product { 2 } else { 0 } {
            for (i, j, factor) in self.take_products(variable, variables) {
                self.add_multiple(
                    factor,
                    if i == variable { j } else { i },
                    definition,
                    arithmetic,
                );
            }
        }
        if let Some(factor) = self.linear.remove(&variable) {
            self.add_sum(factor, definition, arithmetic);
        }
    }

    fn into_row(mut self, like: &Constraint, arithmetic: &mut Arithmetic) -> Constraint {
        self.compact();
        let [lower, upper] =
            [like.lower, like.upper].map(|side| arithmetic.add_product(side, -1.0, self.constant));
        Constraint::new(like.name.clone(), self.linear.into_iter().collect(), lower, upper)
            .with_quadratic(self.quadratic)
    }
}

/// The model without those variables.
pub struct Substituted {
    /// An equation that was used has become the range that its variable's bounds leave.
    pub rows: Vec<Constraint>,
    pub objective: Constraint,
    /// What the objective has gained.
    pub constant: f64,
    /// Each depends only on the later ones, and on variables that are left.
    pub defined: Vec<Follower>,
    /// Some equation was not used, for lack of room.
    pub is_cramped: bool,
}

/// Which equations are used.
#[derive(Clone, Copy)]
pub struct Scope {
    /// So many terms may be written.
    pub room: usize,
    /// Those that could be balances of a network stay, unless they have a variable of their own.
    pub keeps_balances: bool,
}

struct Substitution<'a> {
    variables: &'a [Variable],
    arithmetic: &'a mut Arithmetic,
    /// The rows, and then the objective. Only those with a continuous variable have one.
    sums: Vec<Option<Sum>>,
    /// The sums in which each continuous variable may stand.
    mentions: Vec<Vec<usize>>,
    is_in_product: Vec<bool>,
    defined: Vec<Follower>,
    /// How many more terms may be written.
    room: usize,
    is_cramped: bool,
}

pub fn substitute(
    variables: &[Variable],
    rows: &[Constraint],
    objective: &Constraint,
    scope: Scope,
    arithmetic: &mut Arithmetic,
) -> Substituted {
    let mut rows = rows.to_vec();
    let mut work =
        Substitution::new(variables, rows.iter().chain([objective]), scope.room, arithmetic);
    for (number, variable) in (0..).zip(variables) {
        if !variable.is_in_solution() && variable.lower == variable.upper {
            work.replace(number, &Sum { constant: variable.lower, ..Sum::default() }, Vec::new());
        }
    }
    let is_equation = |row: &Constraint| row.lower == row.upper && row.lower.is_finite();
    let mut equations: Vec<usize> = (0..rows.len()).filter(|&at| is_equation(&rows[at])).collect();
    equations.sort_by_cached_key(|&at| work.continuous_terms(at).count());
    for at in equations {
        if let Some(variable) = work.pivot(at, scope.keeps_balances) {
            work.solve_for(variable, at, &mut rows[at]);
        }
    }
    let Substitution { mut sums, defined, is_cramped, .. } = work;
    let mut own = sums.pop().flatten().unwrap_or_else(|| Sum::of(objective, arithmetic));
    let constant = std::mem::take(&mut own.constant);
    for (row, sum) in rows.iter_mut().zip(sums) {
        if let Some(sum) = sum {
            *row = sum.into_row(row, arithmetic);
        }
    }
    Substituted {
        rows,
        objective: own.into_row(objective, arithmetic),
        constant,
        defined,
        is_cramped,
    }
}

impl<'a> Substitution<'a> {
    fn new<'r>(
        variables: &'a [Variable],
        rows: impl Iterator<Item = &'r Constraint>,
        room: usize,
        arithmetic: &'a mut Arithmetic,
    ) -> Self {
        let mut work = Self {
            variables,
            arithmetic,
            sums: Vec::new(),
            mentions: vec![Vec::new(); variables.len()],
            is_in_product: vec![false; variables.len()],
            defined: Vec::new(),
            room,
            is_cramped: false,
        };
        for (at, row) in rows.enumerate() {
            let has_any = work.note(at, row.variables(), &row.quadratic);
            work.sums.push(has_any.then(|| Sum::of(row, work.arithmetic)));
        }
        work
    }

    /// Notes what has come into a sum. True if any of it is continuous.
    fn note(&mut self, at: usize, variables: impl Iterator<Item = u32>, products: &[Term]) -> bool {
        for &(i, j, _) in products.iter().filter(|term| term.2 != 0.0) {
            (self.is_in_product[i as usize], self.is_in_product[j as usize]) = (true, true);
        }
        let continuous = variables.filter(|&i| !self.variables[i as usize].is_in_solution());
        continuous.map(|i| self.mentions[i as usize].push(at)).count() > 0
    }

    fn continuous_terms(&self, at: usize) -> impl Iterator<Item = (u32, f64)> + Clone {
        let terms = self.sums[at].iter().flat_map(|sum| &sum.linear);
        terms
            .map(|(&i, &factor)| (i, factor))
            .filter(|term| !self.variables[term.0 as usize].is_in_solution())
    }

    /// The variable that an equation is most likely meant to define: a total that stands against
    /// its parts, or else the one with the fewest other uses.
    fn pivot(&mut self, at: usize, keeps_balances: bool) -> Option<u32> {
        self.sums[at].as_mut()?.compact();
        let (sum, terms) = (self.sums[at].as_ref()?, self.continuous_terms(at));
        let rising = terms.clone().filter(|term| term.1 > 0.0).count();
        let falling = terms.clone().count() - rising;
        let is_affordable = |i: u32| {
            let length = sum.linear.len() + sum.quadratic.len();
            let written = if self.is_in_product[i as usize] { length * length } else { length };
            written.saturating_mul(self.mentions[i as usize].len()) <= self.room
        };
        let keeps_degree = |i: u32| sum.quadratic.is_empty() || !self.is_in_product[i as usize];
        let rank = |&(i, factor): &(u32, f64)| {
            let is_alone = if factor > 0.0 { rising } else { falling } == 1;
            (!is_alone, self.mentions[i as usize].len())
        };
        let size = terms.clone().next()?.1.abs();
        let stays = keeps_balances && terms.clone().all(|term| term.1.abs() == size);
        let objective = self.sums.len() - 1;
        let is_own =
            |i: u32| self.mentions[i as usize].iter().all(|&it| it == at || it == objective);
        let mut usable = terms.filter(|term| keeps_degree(term.0) && (!stays || is_own(term.0)));
        let best = usable.clone().filter(|term| is_affordable(term.0)).min_by_key(rank);
        let is_cramped = best.is_none() && usable.next().is_some();
        drop(usable);
        self.is_cramped |= is_cramped;
        best.map(|term| term.0)
    }

    fn solve_for(&mut self, variable: u32, at: usize, row: &mut Constraint) {
        let Some(rest) = &mut self.sums[at] else { return };
        let (factor, arithmetic) =
            (rest.linear.remove(&variable).unwrap_or(1.0), &mut *self.arithmetic);
        let side = arithmetic.add_product(row.lower, -1.0, rest.constant);
        let mut divided = |value: f64| arithmetic.quotient(value, -factor);
        let definition = Sum {
            linear: rest.linear.iter().map(|(&i, &value)| (i, divided(value))).collect(),
            quadratic: rest.quadratic.iter().map(|&(i, j, value)| (i, j, divided(value))).collect(),
            constant: divided(-side),
            ..Sum::default()
        };
        let terms = rest.linear.iter().map(|(&i, &value)| (i, value)).collect();
        let rest = Constraint::new("", terms, 0.0, 0.0).with_quadratic(rest.quadratic.clone());
        let Variable { lower, upper, .. } = self.variables[variable as usize];
        let [a, b] = [lower, upper].map(|bound| arithmetic.add_product(row.lower, -factor, bound));
        (row.lower, row.upper) = (a.min(b), a.max(b));
        self.replace(variable, &definition, vec![Limit { rest, factor, side }]);
    }

    fn replace(&mut self, variable: u32, definition: &Sum, limits: Vec<Limit>) {
        let is_in_product = self.is_in_product[variable as usize];
        let mut places = std::mem::take(&mut self.mentions[variable as usize]);
        places.sort_unstable();
        places.dedup();
        let factors = definition.quadratic.iter().flat_map(|term| [term.0, term.1]);
        let brought: Vec<u32> = definition.linear.keys().copied().chain(factors).collect();
        for at in places {
            let Some(sum) = &mut self.sums[at] else { continue };
            if is_in_product || sum.linear.contains_key(&variable) {
                let before = sum.quadratic.len();
                sum.substitute(
                    variable,
                    definition,
                    is_in_product,
                    self.variables,
                    self.arithmetic,
                );
                let written = brought.len() + sum.quadratic.len().saturating_sub(before);
                self.room = self.room.saturating_sub(written);
                self.note(at, brought.iter().copied(), &definition.quadratic);
            }
        }
        brought.iter().for_each(|&i| self.is_in_product[i as usize] |= is_in_product);
        let Variable { lower, upper, .. } = self.variables[variable as usize];
        self.defined.push(Follower { variable, direction: 1.0, lower, upper, limits });
    }
}
