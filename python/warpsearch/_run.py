"""Options in, and a result out."""

import json
import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from typing import Any, Literal, NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from . import _messages, _native, _start
from ._naming import Naming
from ._progress import Observer
from ._progress import Progress as Progress
from ._result import Result as Result
from ._result import parse

# These options stay in Python.
_OWN = ("init", "callback", "progress")


class Options(TypedDict, total=False):
    """The command's options, with underscores.

    `init` is a `Result`, labelled values, a path, a shop's plan, or a solution that counts from 0.
    `progress` shows a long run's progress, which by default a terminal and a notebook do.
    `callback` is called up to twenty times a second, and ends the run by returning true.
    """

    alg: str
    without: str | Sequence[str]
    tolerance: float | None
    time_limit: float | None
    iterations: int | None
    target: float | None
    stall: float | None
    starts: int | None
    seed: int | None
    init: Any
    keep: int | None
    callback: Callable[[Progress], object] | None
    progress: bool | None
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


def settings_of(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that the native module reads, ready for JSON."""
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unknown option {name!r}")
    settings = {name: _plain(value) for name, value in options.items() if name not in _OWN}
    for name, value in settings.items():
        if isinstance(value, float) and not np.isfinite(value):
            raise ValueError(f"{name} must be a finite number")
    if settings.get("device") is not None:
        settings["device"] = ",".join(map(str, np.atleast_1d(settings["device"])))
    if isinstance(settings.get("without"), str):
        settings["without"] = settings["without"].split(",")
    return settings


def conclude(result: Any, notes: Sequence[str], error: BaseException | None) -> None:
    """Raises the exception that ended a run early, with the result in it, or else tells the notes."""
    if error is not None:
        if not hasattr(error, "result"):
            vars(error)["result"] = result
            error.add_note(f"The best so far is this exception's `result`: {result.summary()}")
        raise error
    if notes := [_messages.with_keywords(note) for note in notes]:
        _messages.logger.warning("note: %s", "; ".join(notes))
        _messages.warn(notes)
    if _messages.logger.isEnabledFor(logging.INFO):
        _messages.logger.info("%s", result.summary())


def run_with_samples(
    problem: _native.Problem,
    options: Mapping[str, Any],
    naming: Naming,
    extra: Mapping[str, Any],
    solve: Callable[..., tuple[_native.Answer | None, BaseException | None]] | None = None,
) -> Sampled:
    """`extra` holds the native settings that are not among the `Options`. `solve` stands in for the problem's."""
    settings = json.dumps({**settings_of(options), **extra})
    problem, naming, initial = _start.resumed(options.get("init"), problem, naming)
    callback = options.get("callback")
    with closing(Observer(callback, options.get("progress"))) as observer, _messages.relayed():
        answer, error = (solve or problem.solve)(settings, initial, observer, callback is not None)
    if answer is None:
        raise error or AssertionError("a run ends with an answer or an error")
    result = parse(problem, answer, naming)
    conclude(result, answer.notes(), error)
    return Sampled(result, answer.samples(), answer.temperatures())


def run(problem: _native.Problem, options: Mapping[str, Any], naming: Naming) -> Result:
    return run_with_samples(problem, options, naming, {}).result
