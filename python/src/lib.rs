//! The native part of the Python package: arrays and JSON in, JSON out.

mod settings;

use numpy::{IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::ops::ControlFlow;
use std::path::PathBuf;
use warpsearch::{
    Constrained, Constraint, ErrorKind, FlowShop, Instance, Outcome, Qap, Qubo, Sense, Term,
    Variable,
};

type Floats<'py> = PyReadonlyArray1<'py, f64>;
/// Rows, columns and values.
type Terms<'py> = (PyReadonlyArray1<'py, u32>, PyReadonlyArray1<'py, u32>, Floats<'py>);
/// Names, lower bounds and upper bounds.
type Bounded<'py> = (Vec<String>, Floats<'py>, Floats<'py>);
/// The outcome as JSON, the samples one after another, and the default schedule's temperatures.
type Solved<'py> = (String, Bound<'py, PyArray1<i32>>, Option<(f64, f64)>);

/// Seconds between two looks at signals, and two calls of a callback.
const PATIENCE: f64 = 0.05;

fn exception(error: warpsearch::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Input => PyValueError::new_err(error.to_string()),
        _ => PyRuntimeError::new_err(error.to_string()),
    }
}

/// Does work without the interpreter's lock. A panic becomes a `RuntimeError`.
fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> warpsearch::Result<T> + Send,
) -> PyResult<T> {
    py.detach(|| warpsearch::panics::caught(work).flatten()).map_err(exception)
}

fn listed(terms: &Terms<'_>) -> PyResult<Vec<Term>> {
    let ends = terms.0.as_slice()?.iter().zip(terms.1.as_slice()?);
    Ok(ends.zip(terms.2.as_slice()?).map(|((&i, &j), &value)| (i, j, value)).collect())
}

