"""A job shop, from lists of steps or from a table."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, Unpack

import numpy as np

from . import _foreign, _frames, _input, _labels
from ._naming import text
from ._result import Result
from ._run import Options, run


def _choices(step: Any, job: Hashable) -> list[tuple[Hashable, float]]:
    """From a pair of a machine and a time, a list of such pairs, or a dict."""
    try:
        is_pair = not isinstance(step, Mapping) and len(step) == 2 and np.isscalar(step[1])
        pairs = step.items() if isinstance(step, Mapping) else [step] if is_pair else step
        choices = [(machine, float(time)) for machine, time in pairs]
    except (TypeError, ValueError):
        choices = []
    if not choices:
        raise ValueError(
            f"a step of job {job!r} is {step!r}, but must be (machine, time) or {{machine: time}}"
        )
    return choices


def _by_text(labels: Iterable[Hashable], what: str) -> dict[str, Hashable]:
    found: dict[str, Hashable] = {}
    for label in labels:
        if found.setdefault(text(label), label) != label:
            raise ValueError(f"the {what} {found[text(label)]!r} and {label!r} have one name")
    return found


def _as_table(
    jobs: Any, lists: Mapping[str, Any]
) -> tuple[_frames.Frame, dict[str, Hashable], dict[str, Hashable]]:
    """The long table, and the jobs and the machines by their names in it."""
    routes = dict(jobs) if isinstance(jobs, Mapping) else dict(enumerate(jobs))
    if not routes or not all(len(steps) for steps in routes.values()):
        raise ValueError("a job shop needs jobs, and each job a step")
    rows = [
        (number, job, step, machine, time)
        for number, (job, steps) in enumerate(routes.items())
        for step, given in enumerate(steps, 1)
        for machine, time in _choices(given, job)
    ]
    numbers, *columns = map(list, zip(*rows, strict=True))
    table: dict[str, Any] = dict(zip(("job", "step", "machine", "duration"), columns, strict=True))
    for name, given in lists.items():
        if name == "family":
            by_job = [given[job] for job in routes] if isinstance(given, Mapping) else list(given)
            if len(by_job) != len(routes):
                raise ValueError(f"families must have an entry for each of the {len(routes)} jobs")
            table[name] = [by_job[number] for number in numbers]
        else:
            amounts = _labels.vector(given, list(routes), len(routes), name)[numbers]
            table[name] = np.where(amounts == np.inf, np.nan, amounts) if name == "due" else amounts
    frame = _frames.of_columns("the jobs", table, ("job", "machine", "family"))
    return frame, _by_text(routes, "jobs"), _by_text(table["machine"], "machines")


def solve_jobshop(
    jobs: Any,
    *,
    objective: Literal["makespan", "flowtime", "tardiness"] = "makespan",
    due: Any = None,
    weights: Any = None,
    release: Any = None,
    families: Any = None,
    setups: Any = None,
    machines: Mapping[Hashable, int] | None = None,
    calendar: Any = None,
    routings: Any = None,
    start: Any = None,
    columns: Sequence[Hashable] | None = None,
    drop: Sequence[Hashable] | None = None,
    step: Hashable | None = None,
    quantity: Hashable | None = None,
    setup_time: Hashable | None = None,
    **options: Unpack[Options],
) -> Result:
    """Find a machine and a time for each step of each job. The result's `to_frame()` is the plan.

    `jobs` is a list or a dict with each job's steps in their order. A step is `(machine, time)`,
    or `{machine: time, ...}` for a choice. `due`, `weights`, `release` and `families` then have an
    entry per job. Or it is a DataFrame or a path, which is read as the command would, and the first
    three name its columns. `setups`, `calendar` and `routings` are DataFrames or paths, and
    `machines` gives the counts of work centres, as in `{"Press": 2}`.
    """
    _foreign.refuse(jobs)
    reading = {
        "problem": "jobshop",
        "objective": objective,
        "setups": _frames.of_dict(setups),
        "machines": machines,
        "calendar": _frames.of_dict(calendar),
        "routings": _frames.of_dict(routings),
        "start": start,
        "columns": columns,
        "drop": drop,
        "step": step,
        "quantity": quantity,
        "setup_time": setup_time,
    }
    lists = {"due": due, "weights": weights, "release": release, "family": families}
    lists = {name: given for name, given in lists.items() if given is not None}
    jobs = _frames.in_pandas(jobs)
    if isinstance(jobs, str | os.PathLike) or _frames.is_frame(jobs):
        if "family" in lists or not all(isinstance(given, str) for given in lists.values()):
            raise ValueError("beside a table, dates, weights and families are columns of that")
        problem, naming, _ = _input.load(jobs, {**reading, **lists})
        return run(problem, options, naming)
    table, by_job, by_machine = _as_table(jobs, lists)
    named = {name: name for name in lists if name != "family"}
    problem, naming, _ = _input.load(table, {**reading, **named})
    items, places = (
        [own.get(text(name), name) for name in names or ()]
        for own, names in ((by_job, naming.items), (by_machine, naming.places))
    )
    return run(problem, options, naming._replace(items=items, places=places))
