"""Models with linear constraints, from SciPy's `LinearConstraint` and from dimod's CQM."""

from typing import Any

import numpy as np

from . import _arrays, _labels
from ._native import Problem


def from_linear_constraints(
    model: _labels.Sparse, offset: float, constraints: Any, maximize: bool
) -> Problem:
    """Binary variables. The rows are named `row 0`, `row 1` and so on, through all constraints."""
    parts, lower, upper, count = [], [], [], 0
    for constraint in [constraints] if hasattr(constraints, "lb") else constraints:
        if not hasattr(constraint, "A"):
            raise TypeError("constraints must be SciPy's LinearConstraint, or a list of them")
        if hasattr(constraint.A, "tocoo"):
            matrix = constraint.A.tocoo()
            rows, columns, values = matrix.row, matrix.col, matrix.data
        else:
            matrix = np.atleast_2d(_arrays.floats(constraint.A, "a constraint's A"))
            rows, columns = np.nonzero(matrix)
            values = matrix[rows, columns]
        if matrix.shape[1] != model.size:
            raise ValueError(
                f"a constraint has {matrix.shape[1]} columns for {model.size} variables"
            )
        parts.append(np.c_[rows + count, columns, values])
        lower.append(np.broadcast_to(_arrays.floats(constraint.lb, "lb"), matrix.shape[0]))
        upper.append(np.broadcast_to(_arrays.floats(constraint.ub, "ub"), matrix.shape[0]))
        count += matrix.shape[0]
    entries = _arrays.terms(*np.concatenate([np.empty((0, 3)), *parts]).T)
    bounds = (
        [f"row {row}" for row in range(count)],
        np.concatenate([[], *lower]),
        np.concatenate([[], *upper]),
    )
    variables = (
        [str(label) for label in model.labels or range(model.size)],
        np.zeros(model.size),
        np.ones(model.size),
    )
    return Problem.constrained(
        variables, (np.zeros(model.size), model.terms, offset), bounds, entries, maximize
    )


def from_cqm(cqm: Any) -> Problem:
    """A spin variable s becomes the binary variable (s + 1) / 2."""
    labels = list(cqm.variables)
    kinds = [cqm.vartype(label).name for label in labels]
    if "REAL" in kinds:
        raise ValueError(
            f"variable {labels[kinds.index('REAL')]!r} is continuous, and only binary, spin and integer variables are supported"
        )
    if "SPIN" in kinds:
        cqm = cqm.spin_to_binary(inplace=False)
    index = _labels.positions(labels)
    rows, columns, values, lower, upper = [], [], [], [], []
    for row, (label, constraint) in enumerate(cqm.constraints.items()):
        terms = constraint.lhs
        if not terms.is_linear() and any(bias for *_, bias in terms.iter_quadratic()):
            raise ValueError(
                f"constraint {label!r} is quadratic, and only linear constraints are supported"
            )
        if terms.is_soft():
            raise ValueError(
                f"constraint {label!r} is soft, and only hard constraints are supported"
            )
        for variable, bias in terms.iter_linear():
            rows.append(row)
            columns.append(index[variable])
            values.append(bias)
        bound = constraint.rhs - terms.offset
        lower.append(-np.inf if constraint.sense.value == "<=" else bound)
        upper.append(np.inf if constraint.sense.value == ">=" else bound)
    linear = np.zeros(len(labels))
    for variable, bias in cqm.objective.iter_linear():
        linear[index[variable]] = bias
    products = np.fromiter(
        ((index[u], index[v], bias) for u, v, bias in cqm.objective.iter_quadratic()),
        dtype=(np.float64, 3),
    ).reshape(-1, 3)
    least, most = (
        np.array([bound(label) for label in labels], dtype=np.float64)
        for bound in (cqm.lower_bound, cqm.upper_bound)
    )
    return Problem.constrained(
        ([str(label) for label in labels], least, most),
        (linear, _arrays.terms(*products.T), float(cqm.objective.offset)),
        (
            [str(label) for label in cqm.constraints],
            np.array(lower, dtype=np.float64),
            np.array(upper, dtype=np.float64),
        ),
        _arrays.terms(rows, columns, values),
        False,
    )
