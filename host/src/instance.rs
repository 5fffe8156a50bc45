//! A problem with its names.

use crate::Problem;
use warpsearch_tables::Described;

/// A problem with what its file or generator says about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// Its name.
    pub name: String,
    /// The problem.
    pub problem: Problem,
    /// The user's names for the facilities, variables or jobs. Empty if there are none.
    pub item_names: Vec<String>,
    /// The user's names for the locations or machines. Empty if there are none.
    pub place_names: Vec<String>,
    /// What the reader had to assume, and how to change it.
    pub assumptions: Vec<String>,
    /// The best published objective, for built-in instances.
    pub best_known: Option<f64>,
    /// The rest of its description.
    pub(crate) rest: Described,
}

impl Instance {
    /// With no names and no notes.
    pub fn new(name: impl Into<String>, problem: impl Into<Problem>) -> Self {
        Self::joined(problem.into(), Described::new(name, ()))
    }

    pub(crate) fn joined(problem: Problem, mut rest: Described) -> Self {
        use std::mem::take;
        Self {
            name: take(&mut rest.name),
            problem,
            item_names: take(&mut rest.item_names),
            place_names: take(&mut rest.place_names),
            assumptions: take(&mut rest.assumptions),
            best_known: rest.best_known,
            rest,
        }
    }

    /// All that a family needs to show a solution.
    pub(crate) fn names(&self) -> Described {
        let (item_names, place_names) = (self.item_names.clone(), self.place_names.clone());
        let (coordinates, calendar) = (self.rest.coordinates.clone(), self.rest.calendar);
        let (step_names, now) = (self.rest.step_names.clone(), self.rest.now);
        Described {
            item_names,
            place_names,
            step_names,
            now,
            coordinates,
            calendar,
            ..Described::default()
        }
    }
}
