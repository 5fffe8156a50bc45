//! Numbers that only count the rows or the columns.

/// True for 0, 1, 2… and for 1, 2, 3…
pub fn counts_up(values: impl Iterator<Item = f64> + Clone) -> bool {
    [0, 1]
        .into_iter()
        .any(|first| values.clone().zip(first..).all(|(value, count)| value == f64::from(count)))
}

pub fn is_running_number(values: &[f64]) -> bool {
    values.len() > 1
        && values[0].fract() == 0.0
        && values.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}
