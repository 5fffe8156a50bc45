"""A model with constraints, put together from another library's."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from . import _arrays
from ._naming import Naming
from ._native import Problem

Entry = tuple[int, int, float]


class Variable(NamedTuple):
    name: str
    lower: float
    upper: float
    is_continuous: bool

    @property
    def is_in_solution(self) -> bool:
        """A continuous variable has an entry only if it is fixed at a whole number."""
        is_fixed = self.lower == self.upper and abs(self.lower) < 2**31 and self.lower % 1 == 0
        return is_fixed or not self.is_continuous

    def is_empty(self, tolerance: float) -> bool:
        """True if its bounds leave it no value."""
        if self.is_continuous:
            return self.lower > self.upper
        return bool(np.ceil(self.lower - tolerance) > np.floor(self.upper + tolerance))


class Row(NamedTuple):
    name: str
    lower: float
    upper: float


@dataclass
class Sum:
    """Its terms name the variables by their numbers."""

    linear: list[tuple[int, float]] = field(default_factory=list)
    quadratic: list[Entry] = field(default_factory=list)
    constant: float = 0.0

    def at(self, values: Sequence[float]) -> float:
        linear = (factor * values[i] for i, factor in self.linear)
        products = (factor * values[i] * values[j] for i, j, factor in self.quadratic)
        return math.fsum([self.constant, *linear, *products])


def _terms(entries: Iterable[Entry]) -> _arrays.Terms:
    return _arrays.terms(*np.fromiter(entries, dtype=(np.float64, 3)).reshape(-1, 3).T)


def _limits(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)


@dataclass
class Builder:
    variables: list[Variable] = field(default_factory=list)
    objective: Sum = field(default_factory=Sum)
    rows: list[Row] = field(default_factory=list)
    # One per row.
    sums: list[Sum] = field(default_factory=list)

    def add_variable(
        self, name: str, lower: float | None, upper: float | None, is_continuous: bool
    ) -> int:
        """Returns its number. `None` is no bound."""
        self.variables.append(Variable(name, *_limits(lower, upper), is_continuous))
        return len(self.variables) - 1

    def add_row(self, name: str, total: Sum, lower: float | None, upper: float | None) -> None:
        self.rows.append(Row(name, *(side - total.constant for side in _limits(lower, upper))))
        self.sums.append(total)

    def naming(self) -> Naming:
        return Naming("constrained", [one.name for one in self.variables if one.is_in_solution])

    def start(self, values: Sequence[float | None]) -> list[int]:
        """A solution from a value for each variable. A missing one is as near to 0 as may be."""
        return [
            round(min(max(value or 0.0, np.ceil(one.lower)), np.floor(one.upper)))
            for one, value in zip(self.variables, values, strict=True)
            if one.is_in_solution
        ]

    def build(self, maximize: bool) -> Problem:
        variables, rows = (
            (
                [one.name for one in items],
                np.array([one.lower for one in items], dtype=np.float64),
                np.array([one.upper for one in items], dtype=np.float64),
            )
            for items in (self.variables, self.rows)
        )
        linear = np.zeros(len(self.variables))
        for variable, factor in self.objective.linear:
            linear[variable] += factor
        sums = list(enumerate(self.sums))
        return Problem.constrained(
            (variables, [one.is_continuous for one in self.variables]),
            (linear, _terms(self.objective.quadratic), float(self.objective.constant)),
            rows,
            _terms((row, *term) for row, total in sums for term in total.linear),
            (
                [row for row, total in sums for _ in total.quadratic],
                _terms(term for total in self.sums for term in total.quadratic),
            ),
            maximize,
        )
