//! Permutations of `0..size`.

use crate::{Result, refuse};

/// Where each number stands in the permutation.
pub fn inverse(permutation: &[i32]) -> Vec<i32> {
    let mut inverse = vec![0; permutation.len()];
    (0..).zip(permutation).for_each(|(from, &to)| inverse[to as usize] = from);
    inverse
}

/// Refuses entries outside `0..range`, and repeats.
pub fn check_distinct(entries: &[i32], range: usize, what: &str) -> Result<()> {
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
