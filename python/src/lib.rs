//! The native part of the Python package: arrays and JSON in, JSON out.

use numpy::{PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::ops::ControlFlow;
use warpsearch::{
    Algorithm, Backend, ErrorKind, FlowShop, Memory, Options, Parallel, Qap, Qubo, Sense, Simd,
    Tuning,
};

fn exception(error: warpsearch::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Input => PyValueError::new_err(error.to_string()),
        _ => PyRuntimeError::new_err(error.to_string()),
    }
}

#[derive(serde::Deserialize)]
struct Settings {
    alg: Option<Algorithm>,
    time_limit: Option<f64>,
    iterations: Option<u64>,
    target: Option<f64>,
    starts: Option<u64>,
    seed: Option<u64>,
    backend: Option<Backend>,
    threads: Option<usize>,
    simd: Option<Simd>,
    device: Option<usize>,
    parallel: Option<Parallel>,
    memory: Option<Memory>,
    temperatures: Option<(f64, f64)>,
    keep_samples: Option<bool>,
    #[serde(flatten)]
    tuning: Tuning,
}

fn options(settings: &str, initial: Vec<Vec<i32>>) -> PyResult<Options> {
    let given: Settings = serde_json::from_str(settings).map_err(|error| {
        PyValueError::new_err(format!(
            "bad option: {}",
            error.to_string().split(" at line ").next().unwrap_or_default()
        ))
    })?;
    let mut options = Options::default();
    macro_rules! take {
        ($($optional:ident)*; $($defaulted:ident)*) => {
            $(options.$optional = given.$optional;)*
            $(options.$defaulted = given.$defaulted.unwrap_or(options.$defaulted);)*
        };
    }
    take!(time_limit iterations target starts seed threads temperatures tuning; backend simd device parallel memory keep_samples);
    (options.algorithm, options.initial) = (given.alg.unwrap_or(options.algorithm), initial);
    Ok(options)
}

fn sense(maximize: bool) -> Sense {
    if maximize { Sense::Maximize } else { Sense::Minimize }
}

/// A problem, checked and ready to solve.
#[pyclass(frozen)]
struct Problem(warpsearch::Problem);

impl Problem {
    fn build<P: Into<warpsearch::Problem> + Send>(
        py: Python<'_>,
        build: impl FnOnce() -> warpsearch::Result<P> + Send,
    ) -> PyResult<Self> {
        Ok(Self(py.detach(build).map_err(exception)?.into()))
    }
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn qap(
        py: Python<'_>,
        flow: PyReadonlyArray1<'_, f64>,
        distance: PyReadonlyArray1<'_, f64>,
        maximize: bool,
        fixed: Vec<(usize, usize)>,
    ) -> PyResult<Self> {
        let (flow, distance) = (flow.to_vec()?, distance.to_vec()?);
        Self::build(py, || {
            let mut qap = Qap::new(flow, distance)?.with_sense(sense(maximize));
            fixed
                .into_iter()
                .try_for_each(|(facility, location)| qap.fix(facility, location))
                .map(|()| qap)
        })
    }

    /// `kind` is `qubo`, `ising` or `maxcut`.
    #[staticmethod]
    fn quadratic(
        py: Python<'_>,
        kind: &str,
        size: usize,
        terms: (PyReadonlyArray1<'_, u32>, PyReadonlyArray1<'_, u32>, PyReadonlyArray1<'_, f64>),
        offset: f64,
        maximize: bool,
    ) -> PyResult<Self> {
        let ends = terms.0.as_slice()?.iter().zip(terms.1.as_slice()?);
        let terms = ends.zip(terms.2.as_slice()?).map(|((&i, &j), &value)| (i, j, value)).collect();
        Self::build(py, || {
            let qubo = match kind {
                "ising" => Qubo::ising(size, terms, offset),
                "maxcut" => Qubo::max_cut(size, terms),
                _ => Qubo::new(size, terms, offset),
            };
            Ok(qubo?.with_sense(sense(maximize)))
        })
    }

    #[staticmethod]
    fn flowshop(
        py: Python<'_>,
        machines: usize,
        times: PyReadonlyArray1<'_, f64>,
        objective: &str,
    ) -> PyResult<Self> {
        let times = times.to_vec()?;
        Self::build(py, || Ok(FlowShop::new(machines, times)?.with_objective(objective.parse()?)))
    }

    /// The outcome as JSON, and the samples. Other threads run meanwhile, and signals are answered.
    fn solve(
        &self,
        py: Python<'_>,
        settings: &str,
        initial: Vec<Vec<i32>>,
    ) -> PyResult<(String, Vec<Vec<i32>>)> {
        let (options, mut signalled, mut next_look) = (options(settings, initial)?, Ok(()), 0.05);
        let outcome = py.detach(|| {
            warpsearch::solve_with(&self.0, &options, |progress| {
                if progress.seconds >= next_look {
                    (next_look, signalled) =
                        (progress.seconds + 0.05, Python::attach(|py| py.check_signals()));
                }
                if signalled.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })
        });
        signalled?;
        let outcome = outcome.map_err(exception)?;
        Ok((serde_json::to_string(&outcome).expect("an outcome is plain data"), outcome.samples))
    }
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Problem>()
}