fn bounded<T>(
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

fn sense(maximize: bool) -> Sense {
    if maximize { Sense::Maximize } else { Sense::Minimize }
}

/// A problem, checked and ready to solve.
#[pyclass(frozen)]
struct Problem(Instance);

impl Problem {
    fn build<P: Into<warpsearch::Problem> + Send>(
        py: Python<'_>,
        build: impl FnOnce() -> warpsearch::Result<P> + Send,
    ) -> PyResult<Self> {
        Ok(Self(Instance::new("model", detached(py, build)?)))
    }
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn qap(
        py: Python<'_>,
        flow: Floats<'_>,
        distance: Floats<'_>,
        maximize: bool,
        fixed: Vec<(usize, usize)>,
        linear: Option<Floats<'_>>,
    ) -> PyResult<Self> {
        let (flow, distance, linear) =
            (flow.to_vec()?, distance.to_vec()?, linear.map(|linear| linear.to_vec()).transpose()?);
        Self::build(py, || {
            let mut qap = linear
                .into_iter()
                .try_fold(Qap::new(flow, distance)?, Qap::with_linear)?
                .with_sense(sense(maximize));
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
        terms: Terms<'_>,
        offset: f64,
        maximize: bool,
    ) -> PyResult<Self> {
        let terms = listed(&terms)?;
        Self::build(py, || {
            let qubo = match kind {
                "ising" => Qubo::ising(size, terms, offset),
                "maxcut" => Qubo::max_cut(size, terms),
                _ => Qubo::new(size, terms, offset),
            };
            Ok(qubo?.with_sense(sense(maximize)))
        })
    }

    /// The objective is its linear part, its quadratic terms and its constant. `products` are the
    /// constraints' quadratic terms, after the number of each one's constraint.
    #[staticmethod]
    fn constrained(
        py: Python<'_>,
        variables: (Bounded<'_>, Vec<bool>),
        objective: (Floats<'_>, Terms<'_>, f64),
        rows: Bounded<'_>,
        entries: Terms<'_>,
        products: (Vec<usize>, Terms<'_>),
        maximize: bool,
    ) -> PyResult<Self> {
        let (mut variables, are_continuous) =
            (bounded(variables.0, Variable::integer)?, variables.1);
        variables.iter_mut().zip(are_continuous).for_each(|(one, is_so)| one.is_continuous = is_so);
        let mut rows =
            bounded(rows, |name, lower, upper| Constraint::new(name, Vec::new(), lower, upper))?;
        let outside = || PyValueError::new_err("an entry is outside the constraints");
        for (row, product) in products.0.into_iter().zip(listed(&products.1)?) {
            rows.get_mut(row).ok_or_else(outside)?.quadratic.push(product);
        }
        for (row, variable, factor) in listed(&entries)? {
            rows.get_mut(row as usize).ok_or_else(outside)?.terms.push((variable, factor));
        }
        let (linear, quadratic, offset) =
            (objective.0.to_vec()?, listed(&objective.1)?, objective.2);
        Self::build(py, || {
            Ok(Constrained::new(variables, linear, quadratic, offset, rows)?
                .with_sense(sense(maximize)))
        })
    }

    /// `extras` are the due dates, the weights, the release dates, the set-up times and the initial ones.
    #[staticmethod]
    fn flowshop(
        py: Python<'_>,
        machines: usize,
        times: Floats<'_>,
        objective: &str,
        extras: [Option<Floats<'_>>; 5],
        blocking: bool,
        no_wait: bool,
    ) -> PyResult<Self> {
        let times = times.to_vec()?;
        let extras = extras
            .iter()
            .map(|list| list.as_ref().map(|list| list.to_vec()).transpose())
            .collect::<Result<Vec<_>, _>>()?;
        Self::build(py, || {
            let setters = [
                FlowShop::with_due_dates,
                FlowShop::with_weights,
                FlowShop::with_release_dates,
                FlowShop::with_setups,
                FlowShop::with_initial_setups,
            ];
            let mut given =
                extras.into_iter().zip(setters).filter_map(|(list, set)| Some((list?, set)));
            let shop = given
                .try_fold(FlowShop::new(machines, times)?, |shop, (list, set)| set(shop, list))?;
            let shop = if no_wait {
                shop.with_no_wait()
            } else if blocking {
                shop.with_blocking()
            } else {
                shop
            };
            Ok(shop.with_objective(objective.parse()?))
        })
    }

    /// With `distance`, the path is that of the flows.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        path: PathBuf,
        distance: Option<PathBuf>,
        settings: &str,
    ) -> PyResult<Self> {
        let options = settings::for_reading(settings)?;
        let read = || {
            distance.map_or_else(
                || warpsearch::read(&path, &options),
                |distance| warpsearch::read_qap(&path, distance, &options),
            )
        };
        detached(py, read).map(Self)
    }

    /// The value of every variable of a constrained model, the continuous ones too.
    fn values(&self, solution: Vec<i32>) -> PyResult<Vec<f64>> {
        match &self.0.problem {
            warpsearch::Problem::Constrained(model) => {
                model.values_in(&solution).map_err(exception)
            }
            _ => Ok(solution.into_iter().map(f64::from).collect()),
        }
    }

    /// What is known about it, as JSON.
    fn describe(&self) -> String {
        let Instance { name, problem, item_names, place_names, assumptions, .. } = &self.0;
        let (kind, size, sense) = (problem.kind(), problem.size(), problem.sense());
        serde_json::json!({ "name": name, "problem": kind, "size": size, "sense": sense, "item_names": item_names, "place_names": place_names, "notes": assumptions }).to_string()
    }

    /// The page for one of its own outcomes.
    fn report(
        &self,
        outcome: &str,
        item_names: Vec<String>,
        place_names: Vec<String>,
    ) -> PyResult<String> {
        let outcome: Outcome = serde_json::from_str(outcome)
            .map_err(|error| PyValueError::new_err(error.to_string()))?;
        let mut instance = self.0.clone();
        (instance.item_names, instance.place_names) = (item_names, place_names);
        warpsearch::panics::caught(|| instance.report(&outcome)).map_err(exception)
    }

    /// Other threads run meanwhile, and signals are answered. A callback that returns true ends the run.
    fn solve<'py>(
        &self,
        py: Python<'py>,
        settings: &str,
        initial: Vec<Vec<i32>>,
        callback: Option<Py<PyAny>>,
    ) -> PyResult<Solved<'py>> {
        let (options, mut stop, mut next_look) =
            (settings::for_solving(settings, initial)?, Ok(false), PATIENCE);
        let mut has_told = callback.is_none();
        let tolerance = settings::tolerance(settings)?;
        let outcome = detached(py, || {
            let tolerant = match (&self.0.problem, tolerance) {
                (warpsearch::Problem::Constrained(model), Some(tolerance)) => {
                    Some(model.clone().with_tolerance(tolerance)?.into())
                }
                _ => None,
            };
            warpsearch::solve_with(
                tolerant.as_ref().unwrap_or(&self.0.problem),
                &options,
                |progress| {
                    if matches!(stop, Ok(false))
                        && (progress.seconds >= next_look
                            || (!has_told && progress.objective.is_some()))
                    {
                        let state = (
                            progress.seconds,
                            progress.fraction,
                            progress.objective.map(|best| best.as_f64()),
                        );
                        (next_look, has_told) =
                            (progress.seconds + PATIENCE, has_told || progress.objective.is_some());
                        stop = Python::attach(|py| {
                            py.check_signals()?;
                            callback.as_ref().map_or(Ok(false), |callback| {
                                callback.call1(py, state)?.is_truthy(py)
                            })
                        });
                    }
                    if matches!(stop, Ok(false)) {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    }
                },
            )
        });
        stop?;
        let outcome = outcome?;
        Ok((
            serde_json::to_string(&outcome).expect("an outcome is plain data"),
            outcome.samples.concat().into_pyarray(py),
            outcome.temperatures,
        ))
    }
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    warpsearch::panics::silence();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Problem>()
}
