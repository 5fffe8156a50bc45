//! `check`: shows how a file is read, and solves nothing.

use super::{arguments, print};
use crate::input;
use crate::output::{self};
use warpsearch_base::{Algorithm, Result};

pub fn check(arguments: &arguments::Check) -> Result<()> {
    let instance = input::read(arguments.instance.as_deref(), &arguments.input, Algorithm::Auto)?;
    let notes = instance.assumptions.iter().map(|note| format!("note: {note}"));
    let facts = std::iter::once(output::describe(&instance))
        .chain(instance.rest.facts().cloned())
        .chain(notes);
    let facts: String = facts.map(|fact| output::printable(&fact) + "\n").collect();
    print(&format!("{facts}\n{}", instance.problem.family().first_rows(&instance.names())))
}
