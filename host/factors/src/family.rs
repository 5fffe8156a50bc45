//! A sum of factors as a built-in problem.

use crate::{FactorGraph, exact, methods};
use maud::Markup;
use std::collections::HashMap;
use warpsearch_base::merit::Judge;
use warpsearch_base::number::Scale;
use warpsearch_base::{Algorithm, Kind, Options, Result, Sense, StopReason, Value, refuse};
use warpsearch_family::defaults::{Searches, SmallRun, ten_seconds_at};
use warpsearch_family::exact::enumerate::Extent;
use warpsearch_family::exact::tree::{Ranked, Request};
use warpsearch_family::runners_up::{Neighbourhood, Values};
use warpsearch_family::text::{SHOWN_ROWS, aligned};
use warpsearch_family::{Entry, Family, Pricer, SolutionTable, check_length, values_table};
use warpsearch_runtime::backend::Machine;
use warpsearch_runtime::engine::{FIXED_WIDTH, Flow, Run};
use warpsearch_tables::Described;

/// With the colours numbered in the order in which they first appear.
pub fn renumbered(colours: &[i32]) -> Vec<i32> {
    let mut numbers = HashMap::new();
    let number = |colour| {
        let next = numbers.len() as i32;
        *numbers.entry(colour).or_insert(next)
    };
    colours.iter().map(number).collect()
}

impl Judge for FactorGraph {
    fn sense(&self) -> Sense {
        self.sense
    }

    fn any_solution(&self) -> Vec<i32> {
        let value = |at| if self.kind == Kind::Colouring { at } else { self.value_of(0) };
        (0..self.size() as i32).map(value).collect()
    }

    fn check(&self, solution: &[i32]) -> Result<()> {
        check_length(solution, self.size())?;
        for (at, (&value, &size)) in (1..).zip(solution.iter().zip(&*self.domains)) {
            match self.low {
                Some(low) if value != low && value != 1 => {
                    refuse!("entry {at} is {value}, but must be {low} or 1")
                }
                None if value as u32 >= size => {
                    refuse!("entry {at} is {value}, but must be from 0 to {}", size - 1)
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// What is forbidden adds nothing.
    fn objective(&self, solution: &[i32]) -> Value {
        if self.kind == Kind::Colouring {
            return Value::Integer(
                renumbered(solution).into_iter().max().map_or(0, |it| it + 1).into(),
            );
        }
        self.scale
            .sum(0.0, self.paid(solution).filter(|cost| cost.is_finite()).map(|cost| (cost, 1)))
    }

    fn violated(&self, solution: &[i32]) -> Vec<String> {
        let broken = self.factors.iter().zip(self.paid(solution)).filter(|it| it.1.is_infinite());
        let named = broken.map(|(factor, _)| {
            let numbers: Vec<_> = factor.variables.iter().map(|it| (it + 1).to_string()).collect();
            format!("the values that are allowed for variables {}", numbers.join(", "))
        });
        let is_dear = self.ceiling.is_finite() && self.objective(solution).as_f64() >= self.ceiling;
        named.chain(is_dear.then(|| format!("a cost below {}", self.ceiling))).collect()
    }
}

impl Family for FactorGraph {
    fn kind(&self) -> Kind {
        self.kind
    }

    fn size(&self) -> usize {
        self.domains.len()
    }

    fn places(&self) -> usize {
        0
    }

    fn entry(&self) -> Entry {
        Entry::Value
    }

    fn set_sense(&mut self, sense: Sense) -> Result<()> {
        self.clone().with_sense(sense).map(|own| *self = own)
    }

    fn rounding(&self) -> Scale {
        self.scale
    }

    fn deserved_seconds(&self) -> f64 {
        ten_seconds_at(100.0, 3, self.size()).max(ten_seconds_at(4000.0, 1, self.factors.len()))
    }

    fn small_run(&self, _: Algorithm) -> SmallRun {
        let step_nanoseconds = methods::sweep_nanoseconds(self.size(), self.factors.len());
        SmallRun { step_nanoseconds, searches: Searches::Own(FIXED_WIDTH) }
    }

    fn search(&self, run: &mut Run<'_>, options: &Options) -> Flow<StopReason> {
        match self.as_qubo() {
            Some(qubo) => qubo.search(run, options),
            None if self.kind == Kind::Colouring => methods::fewest_colours(run, self),
            None => methods::search(run, self),
        }
    }

    fn extent(&self) -> Option<Extent> {
        self.as_qubo().map_or_else(|| exact::extent(self), |qubo| qubo.extent())
    }

    fn enumerate(&self, request: Request<'_>) -> Ranked {
        match self.as_qubo() {
            Some(qubo) => qubo.enumerate(request),
            None => exact::search(self, request),
        }
    }

    fn is_proof(&self, _: &[Vec<i32>]) -> bool {
        true
    }

    fn neighbourhood(&self, _: usize) -> Neighbourhood {
        let values = |&size: &u32| match self.low {
            Some(low) => Values { lowest: low, highest: 1, step: (1 - low) as usize },
            None => Values::between(0, i64::from(size) - 1),
        };
        Neighbourhood::new(self.domains.iter().map(values).collect(), 4 * self.factors.len())
    }

    fn usual_form(&self, solution: &[i32]) -> Vec<i32> {
        if self.kind == Kind::Colouring { renumbered(solution) } else { solution.to_vec() }
    }

    fn pricer(&self, _: &Machine, _: &Options) -> Result<Option<Box<dyn Pricer>>> {
        Ok(None)
    }

    fn describe(&self, sense: &str) -> String {
        let (size, count) = (self.size(), self.factors.len());
        let degree = self.factors.iter().map(|factor| factor.variables.len()).max().unwrap_or(0);
        let values = self.domains.iter().max().unwrap_or(&0);
        match self.low {
            Some(0) => format!("{size} binaries, {count} terms, degree {degree}, {sense}"),
            Some(_) => format!("{size} spins, {count} terms, degree {degree}, {sense}"),
            None if self.kind == Kind::Colouring => {
                format!("{size} vertices, {count} edges, {sense} colours")
            }
            None => format!("{size} variables of up to {values} values, {count} factors, {sense}"),
        }
    }

    fn measure(&self) -> String {
        if self.kind == Kind::Colouring { "number of colours" } else { "objective" }.into()
    }

    fn first_rows(&self, names: &Described) -> String {
        let row = |factor: &crate::Factor| {
            let variables: Vec<_> =
                factor.variables.iter().map(|&it| names.item_name(it as usize)).collect();
            vec![variables.join(" "), factor.cost(&self.domains, |_| 0).to_string()]
        };
        let title = format!(
            "The first of {} terms, with each variable at {}",
            self.factors.len(),
            self.value_of(0)
        );
        aligned(&title, &Vec::from_iter(self.factors.iter().take(SHOWN_ROWS).map(row)))
    }

    fn table(&self, names: &Described, solution: &[i32]) -> SolutionTable {
        values_table(names, solution)
    }

    fn picture(&self, _: &Described, _: &[i32], _: usize) -> Markup {
        Markup::default()
    }

    fn write(&self) -> Option<String> {
        None
    }
}
