//! What the Python package and the C interface need beyond the public API. Not part of that API.

pub use crate::input::Input;
pub use crate::output::json;
pub use crate::solve::solve_members;
pub use warpsearch_family::many::Member;
pub use warpsearch_quadratic::{Entries, QuboMatrix};
pub use warpsearch_runtime::backend::wait_for_driver;
pub use warpsearch_tables::frame::{Column, Frame};

use crate::format::solution;
use crate::output::{self, Destination};
use crate::{Instance, JobShop, Problem, input};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use warpsearch_base::{Algorithm, Outcome, Result, Term, limits};
use warpsearch_shop::{plant, table};
use warpsearch_tables::text::Text;

/// As the command reads its input.
pub fn load(source: Option<&Path>, input: &Input) -> Result<Instance> {
    input::load(source, input, Algorithm::Auto)
}

/// As `--init` reads a file: the start, and what was odd about it. Work that has begun changes the instance.
pub fn read_start(
    path: &Path,
    frame: Option<&Arc<Frame>>,
    instance: &mut Instance,
) -> Result<(Vec<i32>, Vec<String>)> {
    let text = frame.map_or_else(|| Text::load(path, None, None), Text::of_frame)?;
    solution::read_start(&text, instance).map(|reading| (reading.solution, reading.notes))
}

/// Writes what `--report` does to a page, and else what `--output` does. No input is overwritten.
pub fn save(path: &Path, inputs: &[PathBuf], instance: &Instance, outcome: &Outcome) -> Result<()> {
    let to = Destination::new(path, &inputs.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
    if ["html", "htm"].contains(&to.extension().as_str()) {
        return to.write(instance.report(outcome));
    }
    output::check_room(&to, instance)?;
    to.write(output::render(&to, instance, outcome)?)
}

/// The same instance under other names, and with other notes.
pub fn renamed(
    instance: &Instance,
    items: Vec<String>,
    places: Vec<String>,
    notes: Vec<String>,
) -> Instance {
    let mut instance = Instance { item_names: items, place_names: places, ..instance.clone() };
    instance.assumptions.extend(notes);
    instance
}

/// Those of a QUBO, Max-Cut or Ising problem.
pub fn terms(problem: &Problem) -> &[Term] {
    problem.part().map_or(&[], warpsearch_quadratic::terms)
}

/// The number of a QAP's locations, or of a flow shop's machines.
pub fn places(problem: &Problem) -> usize {
    problem.family().places()
}

/// The number of its facilities, variables or jobs.
pub fn items(problem: &Problem) -> usize {
    problem.part().map_or(problem.size(), JobShop::jobs)
}

/// The job, the step's name and the machine of each entry of a job shop's solution.
pub fn steps(instance: &Instance, solution: &[i32]) -> Result<Vec<(usize, String, usize)>> {
    let Some(shop) = instance.problem.part::<JobShop>() else { return Ok(Vec::new()) };
    let named = |it: crate::Placement| {
        (it.job, plant::step_name(&instance.rest, shop, it.job, it.step), it.machine)
    };
    Ok(shop.schedule(solution)?.into_iter().map(named).collect())
}

/// The columns of a shop's schedule after its names, by their headings.
pub fn schedule(problem: &Problem, order: &[i32]) -> Result<Vec<(&'static str, Vec<f64>)>> {
    if let Some(shop) = problem.part::<JobShop>() {
        let plan = shop.schedule(order)?;
        let columns = plant::columns(shop).into_iter();
        return Ok(columns
            .map(|(heading, amount)| (heading, plan.iter().map(|it| amount(it).as_f64()).collect()))
            .collect());
    }
    let Some(shop) = problem.part::<crate::FlowShop>() else { return Ok(Vec::new()) };
    let operations = shop.schedule(order)?;
    let column = |(heading, amount): table::Column| {
        (heading, operations.iter().map(|it| amount(it).as_f64()).collect())
    };
    Ok(table::schedule_columns(shop).map(column).collect())
}

/// When a schedule in dates begins, and the seconds in its unit.
pub fn calendar(instance: &Instance) -> Option<(String, f64)> {
    instance.rest.calendar.map(|calendar| (calendar.date(0.0), calendar.unit))
}

/// The notes of a batch's instances, each once. One that only some have names the first of them.
pub fn distinct_notes<'a>(each: impl ExactSizeIterator<Item = &'a [String]>) -> Vec<String> {
    let (count, mut seen) = (each.len(), BTreeMap::new());
    for (index, notes) in each.enumerate() {
        notes.iter().for_each(|note| seen.entry(note).or_insert((index, 0)).1 += 1);
    }
    let worded = |(note, (first, times)): (&String, (usize, usize))| match times {
        _ if times >= count => note.clone(),
        1 => format!("instance {first}: {note}"),
        _ => format!("instance {first} and {} more: {note}", times - 1),
    };
    seen.into_iter().map(worded).collect()
}

/// Before anything is made for so many.
pub fn check_variables(count: usize) -> Result<()> {
    limits::check_size(count, limits::VARIABLES, "variables")
}
