"""The forms of `init`, as solutions that count from 0."""

import os
from collections import defaultdict, deque
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from . import _arrays, _frames, _input, _messages
from ._naming import Naming
from ._native import Problem
from ._result import Result


def _numbers(given: Iterable[Hashable], labels: Iterable[Hashable], what: str) -> list[int]:
    """Jobs may share a label, so each is taken in its turn."""
    unused: dict[Hashable, deque[int]] = defaultdict(deque)
    for number, label in enumerate(labels):
        unused[label].append(number)
    numbers = []
    for label in given:
        if not unused[label]:
            raise ValueError(f"init names the {what} {label!r} twice, or the model has none such")
        numbers.append(unused[label].popleft())
    return numbers


def _by_labels(given: Any, problem: Problem, naming: Naming) -> list[int]:
    size, places = problem.shape()
    items = naming.items or range(size)
    if naming.kind == "flowshop":
        if isinstance(given, Mapping):
            raise ValueError("init must list a flow shop's jobs in their order")
        return _numbers(given, items, "job")
    # The values of continuous variables follow from the others.
    if naming.kind != "constrained":
        _numbers(given, items, "facility" if naming.kind == "qap" else "variable")
    for label in items:
        if label not in given:
            raise ValueError(f"init has no value for {label!r}")
    values = [given[label] for label in items]
    if naming.kind == "qap":
        return _numbers(values, naming.places or range(places), "location")
    return list(_arrays.whole_numbers(values, "init").tolist())


def _is_unlabelled(labels: Iterable[Hashable] | None, size: int) -> bool:
    return labels is None or set(labels) == set(range(size))


def _of_result(result: Result, problem: Problem, naming: Naming) -> list[int]:
    size = len(result.solution)
    try:
        if result.labelled is not None:
            return _by_labels(result.labelled, problem, naming)
    except ValueError:
        if not _is_unlabelled(result.labelled, size) and not _is_unlabelled(naming.items, size):
            raise
    return list(result.solution.tolist())


def _is_order(given: Any, size: int) -> bool:
    """True for positions from 0, alone or in rows."""
    array = np.asarray(given, dtype=object)
    rows = array.tolist() if array.ndim == 2 else [array.tolist()]
    return array.ndim in (1, 2) and all(set(row) == set(range(size)) for row in rows)


def solutions(given: Any, problem: Problem, naming: Naming) -> list[list[int]]:
    size = problem.shape()[0]
    if given is None:
        return []
    if isinstance(given, Result):
        return [_of_result(given, problem, naming)]
    if isinstance(given, list | tuple) and given and isinstance(given[0], Result | Mapping):
        return [start for each in given for start in solutions(each, problem, naming)]
    if _frames.is_frame(given) and list(given.columns[:1]) == ["job"]:
        return [_by_labels(given["job"].iloc[:: problem.shape()[1] or 1], problem, naming)]
    if _frames.is_frame(given) and list(given.columns[:1]) in (["facility"], ["variable"]):
        given = dict(given.iloc[:, :2].itertuples(index=False))
    elif hasattr(given, "loc") and given.ndim == 1 and naming.kind != "flowshop":
        given = given if list(given.index) == list(range(size)) else dict(given.items())
    if isinstance(given, Mapping):
        return [_by_labels(given, problem, naming)]
    labels = {"flowshop": naming.items, "qap": naming.places}.get(naming.kind)
    if (
        labels
        and isinstance(given, Collection)
        and len(given) == size
        and not _is_order(given, size)
    ):
        known = set(labels)
        is_positions = all(isinstance(each, int | np.integer) for each in given)
        if any(isinstance(each, str) for each in given) or (
            not (is_positions and naming.kind == "qap")
            and all(isinstance(each, Hashable) and each in known for each in given)
        ):
            return [_numbers(given, labels, "job" if naming.kind == "flowshop" else "location")]
    return list(np.atleast_2d(_arrays.whole_numbers(given, "init")).tolist())


def _as_plan(given: Any, naming: Naming) -> Any:
    """The path or the table that the reader of starts is to get, if any."""
    if isinstance(given, Result) and "jobshop" in (given.problem, naming.kind):
        if not isinstance(given.labelled, list):
            raise ValueError("init must be a shop's result")
        table = given._timetable.table(given.labelled)
        return _frames.of_columns("init", table, ("job", "step", "machine"))
    is_shop = naming.kind in ("flowshop", "jobshop")
    is_plan = is_shop and _frames.is_frame(given) and {"start", "end"} <= set(given.columns)
    return given if is_plan or isinstance(given, str | os.PathLike) else None


def resumed(
    given: Any, problem: Problem, naming: Naming
) -> tuple[Problem, Naming, list[list[int]]]:
    """The starts, with the problem that they are for. A plan's work that has begun changes that."""
    plan, tables = _as_plan(given, naming), _input.Tables()
    if plan is None:
        return problem, naming, solutions(given, problem, naming)
    path = tables.path("init", plan)
    # Python counts unlabelled jobs and machines from 0, and a file from 1.
    (jobs, machines), own = problem.counts(), naming
    if tables.frames:
        own = naming._replace(
            items=naming.items or list(range(jobs)), places=naming.places or list(range(machines))
        )
    with _messages.relayed():
        problem, solution, notes = problem.read_start(path, tables.frames, own.texts())
    _messages.warn(f"{path}: {note}" for note in notes)
    return problem, naming._replace(kind=problem.kind()), [solution]
