//! The problems, as their users state them. They know no file format and no search.

mod calendar;
mod constrained;
mod flowshop;
mod qap;
mod qubo;

pub(crate) use calendar::Calendar;
pub(crate) use constrained::{Bounds, Discrete, TOLERANCE, check_tolerance};
pub use constrained::{Constrained, Constraint, Variable};
pub use flowshop::{FlowShop, Objective, Operation};
pub use qap::Qap;
pub(crate) use qubo::Expansion;
pub use qubo::{Qubo, Term};

use crate::error::refuse;
use crate::merit::Judge;
use crate::options::choices;
use crate::{Result, Sense, Value};
use std::collections::BTreeMap;

choices! {
    /// A kind of problem.
    Kind {
        /// Quadratic assignment
        Qap = "qap",
        /// A quadratic function of variables that are 0 or 1
        Qubo = "qubo",
        /// The heaviest cut of a graph
        MaxCut = "maxcut",
        /// A quadratic function of spins that are −1 or 1
        Ising = "ising",
        /// Permutation flow shop
        FlowShop = "flowshop",
        /// A quadratic function of whole numbers, under constraints
        Constrained = "constrained",
    }
}

impl Kind {
    /// True if a solution is a list of distinct indices, and false if it is one value per variable.
    pub(crate) fn is_permutation(self) -> bool {
        self.family() != Self::Qubo
    }

    /// Max-Cut, Ising and constrained models are solved as QUBO.
    pub(crate) fn family(self) -> Self {
        if matches!(self, Self::MaxCut | Self::Ising | Self::Constrained) {
            Self::Qubo
        } else {
            self
        }
    }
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
}

impl From<Constrained> for Problem {
    fn from(model: Constrained) -> Self {
        Self::Constrained(model)
    }
}

impl From<Qap> for Problem {
    fn from(qap: Qap) -> Self {
        Self::Qap(qap)
    }
}

impl From<Qubo> for Problem {
    fn from(qubo: Qubo) -> Self {
        Self::Qubo(qubo)
    }
}

impl From<FlowShop> for Problem {
    fn from(shop: FlowShop) -> Self {
        Self::FlowShop(shop)
    }
}

impl Problem {
    /// Its kind.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Qap(_) => Kind::Qap,
            Self::Qubo(qubo) => qubo.kind,
            Self::FlowShop(_) => Kind::FlowShop,
            Self::Constrained(_) => Kind::Constrained,
        }
    }

    /// The length of a solution.
    pub fn size(&self) -> usize {
        match self {
            Self::Qap(qap) => qap.facilities,
            Self::Qubo(qubo) => qubo.size,
            Self::FlowShop(shop) => shop.jobs,
            Self::Constrained(model) => model.in_solution().count(),
        }
    }

    /// Which way is better.
    pub fn sense(&self) -> Sense {
        match self {
            Self::Qap(qap) => qap.sense,
            Self::Qubo(qubo) => qubo.sense,
            Self::FlowShop(_) => Sense::Minimize,
            Self::Constrained(model) => model.sense,
        }
    }

    /// False if the searches work on rounded numbers.
    pub(crate) fn is_exact(&self) -> bool {
        match self {
            Self::Qap(qap) => qap.scale().exact,
            Self::Qubo(qubo) => qubo.scale.exact,
            Self::FlowShop(shop) => shop.is_exact(),
            // Its search refines what it has to round.
            Self::Constrained(_) => true,
        }
    }

    /// True if the numbers are so large that the searches lose more than decimal places.
    pub(crate) fn rounds_whole_numbers(&self) -> bool {
        let factor = match self {
            Self::Qap(qap) => qap.flow_scale.factor.min(qap.distance_scale.factor),
            Self::Qubo(qubo) => qubo.scale.factor,
            Self::FlowShop(shop) => shop.scale.factor,
            Self::Constrained(_) => 1.0,
        };
        !self.is_exact() && factor < 1.0
    }

    pub(crate) fn set_sense(&mut self, sense: Sense) -> Result<()> {
        match self {
            Self::Qap(qap) => qap.sense = sense,
            Self::Qubo(qubo) => qubo.sense = sense,
            Self::FlowShop(_) if sense == Sense::Maximize => {
                refuse!("a flow shop can only be minimised")
            }
            Self::FlowShop(_) => {}
            Self::Constrained(model) => *model = model.clone().with_sense(sense),
        }
        Ok(())
    }

    /// The objective of a solution. An invalid solution is an error.
    pub fn evaluate(&self, solution: &[i32]) -> Result<Value> {
        self.check(solution).map(|()| self.objective(solution))
    }

    /// The names of the constraints that a solution breaks, or the forbidden places that it uses.
    pub fn violations(&self, solution: &[i32]) -> Result<Vec<String>> {
        self.check(solution).map(|()| self.violated(solution))
    }
}

impl Judge for Problem {
    fn sense(&self) -> Sense {
        self.sense()
    }

    fn violated(&self, solution: &[i32]) -> Vec<String> {
        match self {
            Self::Qap(qap) => qap.violated(solution),
            Self::Constrained(model) => model.violated(solution),
            Self::Qubo(_) | Self::FlowShop(_) => Vec::new(),
        }
    }

