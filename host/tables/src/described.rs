//! What a file says about its problem: names, dates, and how it was read.

use crate::Calendar;
use warpsearch_base::{Result, Value, refuse};

/// A column that gives each job a value.
#[derive(Clone, Debug)]
pub struct Grouping {
    pub label: String,
    pub values: Vec<String>,
}

/// A problem with its description, or the description alone.
#[derive(Clone, Debug, Default)]
pub struct Described<P = ()> {
    pub name: String,
    pub problem: P,
    /// The user's names for the facilities, variables or jobs. Empty if there are none.
    pub item_names: Vec<String>,
    /// The same for the locations or machines.
    pub place_names: Vec<String>,
    /// The same for the steps of all jobs, one job after another.
    pub step_names: Vec<String>,
    /// The time on a plan's clock before which its work has begun.
    pub now: f64,
    /// Where the places lie, if they were given as coordinates.
    pub coordinates: Vec<[f64; 2]>,
    /// The start, if a schedule is in dates.
    pub calendar: Option<Calendar>,
    /// The seconds in a unit of the times, if the table says.
    pub time_unit: Option<f64>,
    /// The columns of a table of jobs that might hold their families.
    pub groupings: Vec<Grouping>,
    /// How the file was read: the role of its rows and columns.
    pub reading: Vec<String>,
    /// Those roles that the evidence settles, but that a user may not expect.
    pub decisions: Vec<String>,
    /// What the reader had to assume, and how to change it.
    pub assumptions: Vec<String>,
    pub best_known: Option<f64>,
}

impl<P> Described<P> {
    /// With no names and no notes.
    pub fn new(name: impl Into<String>, problem: P) -> Self {
        Described { name: name.into(), ..Described::default() }.map(|()| problem)
    }

    pub fn map<Q>(self, change: impl FnOnce(P) -> Q) -> Described<Q> {
        Described {
            name: self.name,
            problem: change(self.problem),
            item_names: self.item_names,
            place_names: self.place_names,
            step_names: self.step_names,
            now: self.now,
            coordinates: self.coordinates,
            calendar: self.calendar,
            time_unit: self.time_unit,
            groupings: self.groupings,
            reading: self.reading,
            decisions: self.decisions,
            assumptions: self.assumptions,
            best_known: self.best_known,
        }
    }

    pub fn split(self) -> (P, Described) {
        let mut problem = None;
        let description = self.map(|own| problem = Some(own));
        (problem.expect("`map` hands it over"), description)
    }

    /// How it was read, but for the assumptions.
    pub fn facts(&self) -> impl Iterator<Item = &String> {
        self.reading.iter().chain(&self.decisions)
    }

    /// An item's name, or its number from 1.
    pub fn item_name(&self, item: usize) -> String {
        self.item_names.get(item).cloned().unwrap_or_else(|| (item + 1).to_string())
    }

    /// The item with this name, or else with this number from 1.
    pub fn item_number(&self, name: &str) -> Result<usize> {
        number_of(name, &self.item_names)
    }

    /// The place with this name, or else with this number from 1.
    pub fn place_number(&self, name: &str) -> Result<usize> {
        number_of(name, &self.place_names)
    }

    /// A time of a schedule, or its date.
    pub fn moment(&self, time: Value) -> String {
        self.calendar.map_or_else(|| time.to_string(), |calendar| calendar.date(time.as_f64()))
    }

    /// A place's name, or its number from 1.
    pub fn place_name(&self, place: usize) -> String {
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
