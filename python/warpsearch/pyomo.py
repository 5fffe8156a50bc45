"""A solver for Pyomo. After `import warpsearch.pyomo`, it is `SolverFactory("warpsearch")`."""

from typing import Any, Self

import pyomo.environ as pyomo
from pyomo.common.collections import Bunch, ComponentMap
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition
from pyomo.repn import generate_standard_repn

from . import _foreign
from ._builder import Builder, Sum
from ._native import __version__
from ._result import Result
from ._run import run

__all__ = ["Solver"]

# What Pyomo's callers pass to any solver, and what means nothing here.
_IDLE_ARGUMENTS = ("keepfiles", "symbolic_solver_labels", "report_timing")


class Solver:
    """Its `options` are those of `warpsearch.Options`.

    The termination condition is `optimal` only where that is proved, and else `feasible`.
    `result` has the details.
    """

    def __init__(self, options: dict[str, Any] | None = None, **more: Any) -> None:
        self.options = Bunch(**(options or {}), **more)
        self.result: Result | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """It holds nothing that needs closing."""

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split("."))

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        warmstart: bool = False,
        load_solutions: bool = True,
        options: dict[str, Any] | None = None,
        **more: Any,
    ) -> Any:
        _foreign.refuse(model, but="pyomo")
        given = {**self.options, **(options or {}), **more}
        settings = {name: value for name, value in given.items() if name not in _IDLE_ARGUMENTS}
        translation = _Translation(model)
        builder, variables = translation.builder, list(translation.numbers)
        if timelimit is not None:
            settings["time_limit"] = timelimit
        if warmstart:
            settings["init"] = builder.start([one.value for one in variables])
        problem = builder.build(translation.maximize)
        self.result = result = run(problem, settings, builder.naming())
        if tee:
            print(f"warpsearch: {result.summary()}")
        results = _results(model, result, translation.maximize)
        values = zip(variables, problem.values(result.solution.tolist()), strict=True)
        if result.feasible and load_solutions:
            for one, value in values:
                one.set_value(value, skip_validation=True)
        elif result.feasible:
            solution = Solution()
            solution.status = SolutionStatus.optimal if result.optimal else SolutionStatus.feasible
            solution.variable = {one.name: {"Value": value} for one, value in values}
            solution._cuid = False
            results.solution.insert(solution)
        return results


class _Translation:
    """The active parts of a model. A fixed variable counts as its value."""

    def __init__(self, model: Any) -> None:
        self.builder, self.numbers = Builder(), ComponentMap()
        for part in model.component_objects(active=True):
            if part.ctype.__name__ in ("SOSConstraint", "LogicalConstraint", "Disjunction"):
                raise ValueError(
                    f"{part.name!r} is a {part.ctype.__name__}, which is not supported"
                )
        objectives = list(model.component_data_objects(pyomo.Objective, active=True))
        if len(objectives) > 1:
            raise ValueError(f"the model has {len(objectives)} active objectives; keep one")
        self.maximize = any(each.sense == pyomo.maximize for each in objectives)
        for each in objectives:
            self.builder.objective = self._total(each.expr, each.name)
        for row in model.component_data_objects(pyomo.Constraint, active=True):
            self.builder.add_row(row.name, self._total(row.body, row.name), row.lb, row.ub)

    def _number(self, variable: Any) -> int:
        if variable not in self.numbers:
            if not (variable.is_continuous() or variable.is_integer()):
                raise ValueError(f"the domain of {variable.name!r} is neither real nor integer")
            self.numbers[variable] = self.builder.add_variable(
                variable.name, variable.lb, variable.ub, variable.is_continuous()
            )
        return int(self.numbers[variable])

    def _total(self, expression: Any, name: str) -> Sum:
        parts = generate_standard_repn(expression, quadratic=True)
        if parts.nonlinear_expr is not None:
            raise ValueError(f"{name!r} is neither linear nor quadratic")
        products = zip(parts.quadratic_vars, parts.quadratic_coefs, strict=True)
        return Sum(
            list(zip(map(self._number, parts.linear_vars), parts.linear_coefs, strict=True)),
            [(self._number(u), self._number(v), factor) for (u, v), factor in products],
            parts.constant,
        )


def _results(model: Any, result: Result, maximize: bool) -> Any:
    results = SolverResults()
    solver, problem = results.solver, results.problem
    solver.name, solver.wallclock_time, solver.message = (
        "warpsearch",
        result.seconds,
        result.summary(),
    )
    solver.status = SolverStatus.ok if result.feasible else SolverStatus.warning
    if result.feasible:
        condition = (
            TerminationCondition.optimal if result.optimal else TerminationCondition.feasible
        )
    elif result.proved_infeasible:
        condition = TerminationCondition.infeasible
    else:
        condition = TerminationCondition.noSolution
    solver.termination_condition = condition
    problem.name, problem.sense = model.name, pyomo.maximize if maximize else pyomo.minimize
    found = result.objective if result.feasible else None
    bound = found if result.optimal else result.upper_bound if maximize else result.lower_bound
    for name, value in zip(
        ("lower_bound", "upper_bound"), (found, bound) if maximize else (bound, found), strict=True
    ):
        if value is not None:
            setattr(problem, name, value)
    return results


pyomo.SolverFactory.register("warpsearch", doc="warpsearch's heuristics")(Solver)
