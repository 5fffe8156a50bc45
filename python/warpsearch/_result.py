"""What a run returns."""

import html
import json
from collections.abc import Hashable
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._native import Problem


class Naming(NamedTuple):
    """The kind of problem, and the labels of its items and places where it has any."""

    kind: str
    items: list[Hashable] | None = None
    places: list[Hashable] | None = None

    def apply(self, solution: list[int]) -> dict[Hashable, Any] | list[Hashable]:
        items: list[Hashable] = self.items or list(range(len(solution)))
        if self.kind == "flowshop":
            return [items[job] for job in solution]
        values = (
            [self.places[place] for place in solution]
            if self.kind == "qap" and self.places
            else solution
        )
        return dict(zip(items, values, strict=True))


class MethodAccount(NamedTuple):
    """The time that one method took, and how often it found a new best."""

    name: str
    seconds: float
    improvements: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """What the command's JSON holds. `history` has the seconds and objective of each improvement.

    `labelled` is the solution in the model's labels: a dict, or for a flow shop the jobs in order.
    `continuous` has the values of a model's continuous variables, by name.
    `solutions` holds the pairs of an objective and a solution that `keep` asked for.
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

    def __getstate__(self) -> dict[str, Any]:
        """A copy leaves the model behind, and so cannot draw itself."""
        return {name: value for name, value in vars(self).items() if name != "_source"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Results that an earlier release pickled lack the later fields."""
        vars(self).update(
            {"violated": [], "solutions": [], "methods": [], "continuous": {}, **state}
        )

    def _repr_html_(self) -> str | None:
        """The command's report, for a notebook."""
        if "_source" not in vars(self):
            return None
        problem, outcome, naming = vars(self)["_source"]
        page = problem.report(
            outcome, *([str(label) for label in labels or ()] for labels in naming[1:])
        )
        return f'<iframe sandbox srcdoc="{html.escape(page)}" style="width:100%;height:48rem;border:0"></iframe>'


def parse(problem: Problem, outcome: str, naming: Naming) -> tuple[Result, list[str]]:
    """The result and its notes, from the native module's JSON."""
    record = json.loads(outcome)
    notes = record.pop("notes", [])
    known = {each.name: record.pop(each.name) for each in fields(Result) if each.name in record}
    known |= {
        "labelled": naming.apply(known["solution"]),
        "solution": np.array(known["solution"], dtype=np.int64),
        "history": [(best["seconds"], best["objective"]) for best in known["history"]],
        "methods": [MethodAccount(**method) for method in known["methods"]],
        "solutions": [
            (found["objective"], np.array(found["solution"], dtype=np.int64))
            for found in known.get("solutions", [])
        ],
    }
    result = Result(**{"lower_bound": None, "statistics": record, **known})
    vars(result)["_source"] = problem, outcome, naming
    return result, notes
