//! From NumPy's arrays to the library's lists.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use warpsearch::Term;

pub type Floats<'py> = PyReadonlyArray1<'py, f64>;
/// Rows, columns and values.
pub type Terms<'py> = (PyReadonlyArray1<'py, u32>, PyReadonlyArray1<'py, u32>, Floats<'py>);
/// Names, lower bounds and upper bounds.
pub type Bounded<'py> = (Vec<String>, Floats<'py>, Floats<'py>);

pub fn listed(terms: &Terms<'_>) -> PyResult<Vec<Term>> {
    let ends = terms.0.as_slice()?.iter().zip(terms.1.as_slice()?);
    Ok(ends.zip(terms.2.as_slice()?).map(|((&i, &j), &value)| (i, j, value)).collect())
}

pub fn bounded<T>(
    (names, lower, upper): Bounded<'_>,
    make: impl Fn(String, f64, f64) -> T,
) -> PyResult<Vec<T>> {
    let bounds = lower.as_slice()?.iter().zip(upper.as_slice()?);
    Ok(names
        .into_iter()
        .zip(bounds)
        .map(|(name, (&lower, &upper))| make(name, lower, upper))
        .collect())
}

pub fn optional(array: Option<Floats<'_>>) -> PyResult<Option<Vec<f64>>> {
    Ok(array.map(|array| array.as_slice().map(<[f64]>::to_vec)).transpose()?)
}
