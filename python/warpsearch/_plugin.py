"""What the solvers for PuLP and Pyomo share: other solvers' options, partial starts and statuses."""

import enum
import json
import math
import time
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ._builder import Builder, Row, Sum
from ._result import Result
from ._run import Options, run

# Other solvers' names for our options, in lower case and without underscores.
_ALIASES = {name.replace("_", ""): name for name in Options.__annotations__} | {
    "sec": "time_limit",
    "seconds": "time_limit",
    "tmlim": "time_limit",
    "randomseed": "seed",
}
# These let a solver stop sooner, or tune parts that ours lacks. No answer is wrong without them.
_IDLE = frozenset(
    "gaprel gapabs mipgap mipgapabs miprelgap mipabsgap ratio ratiogap allow allowablegap fracgap "
    "keepfiles path executable presolve cuts strong timemode maxnodes solverio validate "
    "symbolicsolverlabels reporttiming solnfile suffixes".split()
)
# Completing a start, or looking for a ray, gets this share of a time limit, or else so many seconds.
_SIDE_SHARE = 0.25
_SIDE_SECONDS = 1.0
# A ray's entries are looked for up to this size.
_RAY_REACH = 1000.0


class Status(enum.Enum):
    OPTIMAL = enum.auto()
    FEASIBLE = enum.auto()
    # Feasible, but at the end of a variable's assumed range.
    MAYBE_UNBOUNDED = enum.auto()
    UNBOUNDED = enum.auto()
    INFEASIBLE = enum.auto()
    NOT_FOUND = enum.auto()


class Verdict(NamedTuple):
    status: Status
    # None if no search was needed.
    result: Result | None = None
    # One per variable, if the answer is feasible.
    values: list[float] | None = None

    def report(self, is_printed: bool, log: str | PathLike[str] | None) -> str:
        if self.result is None or self.status is Status.UNBOUNDED:
            line = f"the model is {self.status.name.lower()}"
        else:
            line = self.result.summary()
        if is_printed:
            print(f"warpsearch: {line}")
        if log is not None:
            Path(log).write_text(f"warpsearch: {line}\n", encoding="utf-8")
        return line


def parsed(options: Mapping[str, Any] | Iterable[str] | None) -> dict[str, Any]:
    """From a dict, or from texts such as `seed=1` and `sec 10`."""
    if options is None or isinstance(options, Mapping):
        return dict(options or {})
    text = options if isinstance(options, str) else " ".join(options)
    words = text.replace("=", " ").split()
    if len(words) % 2:
        raise ValueError(f"each option in {text!r} needs a name and a value")
    pairs = zip(words[::2], words[1::2], strict=True)
    return {name.lstrip("-"): _value(value) for name, value in pairs}


def _value(word: str) -> Any:
    try:
        return json.loads(word)
    except ValueError:
        return word.strip("'")


def _own(options: Mapping[str, Any]) -> dict[str, Any]:
    """A name that is nobody's stays, and is refused by the run."""
    plain = {name: name.lower().replace("_", "") for name in options}
    return {
        _ALIASES.get(plain[name], name): value
        for name, value in options.items()
        if plain[name] not in _IDLE and value is not None
    }


def solve(
    builder: Builder,
    maximize: bool,
    given: Mapping[str, Any],
    start: Sequence[float | None] | None,
) -> Verdict:
    options = _own(given)
    if any(one.is_empty(options.get("tolerance", 1e-6)) for one in builder.variables):
        return Verdict(Status.INFEASIBLE)
    try:
        if start is not None and any(value is not None for value in start):
            options |= _started(builder, maximize, options, start)
        problem = builder.build(maximize)
        result = run(problem, options, builder.naming())
    except ValueError as error:
        if "improves the objective without end" not in str(error):
            raise
        without_goal = _beside(replace(builder, objective=Sum()), maximize, options)
        is_empty = without_goal is not None and without_goal.proved_infeasible
        return Verdict(Status.INFEASIBLE if is_empty else Status.UNBOUNDED)
    if not result.feasible:
        return Verdict(Status.INFEASIBLE if result.proved_infeasible else Status.NOT_FOUND, result)
    status = Status.OPTIMAL if result.optimal else Status.FEASIBLE
    if any("the objective may have no limit" in note for note in result.notes):
        status = (
            Status.UNBOUNDED if _has_ray(builder, maximize, options) else Status.MAYBE_UNBOUNDED
        )
    return Verdict(status, result, problem.values(result.solution.tolist()))


def _beside(builder: Builder, maximize: bool, options: Mapping[str, Any]) -> Result | None:
    """Solves a model of our own, briefly and in silence. None if it is refused."""
    own = {name: options[name] for name in ("seed", "threads", "tolerance") if name in options}
    if "iterations" in options:
        own["iterations"] = options["iterations"]
    else:
        limit = options.get("time_limit")
        own["time_limit"] = _SIDE_SECONDS if limit is None else _SIDE_SHARE * limit
    try:
        with warnings.catch_warnings(action="ignore"):
            return run(builder.build(maximize), own | {"progress": False}, builder.naming())
    except ValueError:
        return None


def _started(
    builder: Builder, maximize: bool, options: Mapping[str, Any], values: Sequence[float | None]
) -> dict[str, Any]:
    """The options for a start. Where it leaves variables open, a search completes it first."""
    start, began = builder.start(values), time.perf_counter()
    entries = [at for at, one in enumerate(builder.variables) if one.is_in_solution]
    if all(values[at] is not None for at in entries):
        return {"init": start}
    variables = list(builder.variables)
    for at, value in zip(entries, start, strict=True):
        if values[at] is not None:
            variables[at] = variables[at]._replace(lower=value, upper=value)
    completed = _beside(replace(builder, variables=variables), maximize, options)
    changes: dict[str, Any] = {"init": start if completed is None else completed.solution}
    if (limit := options.get("time_limit")) is not None:
        changes["time_limit"] = max(limit - (time.perf_counter() - began), limit / 2)
    return changes


def _has_ray(builder: Builder, maximize: bool, options: Mapping[str, Any]) -> bool:
    """True if a linear model has a direction that keeps every row and gains for ever."""
    if builder.objective.quadratic or any(total.quadratic for total in builder.sums):
        return False

    def cone(lower: float, upper: float, reach: float) -> tuple[float, float]:
        return -reach if math.isinf(lower) else 0.0, reach if math.isinf(upper) else 0.0

    variables = []
    for one in builder.variables:
        lower, upper = cone(one.lower, one.upper, _RAY_REACH)
        variables.append(one._replace(lower=lower, upper=upper, is_continuous=False))
    rows = [Row(row.name, *cone(row.lower, row.upper, math.inf)) for row in builder.rows]
    rays = Builder(variables, Sum(builder.objective.linear), rows, builder.sums)
    best = _beside(rays, maximize, {**options, "tolerance": 0})
    return (
        best is not None
        and best.feasible
        and (best.objective > 0 if maximize else best.objective < 0)
    )
