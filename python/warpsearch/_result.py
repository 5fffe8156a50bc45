"""What a run returns."""

import html
import json
from collections.abc import Hashable
from dataclasses import dataclass, field, fields
from functools import cached_property
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _messages
from ._naming import Naming
from ._native import Answer, Problem
from ._timetable import Timetable, steps_of


class _Source(NamedTuple):
    """What a result needs to write itself out."""

    problem: Problem
    answer: Answer
    naming: Naming


class _Account(NamedTuple):
    name: str
    seconds: float
    improvements: int


class MethodAccount(_Account):
    """The time that one method took, and how often it found a new best.

    `backend` says where it searched. It is no part of the tuple, which programs unpack.
    """

    backend: str | None = None


def _account(fields: dict[str, Any]) -> MethodAccount:
    account = MethodAccount(*(fields[name] for name in _Account._fields))
    account.backend = fields.get("backend")
    return account


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """What the command's JSON holds. `history` has the seconds and objective of each improvement.

    `labelled` is the solution in the model's labels: a dict, or for a flow shop the jobs in order,
    or for a job shop each `(job, step, machine)` in the order of their starts.
    `continuous` has the values of a model's continuous variables, by name.
    `solutions` holds the pairs of an objective and a solution that `keep` asked for.
    `notes` says what the reader assumed, and what else you should know about the result.
    """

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
    startup_seconds: float | None = None
    feasible: bool = True
    optimal: bool = False
    proved_infeasible: bool = False
    simulated: bool = False
    methods: list[MethodAccount] = field(default_factory=list, repr=False)
    violated: list[str] = field(default_factory=list)
    solutions: list[tuple[int | float, NDArray[np.int64]]] = field(default_factory=list, repr=False)
    labelled: dict[Hashable, Any] | list[Hashable] | None = field(default=None, repr=False)
    upper_bound: int | float | None = None
    continuous: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    problem: str | None = field(default=None, repr=False)
    instance: str | None = field(default=None, repr=False)
    size: int | None = field(default=None, repr=False)
    sense: str | None = field(default=None, repr=False)
    criterion: str | None = field(default=None, repr=False)
    rule: str | None = field(default=None, repr=False)
    best_known: float | None = field(default=None, repr=False)
    lower_bound_gap_percent: float | None = field(default=None, repr=False)
    upper_bound_gap_percent: float | None = field(default=None, repr=False)

    def summary(self) -> str:
        """The verdict in one line."""
        if not self.feasible:
            verdict = (
                "the model is infeasible"
                if self.proved_infeasible
                else "nothing feasible was found"
            )
        else:
            verdict = f"objective {self.objective}, {'' if self.optimal else 'not '}proved optimal"
        return f"{verdict}, in {self.seconds:.3f} s"

    @property
    def start_times(self) -> NDArray[Any]:
        """In a flow shop, start_times[j, r] is when job j starts on machine r.

        In a job shop, it has the start of each step in `labelled`.
        """
        return self._timetable.by_job("start")

    @property
    def end_times(self) -> NDArray[Any]:
        """The same for the ends."""
        return self._timetable.by_job("end")

    def to_frame(self) -> Any:
        """The assignment, the values or the schedule as a DataFrame, in the model's labels."""
        try:
            import pandas
        except ModuleNotFoundError as error:
            raise ImportError("to_frame needs pandas: pip install pandas") from error
        if isinstance(self.labelled, list):
            return pandas.DataFrame(self._timetable.table(self.labelled))
        values: dict[Any, Any] = self.labelled or dict(enumerate(self.solution.tolist()))
        headings = ["facility", "location"] if self.problem == "qap" else ["variable", "value"]
        return pandas.DataFrame(list({**values, **self.continuous}.items()), columns=headings)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the report to an .html file, and else what the command's --output writes."""
        if "_source" not in vars(self):
            raise ValueError("a copy of a result has no model to save; use its to_frame()")
        problem, answer, naming = vars(self)["_source"]
        with _messages.relayed():
            naming.given_to(problem).save(answer, path)

    @cached_property
    def _timetable(self) -> Timetable:
        if not isinstance(self.labelled, list):
            raise AttributeError("only a shop's result has a schedule")
        if "_source" not in vars(self):
            raise AttributeError("this copy of a result has no schedule")
        problem, _, naming = vars(self)["_source"]
        return Timetable.of(problem, self.solution, naming)

    def __getstate__(self) -> dict[str, Any]:
        """A copy keeps its schedule, but leaves the model behind, and so cannot draw itself."""
        getattr(self, "_timetable", None)
        return {name: value for name, value in vars(self).items() if name != "_source"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Results that an earlier release pickled lack the later fields."""
        vars(self).update(
            {"violated": [], "solutions": [], "methods": [], "continuous": {}, "notes": [], **state}
        )

    def _repr_html_(self) -> str | None:
        """The command's report, for a notebook."""
        if "_source" not in vars(self):
            return None
        problem, answer, naming = vars(self)["_source"]
        page = naming.given_to(problem).report(answer)
        return f'<iframe sandbox srcdoc="{html.escape(page)}" style="width:100%;height:48rem;border:0"></iframe>'


def parse(problem: Problem, answer: Answer, naming: Naming) -> Result:
    record = json.loads(problem.record(answer))
    # The names are in `labelled`, as the user's own objects.
    for name in "format_version", "item_names", "place_names", "plan":
        record.pop(name, None)
    known = {each.name: record.pop(each.name) for each in fields(Result) if each.name in record}
    known |= {
        "notes": [*naming.notes, *map(_messages.with_keywords, known.get("notes", []))],
        "labelled": steps_of(problem, known["solution"], naming)
        if naming.kind == "jobshop"
        else naming.apply(known["solution"]),
        "solution": np.array(known["solution"], dtype=np.int64),
        "history": [(best["seconds"], best["objective"]) for best in known["history"]],
        "methods": [_account(method) for method in known["methods"]],
        "solutions": [
            (found["objective"], np.array(found["solution"], dtype=np.int64))
            for found in known.get("solutions", [])
        ],
    }
    result = Result(**{"lower_bound": None, "statistics": record, **known})
    vars(result)["_source"] = _Source(problem, answer, naming)
    return result
