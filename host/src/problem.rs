//! Any of the built-in problems. This file alone tells them apart.

use crate::{Constrained, FactorGraph, FlowShop, JobShop, Qap, Qubo};
use warpsearch_base::{Kind, Result, Sense, Value};
use warpsearch_family::many::{Brief, Flat, Member};
use warpsearch_family::{Catalogue, Family};

pub(crate) const CATALOGUES: [Catalogue; 5] = [
    warpsearch_qap::CATALOGUE,
    warpsearch_quadratic::CATALOGUE,
    warpsearch_shop::CATALOGUE,
    warpsearch_shop::plant::CATALOGUE,
    warpsearch_factors::CATALOGUE,
];

pub(crate) fn catalogue_of(kind: Kind) -> &'static Catalogue {
    CATALOGUES.iter().find(|own| own.kind == kind.family()).expect("every kind has its family")
}

/// Any problem that can be solved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Problem {
    /// Quadratic assignment.
    Qap(Qap),
    /// QUBO, Max-Cut or Ising.
    Qubo(Qubo),
    /// Permutation flow shop.
    FlowShop(FlowShop),
    /// A quadratic function of whole numbers, under constraints.
    Constrained(Constrained),
    /// Job shop, flexible job shop or hybrid flow shop.
    JobShop(JobShop),
    /// A polynomial of any degree, a network of cost tables, or a colouring.
    FactorGraph(FactorGraph),
}

/// Each variant has the name of the type that it holds.
macro_rules! families {
    ($($family:ident),*) => {
        $(impl From<$family> for Problem {
            fn from(problem: $family) -> Self {
                Self::$family(problem)
            }
        })*

        impl Problem {
            pub(crate) fn family(&self) -> &dyn Family {
                match self { $(Self::$family(problem) => problem,)* }
            }

            pub(crate) fn family_mut(&mut self) -> &mut dyn Family {
                match self { $(Self::$family(problem) => problem,)* }
            }
        }

        impl Member for Problem {
            fn kind(&self) -> Kind {
                self.family().kind()
            }

            fn size(&self) -> usize {
                self.family().size()
            }

            fn flat(&self, brief: Brief<'_>) -> Result<Option<Flat<'_>>> {
                self.family().flat(brief)
            }

            /// It shares the large arrays.
            fn to_family(&self) -> Result<Box<dyn Family>> {
                Ok(match self { $(Self::$family(problem) => Box::new(problem.clone()),)* })
            }
        }
    };
}
families!(Qap, Qubo, FlowShop, Constrained, JobShop, FactorGraph);

impl Problem {
    /// Its kind.
    pub fn kind(&self) -> Kind {
        self.family().kind()
    }

    /// The length of a solution.
    pub fn size(&self) -> usize {
        self.family().size()
    }

    /// Which way is better.
    pub fn sense(&self) -> Sense {
        self.family().sense()
    }

    /// The objective of a solution. An invalid solution is an error.
    pub fn evaluate(&self, solution: &[i32]) -> Result<Value> {
        self.family().check(solution).map(|()| self.family().objective(solution))
    }

    /// The names of the constraints that a solution breaks, or the forbidden places that it uses.
    pub fn violations(&self, solution: &[i32]) -> Result<Vec<String>> {
        self.family().check(solution).map(|()| self.family().violated(solution))
    }

    /// For an option that only one family has.
    pub(crate) fn part<P: Family>(&self) -> Option<&P> {
        (self.family() as &dyn std::any::Any).downcast_ref()
    }

    pub(crate) fn part_mut<P: Family>(&mut self) -> Option<&mut P> {
        (self.family_mut() as &mut dyn std::any::Any).downcast_mut()
    }
}
