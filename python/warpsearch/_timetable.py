"""When each job of a shop is on each machine."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._naming import Naming
from ._native import Problem


def _columns(problem: Problem, solution: NDArray[np.int64]) -> dict[str, NDArray[Any]]:
    columns: dict[str, NDArray[Any]] = dict(problem.schedule(solution.tolist()))
    if all(np.all((each == np.floor(each)) & (each < 2**62)) for each in columns.values()):
        columns = {heading: each.astype(np.int64) for heading, each in columns.items()}
    return columns


def steps_of(problem: Problem, solution: list[int], naming: Naming) -> list[Hashable]:
    """The job, the step and the machine of each entry of a job shop's solution."""
    return [
        (
            naming.items[job] if naming.items else job,
            int(step) if step.isdecimal() and str(int(step)) == step else step,
            naming.places[machine] if naming.places else machine,
        )
        for job, step, machine in problem.steps(solution)
    ]


class Timetable(NamedTuple):
    order: NDArray[np.int64]
    machines: list[Hashable]
    # By their headings. Each has an entry per operation, in the order of the solution.
    columns: dict[str, NDArray[Any]]
    # For a schedule in dates: its start, and the seconds in a unit of its times.
    calendar: tuple[str, float] | None
    # A job shop's, whose solution has an entry per operation.
    has_steps: bool = False

    @classmethod
    def of(cls, problem: Problem, order: NDArray[np.int64], naming: Naming) -> "Timetable":
        machines, has_steps = (
            naming.places or list(range(problem.shape()[1])),
            naming.kind == "jobshop",
        )
        return cls(order.copy(), machines, _columns(problem, order), problem.calendar(), has_steps)

    def by_job(self, heading: str) -> NDArray[Any]:
        if self.has_steps:
            return self.columns[heading].copy()
        rows = self.columns[heading].reshape(len(self.order), len(self.machines))
        return rows[np.argsort(self.order)]

    def table(self, labelled: list[Any]) -> dict[str, Any]:
        """The columns of the command's CSV, given the labels of the solution's entries."""
        if self.has_steps:
            headings = enumerate(("job", "step", "machine"))
            table: dict[str, Any] = {name: [row[at] for row in labelled] for at, name in headings}
        else:
            jobs = [job for job in labelled for _ in self.machines]
            table = {"job": jobs, "machine": self.machines * len(labelled)}
        table |= self.columns
        if self.calendar is not None:
            start, unit = np.datetime64(self.calendar[0], "s"), self.calendar[1]
            for heading in "start", "end":
                table[heading] = start + np.round(self.columns[heading] * unit).astype(np.int64)
        return table
