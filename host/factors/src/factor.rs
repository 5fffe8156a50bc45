//! One cost that depends on a few variables.

use smallvec::{SmallVec, smallvec};
use warpsearch_base::{Result, refuse};

/// Which of a factor's costs a solution pays.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    /// One for each combination of values, with the last variable changing fastest.
    Table,
    /// The second if the two values are equal.
    Equality,
    /// The second if the variables have these values.
    Tuple(SmallVec<[u32; 4]>),
    /// The second if the sum of the values is odd.
    Parity,
}

/// A cost that depends on a few variables. Variables and values count from 0, and a cost of infinity forbids its values.
#[derive(Clone, Debug)]
pub struct Factor<Cost = f64> {
    pub(crate) variables: SmallVec<[u32; 4]>,
    pub(crate) shape: Shape,
    pub(crate) costs: SmallVec<[Cost; 2]>,
}

impl Factor {
    /// A cost for each combination of the values, with the last variable changing fastest. With no variables it is a constant.
    pub fn table(variables: &[u32], costs: Vec<f64>) -> Self {
        Self { variables: variables.into(), shape: Shape::Table, costs: costs.into() }
    }

    /// One cost if two variables have the same value, and another if they do not.
    pub fn equality(first: u32, second: u32, same: f64, different: f64) -> Self {
        let (variables, costs) = (smallvec![first, second], smallvec![different, same]);
        Self { variables, shape: Shape::Equality, costs }
    }

    /// A cost that is paid if each of these variables has the value beside it.
    pub fn tuple(values: &[(u32, u32)], cost: f64) -> Self {
        let (variables, values) = values.iter().copied().unzip();
        Self { variables, shape: Shape::Tuple(values), costs: smallvec![0.0, cost] }
    }

    pub(crate) fn check(&self, domains: &[u32]) -> Result<()> {
        let mut sorted = self.variables.clone();
        sorted.sort_unstable();
        if let Some(last) = sorted.last().filter(|&&last| last as usize >= domains.len()) {
            refuse!("variable {last} is outside the {} variables", domains.len());
        }
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            refuse!("it has variable {} twice", pair[0]);
        }
        let sizes = self.variables.iter().map(|&variable| domains[variable as usize]);
        let count = sizes.clone().fold(1usize, |count, size| count.saturating_mul(size as usize));
        match &self.shape {
            Shape::Table if count != self.costs.len() => {
                refuse!("it has {} costs, but its variables need {count}", self.costs.len())
            }
            Shape::Tuple(values)
                if values.iter().zip(sizes).any(|(&value, size)| value >= size) =>
            {
                refuse!("it has a value that its variable cannot take")
            }
            _ => Ok(()),
        }
    }

    /// A table that only tells equal from unequal becomes an equality. It must be valid.
    pub(crate) fn compact(self, domains: &[u32]) -> Self {
        let (&[first, second], Shape::Table) = (&self.variables[..], &self.shape) else {
            return self;
        };
        let (size, costs) = (domains[first as usize] as usize, &self.costs);
        let is_usual =
            |(at, &cost): (usize, &f64)| cost == costs[usize::from(at % (size + 1) != 0)];
        match size > 1 && size * size == costs.len() && costs.iter().enumerate().all(is_usual) {
            true => Self::equality(first, second, costs[0], costs[1]),
            false => self,
        }
    }
}

impl<Cost: Copy> Factor<Cost> {
    /// What it costs if each variable has this `value`.
    #[inline]
    pub(crate) fn cost(&self, domains: &[u32], value: impl Fn(u32) -> u32) -> Cost {
        let variables = self.variables.iter().copied();
        self.costs[match &self.shape {
            Shape::Table => {
                variables.fold(0, |at, it| at * domains[it as usize] as usize + value(it) as usize)
            }
            Shape::Equality => usize::from(value(self.variables[0]) == value(self.variables[1])),
            Shape::Tuple(values) => {
                usize::from(variables.zip(values).all(|(it, &own)| value(it) == own))
            }
            Shape::Parity => variables.fold(0, |odd, it| odd ^ value(it) as usize),
        }]
    }

    pub(crate) fn map<New>(&self, change: impl Fn(Cost) -> New) -> Factor<New> {
        let costs = self.costs.iter().copied().map(change).collect();
        Factor { variables: self.variables.clone(), shape: self.shape.clone(), costs }
    }
}
