"""Options in, and a result out."""

import json
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._result import Naming, parse
from ._result import Result as Result


class Progress(NamedTuple):
    """What a callback is told: the time, the share of the budget that is spent, and the best so far."""

    seconds: float
    fraction: float
    objective: float | None


class Options(TypedDict, total=False):
    """The command's options, with underscores. `init` counts from 0, as `Result.solution` does.

    `callback` is called up to twenty times a second, and ends the run by returning true.
    """

    alg: str
    without: str | Sequence[str]
    tolerance: float | None
    time_limit: float | None
    iterations: int | None
    target: float | None
    starts: int | None
    seed: int | None
    init: ArrayLike | None
    keep: int | None
    callback: Callable[[Progress], object] | None
    backend: Literal["auto", "cpu", "cuda", "hybrid"]
    threads: int | None
    simd: str
    device: int | Sequence[int] | Literal["all"]
    parallel: Literal["auto", "thread", "block", "grid"]
    memory: Literal["auto", "global", "texture", "shared", "constant"]
    temperatures: tuple[float, float] | None
    tenure: int
    elite_tenure: int
    cutoff: int
    pool: int
    frequency_weight: float
    rank_exponent: float
    strength: int
    exchange_start: int
    exchange_period: int
    samples: int
    screen: float
    removals: int
    beam_memory: int


class Sampled(NamedTuple):
    result: Result
    samples: NDArray[np.int32]
    temperatures: tuple[float, float] | None


def _plain(value: Any) -> Any:
    """NumPy's numbers as Python's, and a count such as 1e6 as an integer."""
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**63:
        return int(value)
    return value


def run_with_samples(
    problem: _native.Problem, options: Mapping[str, Any], naming: Naming, extra: Mapping[str, Any]
) -> Sampled:
    """`extra` holds the native settings that are not among the `Options`."""
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unknown option {name!r}")
    settings = {
        name: _plain(value) for name, value in options.items() if name not in ("init", "callback")
    }
    for name, value in settings.items():
        if isinstance(value, float) and not np.isfinite(value):
            raise ValueError(f"{name} must be a finite number")
    if settings.get("device") is not None:
        settings["device"] = ",".join(map(str, np.atleast_1d(settings["device"])))
    if isinstance(settings.get("without"), str):
        settings["without"] = settings["without"].split(",")
    initial = []
    if options.get("init") is not None:
        initial = np.atleast_2d(_arrays.whole_numbers(options["init"], "init")).tolist()
    callback = options.get("callback")
    observer = None if callback is None else lambda *state: callback(Progress(*state))
    outcome, samples, temperatures = problem.solve(
        json.dumps({**settings, **extra}), initial, observer
    )
    result, notes = parse(problem, outcome, naming)
    for note in notes:
        warnings.warn(note, RuntimeWarning, stacklevel=4)
    return Sampled(result, samples, temperatures)


def run(problem: _native.Problem, options: Mapping[str, Any], naming: Naming) -> Result:
    return run_with_samples(problem, options, naming, {}).result
