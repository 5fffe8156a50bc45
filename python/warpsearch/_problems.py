"""One function per problem. A matrix is anything that NumPy takes, or SciPy's sparse one, a
DataFrame, a networkx graph, or a dict with pairs for keys."""

from collections.abc import Mapping
from typing import Any, Literal, Unpack

import numpy as np

from . import _arrays, _constraints, _foreign, _labels
from ._native import Problem
from ._result import Naming, Result
from ._run import Options, run


def solve_qap(
    flow: Any,
    distance: Any,
    *,
    maximize: bool = False,
    fixed: Any = None,
    linear: Any = None,
    forbidden: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Find the p with the least sum of flow[i, j] * distance[p[i], p[j]], plus linear[i, p[i]].

    There may be fewer facilities than locations. `fixed` pins facilities: a mapping from
    facility to location, or a list of such pairs. `forbidden` lists pairs that must not occur,
    and an infinite entry of `linear` does the same.
    """
    (flows, facilities), (distances, locations) = (
        _labels.square(flow, "flow"),
        _labels.square(distance, "distance"),
    )
    shape = len(flows), len(distances)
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
    pinned = _labels.pairs(fixed, facilities, locations, "fixed")
    problem = Problem.qap(
        flows.ravel(),
        distances.ravel(),
        bool(maximize),
        pinned,
        None if costs is None else costs.ravel(),
    )
    return run(problem, options, Naming("qap", facilities, locations))


def solve_qubo(
    Q: Any,
    *,
    maximize: bool = False,
    offset: float = 0.0,
    constraints: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Find the x of zeros and ones with the least x @ Q @ x + offset.

    Q may also be a BQM. `constraints` is SciPy's `LinearConstraint`, or a list of them.
    """
    if _labels.is_bqm(Q):
        binary = Q.change_vartype("BINARY", inplace=False)
        model, offset = _labels.bqm_terms(binary), offset + float(binary.offset)
    else:
        model = _labels.sparse(Q, "Q")
    if constraints is None:
        problem = Problem.quadratic("qubo", model.size, model.terms, offset, bool(maximize))
    else:
        problem = _constraints.from_linear_constraints(model, offset, constraints, bool(maximize))
    return run(problem, options, Naming("qubo", model.labels))


def solve_ising(
    h: Any,
    J: Any = None,
    *,
    maximize: bool = False,
    offset: float = 0.0,
    **options: Unpack[Options],
) -> Result:
    """Find the spins s of -1 and 1 with the least h @ s + s @ J @ s + offset.

    A BQM may stand for both h and J.
    """
    _foreign.refuse(h)
    if _labels.is_bqm(h) and J is None:
        spin = h.change_vartype("SPIN", inplace=False)
        (size, terms, labels), offset = _labels.bqm_terms(spin), offset + float(spin.offset)
    else:
        has_keys = isinstance(h, Mapping) or hasattr(h, "loc")
        size, (rows, columns, values), labels = _labels.sparse(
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
        Naming("ising", labels),
    )


def solve_maxcut(adjacency: Any, **options: Unpack[Options]) -> Result:
    """Find the sides, 0 or 1, with the heaviest edges between them.

    The matrix is symmetric or triangular, and each edge counts once.
    """
    size, terms, labels = _labels.sparse(adjacency, "adjacency")
    if not _labels.is_graph(adjacency):
        is_list = isinstance(adjacency, Mapping) and labels is not None
        terms = _arrays.edges(terms, "adjacency", may_be_a_list=is_list)
    return run(
        Problem.quadratic("maxcut", size, terms, 0.0, True), options, Naming("maxcut", labels)
    )


def solve_flowshop(
    times: Any,
    *,
    objective: Literal["makespan", "flowtime", "tardiness"] = "makespan",
    due: Any = None,
    weights: Any = None,
    release: Any = None,
    setups: Any = None,
    initial_setups: Any = None,
    blocking: bool = False,
    no_wait: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Find the best order of the jobs. times[j, r] is job j's time on machine r.

    `due`, `weights` and `release` have an entry per job, or name a column of a DataFrame.
    setups[r, before, after] is the time to set up machine r between two jobs, and
    initial_setups[r, job] that before the first. A due date that is NaN or infinite is none.
    With `blocking` a job stays on its machine until the next is ready, and with `no_wait` it never waits.
    """
    _foreign.refuse(times)
    if blocking and no_wait:
        raise ValueError("choose blocking or no_wait: a job that never waits blocks no machine")
    lists, jobs, machines = {"due": due, "weights": weights, "release": release}, None, None
    if _labels.is_frame(times):
        named = {name: column for name, column in lists.items() if isinstance(column, str)}
        lists |= {name: times[column].to_numpy() for name, column in named.items()}
        times = times.drop(columns=list(named.values()))
        jobs, machines = list(times.index), list(times.columns)
    elif isinstance(times, Mapping):
        jobs, times = list(times), list(times.values())
    table = _arrays.floats(times, "times")
    if table.ndim != 2 or (table.shape[0] > 0 and table.shape[1] == 0):
        raise ValueError(f"times must be a table of jobs by machines, not of shape {table.shape}")
    n, m = table.shape
    extras = [
        None if given is None else _labels.vector(given, jobs, n, name)
        for name, given in lists.items()
    ]
    if extras[0] is not None:
        extras[0] = np.where(np.isnan(extras[0]), np.inf, extras[0])
    for given, name, shape in (
        (setups, "setups", (m, n, n)),
        (initial_setups, "initial_setups", (m, n)),
    ):
        array = None if given is None else _arrays.floats(given, name)
        if array is not None and array.shape != shape:
            raise ValueError(f"{name} must have the shape {shape}, but has {array.shape}")
        extras.append(None if array is None else array.ravel())
    problem = Problem.flowshop(m, table.ravel(), objective, extras, bool(blocking), bool(no_wait))
    return run(problem, options, Naming("flowshop", jobs, machines))
