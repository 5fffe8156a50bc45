//! A sum of factors, as users state it.

use crate::factor::{Factor, Shape};
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;
use warpsearch_base::number::{Scale, Survey};
use warpsearch_base::{Kind, Result, Sense, Term, limits, refuse};
use warpsearch_quadratic::Qubo;

/// Find a value for each variable, so that a sum of [`Factor`]s is least.
#[derive(Clone, Debug)]
pub struct FactorGraph {
    pub(crate) kind: Kind,
    /// The number of each variable's values.
    pub(crate) domains: Arc<[u32]>,
    pub(crate) factors: Arc<[Factor]>,
    /// A polynomial's variables are this or 1. Its factors number the 1 as 0, and this as 1.
    pub(crate) low: Option<i32>,
    /// A feasible objective is below it.
    pub(crate) ceiling: f64,
    pub(crate) scale: Scale,
    pub(crate) sense: Sense,
}

impl FactorGraph {
    /// Minimise a polynomial of variables that are 0 or 1. A term is its variables, from 0, and its coefficient.
    pub fn binary_polynomial(size: usize, terms: &[(Vec<u32>, f64)]) -> Result<Self> {
        Self::polynomial(size, terms, 0)
    }

    /// The same for spins, which are −1 or 1.
    pub fn spin_polynomial(size: usize, terms: &[(Vec<u32>, f64)]) -> Result<Self> {
        Self::polynomial(size, terms, -1)
    }

    pub(crate) fn polynomial(size: usize, terms: &[(Vec<u32>, f64)], low: i32) -> Result<Self> {
        limits::check_size(size, limits::VARIABLES, "variables")?;
        Survey::of(terms.iter().map(|term| term.1), "coefficients")?;
        let factor = |(given, coefficient): &(Vec<u32>, f64)| {
            let mut sorted = SmallVec::<[u32; 4]>::from_slice(given);
            sorted.sort_unstable();
            // A binary's square is itself, and a spin's is 1.
            let powers =
                sorted.chunk_by(PartialEq::eq).filter(|own| low == 0 || own.len() % 2 == 1);
            let variables: SmallVec<_> = powers.map(|own| own[0]).collect();
            let (shape, costs) = match low {
                _ if variables.is_empty() => (Shape::Table, smallvec![*coefficient]),
                0 => (Shape::Tuple(smallvec![0; variables.len()]), smallvec![0.0, *coefficient]),
                _ => (Shape::Parity, smallvec![*coefficient, -coefficient]),
            };
            Factor { variables, shape, costs }
        };
        let own = Self::network(vec![2; size], terms.iter().map(factor).collect())?;
        Ok(Self { kind: Kind::Polynomial, low: Some(low), ..own })
    }

    /// Minimise a sum of factors. `domains` has the number of each variable's values.
    pub fn network(domains: Vec<u32>, factors: Vec<Factor>) -> Result<Self> {
        if let Some(variable) = domains.iter().position(|&size| size == 0) {
            refuse!("variable {variable} has no values");
        }
        for (index, factor) in factors.iter().enumerate() {
            factor.check(&domains).map_err(|error| error.at(format!("term {index}")))?;
        }
        let values = domains.iter().map(|&size| size as usize).sum();
        limits::check_size(values, 2 * limits::VARIABLES, "values of variables")?;
        let factors = factors.into_iter().map(|factor| factor.compact(&domains)).collect();
        Self::of(Kind::Network, domains, factors)
    }

    /// A network whose values are numbered through all variables, as dimod's *cases* are. `linear` has a cost for
    /// each, and a term is paid if both its values are taken.
    #[doc(hidden)]
    pub fn of_cases(
        domains: Vec<u32>,
        linear: &[f64],
        terms: &[Term],
        offset: f64,
    ) -> Result<Self> {
        let mut firsts = vec![0];
        domains.iter().for_each(|&size| firsts.push(firsts[firsts.len() - 1] + size as usize));
        if linear.len() != firsts[domains.len()] {
            refuse!("there are {} linear costs for {} values", linear.len(), firsts[domains.len()]);
        }
        let place = |case: u32| {
            let variable = firsts.partition_point(|&first| first <= case as usize) - 1;
            (variable, case as usize - firsts[variable])
        };
        let ordered = |&(a, b, cost): &Term| (place(a.min(b)), place(a.max(b)), cost);
        let mut placed: Vec<_> = terms.iter().map(ordered).collect();
        if placed.iter().any(|(a, b, _)| a.0 == b.0 || b.0 == domains.len()) {
            refuse!("a term must join values of two different variables");
        }
        placed.sort_by_key(|(a, b, _)| (a.0, b.0));
        let unary =
            |(at, ends): (u32, &[usize])| Factor::table(&[at], linear[ends[0]..ends[1]].into());
        let mut factors: Vec<_> = (0..).zip(firsts.windows(2)).map(unary).collect();
        factors.push(Factor::table(&[], vec![offset]));
        for own in placed.chunk_by(|x, y| (x.0.0, x.1.0) == (y.0.0, y.1.0)) {
            let ((first, _), (second, _), _) = own[0];
            let (height, width) = (domains[first] as usize, domains[second] as usize);
            limits::fit_in_memory((8 * height).saturating_mul(width), 1, "a table of costs")?;
            let mut costs = vec![0.0; height * width];
            own.iter().for_each(|(a, b, cost)| costs[a.1 * width + b.1] += cost);
            factors.push(Factor::table(&[first as u32, second as u32], costs).compact(&domains));
        }
        Self::network(domains, factors)
    }

