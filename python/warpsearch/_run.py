"""Options in, and a result out."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native


class Options(TypedDict, total=False):
    """The command's options, with underscores. `init` counts from 0, as `Result.solution` does."""

    alg: str
    time_limit: float | None
    iterations: int | None
    target: float | None
    starts: int | None
    seed: int | None
    init: ArrayLike | None
    backend: Literal["auto", "cpu", "cuda", "hybrid"]
    threads: int | None
    simd: str
    device: int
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


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """What the command's JSON holds. `history` has the seconds and objective of each improvement."""

    objective: int | float
    solution: NDArray[np.int64]
    algorithm: str
    backend: str
    seed: int
    starts: int
    iterations: int
    seconds: float
    seconds_to_best: float
    stop_reason: str
    history: list[tuple[float, int | float]] = field(repr=False)
    lower_bound: int | float | None
    statistics: dict[str, int]


def _plain(value: Any) -> Any:
    """NumPy's numbers as Python's, and a count such as 1e6 as an integer."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**63:
        return int(value)
    return value


def run_with_samples(
    problem: _native.Problem, options: Mapping[str, Any], keep_samples: bool
) -> tuple[Result, list[list[int]]]:
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unknown option {name!r}")
    settings = {name: _plain(value) for name, value in options.items() if name != "init"}
    for name, value in settings.items():
        if isinstance(value, float) and not np.isfinite(value):
            raise ValueError(f"{name} must be a finite number")
    initial = []
    if options.get("init") is not None:
        initial = np.atleast_2d(_arrays.whole_numbers(options["init"], "init")).tolist()
    text, samples = problem.solve(json.dumps({**settings, "keep_samples": keep_samples}), initial)
    record = json.loads(text)
    fields = {name: record.pop(name, None) for name in Result.__annotations__}
    fields["solution"] = np.array(fields["solution"], dtype=np.int64)
    fields["history"] = [(best["seconds"], best["objective"]) for best in fields["history"]]
    fields["statistics"] = record
    return Result(**fields), samples


def run(problem: _native.Problem, options: Mapping[str, Any]) -> Result:
    return run_with_samples(problem, options, keep_samples=False)[0]
