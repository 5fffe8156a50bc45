"""Instances from files."""

import json
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, Unpack

from . import _foreign
from ._native import Problem
from ._result import Naming, Result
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

    def solve(self, **options: Unpack[Options]) -> Result:
        return run(
            self._native, options, Naming(self.problem, [*self.item_names], [*self.place_names])
        )


def read(
    path: str | PathLike[str],
    distance: str | PathLike[str] | None = None,
    *,
    maximize: bool | None = None,
    **options: Any,
) -> Instance:
    """Read any file that the command reads, or a QAP's flows and `distance`.

    The options are the command's options for input, such as `problem`, `sheet` or `columns`.
    """
    _foreign.refuse(path)
    if maximize is not None:
        options["sense"] = "max" if maximize else "min"
    for name in options.keys() & {"sheet", "distance_sheet", "start", "setups"}:
        options[name] = None if options[name] is None else str(options[name])
    native = Problem.read(path, distance, json.dumps(options))
    return Instance(**json.loads(native.describe()), _native=native)
