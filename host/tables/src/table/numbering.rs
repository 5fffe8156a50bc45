//! Numbers that only count the rows or the columns.

/// True for 0, 1, 2… and for 1, 2, 3…
pub fn counts_up(values: impl Iterator<Item = f64> + Clone) -> bool {
    [0, 1]
        .into_iter()
        .any(|first| values.clone().zip(first..).all(|(value, count)| value == f64::from(count)))
}
