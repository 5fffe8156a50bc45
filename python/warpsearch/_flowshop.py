"""A flow shop, from a table of times or from a DataFrame of jobs."""

import os
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, Unpack

import numpy as np

from . import _arrays, _foreign, _frames, _input, _labels, _messages
from ._naming import Naming
from ._native import Problem
from ._result import Result
from ._run import Options, run


def _is_table(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) or _frames.is_frame(value)


def _heading(frame: Any, given: Any) -> Any:
    """That of the frame's column which `given` names, or is."""
    if isinstance(given, str):
        return given
    heading = getattr(given, "name", None)
    is_column = isinstance(heading, str) and heading in frame.columns
    return heading if is_column and given.equals(frame[heading]) else None


def _read(
    frame: Any, objective: str, lists: dict[str, Any], reading: dict[str, Any]
) -> tuple[Problem, Naming]:
    """Takes out of `lists` those that are columns of the frame."""
    notes = []
    for name, given in list(lists.items()):
        heading = _heading(frame, given)
        if heading is None:
            continue
        # Weights or release dates could be a machine's own times.
        may_be_a_machine = name != "due" and name.rstrip("s") not in heading.lower()
        if heading is not given and reading["columns"] is None and may_be_a_machine:
            notes.append(
                f"`{heading}` is given as {name}, so it is no machine (change with columns=)"
            )
        reading[name], lists[name] = heading, None
    if "due" in reading and reading["due"] in frame.columns:
        frame = frame.replace({reading["due"]: {np.inf: np.nan}})
    # The reader would miss the due dates that are added afterwards.
    if objective != "tardiness" or lists["due"] is None:
        reading["objective"] = objective
    problem, naming, _ = _input.load(frame, {"problem": "flowshop", **reading})
    _messages.warn(notes)
    notes += [
        f"{name}= is taken as given, in place of any column"
        for name, given in lists.items()
        if given is not None
    ]
    return problem, naming._replace(notes=notes)


def _plain(times: Any) -> tuple[Problem, Naming]:
    jobs, machines = None, None
    if _frames.is_frame(times):
        jobs, machines = list(times.index), list(times.columns)
    elif isinstance(times, Mapping):
        jobs, times = list(times), list(times.values())
    table = _arrays.floats(times, "times")
    if table.ndim != 2 or (table.shape[0] > 0 and table.shape[1] == 0):
        raise ValueError(f"times must be a table of jobs by machines, not of shape {table.shape}")
    return Problem.flowshop(table.shape[1], table.ravel()), Naming("flowshop", jobs, machines)


def _by_job(given: Any, times: Any, jobs: list[Hashable] | None, size: int, name: str) -> Any:
    """A Series that was computed from the frame has its rows, whatever names the jobs."""
    is_aligned = _frames.is_frame(times) and hasattr(given, "loc") and len(times) == size
    if is_aligned and given.index.is_unique and set(given.index) == set(times.index):
        given = given.loc[times.index].to_numpy(dtype=np.float64, na_value=np.nan)
    return _labels.vector(given, jobs, size, name)


def solve_flowshop(
    times: Any,
    *,
    objective: Literal["makespan", "flowtime", "tardiness"] = "makespan",
    due: Any = None,
    weights: Any = None,
    release: Any = None,
    setups: Any = None,
    initial_setups: Any = None,
    blocking: bool = False,
    no_wait: bool = False,
    columns: Sequence[Hashable] | None = None,
    drop: Sequence[Hashable] | None = None,
    rows: Literal["jobs", "machines"] | None = None,
    start: Any = None,
    totals: bool | None = None,
    **options: Unpack[Options],
) -> Result:
    """Find the best order of the jobs. times[j, r] is job j's time on machine r.

    A DataFrame is read as its file would be, and `columns`, `drop`, `rows`, `start` and `totals`
    are the command's options for that. `due`, `weights` and `release` have an entry per job, or name one
    of its columns. setups[r, before, after] is the time to set up machine r between two jobs, and
    initial_setups[r, job] that before the first; beside a DataFrame, `setups` may be a table too.
    A due date that is NaN or infinite is none. With `blocking` a job stays on its machine until
    the next is ready, and with `no_wait` it never waits.
    """
    _foreign.refuse(times)
    times, setups = _frames.of_dict(times), _frames.of_dict(setups)
    if blocking and no_wait:
        raise ValueError("choose blocking or no_wait: a job that never waits blocks no machine")
    lists = {"due": due, "weights": weights, "release": release}
    reading = {"columns": columns, "drop": drop, "rows": rows, "start": start, "totals": totals}
    if _is_table(setups):
        reading["setups"], setups = setups, None
    asked = [name for name, value in reading.items() if value is not None]
    if _frames.is_frame(times) and len(times) and (asked or not _frames.has_only_times(times)):
        problem, naming = _read(times, objective, lists, reading)
    elif asked:
        raise ValueError(f"{asked[0]} in this form needs a DataFrame of jobs")
    else:
        problem, naming = _plain(times)
    n, m = problem.shape()
    extras = [
        None if given is None else _by_job(given, times, naming.items, n, name)
        for name, given in lists.items()
    ]
    if extras[0] is not None:
        extras[0] = np.where(np.isnan(extras[0]), np.inf, extras[0])
    for given, name, shape in (
        (setups, "setups", (m, n, n)),
        (initial_setups, "initial_setups", (m, n)),
    ):
        array = None if given is None else _arrays.floats(given, name)
        if array is not None and array.shape != shape:
            raise ValueError(f"{name} must have the shape {shape}, but has {array.shape}")
        extras.append(None if array is None else array.ravel())
    return run(problem.with_shop(objective, extras, bool(blocking), bool(no_wait)), options, naming)
