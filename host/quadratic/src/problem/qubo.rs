//! Quadratic functions of binary variables: QUBO, Max-Cut and Ising.

use std::sync::Arc;
use warpsearch_base::number::{Scale, Survey};
use warpsearch_base::{Kind, Result, Sense, Term, Value, limits, refuse};

/// A term (i, j, 1) over x in {0, 1}: `alone` · (xᵢ + xⱼ) + `together` · xᵢ · xⱼ + `constant`.
#[derive(Clone, Copy)]
pub struct Expansion {
    pub alone: i64,
    pub together: i64,
    pub constant: i64,
}

/// A QUBO, Max-Cut or Ising problem. Each term counts once, and repeated terms add up.
#[derive(Clone, Debug)]
pub struct Qubo {
    pub(crate) kind: Kind,
    pub(crate) size: usize,
    pub(crate) terms: Arc<Vec<Term>>,
    pub(crate) offset: f64,
    pub(crate) scale: Scale,
    pub(crate) sense: Sense,
}

impl Qubo {
    /// Minimise `offset` + Σ v · xᵢ · xⱼ over the terms (i, j, v), with x in {0, 1}.
    pub fn new(size: usize, terms: Vec<Term>, offset: f64) -> Result<Self> {
        Self::of_kind(Kind::Qubo, size, terms, offset)
    }

    /// Minimise `offset` + Σ v · sᵢ · sⱼ, with s in {−1, 1}. A term (i, i, v) is the field v · sᵢ.
    pub fn ising(size: usize, terms: Vec<Term>, offset: f64) -> Result<Self> {
        Self::of_kind(Kind::Ising, size, terms, offset)
    }

    /// Maximise the weight of the edges (i, j, weight) between the two sides.
    pub fn max_cut(vertices: usize, edges: Vec<Term>) -> Result<Self> {
        Self::of_kind(Kind::MaxCut, vertices, edges, 0.0)
    }

    pub(crate) fn of_kind(kind: Kind, size: usize, terms: Vec<Term>, offset: f64) -> Result<Self> {
        limits::check_size(size, limits::VARIABLES, "variables")?;
        limits::check_size(terms.len(), limits::TERMS, "terms")?;
        if let Some((i, j, _)) = terms.iter().find(|term| term.0.max(term.1) as usize >= size) {
            refuse!("the term ({i}, {j}) is outside the {size} variables");
        }
        let survey = Survey::of(terms.iter().map(|term| term.2), "coefficients")?;
        // The constant takes no part in the search, and so costs the other terms no precision.
        Survey::of([offset], "coefficients")?;
        // An Ising coupling becomes four terms, whose magnitudes add up to nine times its own.
        let scale = survey.scale(limits::COST / 9.0 / survey.total);
        let sense = if kind == Kind::MaxCut { Sense::Maximize } else { Sense::Minimize };
        Ok(Self { kind, size, terms: Arc::new(terms), offset, scale, sense })
    }

    /// Sets the sense.
    pub fn with_sense(mut self, sense: Sense) -> Self {
        self.sense = sense;
        self
    }

    /// The variables that have a term, and the problem over those alone. `None` unless they are few.
    pub(crate) fn compacted(&self) -> Option<(Vec<u32>, Self)> {
        /// A smaller share of idle variables does not pay for a copy of the terms.
        const LEAST_VARIABLES_PER_TERM: usize = 8;
        if self.terms.is_empty() || self.size < LEAST_VARIABLES_PER_TERM * self.terms.len() {
            return None;
        }
        let mut used: Vec<u32> = self.terms.iter().flat_map(|term| [term.0, term.1]).collect();
        used.sort_unstable();
        used.dedup();
        let rank = |variable: u32| used.partition_point(|&other| other < variable) as u32;
        let terms =
            Arc::new(self.terms.iter().map(|&(i, j, value)| (rank(i), rank(j), value)).collect());
        let compact = Self { size: used.len(), terms, ..self.clone() };
        Some((used, compact))
    }

    /// The value that stands for x = 0. The other one is always 1.
    pub(crate) fn low(&self) -> i32 {
        if self.kind == Kind::Ising { -1 } else { 0 }
    }

    /// A cut edge is xᵢ + xⱼ − 2xᵢxⱼ, and a spin is 2x − 1.
    #[inline]
    pub(crate) fn expansion(&self, is_diagonal: bool) -> Expansion {
        let (alone, together, constant) = match self.kind {
            Kind::MaxCut if is_diagonal => (0, 0, 0),
            Kind::MaxCut => (1, -2, 0),
            Kind::Ising if is_diagonal => (0, 2, -1),
            Kind::Ising => (-2, 4, 1),
            _ => (0, 1, 0),
        };
        Expansion { alone, together, constant }
    }

    pub(crate) fn objective(&self, solution: &[i32]) -> Value {
        let kind = self.kind;
        let counted = self.terms.iter().map(|&(i, j, value)| {
            let (a, b) = (solution[i as usize], solution[j as usize]);
            let times = if kind == Kind::MaxCut {
                a ^ b
            } else if i == j {
                a
            } else {
                a * b
            };
            (value, times.into())
        });
        if !self.scale.exact || self.offset != 0.0 {
            return self.scale.sum(self.offset, counted);
        }
        // The scale leaves room for this sum, which is several times quicker than the general one.
        let scaled: i64 =
            counted.map(|(value, times): (f64, i64)| self.scale.apply(value) * times).sum();
        Value::unscale(scaled.into(), self.scale.factor)
    }
}

/// Each must be `low` or 1.
pub fn check_values(solution: &[i32], low: i32) -> Result<()> {
    if let Some(position) = solution.iter().position(|&value| value != 1 && value != low) {
        refuse!("entry {} is {}, but must be {} or 1", position + 1, solution[position], low);
    }
    Ok(())
}