    /// Colour a graph's vertices with the fewest colours, so that no edge joins two of one colour.
    pub fn colouring(vertices: usize, edges: &[(u32, u32)]) -> Result<Self> {
        limits::check_size(vertices, limits::VARIABLES, "vertices")?;
        let domains = vec![vertices as u32; vertices];
        let factor = |&(a, b): &(u32, u32)| {
            let factor = Factor::equality(a, b, f64::INFINITY, 0.0);
            factor
                .check(&domains)
                .map_err(|error| error.at(format!("the edge ({a}, {b})")))
                .map(|()| factor)
        };
        let factors = edges.iter().map(factor).collect::<Result<_>>()?;
        Self::of(Kind::Colouring, domains, factors)
    }

    fn of(kind: Kind, domains: Vec<u32>, factors: Arc<[Factor]>) -> Result<Self> {
        // A move reaches from each variable of a factor to each other one.
        let links = factors.iter().map(|factor| factor.variables.len().pow(2)).sum();
        limits::check_size(links, limits::TERMS, "pairs of variables within terms")?;
        let costs = factors.iter().flat_map(|factor| factor.costs.iter().copied());
        let survey = Survey::of(costs.filter(|&cost| cost != f64::INFINITY), "costs")?;
        // What is forbidden costs more than all else together.
        let hard = factors.iter().filter(|factor| factor.costs.contains(&f64::INFINITY)).count();
        let scale = survey.scale(limits::COST / 4.0 / survey.total / (hard + 1) as f64);
        let (domains, ceiling) = (domains.into(), f64::INFINITY);
        Ok(Self { kind, domains, factors, low: None, ceiling, scale, sense: Sense::Minimize })
    }

    /// Sets the sense. A colouring can only be minimised.
    pub fn with_sense(mut self, sense: Sense) -> Result<Self> {
        if sense == Sense::Maximize && (self.kind == Kind::Colouring || self.ceiling.is_finite()) {
            refuse!("a colouring, and a network with an upper bound, can only be minimised");
        }
        self.sense = sense;
        Ok(self)
    }

    /// An entry of a solution as the factors number it.
    pub(crate) fn number_of(&self, value: i32) -> u32 {
        self.low.map_or(value as u32, |_| u32::from(value != 1))
    }

    /// The other way.
    pub(crate) fn value_of(&self, number: i32) -> i32 {
        self.low.map_or(number, |low| if number == 0 { 1 } else { low })
    }

    /// What each factor costs in a solution.
    pub(crate) fn paid(&self, solution: &[i32]) -> impl Iterator<Item = f64> + Clone {
        let value = |variable: u32| self.number_of(solution[variable as usize]);
        self.factors.iter().map(move |factor| factor.cost(&self.domains, value))
    }

    /// The same problem with the same solutions, if it is a polynomial of degree two at most.
    pub(crate) fn as_qubo(&self) -> Option<Qubo> {
        let (low, mut terms, mut offset) = (self.low?, Vec::new(), 0.0);
        for factor in &*self.factors {
            let coefficient = factor.cost(&self.domains, |_| 0);
            match factor.variables[..] {
                [] => offset += coefficient,
                [only] => terms.push((only, only, coefficient)),
                [first, second] => terms.push((first, second, coefficient)),
                _ => return None,
            }
        }
        let build = if low == 0 { Qubo::new } else { Qubo::ising };
        Some(build(self.domains.len(), terms, offset).ok()?.with_sense(self.sense))
    }
}
