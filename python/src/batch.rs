//! Batches: stacks of matrices in, and arrays out.

use crate::arrays::Floats;
use crate::problem::sense;
use crate::watch::Watch;
use crate::{detached, settings};
use numpy::{IntoPyArray, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use warpsearch::binding::{Entries, Member, QuboMatrix, solve_members};
use warpsearch::{Outcome, Problem, Qap, Value};

/// The fields of a `BatchResult`, and the exception that ended the batch early.
type Ending<'py> = (Bound<'py, PyDict>, Option<Py<PyAny>>);

/// One matrix or several, row by row.
#[derive(FromPyObject)]
pub enum Stack<'py> {
    F64(PyReadonlyArrayDyn<'py, f64>),
    F32(PyReadonlyArrayDyn<'py, f32>),
    I64(PyReadonlyArrayDyn<'py, i64>),
    I32(PyReadonlyArrayDyn<'py, i32>),
}

/// Each with its number of rows.
fn matrices<'a>(stacks: &'a [Stack<'_>]) -> PyResult<Vec<(usize, Entries<'a>)>> {
    fn layers<'a, T: numpy::Element>(
        stack: &'a PyReadonlyArrayDyn<'_, T>,
        typed: fn(&'a [T]) -> Entries<'a>,
    ) -> PyResult<Vec<(usize, Entries<'a>)>> {
        let (depth, matrix) = stack.shape().split_at(stack.ndim().saturating_sub(2));
        let (all, length) = (stack.as_slice()?, matrix.iter().product::<usize>());
        let layer = |at| (matrix[0], typed(&all[at * length..][..length]));
        Ok((0..depth.iter().product::<usize>()).map(layer).collect())
    }
    let each = stacks.iter().map(|stack| match stack {
        Stack::F64(stack) => layers(stack, Entries::F64),
        Stack::F32(stack) => layers(stack, Entries::F32),
        Stack::I64(stack) => layers(stack, Entries::I64),
        Stack::I32(stack) => layers(stack, Entries::I32),
    });
    Ok(each.collect::<PyResult<Vec<_>>>()?.concat())
}

/// As `_batch._Call`.
#[derive(FromPyObject)]
pub struct Call {
    settings: String,
    initial: Vec<Vec<i32>>,
    targets: Vec<f64>,
    observer: Py<PyAny>,
}

#[pyfunction]
pub fn solve_qubos<'py>(
    py: Python<'py>,
    stacks: Vec<Stack<'py>>,
    offsets: Floats<'py>,
    maximize: bool,
    call: Call,
) -> PyResult<Ending<'py>> {
    let qubo =
        |((size, entries), &offset)| QuboMatrix { size, entries, offset, sense: sense(maximize) };
    let qubos: Vec<_> = matrices(&stacks)?.into_iter().zip(offsets.as_slice()?).map(qubo).collect();
    solve(py, &qubos, call)
}

/// `stacks` are the flows, the distances and the linear costs. A single matrix serves every instance.
#[pyfunction]
pub fn solve_qaps<'py>(
    py: Python<'py>,
    count: usize,
    stacks: [Vec<Stack<'py>>; 3],
    maximize: bool,
    call: Call,
) -> PyResult<Ending<'py>> {
    let parts = [matrices(&stacks[0])?, matrices(&stacks[1])?, matrices(&stacks[2])?];
    let qap = |index: usize| {
        let [flow, distance, linear] = parts.each_ref().map(|part| {
            part.get(index).or(part.first()).map(|matrix| matrix.1.floats().into_owned())
        });
        let qap = Qap::new(flow.unwrap_or_default(), distance.unwrap_or_default())
            .and_then(|qap| linear.into_iter().try_fold(qap, Qap::with_linear))
            .map_err(|error| error.at(format!("instance {index}")))?;
        Ok(qap.with_sense(sense(maximize)).into())
    };
    let qaps: Vec<Problem> = detached(py, || (0..count).map(qap).collect())?;
    solve(py, &qaps, call)
}

fn solve<'py>(py: Python<'py>, members: &[impl Member], call: Call) -> PyResult<Ending<'py>> {
    let members: Vec<_> = members.iter().map(|member| member as &dyn Member).collect();
    let (options, _) = settings::for_solving(&call.settings, call.initial)?;
    let mut watch = Watch::new(call.observer, false);
    let outcomes = detached(py, || {
        solve_members(&members, &call.targets, &options, &mut |seconds, fraction| {
            watch.observe_batch(seconds, fraction)
        })
    });
    let raised = watch.finish(py, None).err().map(|error| error.into_value(py).into_any());
    Ok((fields(py, &outcomes?)?, raised))
}

fn fields<'py>(py: Python<'py>, outcomes: &[Outcome]) -> PyResult<Bound<'py, PyDict>> {
    fn column<T>(outcomes: &[Outcome], entry: impl Fn(&Outcome) -> T) -> Vec<T> {
        outcomes.iter().map(entry).collect()
    }
    let fields = PyDict::new(py);
    let whole = |outcome: &Outcome| match outcome.objective {
        Value::Integer(objective) => Some(objective),
        _ => None,
    };
    match outcomes.iter().map(whole).collect::<Option<Vec<_>>>() {
        Some(objectives) => fields.set_item("objectives", objectives.into_pyarray(py))?,
        None => fields.set_item(
            "objectives",
            column(outcomes, |it| it.objective.as_f64()).into_pyarray(py),
        )?,
    }
    let entries = outcomes.iter().flat_map(|it| &it.solution).map(|&entry| i64::from(entry));
    fields.set_item("solutions", entries.collect::<Vec<_>>().into_pyarray(py))?;
    fields.set_item("feasible", column(outcomes, |it| it.feasible).into_pyarray(py))?;
    fields.set_item("optimal", column(outcomes, |it| it.optimal).into_pyarray(py))?;
    fields.set_item("iterations", column(outcomes, |it| it.iterations).into_pyarray(py))?;
    let last = outcomes.last();
    fields.set_item("seed", last.map_or(0, |it| it.seed))?;
    fields.set_item("backend", last.map_or("cpu".into(), |it| it.backend.to_string()))?;
    fields.set_item(
        "notes",
        warpsearch::binding::distinct_notes(outcomes.iter().map(|it| &it.notes[..])),
    )?;
    Ok(fields)
}
