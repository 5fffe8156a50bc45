"""The annealing schedules of dwave-samplers' interface."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

USUAL_SWEEPS = 1000


def count(value: Any, name: str, least: int) -> int:
    if not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}")
    return int(value)


def custom(schedule: Any, beta_range: Any, sweeps: int | None, repeats: int) -> NDArray[np.float64]:
    """The β of each sweep. The range and the number of sweeps, if given, must agree with it."""
    if schedule is None:
        raise ValueError("the schedule type 'custom' needs a beta_schedule")
    try:
        betas = np.array(schedule, dtype=np.float64).reshape(-1)
    except TypeError as error:
        raise ValueError("beta_schedule must hold numbers") from error
    if not np.all(betas >= 0):
        raise ValueError("beta_schedule must hold no negative number")
    if sweeps not in (None, len(betas) * repeats):
        raise ValueError("num_sweeps disagrees with beta_schedule; leave it out")
    if beta_range is not None and list(beta_range) != [*betas[:1], *betas[-1:]]:
        raise ValueError("beta_range disagrees with beta_schedule; leave it out")
    return np.repeat(betas, repeats)


def between(kind: str, beta_range: Any, sweeps: int, repeats: int) -> NDArray[np.float64]:
    """The β of each sweep, from the first of the range to the last."""
    if len(beta_range) != 2 or not all(beta >= 0 for beta in beta_range):
        raise ValueError("beta_range must hold two numbers that are not negative")
    first, last = map(float, beta_range)
    if sweeps == repeats or first == last:
        return np.full(sweeps, last)
    if kind == "geometric" and min(first, last) == 0:
        raise ValueError("a geometric schedule cannot reach β = 0; use a linear one")
    spread = np.linspace if kind == "linear" else np.geomspace
    return np.repeat(spread(first, last, sweeps // repeats), repeats)
