"""Instances from files, DataFrames and built-in names."""

from dataclasses import dataclass, field
from typing import Any, Unpack

from . import _foreign, _frames, _input
from ._naming import Naming
from ._native import Problem
from ._result import Result
from ._run import Options, run


@dataclass(frozen=True, kw_only=True, eq=False)
class Instance:
    """A problem that `read` has read. `notes` says what had to be assumed."""

    name: str
    problem: str
    size: int
    sense: str
    item_names: list[str] = field(repr=False)
    place_names: list[str] = field(repr=False)
    notes: list[str]
    _native: Problem = field(repr=False)
    _naming: Naming = field(repr=False)

    def solve(self, **options: Unpack[Options]) -> Result:
        return run(self._native, options, self._naming)


def read(
    path: Any = None, distance: Any = None, *, maximize: bool | None = None, **options: Any
) -> Instance:
    """Read a file, a DataFrame or a built-in instance, or a QAP's flows and `distance`.

    The options are the command's options for input, such as `problem`, `sheet` or `columns`.
    A DataFrame may stand wherever the command takes a file.
    """
    _foreign.refuse(path)
    path, distance = _frames.of_dict(path), _frames.of_dict(distance)
    if (path is None) == (options.get("flow") is None):
        raise TypeError("read takes a path, a DataFrame or a name, or else flow and distance")
    if maximize is not None:
        options["sense"] = "max" if maximize else "min"
    if distance is not None:
        path, options["flow"] = None, options["flow"] if path is None else path
    problem, naming, description = _input.load(path, {**options, "distance": distance})
    return Instance(**description, _native=problem, _naming=naming)
