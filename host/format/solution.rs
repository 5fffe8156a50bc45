//! Solutions: QAPLIB's `.sln` (size, objective, entries), a bare list, or our own JSON.

use super::text::Text;
use crate::{Instance, Problem, Result, Value};
use std::path::Path;

/// A valid solution, and what was odd about its file.
pub struct Reading {
    pub solution: Vec<i32>,
    pub objective: Value,
    pub notes: Vec<String>,
}

pub fn read(path: &Path, instance: &Instance) -> Result<Reading> {
    let (text, problem) = (Text::load(path)?, &instance.problem);
    let mut notes = Vec::new();
    let (mut solution, stated) = if text.content.trim_start().starts_with('{') {
        from_json(&text)?
    } else {
        from_numbers(&text, problem, &mut notes)?
    };
    let mut objective = problem.evaluate(&solution).map_err(|error| text.error(error))?;
    if let Some(stated) = stated.filter(|&stated| !objective.matches(stated)) {
        let inverted =
            inverse(problem, &solution).and_then(|p| Some((problem.evaluate(&p).ok()?, p)));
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
    Ok(Reading { solution, objective, notes })
}

fn from_json(text: &Text) -> Result<(Vec<i32>, Option<f64>)> {
    #[derive(serde::Deserialize)]
    struct Saved {
        format_version: Option<u32>,
        solution: Vec<i32>,
        objective: Option<f64>,
    }
    let saved: Saved = serde_json::from_str(&text.content).map_err(|error| text.error(error))?;
    if saved.format_version.is_some_and(|version| version > crate::output::FORMAT_VERSION) {
        return Err(text.error("a later release wrote this result; upgrade to read it"));
    }
    Ok((saved.solution, saved.objective))
}

fn from_numbers(
    text: &Text,
    problem: &Problem,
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
    let mut solution = Vec::with_capacity(size);
    for &(row, token) in &tokens[header..] {
        let value = row.number(token)?;
        if f64::from(value as i32) != value {
            return Err(row.error(format!("`{token}` cannot be an entry of a solution")));
        }
        solution.push(value as i32);
    }
    if problem.kind().is_permutation() {
        if solution.contains(&0) {
            notes.push("the file is 0-based".into());
        } else {
            solution.iter_mut().for_each(|entry| *entry = entry.saturating_sub(1));
        }
    }
    Ok((solution, stated))
}

fn inverse(problem: &Problem, permutation: &[i32]) -> Option<Vec<i32>> {
    let mut inverse = vec![0; if problem.kind().is_permutation() { permutation.len() } else { 0 }];
    for (index, &entry) in (0..).zip(permutation) {
        *inverse.get_mut(entry as usize)? = index;
    }
    Some(inverse)
}

/// The entries as people read them: a permutation counts from 1.
pub fn entries(problem: &Problem, solution: &[i32]) -> String {
    let base = i32::from(problem.kind().is_permutation());
    solution.iter().map(|entry| (entry + base).to_string()).collect::<Vec<_>>().join(" ")
}

pub fn write(problem: &Problem, solution: &[i32], objective: Value) -> String {
    format!("{} {objective}\n{}\n", solution.len(), entries(problem, solution))
}
