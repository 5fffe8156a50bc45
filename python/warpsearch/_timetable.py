"""When each job of a flow shop is on each machine."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._native import Problem


class Timetable(NamedTuple):
    order: NDArray[np.int64]
    machines: list[Hashable]
    # By their headings. Each has an entry per operation, job by job in the order.
    columns: dict[str, NDArray[Any]]
    # For a schedule in dates: its start, and the seconds in a unit of its times.
    calendar: tuple[str, float] | None

    @classmethod
    def of(
        cls, problem: Problem, order: NDArray[np.int64], machines: list[Hashable] | None
    ) -> "Timetable":
        columns: dict[str, NDArray[Any]] = dict(problem.schedule(order.tolist()))
        if all(np.all((each == np.floor(each)) & (each < 2**62)) for each in columns.values()):
            columns = {heading: each.astype(np.int64) for heading, each in columns.items()}
        machines = machines or list(range(problem.shape()[1]))
        return cls(order.copy(), machines, columns, problem.calendar())

    def by_job(self, heading: str) -> NDArray[Any]:
        rows = self.columns[heading].reshape(len(self.order), len(self.machines))
        return rows[np.argsort(self.order)]

    def table(self, jobs: list[Hashable]) -> dict[str, Any]:
        """The columns of the command's CSV, given the jobs' labels in their order."""
        table = {
            "job": [job for job in jobs for _ in self.machines],
            "machine": self.machines * len(jobs),
            **self.columns,
        }
        if self.calendar is not None:
            start, unit = np.datetime64(self.calendar[0], "s"), self.calendar[1]
            for heading in "start", "end":
                table[heading] = start + np.round(self.columns[heading] * unit).astype(np.int64)
        return table
