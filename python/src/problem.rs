//! A problem, from arrays or from what the command reads.

use crate::answer::Answer;
use crate::arrays::{Bounded, Floats, Terms, bounded, listed, optional};
use crate::frames::Columns;
use crate::watch::{Ending, Watch};
use crate::{detached, exception, interruptible, settings};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Arc;
use warpsearch::{
    Constrained, Constraint, FactorGraph, FlowShop, Instance, Qap, Qubo, Sense, Variable, binding,
};

/// Rows, columns and values.
type TermArrays<'py> =
    (Bound<'py, PyArray1<u32>>, Bound<'py, PyArray1<u32>>, Bound<'py, PyArray1<f64>>);
/// A heading, and the amounts below it.
type Column<'py> = (&'static str, Bound<'py, PyArray1<f64>>);

pub fn sense(maximize: bool) -> Sense {
    if maximize { Sense::Maximize } else { Sense::Minimize }
}

fn placed(
    qap: Qap,
    maximize: bool,
    fixed: Vec<(usize, usize)>,
    linear: Option<Vec<f64>>,
) -> warpsearch::Result<Qap> {
    let mut qap = linear.into_iter().try_fold(qap, Qap::with_linear)?.with_sense(sense(maximize));
    fixed.into_iter().try_for_each(|(facility, location)| qap.fix(facility, location))?;
    Ok(qap)
}

/// A problem, checked and ready to solve.
#[pyclass(frozen)]
pub struct Problem {
    pub instance: Arc<Instance>,
    /// The files that it was read from, which no result may overwrite.
    inputs: Vec<PathBuf>,
}

impl Problem {
    fn build<P: Into<warpsearch::Problem> + Send>(
        py: Python<'_>,
        build: impl FnOnce() -> warpsearch::Result<P> + Send,
    ) -> PyResult<Self> {
        Ok(Self {
            instance: Instance::new("model", detached(py, build)?).into(),
            inputs: Vec::new(),
        })
    }

    /// With the same names and notes.
    fn changed<P: Into<warpsearch::Problem> + Send>(
        &self,
        py: Python<'_>,
        change: impl FnOnce() -> warpsearch::Result<P> + Send,
    ) -> PyResult<Self> {
        let mut instance = Instance::clone(&self.instance);
        instance.problem = detached(py, change)?.into();
        Ok(Self { instance: instance.into(), inputs: self.inputs.clone() })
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
        let (flow, distance, linear) = (flow.to_vec()?, distance.to_vec()?, optional(linear)?);
        Self::build(py, || placed(Qap::new(flow, distance)?, maximize, fixed, linear))
    }

    /// The same for a QAP that was read.
    fn with_places(
        &self,
        py: Python<'_>,
        maximize: bool,
        fixed: Vec<(usize, usize)>,
        linear: Option<Floats<'_>>,
    ) -> PyResult<Self> {
        let warpsearch::Problem::Qap(qap) = &self.instance.problem else {
            return Err(PyValueError::new_err("only a QAP has facilities and locations"));
        };
        let linear = optional(linear)?;
        self.changed(py, || placed(qap.clone(), maximize, fixed, linear))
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

    #[staticmethod]
    fn polynomial(
        py: Python<'_>,
        size: usize,
        terms: Vec<(Vec<u32>, f64)>,
        has_spins: bool,
        maximize: bool,
    ) -> PyResult<Self> {
        let make =
            if has_spins { FactorGraph::spin_polynomial } else { FactorGraph::binary_polynomial };
        Self::build(py, || make(size, &terms)?.with_sense(sense(maximize)))
    }

    /// `linear` and `terms` go by dimod's cases.
    #[staticmethod]
    fn network(
        py: Python<'_>,
        domains: Vec<u32>,
        linear: Floats<'_>,
        terms: Terms<'_>,
        offset: f64,
    ) -> PyResult<Self> {
        let (linear, terms) = (linear.to_vec()?, listed(&terms)?);
        Self::build(py, || FactorGraph::of_cases(domains, &linear, &terms, offset))
    }

    #[staticmethod]
    fn flowshop(py: Python<'_>, machines: usize, times: Floats<'_>) -> PyResult<Self> {
        let times = times.to_vec()?;
        Self::build(py, || FlowShop::new(machines, times))
    }

    /// `extras` are the due dates, the weights, the release dates, the set-up times and the initial ones.
    fn with_shop(
        &self,
        py: Python<'_>,
        objective: &str,
        extras: [Option<Floats<'_>>; 5],
        blocking: bool,
        no_wait: bool,
    ) -> PyResult<Self> {
        let warpsearch::Problem::FlowShop(shop) = &self.instance.problem else {
            return Err(PyValueError::new_err("this is no flow shop"));
        };
        let extras = extras.into_iter().map(optional).collect::<PyResult<Vec<_>>>()?;
        self.changed(py, || {
            let setters = [
                FlowShop::with_due_dates,
                FlowShop::with_weights,
                FlowShop::with_release_dates,
                FlowShop::with_setups,
                FlowShop::with_initial_setups,
            ];
            let mut given =
                extras.into_iter().zip(setters).filter_map(|(list, set)| Some((list?, set)));
            let shop = given.try_fold(shop.clone(), |shop, (list, set)| set(shop, list))?;
            let shop = match (no_wait, blocking) {
                (true, _) => shop.with_no_wait(),
                (_, true) => shop.with_blocking(),
                _ => shop,
            };
            Ok(shop.with_objective(objective.parse()?))
        })
    }

    /// As the command reads it. `frames` are the tables in memory that the paths may name.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        source: Option<PathBuf>,
        settings: &str,
        frames: Vec<Columns<'_>>,
    ) -> PyResult<Self> {
        let input = settings::for_reading(settings, frames)?;
        let files = source.as_deref().into_iter().chain(input.files());
        let inputs = files.filter_map(|path| path.canonicalize().ok()).collect();
        let instance = interruptible(py, move || binding::load(source.as_deref(), &input))?.into();
        Ok(Self { instance, inputs })
    }

    /// The same under the names that its results are saved with, and with more notes.
    fn renamed(&self, items: Vec<String>, places: Vec<String>, notes: Vec<String>) -> Self {
        let instance = binding::renamed(&self.instance, items, places, notes).into();
        Self { instance, inputs: self.inputs.clone() }
    }

    /// The value of every variable of a constrained model, the continuous ones too.
    fn values(&self, solution: Vec<i32>) -> PyResult<Vec<f64>> {
        match &self.instance.problem {
            warpsearch::Problem::Constrained(model) => {
                model.values_in(&solution).map_err(exception)
            }
            _ => Ok(solution.into_iter().map(f64::from).collect()),
        }
    }

    fn terms<'py>(&self, py: Python<'py>) -> TermArrays<'py> {
        let (rows, columns, values): (Vec<_>, Vec<_>, Vec<_>) =
            binding::terms(&self.instance.problem).iter().copied().collect();
        (rows.into_pyarray(py), columns.into_pyarray(py), values.into_pyarray(py))
    }

    /// What is known about it, as JSON.
    fn describe(&self) -> String {
        let Instance { name, problem, item_names, place_names, assumptions, .. } = &*self.instance;
        let (kind, size, sense) = (problem.kind(), problem.size(), problem.sense());
        serde_json::json!({ "name": name, "problem": kind, "size": size, "sense": sense, "item_names": item_names, "place_names": place_names, "notes": assumptions }).to_string()
    }

    /// The length of a solution, and the number of locations or machines.
    fn shape(&self) -> (usize, usize) {
        (self.instance.problem.size(), binding::places(&self.instance.problem))
    }

    /// When a schedule in dates begins, and the seconds in its unit.
    fn calendar(&self) -> Option<(String, f64)> {
        binding::calendar(&self.instance)
    }

    /// The columns of an order's schedule, job by job.
    fn schedule<'py>(&self, py: Python<'py>, order: Vec<i32>) -> PyResult<Vec<Column<'py>>> {
        let columns = detached(py, || binding::schedule(&self.instance.problem, &order))?;
        Ok(columns
            .into_iter()
            .map(|(heading, amounts)| (heading, amounts.into_pyarray(py)))
            .collect())
    }

    /// The job, the step's name and the machine of each entry of a job shop's solution.
    fn steps(&self, solution: Vec<i32>) -> PyResult<Vec<(usize, String, usize)>> {
        binding::steps(&self.instance, &solution).map_err(exception)
    }

    fn kind(&self) -> String {
        self.instance.problem.kind().to_string()
    }

    /// The numbers of its items and of its places.
    fn counts(&self) -> (usize, usize) {
        (binding::items(&self.instance.problem), binding::places(&self.instance.problem))
    }

    /// The start in a file or a frame that goes by these `names`, what was odd about it, and the problem that it is for.
    fn read_start(
        &self,
        py: Python<'_>,
        path: PathBuf,
        frames: Vec<Columns<'_>>,
        names: (Vec<String>, Vec<String>),
    ) -> PyResult<(Self, Vec<i32>, Vec<String>)> {
        let frame = frames.into_iter().map(Columns::into_frame).next();
        let mut named = binding::renamed(&self.instance, names.0, names.1, Vec::new());
        let (solution, notes) =
            detached(py, || binding::read_start(&path, frame.as_ref(), &mut named))?;
        Ok((self.changed(py, || Ok(named.problem))?, solution, notes))
    }

    /// The command's JSON for one of its own answers.
    fn record(&self, answer: &Answer) -> String {
        binding::json(&self.instance, &answer.0)
    }

    fn report(&self, py: Python<'_>, answer: &Answer) -> PyResult<String> {
        detached(py, || Ok(self.instance.report(&answer.0)))
    }

    fn save(&self, py: Python<'_>, answer: &Answer, path: PathBuf) -> PyResult<()> {
        detached(py, || binding::save(&path, &self.inputs, &self.instance, &answer.0))
    }

    /// Other threads run meanwhile, and signals are answered.
    fn solve(
        &self,
        py: Python<'_>,
        settings: &str,
        initial: Vec<Vec<i32>>,
        observer: Py<PyAny>,
        shows_solutions: bool,
    ) -> PyResult<Ending> {
        let (options, tolerance) = settings::for_solving(settings, initial)?;
        Watch::new(observer, shows_solutions).follow(py, |watch| {
            let tolerant = match (&self.instance.problem, tolerance) {
                (warpsearch::Problem::Constrained(model), Some(tolerance)) => {
                    Some(model.clone().with_tolerance(tolerance)?.into())
                }
                _ => None,
            };
            let problem = tolerant.as_ref().unwrap_or(&self.instance.problem);
            warpsearch::solve_with(problem, &options, |progress| watch.observe(progress))
        })
    }
}
