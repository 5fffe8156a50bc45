"""Models with constraints, from SciPy's `LinearConstraint` and from dimod's CQM."""

from typing import Any

import numpy as np

from . import _arrays, _labels
from ._builder import Builder, Sum
from ._native import Problem

# dimod gives a real variable this bound by default.
_NO_BOUND = 1e30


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
    objective, no_products = (np.zeros(model.size), model.terms, offset), _arrays.terms([], [], [])
    return Problem.constrained(
        (variables, [False] * model.size), objective, bounds, entries, ([], no_products), maximize
    )


def from_cqm(cqm: Any) -> Problem:
    """The model's own variables come first. A spin s becomes the binary variable (s + 1) / 2."""
    # The soft constraints' weights are read before the spins are replaced.
    soft = {
        label: (row.lhs.weight(), row.lhs.penalty())
        for label, row in cqm.constraints.items()
        if row.lhs.is_soft()
    }
    labels, builder = list(cqm.variables), Builder()
    if any(cqm.vartype(label).name == "SPIN" for label in labels):
        cqm = cqm.spin_to_binary(inplace=False)
    for label in labels:
        is_real = cqm.vartype(label).name == "REAL"
        lower, upper = cqm.lower_bound(label), cqm.upper_bound(label)
        ends = (None if abs(end) >= _NO_BOUND else end for end in (lower, upper))
        builder.add_variable(str(label), next(ends), next(ends), is_real)
    index = _labels.positions(labels)

    def total(terms: Any) -> Sum:
        return Sum(
            [(index[variable], bias) for variable, bias in terms.iter_linear()],
            [(index[u], index[v], bias) for u, v, bias in terms.iter_quadratic() if bias],
            terms.offset,
        )

    builder.objective = total(cqm.objective)
    for label, row in cqm.constraints.items():
        lower = None if row.sense.value == "<=" else row.rhs
        upper = None if row.sense.value == ">=" else row.rhs
        if label not in soft:
            builder.add_row(str(label), total(row.lhs), lower, upper)
            continue
        for sign, sides in (1.0, (lower, None)), (-1.0, (None, upper)):
            if sides != (None, None):
                relaxed = total(row.lhs)
                relaxed.linear.append((_add_violation(builder, label, *soft[label]), sign))
                builder.add_row(str(label), relaxed, *sides)
    return builder.build(maximize=False)


def _add_violation(builder: Builder, label: Any, weight: float, penalty: str) -> int:
    """A variable for how far one side of a soft constraint is passed, with its cost."""
    number = builder.add_variable(f"the violation of {label}", 0.0, None, True)
    if penalty == "quadratic":
        builder.objective.quadratic.append((number, number, weight))
    else:
        builder.objective.linear.append((number, weight))
    return number
