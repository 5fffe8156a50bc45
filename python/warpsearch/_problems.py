"""One function per problem. Matrices are anything that NumPy takes, or SciPy's sparse ones."""

from collections.abc import Mapping
from typing import Any, Literal, Unpack

import numpy as np

from . import _arrays
from ._native import Problem
from ._run import Options, Result, run


def solve_qap(
    flow: Any,
    distance: Any,
    *,
    maximize: bool = False,
    fixed: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Find the p with the least sum of flow[i, j] * distance[p[i], p[j]].

    There may be fewer facilities than locations. `fixed` pins facilities: a mapping from
    facility to location, or a list of such pairs.
    """
    given = list(fixed.items()) if isinstance(fixed, Mapping) else fixed
    pairs = _arrays.whole_numbers([] if given is None else given, "fixed")
    if pairs.size and (pairs.ndim > 2 or pairs.shape[-1:] != (2,) or pairs.min() < 0):
        raise ValueError("fixed must hold pairs of a facility and a location, counted from 0")
    pinned = [(facility, location) for facility, location in pairs.reshape(-1, 2).tolist()]
    flows, distances = _arrays.square(flow, "flow"), _arrays.square(distance, "distance")
    return run(Problem.qap(flows.ravel(), distances.ravel(), bool(maximize), pinned), options)


def solve_qubo(
    Q: Any, *, maximize: bool = False, offset: float = 0.0, **options: Unpack[Options]
) -> Result:
    """Find the x of zeros and ones with the least x @ Q @ x + offset."""
    size, terms = _arrays.entries(Q, "Q")
    return run(Problem.quadratic("qubo", size, terms, offset, bool(maximize)), options)


def solve_ising(
    h: Any, J: Any, *, maximize: bool = False, offset: float = 0.0, **options: Unpack[Options]
) -> Result:
    """Find the spins s of -1 and 1 with the least h @ s + s @ J @ s + offset."""
    size, (rows, columns, values) = _arrays.entries(J, "J")
    fields = _arrays.floats(h, "h")
    if fields.shape != (size,):
        raise ValueError(f"h must have {size} entries, but its shape is {fields.shape}")
    apart, spins = rows != columns, np.arange(size)
    terms = _arrays.terms(
        np.r_[spins, rows[apart]], np.r_[spins, columns[apart]], np.r_[fields, values[apart]]
    )
    constant = offset + float(values[~apart].sum())
    return run(Problem.quadratic("ising", size, terms, constant, bool(maximize)), options)


def solve_maxcut(adjacency: Any, **options: Unpack[Options]) -> Result:
    """Find the sides, 0 or 1, with the heaviest edges between them.

    The matrix is symmetric or triangular, and each edge counts once.
    """
    size, edges = _arrays.edges(adjacency, "adjacency")
    return run(Problem.quadratic("maxcut", size, edges, 0.0, True), options)


def solve_flowshop(
    times: Any,
    *,
    objective: Literal["makespan", "flowtime"] = "makespan",
    **options: Unpack[Options],
) -> Result:
    """Find the best order of the jobs. times[j, r] is job j's time on machine r."""
    table = _arrays.floats(times, "times")
    if table.ndim != 2 or (table.shape[0] > 0 and table.shape[1] == 0):
        raise ValueError(f"times must be a table of jobs by machines, not of shape {table.shape}")
    return run(Problem.flowshop(table.shape[1], table.ravel(), objective), options)
