"""The problems that are given by matrices. A matrix is anything that NumPy takes, or SciPy's sparse one, a
DataFrame, a networkx graph, a dict with pairs for keys, or a dict of dicts."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np

from . import _arrays, _constraints, _foreign, _frames, _input, _labels, _polynomials
from ._naming import Naming
from ._native import Problem
from ._result import Result
from ._run import Options, run


def _table(matrix: Any, name: str, needs_reading: bool) -> Any:
    return matrix if needs_reading else _input.Matrix(*_labels.square(matrix, name))


def solve_qap(
    flow: Any,
    distance: Any,
    *,
    maximize: bool = False,
    fixed: Any = None,
    linear: Any = None,
    forbidden: Any = None,
    metric: str | None = None,
    axes: Sequence[str] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Find the p with the least sum of flow[i, j] * distance[p[i], p[j]], plus linear[i, p[i]].

    There may be fewer facilities than locations. `fixed` pins facilities: a mapping from
    facility to location, or a list of such pairs. `forbidden` lists pairs that must not occur,
    and an infinite entry of `linear` does the same. A DataFrame is read as its file would be, so it
    may also list pairs, or hold coordinates whose distances follow from the `metric` and the
    columns in `axes`.
    """
    is_located = metric is not None or axes is not None
    are_tables = [
        _frames.is_frame(flow) and not _frames.is_whole_matrix(flow),
        _frames.is_frame(distance)
        and (is_located or not _frames.is_whole_matrix(distance, may_be_half=True)),
    ]
    if is_located and not are_tables[1]:
        raise ValueError("axes or a metric needs a DataFrame of coordinates for the distances")
    flows, distances = map(_table, (flow, distance), ("flow", "distance"), are_tables)
    if any(are_tables):
        read, naming, _ = _input.load(
            None, {"flow": flows, "distance": distances, "metric": metric, "axes": axes}
        )
        shape = read.shape()
    else:
        naming = Naming("qap", flows.labels, distances.labels)
        shape = len(flows.values), len(distances.values)
    facilities, locations = naming.items, naming.places
    costs = (
        None
        if linear is None
        else _labels.table(linear, facilities, locations, shape, "linear").copy()
    )
    for facility, location in _labels.pairs(forbidden, facilities, locations, "forbidden"):
        if facility >= shape[0] or location >= shape[1]:
            raise ValueError(
                f"forbidden names a place outside the {shape[0]} facilities and {shape[1]} locations"
            )
        costs = np.zeros(shape) if costs is None else costs
        costs[facility, location] = np.inf
    places = (
        bool(maximize),
        _labels.pairs(fixed, facilities, locations, "fixed"),
        None if costs is None else costs.ravel(),
    )
    if any(are_tables):
        return run(read.with_places(*places), options, naming)
    return run(
        Problem.qap(flows.values.ravel(), distances.values.ravel(), *places), options, naming
    )


def binary_model(Q: Any, offset: float) -> tuple[_labels.Sparse, float]:
    _foreign.refuse(Q)
    if not _labels.is_bqm(Q):
        return _labels.sparse(Q, "Q"), offset
    binary = Q.change_vartype("BINARY", inplace=False)
    return _labels.bqm_terms(binary), offset + float(binary.offset)


def solve_qubo(
    Q: Any,
    *,
    maximize: bool = False,
    offset: float = 0.0,
    constraints: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Find the x of zeros and ones with the least x @ Q @ x + offset.

    Q may also be a BQM, or a dict whose keys are tuples of any length, which is a polynomial.
    `constraints` is SciPy's `LinearConstraint`, or a list of them.
    """
    if _polynomials.is_one(Q):
        if _polynomials.has_spins(Q):
            Q = Q.to_binary(copy=True)
        if any(len(set(key)) > 2 for key in Q):
            if constraints is not None:
                raise ValueError("constraints need a model whose terms have two variables at most")
            return _polynomials.solve([*Q.items(), ((), offset)], False, bool(maximize), options)
        Q, constant = _polynomials.as_pairs(Q)
        offset += constant
    model, offset = binary_model(Q, offset)
    if constraints is None:
        problem = Problem.quadratic("qubo", model.size, model.terms, offset, bool(maximize))
    else:
        problem = _constraints.from_linear_constraints(model, offset, constraints, bool(maximize))
    return run(problem, options, Naming("qubo", model.labels, notes=model.notes))


def solve_ising(
    h: Any,
    J: Any = None,
    *,
    maximize: bool = False,
    offset: float = 0.0,
    **options: Unpack[Options],
) -> Result:
    """Find the spins s of -1 and 1 with the least h @ s + s @ J @ s + offset.

    A BQM may stand for both h and J. If J is a dict, its keys may be tuples of any length.
    """
    _foreign.refuse(h)
    if _polynomials.is_one(J):
        fields = h.items() if hasattr(h, "items") else enumerate(h)
        listed = [*(((label,), field) for label, field in fields), *J.items(), ((), offset)]
        return _polynomials.solve(listed, True, bool(maximize), options)
    if _labels.is_bqm(h) and J is None:
        spin = h.change_vartype("SPIN", inplace=False)
        (size, terms, labels, notes), offset = _labels.bqm_terms(spin), offset + float(spin.offset)
    else:
        has_keys = isinstance(h, Mapping) or hasattr(h, "loc")
        size, (rows, columns, values), labels, notes = _labels.sparse(
            {} if J is None else J, "J", h.keys() if has_keys else range(np.size(h))
        )
        fields, apart, spins = (
            _labels.vector(h, labels, size, "h", missing=0.0),
            rows != columns,
            np.arange(size),
        )
        terms = _arrays.terms(
            np.r_[spins, rows[apart]], np.r_[spins, columns[apart]], np.r_[fields, values[apart]]
        )
        offset += float(values[~apart].sum())
    return run(
        Problem.quadratic("ising", size, terms, offset, bool(maximize)),
        options,
        Naming("ising", labels, notes=notes),
    )


def solve_maxcut(adjacency: Any, **options: Unpack[Options]) -> Result:
    """Find the sides, 0 or 1, with the heaviest edges between them.

    The matrix is symmetric or triangular, and each edge counts once. A DataFrame may also list
    the edges.
    """
    if _frames.is_frame(adjacency) and not _frames.is_whole_matrix(adjacency):
        problem, naming, _ = _input.load(adjacency, {"problem": "maxcut"})
        return run(problem, options, naming)
    size, terms, labels, _ = _labels.sparse(adjacency, "adjacency")
    if not _labels.is_graph(adjacency):
        is_list = isinstance(adjacency, Mapping) and labels is not None
        terms = _arrays.edges(terms, "adjacency", may_be_a_list=is_list)
    return run(
        Problem.quadratic("maxcut", size, terms, 0.0, True), options, Naming("maxcut", labels)
    )
