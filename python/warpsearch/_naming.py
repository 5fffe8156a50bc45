"""The user's labels for a model's items and places."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from ._native import Problem


def text(label: Hashable) -> str:
    """A label as a cell of a table, which has one line."""
    return str(label).replace("\r", " ").replace("\n", " ").strip()


class Naming(NamedTuple):
    """The kind of problem, and the labels of its items and places where it has any.

    `notes` are those of a table that the model was made from, where the model lacks them.
    """

    kind: str
    items: list[Hashable] | None = None
    places: list[Hashable] | None = None
    notes: Sequence[str] = ()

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

    def given_to(self, problem: Problem) -> Problem:
        """The problem with these names, for a file or a page."""
        return problem.renamed(*self.texts(), list(self.notes))

    def texts(self) -> tuple[list[str], list[str]]:
        items, places = ([text(label) for label in each or ()] for each in self[1:3])
        return items, places
