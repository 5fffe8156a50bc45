//! Solutions: QAPLIB's `.sln` (size, objective, entries), a bare list, one list per line,
//! or our own JSON and CSV. Other solvers' lists of names and values are in `named_values`.

use super::{named_values, plan};
use crate::Instance;
use std::collections::{HashMap, HashSet, VecDeque};
use std::path::Path;
use warpsearch_base::{Kind, Result, Value};
use warpsearch_family::{Entry, Family};
use warpsearch_shop::plant::plan::{has_steps, spaced};
use warpsearch_tables::dialect::Dialect;
use warpsearch_tables::spreadsheet;
use warpsearch_tables::text::{Row, Text};

/// The version of the JSON result.
pub const FORMAT_VERSION: u32 = 1;

/// A valid solution, and what was odd about its file.
pub struct Reading {
    pub solution: Vec<i32>,
    pub objective: Value,
    pub notes: Vec<String>,
    /// The rules that it breaks as it is written, such as a plan's times.
    pub violated: Vec<String>,
}

pub enum Solutions {
    One(Reading),
    /// One to a line.
    Many(Vec<Vec<i32>>),
}

/// A start for the instance. A shop's plan may be of another day, and work that has begun then changes the instance.
pub fn read_start(text: &Text, instance: &mut Instance) -> Result<Reading> {
    if !plan::is_for(text, instance) {
        return read_one(text, instance);
    }
    let is_an_order = instance.problem.kind() == Kind::FlowShop
        && instance.rest.calendar.is_none()
        && !has_steps(text);
    if is_an_order && let Ok(reading) = read_one(text, instance) {
        return Ok(reading);
    }
    plan::resume(&as_table(text), instance)
}

pub fn read_any(path: &Path, instance: &mut Instance) -> Result<Solutions> {
    let text = Text::load(path, None, None)?;
    plan::widen_for(&text, instance)?;
    let problem = instance.problem.family();
    if is_json(&text)
        || is_table(&text)
        || named_values::is_in(&text, instance)
        || plan::is_for(&text, instance)
    {
        return read_one(&text, instance).map(Solutions::One);
    }
    let text = text.as_lines()?;
    let mut rows = text.numeric_rows();
    let first = rows.next().filter(|row| row.tokens().count() == problem.size());
    // Two lines of two numbers are a `.sln` if they start with the size.
    let headed = problem.size() == 2
        && rows.clone().count() == 1
        && first.is_some_and(|row| row.tokens().next() == Some("2"));
    if first.is_none() || rows.peek().is_none() || headed {
        return read_one(&text, instance).map(Solutions::One);
    }
    let solutions = text.numeric_rows().map(|row| {
        let solution =
            entries_of(problem, row.tokens().map(|token| (row, token)), &mut Vec::new())?;
        problem.check(&solution).map(|()| solution).map_err(|error| row.error(error))
    });
    solutions.collect::<Result<_>>().map(Solutions::Many)
}

fn is_json(text: &Text) -> bool {
    text.content.trim_start().starts_with('{')
}

fn is_ours(text: &Text) -> bool {
    ["facility,", "variable,", "job,"].iter().any(|header| text.content.starts_with(header))
}

fn is_table(text: &Text) -> bool {
    is_ours(text)
        || text.rows().next().is_some_and(|row| {
            row.cells()
                .first()
                .is_some_and(|cell| ["facility", "variable", "job"].contains(&&**cell))
        })
}

/// A name may start like a comment, or hold other separators.
fn as_table(text: &Text) -> Text {
    text.without_remarks(if is_ours(text) { Dialect::COMMAS } else { text.dialect })
}

fn read_one(text: &Text, instance: &Instance) -> Result<Reading> {
    if let Some(shop) =
        instance.problem.part().filter(|_| is_table(text) || plan::is_for(text, instance))
    {
        return plan::check(&as_table(text), shop, &instance.names());
    }
    let (problem, mut notes) = (instance.problem.family(), Vec::new());
    let (mut solution, stated) = match () {
        () if is_json(text) => from_json(text)?,
        () if is_table(text) => (from_table(text, instance)?, None),
        () if named_values::is_in(text, instance) => {
            (named_values::read(text, instance, &mut notes)?, None)
        }
        () => from_numbers(&*text.as_lines()?, problem, &mut notes)?,
    };
    let evaluate = |solution: &[i32]| instance.problem.evaluate(solution);
    let mut objective = evaluate(&solution).map_err(|error| text.error(error))?;
    if let Some(stated) = stated.filter(|&stated| !objective.matches(stated)) {
        let inverted = inverse(problem, &solution).and_then(|p| Some((evaluate(&p).ok()?, p)));
        if let Some(inverted) = inverted.filter(|(value, _)| value.matches(stated)) {
            notes.push(format!(
                "the file gives the inverse permutation: as written it would cost {objective}"
            ));
            (objective, solution) = inverted;
        } else {
            notes.push(format!(
                "the file states a wrong cost: it says {stated}, but its solution costs {objective}"
            ));
        }
    }
    Ok(Reading { violated: problem.violated(&solution), solution, objective, notes })
}

fn from_json(text: &Text) -> Result<(Vec<i32>, Option<f64>)> {
    #[derive(serde::Deserialize)]
    struct Saved {
        format_version: Option<u32>,
        solution: Vec<i32>,
        objective: Option<f64>,
    }
    let saved: Saved = serde_json::from_str(&text.content).map_err(|error| text.error(error))?;
    if saved.format_version.is_some_and(|version| version > FORMAT_VERSION) {
        return Err(text.error("a later release wrote this result; upgrade to read it"));
    }
    Ok((saved.solution, saved.objective))
}

