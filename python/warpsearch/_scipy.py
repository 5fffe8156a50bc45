"""A replacement for `scipy.optimize.quadratic_assignment`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _arrays
from ._problems import solve_qap

# They steer SciPy's own methods, and mean nothing to ours.
_IGNORED = {"P0", "shuffle_input", "maxiter", "tol", "partial_guess"}


class AssignmentResult(dict[str, Any]):
    """`col_ind`, `fun` and `nit`, as keys and as attributes, like SciPy's `OptimizeResult`."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


def _seed(rng: Any) -> int | None:
    if rng is None:
        return None
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**31))
    return int(np.random.default_rng(rng).integers(2**32))


def quadratic_assignment(
    A: Any, B: Any, method: str = "faq", options: Mapping[str, Any] | None = None
) -> AssignmentResult:
    """Minimise trace(A.T @ P @ B @ P.T) over permutation matrices P.

    `options` takes SciPy's `maximize`, `partial_match` and `rng`, and all of `Options`, such as
    `time_limit`. Either of SciPy's methods stands for `auto`.
    """
    if method.lower() not in ("faq", "2opt"):
        raise ValueError(f"method {method} must be 'faq' or '2opt'")
    flow, distance = _arrays.square(np.atleast_2d(A), "A"), _arrays.square(np.atleast_2d(B), "B")
    if flow.shape != distance.shape:
        raise ValueError("A and B must be of equal size")
    ours = {name: value for name, value in (options or {}).items() if name not in _IGNORED}
    ours.setdefault("seed", _seed(ours.pop("rng", None)))
    result = solve_qap(flow, distance, fixed=ours.pop("partial_match", None), **ours)
    return AssignmentResult(col_ind=result.solution, fun=result.objective, nit=result.iterations)
