//! The solution files of MIP solvers: a line for each variable, with its name and then its value.

use crate::Instance;
use std::collections::{HashMap, HashSet};
use warpsearch_base::Result;
use warpsearch_family::Entry;
use warpsearch_tables::text::{Text, quoted};

/// Those solvers take a value this near to a whole number for that number.
const WHOLE_WITHIN: f64 = 1e-5;

/// CBC puts a variable's number before its name.
fn pair(line: &str) -> Option<(&str, f64)> {
    let words: Vec<&str> = line.split_whitespace().take(4).collect();
    let is_number = |word: &str| word.parse::<f64>().is_ok();
    match words[..] {
        [number, name, value, ..] if is_number(number) && !is_number(name) => {
            Some((name, value.parse().ok()?))
        }
        [name, value, ..] if !is_number(name) => Some((name, value.parse().ok()?)),
        _ => None,
    }
}

pub fn is_in(text: &Text, instance: &Instance) -> bool {
    let names: HashSet<&str> = instance.item_names.iter().map(String::as_str).collect();
    instance.problem.family().entry() == Entry::Value
        && text.raw_lines().filter_map(|(_, line)| pair(line)).any(|(name, _)| names.contains(name))
}

/// What stands above the first variable is a header. HiGHS lists the rows below the variables.
pub fn read(text: &Text, instance: &Instance, notes: &mut Vec<String>) -> Result<Vec<i32>> {
    let items: HashMap<&str, usize> =
        instance.item_names.iter().map(String::as_str).zip(0..).collect();
    let followers: HashSet<&str> = instance.problem.family().followers().into_iter().collect();
    let (mut solution, mut has_begun) = (vec![None; instance.item_names.len()], false);
    for (number, line) in text.raw_lines().take_while(|(_, line)| !line.starts_with("# Rows")) {
        let error = |cause: String| text.error(format!("line {number}: {cause}"));
        match pair(line).map(|(name, value)| (name, value, items.get(name))) {
            Some((name, value, Some(&item))) => {
                let whole = value.round() as i32;
                if value.is_nan() || (value - f64::from(whole)).abs() > WHOLE_WITHIN {
                    return Err(error(format!("{} must be a whole number", quoted(name))));
                }
                if solution[item].replace(whole).is_some() {
                    return Err(error(format!("{} is given twice", quoted(name))));
                }
                has_begun = true;
            }
            Some((name, ..)) if followers.contains(name) => has_begun = true,
            _ if !has_begun || line.trim().is_empty() || line.starts_with('#') => {}
            _ => return Err(error("expected a variable of the instance, and its value".into())),
        }
    }
    let missing = solution.iter().filter(|value| value.is_none()).count();
    notes.extend(
        (missing > 0)
            .then(|| format!("the variables that the file leaves out are 0: {missing} of them")),
    );
    Ok(solution.into_iter().map(Option::unwrap_or_default).collect())
}
