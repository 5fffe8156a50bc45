"""A solver for PuLP: `problem.solve(warpsearch.pulp.Solver(timeLimit=5))`."""

from typing import Any

import pulp

from . import _foreign, _plugin
from ._builder import Builder, Sum
from ._plugin import Status
from ._result import Result

__all__ = ["Solver"]

_STATUSES = {
    Status.OPTIMAL: (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    Status.FEASIBLE: (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible),
    Status.MAYBE_UNBOUNDED: (pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible),
    Status.UNBOUNDED: (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    Status.INFEASIBLE: (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    Status.NOT_FOUND: (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound),
}


class Solver(pulp.LpSolver):  # type: ignore[misc]
    """Takes the keywords of PuLP's solver for CBC, and any of `warpsearch.Options`.

    As with PuLP's other solvers, a feasible answer has the status Optimal. The problem's
    `sol_status` says whether that is proved, and `result` has the details.
    """

    name = "WARPSEARCH"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = False,
        timeLimit: float | None = None,
        warmStart: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, warmStart=warmStart, **options)
        self.result: Result | None = None
        self._refuse_relaxation()

    def _refuse_relaxation(self) -> None:
        if not self.mip:
            raise ValueError("warpsearch solves no linear relaxation; leave mip as True")

    def available(self) -> bool:
        return True

    def copy(self) -> "Solver":
        own = {"options": self.options, **self.optionsDict}
        return type(self)(self.mip, self.msg, self.timeLimit, **own)

    def actualSolve(self, lp: Any, **more: Any) -> int:
        _foreign.refuse(lp, but="pulp")
        self._refuse_relaxation()
        options = {"time_limit": self.timeLimit, **_plugin.parsed(self.options)}
        options |= self.optionsDict | more
        variables, log = lp.variables(), options.pop("logPath", None)
        start = [one.varValue for one in variables] if options.pop("warmStart", False) else None
        builder = _translate(lp, variables)
        verdict = _plugin.solve(builder, lp.sense == pulp.LpMaximize, options, start)
        self.result, values = verdict.result, verdict.values
        verdict.report(self.msg, log)
        for at, one in enumerate(variables):
            one.varValue = None if values is None else values[at]
        # As CBC has it: the right side less the left.
        for row, total in zip(_constraints(lp), builder.sums, strict=True):
            row.slack = None if values is None else 0.0 - total.at(values)
        lp.assignStatus(*_STATUSES[verdict.status])
        return int(lp.status)


# PuLP has no other way to make a solver known by its name.
pulp.apis._all_solvers.append(Solver)


def _translate(lp: Any, variables: list[Any]) -> Builder:
    if lp.has_sos() if hasattr(lp, "has_sos") else lp.sos1 or lp.sos2:
        raise ValueError("special ordered sets are not supported")
    builder, numbers = Builder(), {}
    for one in variables:
        # PuLP takes any other category as continuous.
        is_continuous = one.cat not in (pulp.LpInteger, pulp.LpBinary)
        numbers[one] = builder.add_variable(one.name, one.lowBound, one.upBound, is_continuous)

    def total(terms: Any) -> Sum:
        return Sum([(numbers[one], factor) for one, factor in terms.items()], [], terms.constant)

    if lp.objective is not None:
        builder.objective = total(lp.objective)
    for number, row in enumerate(_constraints(lp), 1):
        lower = None if row.sense == pulp.LpConstraintLE else 0.0
        upper = None if row.sense == pulp.LpConstraintGE else 0.0
        builder.add_row(row.name or f"_C{number}", total(row), lower, upper)
    return builder


def _constraints(lp: Any) -> Any:
    """PuLP has them in a dict up to 3.2, and gives them by a call from then on."""
    return lp.constraints() if callable(lp.constraints) else lp.constraints.values()