fn from_numbers(
    text: &Text,
    problem: &dyn Family,
    notes: &mut Vec<String>,
) -> Result<(Vec<i32>, Option<f64>)> {
    let size = problem.size();
    let tokens: Vec<_> =
        text.numeric_rows().flat_map(|row| row.tokens().map(move |token| (row, token))).collect();
    let header = match tokens.len().checked_sub(size) {
        Some(0) => 0,
        Some(extra @ (1 | 2)) if tokens[0].0.number(tokens[0].1)? == size as f64 => extra,
        _ => {
            let found = tokens.len();
            return Err(text.error_at_end(format!("expected {size} entries, after the size and the cost if any, but there are {found} numbers")));
        }
    };
    // A cost may be too large to be an input, and is only compared.
    let stated = tokens[..header]
        .get(1)
        .map(|(row, token)| token.parse().or_else(|_| row.number(token)))
        .transpose()?;
    Ok((entries_of(problem, tokens[header..].iter().copied(), notes)?, stated))
}

/// The CSV that `--output` writes.
fn from_table(text: &Text, instance: &Instance) -> Result<Vec<i32>> {
    let (problem, mut instance) = (instance.problem.family(), instance.names());
    instance.place_names.iter_mut().for_each(|name| *name = spaced(name));
    let size = problem.size();
    // Jobs may share a name, so each name has a queue of its items.
    let mut items: HashMap<String, VecDeque<usize>> = HashMap::new();
    (0..size).for_each(|item| {
        items.entry(spaced(&instance.item_name(item))).or_default().push_back(item)
    });
    let mut solution = vec![None; size];
    let machines = problem.rows_per_entry().max(1);
    let text = &as_table(text);
    let rows = text
        .lines()
        .filter(|row| {
            !row.is_marked()
                || row.cells().first().is_some_and(|name| items.contains_key(&spaced(name)))
        })
        .collect::<Vec<_>>();
    // A continuous variable's value follows from the others.
    let followers: HashSet<&str> = problem.followers().into_iter().collect();
    for (position, row) in rows.into_iter().skip(1).step_by(machines).enumerate() {
        let cells: Vec<String> = row
            .cells()
            .iter()
            .map(|cell| {
                let (own, original) = (spaced(cell), spaced(&spreadsheet::original(cell)));
                if items.contains_key(&own) && !items.contains_key(&original) {
                    own
                } else {
                    original
                }
            })
            .collect();
        if cells.first().is_some_and(|name| followers.contains(name.as_str())) {
            continue;
        }
        let item = cells
            .first()
            .and_then(|name| items.get_mut(name)?.pop_front())
            .filter(|_| cells.len() > 1);
        let item = item.ok_or_else(|| {
            row.error("expected a name from the instance, not given before, and a value")
        })?;
        match problem.entry() {
            Entry::Place => {
                solution[item] = Some(
                    instance.place_number(&cells[1]).map_err(|error| row.error(error))?.min(1 << 30)
                        as i32,
                )
            }
            Entry::Value => {
                solution[item] =
                    Some(cells[1].parse().map_err(|_| row.error("expected a whole number"))?)
            }
            Entry::Item | Entry::Choice => solution[position] = Some(item as i32),
        }
    }
    solution.into_iter().collect::<Option<_>>().ok_or_else(|| {
        text.error_at_end(format!("the table ends before all {size} entries are given"))
    })
}

/// A permutation counts from 1 unless it has a 0.
fn entries_of<'a>(
    problem: &dyn Family,
    tokens: impl Iterator<Item = (Row<'a>, &'a str)>,
    notes: &mut Vec<String>,
) -> Result<Vec<i32>> {
    let mut solution = Vec::new();
    for (row, token) in tokens {
        let value = row.number(token)?;
        if f64::from(value as i32) != value {
            return Err(row.error(format!("`{token}` cannot be an entry of a solution")));
        }
        solution.push(value as i32);
    }
    if problem.entry().is_index() {
        if solution.contains(&0) {
            notes.push("the file is 0-based".into());
        } else {
            solution.iter_mut().for_each(|entry| *entry = entry.saturating_sub(1));
        }
    }
    Ok(solution)
}

fn inverse(problem: &dyn Family, permutation: &[i32]) -> Option<Vec<i32>> {
    let mut inverse = vec![
        0;
        if matches!(problem.entry(), Entry::Place | Entry::Item) {
            permutation.len()
        } else {
            0
        }
    ];
    for (index, &entry) in (0..).zip(permutation) {
        *inverse.get_mut(entry as usize)? = index;
    }
    Some(inverse)
}

/// The entries as people read them: a permutation counts from 1.
pub fn entries(problem: &dyn Family, solution: &[i32]) -> String {
    let base = i32::from(problem.entry().is_index());
    let mut text = String::with_capacity(2 * solution.len());
    for entry in solution {
        match entry + base {
            digit @ 0..=9 => text.push(char::from(b'0' + digit as u8)),
            other => text += &other.to_string(),
        }
        text.push(' ');
    }
    text.pop();
    text
}

pub fn write(problem: &dyn Family, solution: &[i32], objective: Value) -> String {
    format!("{} {objective}\n{}\n", solution.len(), entries(problem, solution))
}