    fn check(&self, solution: &[i32]) -> Result<()> {
        if solution.len() != self.size() {
            refuse!(
                "the solution has {} entries, but the problem's size is {}",
                solution.len(),
                self.size()
            );
        }
        match self {
            Self::Qap(qap) => qap.check(solution)?,
            Self::Qubo(qubo) => qubo.check(solution)?,
            Self::FlowShop(shop) => shop.check(solution)?,
            Self::Constrained(model) => model.check(solution)?,
        }
        Ok(())
    }

    fn objective(&self, solution: &[i32]) -> Value {
        match self {
            Self::Qap(qap) => qap.objective(solution),
            Self::Qubo(qubo) => qubo.objective(solution),
            Self::FlowShop(shop) => shop.objective(solution),
            Self::Constrained(model) => model.objective(solution),
        }
    }

    fn continuous(&self, solution: &[i32]) -> BTreeMap<String, f64> {
        let Self::Constrained(model) = self else { return BTreeMap::new() };
        model.continuous(solution).map(|(variable, value)| (variable.name.clone(), value)).collect()
    }

    fn any_solution(&self) -> Vec<i32> {
        match self {
            Self::Qubo(qubo) => vec![qubo.low(); qubo.size],
            Self::Constrained(model) => model.any_solution(),
            Self::FlowShop(shop) => (0..shop.jobs as i32).collect(),
            Self::Qap(qap) => {
                qap.completion()(&(0..qap.free_locations().len() as i32).collect::<Vec<_>>())
            }
        }
    }
}

/// A column that gives each job a value.
#[derive(Clone, Debug)]
pub(crate) struct Grouping {
    pub label: String,
    pub values: Vec<String>,
}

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
    /// Where the locations of a QAP lie, if they were given as coordinates.
    pub(crate) coordinates: Vec<[f64; 2]>,
    /// A flow shop's start, if its schedule is in dates.
    pub(crate) calendar: Option<Calendar>,
    /// The seconds in a unit of a flow shop's times, if its table says.
    pub(crate) time_unit: Option<f64>,
    /// The columns of a table of jobs that might hold their families.
    pub(crate) groupings: Vec<Grouping>,
    /// How the file was read: the role of its rows and columns.
    pub(crate) reading: Vec<String>,
    /// Those roles that the evidence settles, but that a user may not expect.
    pub(crate) decisions: Vec<String>,
    /// What the reader had to assume, and how to change it.
    pub assumptions: Vec<String>,
    /// The best published objective, for built-in instances.
    pub best_known: Option<f64>,
}

impl Instance {
    /// With no names and no notes.
    pub fn new(name: impl Into<String>, problem: impl Into<Problem>) -> Self {
        Self {
            name: name.into(),
            problem: problem.into(),
            item_names: Vec::new(),
            place_names: Vec::new(),
            coordinates: Vec::new(),
            calendar: None,
            time_unit: None,
            groupings: Vec::new(),
            reading: Vec::new(),
            decisions: Vec::new(),
            assumptions: Vec::new(),
            best_known: None,
        }
    }

    /// How it was read, but for the assumptions.
    pub(crate) fn facts(&self) -> impl Iterator<Item = &String> {
        self.reading.iter().chain(&self.decisions)
    }

    /// An item's name, or its number from 1.
    pub(crate) fn item_name(&self, item: usize) -> String {
        self.item_names.get(item).cloned().unwrap_or_else(|| (item + 1).to_string())
    }

    /// The item with this name, or else with this number from 1.
    pub(crate) fn item_number(&self, name: &str) -> Result<usize> {
        number_of(name, &self.item_names)
    }

    /// The place with this name, or else with this number from 1.
    pub(crate) fn place_number(&self, name: &str) -> Result<usize> {
        number_of(name, &self.place_names)
    }

    /// A time of a schedule, or its date.
    pub(crate) fn moment(&self, time: Value) -> String {
        self.calendar.map_or_else(|| time.to_string(), |calendar| calendar.date(time.as_f64()))
    }

    /// A place's name, or its number from 1.
    pub(crate) fn place_name(&self, place: usize) -> String {
        self.place_names.get(place).cloned().unwrap_or_else(|| (place + 1).to_string())
    }
}

fn number_of(name: &str, names: &[String]) -> Result<usize> {
    match names
        .iter()
        .position(|known| known == name)
        .or_else(|| name.parse::<usize>().ok()?.checked_sub(1))
    {
        Some(number) => Ok(number),
        None => refuse!("`{name}` is neither a name in the instance nor a number from 1"),
    }
}

/// Refuses entries outside `0..range`, and repeats.
fn check_distinct(entries: &[i32], range: usize, what: &str) -> Result<()> {
    let mut seen = vec![false; range];
    for (position, &entry) in (1..).zip(entries) {
        match usize::try_from(entry).ok().and_then(|entry| seen.get_mut(entry)) {
            None => refuse!("entry {position} is not one of the {range} {what}s"),
            Some(true) => refuse!("entry {position} repeats a {what}"),
            Some(seen) => *seen = true,
        }
    }
    Ok(())
}
