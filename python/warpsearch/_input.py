"""The command's reader, for files and for DataFrames."""

import json
import os
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _frames, _messages
from ._naming import Naming, text
from ._native import Problem

# The options that name a table, and those that name columns or sheets.
_TABLES = ("flow", "distance", "linear", "setups", "calendar", "routings")
_TEXTS = ("sheet", "distance_sheet", "start", "due", "release", "weights", "name")
_STEPS_COLUMNS = ("step", "quantity", "setup_time")


class Matrix(NamedTuple):
    """A square of numbers that stands where a table may."""

    values: NDArray[np.float64]
    labels: list[Hashable] | None


class Loaded(NamedTuple):
    problem: Problem
    naming: Naming
    # The fields of an `Instance`.
    description: dict[str, Any]


class Tables:
    """Gives each table in memory a name, by which the reader asks for it as for a file."""

    def __init__(self) -> None:
        self.frames: list[_frames.Frame] = []

    def path(self, name: str, table: Any) -> str:
        if isinstance(table, Matrix):
            self.frames.append(_frames.of_matrix(name, *table))
        elif isinstance(table, _frames.Frame):
            self.frames.append(table)
            return table.name
        elif _frames.is_frame(table):
            self.frames.append(_frames.of_frame(name, table))
        else:
            return os.fsdecode(table)
        return name

    def places(self, name: str, given: Any) -> list[str]:
        """From pairs, `FACILITY=LOCATION` or tables, alone or in a list."""
        is_one = isinstance(given, str | os.PathLike) or _frames.is_frame(given)
        listed = [given] if is_one else given.items() if isinstance(given, Mapping) else given
        return [
            "=".join(map(text, each))
            if isinstance(each, tuple | list)
            else self.path(f"the DataFrame {number} of `{name}`", each)
            for number, each in enumerate(listed, 1)
        ]


def _settings(options: Mapping[str, Any], tables: Tables) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for name, value in options.items():
        if value is None:
            continue
        if name in _TABLES:
            value = tables.path(f"the table `{name}`", value)
        elif name in ("fix", "forbid"):
            value = tables.places(name, value)
        elif name in ("columns", "drop", "axes"):
            value = value.split(",") if isinstance(value, str) else [text(each) for each in value]
        elif name == "machines" and isinstance(value, Mapping):
            value = [f"{text(centre)}={count}" for centre, count in value.items()]
        elif name == "machines" and isinstance(value, str):
            value = value.split(",")
        elif name in _TEXTS + _STEPS_COLUMNS:
            value = text(value)
        elif name in ("header", "totals") and value in ("yes", "no"):
            value = value == "yes"
        elif name == "sense":
            if value not in ("min", "max"):
                raise ValueError("sense must be 'min' or 'max'")
            name, value = f"{value}imize", True
        settings[name] = value.item() if isinstance(value, np.generic) else value
    return settings


def _labels(table: Any, names: list[str]) -> list[Hashable] | None:
    if isinstance(table, Matrix):
        return table.labels
    return (_frames.labels_in(table, names) if _frames.is_frame(table) else [*names]) or None


def load(source: Any, options: Mapping[str, Any], name: str = "the DataFrame") -> Loaded:
    """Reads `source`, or else the options' flows and distances, and warns of what is doubtful."""
    tables = Tables()
    path = None if source is None else tables.path(name, source)
    settings = json.dumps(_settings(options, tables))
    with _messages.relayed():
        problem = Problem.read(path, settings, tables.frames)
    description = json.loads(problem.describe())
    description["notes"] = [_messages.with_keywords(note) for note in description["notes"]]
    _messages.warn(description["notes"])
    items, places = (
        _labels(options.get(table) if source is None else source, description[names])
        for table, names in (("flow", "item_names"), ("distance", "place_names"))
    )
    return Loaded(problem, Naming(description["problem"], items, places), description)
