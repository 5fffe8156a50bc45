"""A solver for PuLP: `problem.solve(warpsearch.pulp.Solver(timeLimit=5))`."""

from typing import Any

import pulp

from . import _foreign
from ._builder import Builder, Sum
from ._result import Result
from ._run import run

__all__ = ["Solver"]


class Solver(pulp.LpSolver):  # type: ignore[misc]
    """Takes PuLP's `timeLimit`, `msg` and `warmStart`, and any of `warpsearch.Options`.

    As with PuLP's other solvers, any feasible answer has the status Optimal. The problem's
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
        if not mip:
            raise ValueError("warpsearch solves no linear relaxation; leave mip as True")
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, warmStart=warmStart, **options)
        self.result: Result | None = None

    def available(self) -> bool:
        return True

    def actualSolve(self, lp: Any, **more: Any) -> int:
        _foreign.refuse(lp, but="pulp")
        variables, options = lp.variables(), {**self.optionsDict, **more}
        builder = _translate(lp, variables)
        if self.timeLimit is not None:
            options["time_limit"] = self.timeLimit
        if options.pop("warmStart", False):
            options["init"] = builder.start([one.varValue for one in variables])
        problem = builder.build(maximize=lp.sense == pulp.LpMaximize)
        self.result = result = run(problem, options, builder.naming())
        if self.msg:
            print(f"warpsearch: {result.summary()}")
        for one, value in zip(variables, problem.values(result.solution.tolist()), strict=True):
            one.varValue = value if result.feasible else None
        if result.feasible:
            kind = pulp.LpSolutionOptimal if result.optimal else pulp.LpSolutionIntegerFeasible
            lp.assignStatus(pulp.LpStatusOptimal, kind)
        elif result.proved_infeasible:
            lp.assignStatus(pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible)
        else:
            lp.assignStatus(pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)
        return int(lp.status)


def _translate(lp: Any, variables: list[Any]) -> Builder:
    if lp.sos1 or lp.sos2:
        raise ValueError("special ordered sets are not supported")
    builder, numbers = Builder(), {}
    for one in variables:
        is_continuous = one.cat == pulp.LpContinuous
        numbers[id(one)] = builder.add_variable(one.name, one.lowBound, one.upBound, is_continuous)

    def total(terms: Any) -> Sum:
        return Sum(
            [(numbers[id(one)], factor) for one, factor in terms.items()], [], terms.constant
        )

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
