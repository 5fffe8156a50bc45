"""A replacement for `scipy.optimize.quadratic_assignment`. Its messages are those that callers of
SciPy's function match on."""

import operator
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arrays
from ._problems import solve_qap
from ._run import Options

try:
    from scipy.optimize import OptimizeResult, OptimizeWarning
except ModuleNotFoundError:
    OptimizeWarning = UserWarning

    class OptimizeResult(dict[str, Any]):  # type: ignore[no-redef]
        """Keys that are attributes too."""

        def __getattr__(self, name: str) -> Any:
            try:
                return self[name]
            except KeyError:
                raise AttributeError(name) from None


# Results that an earlier release pickled name this class.
AssignmentResult = OptimizeResult

_OF_SCIPY = {
    "maximize",
    "partial_match",
    "rng",
    "P0",
    "shuffle_input",
    "maxiter",
    "tol",
    "partial_guess",
}
# SciPy's default for `maxiter`.
_USUAL_ROUNDS = 30


def _steps_per_round(size: int) -> int:
    """A round takes about as long as one of SciPy's. Three steps each let a relaxation finish."""
    return max(3, min(40, 4000 // max(size, 1)))


def _seed(rng: Any) -> int:
    """Like SciPy, it draws from NumPy's global generator if it is given none, and warns of the
    kinds of `rng` that SciPy is giving up."""

    def warn(start: str, kind: type[Warning]) -> None:
        warnings.warn(f"{start}; pass a numpy.random.Generator as `rng`", kind, stacklevel=4)

    if rng is None:
        # Seeding the global generator takes its seed sequence away.
        source = np.random.get_bit_generator()  # type: ignore[attr-defined,unused-ignore]
        if getattr(source, "_seed_seq", True) is None:
            warn("The NumPy global RNG was seeded by calling `np.random.seed`", FutureWarning)
        return int(np.random.randint(2**31))
    if isinstance(rng, int | np.integer):
        warn(
            "The behavior when the rng option is an integer differs between SciPy's releases",
            FutureWarning,
        )
    if isinstance(rng, np.random.RandomState):
        warn("Use of `RandomState` is deprecated in SciPy", DeprecationWarning)
        return int(rng.randint(2**31))
    return int(np.random.default_rng(rng).integers(2**32))


def _matrices(A: Any, B: Any) -> list[NDArray[np.float64]]:
    both = [np.atleast_2d(_arrays.floats(A, "A")), np.atleast_2d(_arrays.floats(B, "B"))]
    for name, matrix in zip("AB", both, strict=True):
        if matrix.shape[0] != matrix.shape[1]:
            raise ValueError(f"`{name}` must be square")
    if any(matrix.ndim != 2 for matrix in both):
        raise ValueError("`A` and `B` must have exactly two dimensions")
    if both[0].shape != both[1].shape:
        raise ValueError("`A` and `B` matrices must be of equal size")
    return both


def _pairs(given: Any, size: int, name: str, rows: str) -> NDArray[np.int64]:
    pairs = (
        np.empty((0, 2), np.int64)
        if given is None or np.size(given) == 0
        else np.atleast_2d(given).astype(np.int64)
    )
    faults = [
        (lambda: len(pairs) > size, f"can have only as many {rows} as there are nodes"),
        (lambda: pairs.shape[1] != 2, "must have two columns"),
        (lambda: pairs.ndim != 2, "must have exactly two dimensions"),
        (lambda: (pairs < 0).any(), "must contain only positive indices"),
        (lambda: (pairs >= size).any(), "entries must be less than number of nodes"),
        (
            lambda: any(len(set(column)) < len(pairs) for column in pairs.T),
            "column entries must be unique",
        ),
    ]
    for is_faulty, fault in faults:
        if is_faulty():  # type: ignore[no-untyped-call]
            raise ValueError(f"`{name}` {fault}")
    return pairs


def _rounded(P0: Any, fixed: NDArray[np.int64], size: int) -> NDArray[np.int64]:
    """Pairs for the free nodes, from the heaviest entries of a doubly stochastic matrix."""
    if isinstance(P0, str):
        if P0 not in ("barycenter", "randomized"):
            raise ValueError("Invalid 'P0' parameter string")
        return np.empty((0, 2), np.int64)
    weights, free = np.atleast_2d(_arrays.floats(P0, "P0")), size - len(fixed)
    if weights.shape != (free, free):
        raise ValueError("`P0` matrix must have shape m' x m', where m'=n-m")
    if (weights < 0).any() or not np.allclose([weights.sum(0), weights.sum(1)], 1):
        raise ValueError("`P0` matrix must be doubly stochastic")
    rows, columns = (np.setdiff1d(np.arange(size), taken) for taken in fixed.T)
    order = np.argsort(-weights.max(1, initial=0), kind="stable")
    return np.column_stack([rows[order], columns[weights.argmax(1)[order] if free else []]])


def _completed(pairs: NDArray[np.int64], size: int, seed: int) -> NDArray[np.int64]:
    """A permutation with each of the pairs that no earlier one rules out."""
    start, is_free = np.full(size, -1), np.ones(size, dtype=bool)
    for row, column in pairs.tolist():
        if start[row] < 0 and is_free[column]:
            start[row], is_free[column] = column, False
    start[start < 0] = np.random.default_rng(seed).permutation(np.flatnonzero(is_free))
    return start


def quadratic_assignment(
    A: Any, B: Any, method: str = "faq", options: Mapping[str, Any] | None = None
) -> Any:
    """Minimise trace(A.T @ P @ B @ P.T) over permutation matrices P, and return an OptimizeResult.

    `options` takes SciPy's, and all of `Options`, such as `time_limit`. Either of SciPy's methods
    stands for `auto`. `maxiter` scales the effort, and `nit` counts in the same rounds.
    """
    if method.lower() not in ("faq", "2opt"):
        raise ValueError(f"method {method} must be in ['faq', '2opt']")
    given = dict(options or {})
    ours = {name: value for name, value in given.items() if name in Options.__annotations__}
    if unknown := sorted(given.keys() - ours.keys() - _OF_SCIPY):
        warnings.warn(
            f"Unknown solver options: {', '.join(unknown)}", OptimizeWarning, stacklevel=2
        )
    flow, distance = _matrices(A, B)
    size, rounds = len(flow), operator.index(given.get("maxiter", _USUAL_ROUNDS))
    if rounds <= 0:
        raise ValueError("'maxiter' must be a positive integer")
    if given.get("tol", 1) <= 0:
        raise ValueError("'tol' must be a positive float")
    fixed = _pairs(given.get("partial_match"), size, "partial_match", "seeds")
    guessed = np.r_[
        _pairs(given.get("partial_guess"), size, "partial_guess", "entries"),
        _rounded(given.get("P0", "barycenter"), fixed, size),
    ]
    if ours.get("seed") is None:
        ours["seed"] = _seed(given.get("rng"))
    if len(guessed):
        ours.setdefault("init", _completed(np.r_[fixed, guessed], size, ours["seed"]))
    in_rounds = all(
        ours.get(rule) is None for rule in ("time_limit", "iterations", "target", "stall")
    )
    if in_rounds:
        ours["iterations"] = rounds * _steps_per_round(size)
    result = solve_qap(flow, distance, maximize=given.get("maximize", False), fixed=fixed, **ours)
    done = (
        min(rounds, -(-result.iterations // _steps_per_round(size)))
        if in_rounds
        else result.iterations
    )
    # A proof takes no steps, and counts as one round.
    return OptimizeResult(col_ind=result.solution, fun=result.objective, nit=max(done, 1))
