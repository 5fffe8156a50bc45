"""A solver for Pyomo. After `import warpsearch.pyomo`, it is `SolverFactory("warpsearch")`."""

import time
from typing import Any, Self

import pyomo.environ as pyomo
from pyomo.common.collections import Bunch, ComponentMap
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.kernel.block import IBlock
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition
from pyomo.repn import generate_standard_repn

from . import _foreign, _messages, _plugin
from ._builder import Builder, Sum
from ._native import __version__
from ._plugin import Status, Verdict
from ._result import Result

__all__ = ["Solver"]

# The components that are translated, or that only describe others. The kernel's names begin with an I.
_KNOWN = frozenset(
    "Var Constraint Objective Block Expression Suffix Param Set SetOf RangeSet BuildAction "
    "BuildCheck BooleanVar ExternalFunction Port IVariable IConstraint IObjective IBlock "
    "IExpression ISuffix IParameter".split()
)
_CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.optimal,
    Status.FEASIBLE: TerminationCondition.feasible,
    Status.MAYBE_UNBOUNDED: TerminationCondition.feasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.INFEASIBLE: TerminationCondition.infeasible,
    Status.NOT_FOUND: TerminationCondition.noSolution,
}


class Solver:
    """Its `options` are those of `warpsearch.Options`, and the usual ones of CBC and GLPK.

    The termination condition is `optimal` only where that is proved, and else `feasible`.
    `result` has the details.
    """

    name = "warpsearch"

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

    def has_capability(self, capability: str) -> bool:
        return capability in ("linear", "integer", "quadratic_objective", "quadratic_constraint")

    def default_variable_value(self) -> None:
        """Every variable that the model uses gets its value."""

    def set_options(self, options: str | dict[str, Any]) -> None:
        self.options.update(_plugin.parsed(options))

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        warmstart: bool = False,
        load_solutions: bool = True,
        options: dict[str, Any] | None = None,
        options_string: str = "",
        logfile: str | None = None,
        **more: Any,
    ) -> Any:
        _foreign.refuse(model, but="pyomo")
        began, translation = time.perf_counter(), _Translation(model)
        given = {**self.options, **(options or {}), **_plugin.parsed(options_string), **more}
        if timelimit is not None:
            given["time_limit"] = timelimit
        start = [one.value for one in translation.numbers] if warmstart else None
        verdict = _plugin.solve(translation.builder, translation.maximize, given, start)
        self.result = verdict.result
        results = translation.results(verdict)
        results.solver.message = verdict.report(tee, logfile)
        results.solver.time = results.solver.wallclock_time = time.perf_counter() - began
        if load_solutions and len(results.solution):
            if isinstance(model, IBlock):
                model.load_solution(results.solution(0))
            else:
                model.solutions.load_from(results)
            results.solution.clear()
        return results


class _Translation:
    """The active parts of a model. A fixed variable counts as its value."""

    def __init__(self, model: Any) -> None:
        if not isinstance(model, IBlock) and not model.is_constructed():
            raise RuntimeError("this model is abstract; solve what its create_instance() returns")
        self.model, self.builder, self.numbers = model, Builder(), ComponentMap()
        for part in model.component_objects(active=True):
            if part.ctype.__name__ not in _KNOWN and _has_active_data(part):
                raise ValueError(
                    f"{part.name!r} is a {part.ctype.__name__}, which is not supported"
                )
        self.objectives = list(model.component_data_objects(pyomo.Objective, active=True))
        if len(self.objectives) > 1:
            raise ValueError(f"the model has {len(self.objectives)} active objectives; keep one")
        self.maximize = any(each.sense == pyomo.maximize for each in self.objectives)
        for each in self.objectives:
            self.builder.objective = self._total(each.expr, each.name)
        self.rows = list(model.component_data_objects(pyomo.Constraint, active=True))
        for row in self.rows:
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

    def results(self, verdict: Verdict) -> Any:
        results, (status, result, values) = SolverResults(), verdict
        solver, problem = results.solver, results.problem
        has_answer = values is not None and status is not Status.UNBOUNDED
        solver.name, solver.termination_condition = "warpsearch", _CONDITIONS[status]
        solver.status = SolverStatus.ok if has_answer else SolverStatus.warning
        problem.name = self.model.name
        problem.sense = pyomo.maximize if self.maximize else pyomo.minimize
        problem.number_of_objectives = len(self.objectives)
        problem.number_of_variables = len(self.numbers)
        problem.number_of_constraints = len(self.rows)
        problem.number_of_nonzeros = sum(len(total.linear) for total in self.builder.sums)
        if result is None or status is Status.UNBOUNDED:
            return results
        found = result.objective if result.feasible else None
        ends = (found, result.upper_bound) if self.maximize else (result.lower_bound, found)
        for name, value in zip(("lower_bound", "upper_bound"), ends, strict=True):
            if value is not None:
                setattr(problem, name, value)
        if values is not None:
            solution = self._solution(values, result)
            results.solution.insert(solution)
            results._smap = solution.symbol_map
        return results

    def _solution(self, values: list[float], result: Result) -> Any:
        solution, symbols = Solution(), SymbolMap()
        solution.status = SolutionStatus.optimal if result.optimal else SolutionStatus.feasible
        solution.gap = 0.0 if result.optimal else None
        entries = [
            (solution.variable, one, {"Value": value})
            for one, value in zip(self.numbers, values, strict=True)
        ]
        entries += [
            (solution.objective, one, {"Value": result.objective}) for one in self.objectives
        ]
        if _imports(self.model, "slack"):
            for row, total in zip(self.rows, self.builder.sums, strict=True):
                # As Pyomo's direct solvers have it: the nearest side less the body.
                slacks = [side - total.at(values) for side in (row.ub, row.lb) if side is not None]
                entries.append(
                    (solution.constraint, row, {"Slack": min(slacks, key=abs, default=0)})
                )
        symbols.addSymbols((one, one.name) for one in (*self.numbers, *self.objectives, *self.rows))
        for table, component, entry in entries:
            table[component.name] = entry
        missing = (name for name in ("dual", "rc") if _imports(self.model, name))
        _messages.warn(f"warpsearch has no values for the suffix {name!r}" for name in missing)
        solution.symbol_map, solution.default_variable_value = symbols, None
        return solution


def _imports(model: Any, name: str) -> bool:
    suffix = getattr(model, name, None)
    is_enabled = getattr(suffix, "import_enabled", False)
    return bool(is_enabled() if callable(is_enabled) else is_enabled)


def _has_active_data(part: Any) -> bool:
    """A transformation may leave a component active, and none of its entries."""
    entries = part.values() if hasattr(part, "values") else [part]
    return any(getattr(entry, "active", True) for entry in entries)


pyomo.SolverFactory.register("warpsearch", doc="warpsearch's heuristics")(Solver)
