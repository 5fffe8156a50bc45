//! All that is asked of a built-in problem.

use crate::Pricer;
use crate::defaults::SmallRun;
use crate::exact::enumerate::Extent;
use crate::exact::tree::{Ranked, Request};
use crate::many::{Brief, Flat};
use crate::runners_up::Neighbourhood;
use maud::Markup;
use warpsearch_base::merit::Judge;
use warpsearch_base::number::Scale;
use warpsearch_base::{Algorithm, Kind, Options, Outcome, Result, Sense, StopReason, refuse};
use warpsearch_runtime::backend::Machine;
use warpsearch_runtime::engine::{Flow, Run};
use warpsearch_tables::Described;

/// What each entry of a solution is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Entry {
    /// The value of that item.
    Value,
    /// The place of that item, which no other has.
    Place,
    /// The item that comes at that position.
    Item,
    /// One of the ways to do an item, which comes at that position.
    Choice,
}

impl Entry {
    /// People count these from 1.
    pub fn is_index(self) -> bool {
        self != Self::Value
    }

    /// The first columns of a solution's table, which hold names.
    pub fn name_columns(self) -> usize {
        match self {
            Self::Value => 1,
            Self::Place | Self::Item => 2,
            Self::Choice => 3,
        }
    }
}

/// The header and the rows.
pub type SolutionTable = (Vec<&'static str>, Vec<Vec<String>>);

/// Only what a problem may simply lack, or what follows from the rest, has a default.
pub trait Family: Judge + Send + std::any::Any {
    // The problem.

    fn kind(&self) -> Kind;
    /// The length of a solution.
    fn size(&self) -> usize;
    /// The number of its locations or machines.
    fn places(&self) -> usize;
    fn entry(&self) -> Entry;
    fn set_sense(&mut self, sense: Sense) -> Result<()>;
    /// The coarsest scale by which its searches turn numbers into integers.
    fn rounding(&self) -> Scale;

    // Solving.

    /// The time after which `auto` rarely gains, before it is cut to the default's limits.
    fn deserved_seconds(&self) -> f64;
    fn small_run(&self, algorithm: Algorithm) -> SmallRun;
    /// Refuses what it cannot do, and keeps a GPU from what would gain nothing.
    fn adapt(&self, _options: &mut Options) -> Result<()> {
        Ok(())
    }
    /// Presolves, and runs the heuristics.
    fn search(&self, run: &mut Run<'_>, options: &Options) -> Flow<StopReason>;
    /// Its form for the flat driver, if that has one for its size and for the method.
    fn flat(&self, _brief: Brief<'_>) -> Result<Option<Flat<'_>>> {
        Ok(None)
    }
    /// Improves the search's result.
    fn polish(&self, _options: &Options, _outcome: &mut Outcome) -> Result<()> {
        Ok(())
    }
    /// What the user should know about the final result.
    fn note(&self, _outcome: &Outcome) -> Option<String> {
        None
    }
    /// `None` if it is too large for the exact search.
    fn extent(&self) -> Option<Extent>;
    fn enumerate(&self, request: Request<'_>) -> Ranked;
    /// Whether the result of a whole enumeration also settles the problem as it was given.
    fn is_proof(&self, ranked: &[Vec<i32>]) -> bool;
    /// For the `keep` best solutions.
    fn neighbourhood(&self, keep: usize) -> Neighbourhood;
    /// The one form of all solutions that mean the same.
    fn usual_form(&self, solution: &[i32]) -> Vec<i32> {
        solution.to_vec()
    }
    /// A kernel that evaluates many solutions, if it has one that does not round.
    fn pricer(&self, machine: &Machine, options: &Options) -> Result<Option<Box<dyn Pricer>>>;

    // Showing.

    /// Its size and its goal in a few words. `sense` is `minimize` or `maximize`.
    fn describe(&self, sense: &str) -> String;
    /// What its objective is called.
    fn measure(&self) -> String;
    /// Fields of its own in a JSON result.
    fn fields(&self) -> Vec<(&'static str, String)> {
        Vec::new()
    }
    /// The first of its numbers, by which a user can tell that a file was read rightly.
    fn first_rows(&self, names: &Described) -> String;
    fn table(&self, names: &Described, solution: &[i32]) -> SolutionTable;
    /// The rows of that table for each entry of the solution. A job has one on each machine.
    fn rows_per_entry(&self) -> usize {
        if self.entry() == Entry::Item { self.places() } else { 1 }
    }
    /// The names of the table's further rows, which follow from the solution.
    fn followers(&self) -> Vec<&str> {
        Vec::new()
    }
    /// It is empty if the table, which has so many `rows`, says the same.
    fn picture(&self, names: &Described, solution: &[i32], rows: usize) -> Markup;
    /// What a report shows below the table.
    fn details(&self, _outcome: &Outcome) -> Markup {
        Markup::default()
    }
    /// In its usual format, if built-in instances are of its kind.
    fn write(&self) -> Option<String>;
}

/// For a solution of [`Entry::Value`].
pub fn values_table(names: &Described, solution: &[i32]) -> SolutionTable {
    let row = |(item, value): (usize, &i32)| vec![names.item_name(item), value.to_string()];
    (vec!["variable", "value"], solution.iter().enumerate().map(row).collect())
}

pub fn check_length(solution: &[i32], size: usize) -> Result<()> {
    if solution.len() != size {
        refuse!("the solution has {} entries, but the problem's size is {size}", solution.len());
    }
    Ok(())
}
