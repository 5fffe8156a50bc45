"""Constrained models from dimod's generators: our 1 s against 10 s of CP-SAT and of SCIP.

Two threads each, except SCIP, which uses one. All minimise, and a dash is no feasible answer.
"""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import dimod
import numpy as np
import pyscipopt
from ortools.sat.python import cp_model

import warpsearch

OUR_SECONDS, THEIR_SECONDS = 1, 10


def assignment(size: int) -> Any:
    flow, distance = np.triu(np.random.default_rng(size).integers(0, 20, (2, size, size)), 1)
    return dimod.generators.quadratic_assignment(distance + distance.T, flow + flow.T)


def quadratic_knapsack(size: int) -> Any:
    rng = np.random.default_rng(size)
    values, weights = rng.integers(1, 50, (2, size))
    profits = np.triu(rng.integers(1, 50, (size, size)) * (rng.random((size, size)) < 50 / size), 1)
    return dimod.generators.quadratic_knapsack(
        values, weights, profits + profits.T, int(weights.sum() // 3)
    )


MODELS: dict[str, Callable[[], Any]] = {
    "assignment of 15": partial(assignment, 15),
    "assignment of 30": partial(assignment, 30),
    "quadratic knapsack of 200": partial(quadratic_knapsack, 200),
    "quadratic knapsack of 2,500": partial(quadratic_knapsack, 2500),
    "five knapsacks, linear": partial(dimod.generators.random_multi_knapsack, 200, 5, seed=1),
    "bin packing, linear": partial(dimod.generators.random_bin_packing, 40, seed=1),
}


def add_rows(
    cqm: Any, variables: dict[Any, Any], add: Callable[[Any], object], total: Callable[..., Any]
) -> None:
    for row in cqm.constraints.values():
        activity = total([int(bias) * variables[label] for label, bias in row.lhs.iter_linear()])
        bound = int(row.rhs - row.lhs.offset)
        add(
            activity == bound
            if row.sense.value == "=="
            else activity <= bound
            if row.sense.value == "<="
            else activity >= bound
        )


def cp_sat(cqm: Any) -> float | None:
    """Each product is a variable of its own, tied only on the side that the objective presses on."""
    model = cp_model.CpModel()
    x = {label: model.new_bool_var("") for label in cqm.variables}
    add_rows(cqm, x, model.add, cp_model.LinearExpr.sum)
    terms = [bias * x[label] for label, bias in cqm.objective.iter_linear()]
    for u, v, bias in cqm.objective.iter_quadratic():
        if bias:
            both = model.new_bool_var("")
            terms.append(int(bias) * both)
            if bias > 0:
                model.add_bool_or([~x[u], ~x[v], both])
            else:
                model.add_bool_and([x[u], x[v]]).only_enforce_if(both)
    model.minimize(cp_model.LinearExpr.sum(terms))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = THEIR_SECONDS, 2
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return float(cqm.objective.energy({label: solver.value(x[label]) for label in x}))


def scip(name: str) -> float | None:
    cqm, model = MODELS[name](), pyscipopt.Model()
    x = {label: model.addVar(vtype="B") for label in cqm.variables}
    add_rows(cqm, x, model.addCons, pyscipopt.quicksum)
    objective = pyscipopt.quicksum(bias * x[label] for label, bias in cqm.objective.iter_linear())
    if products := [bias * x[u] * x[v] for u, v, bias in cqm.objective.iter_quadratic() if bias]:
        bound = model.addVar(lb=None)
        model.addCons(pyscipopt.quicksum(products) <= bound)
        objective += bound
    model.setObjective(objective)
    model.hideOutput()
    model.setParam("limits/time", THEIR_SECONDS)
    model.optimize()
    return (
        float(cqm.objective.energy({label: round(model.getVal(x[label])) for label in x}))
        if model.getNSols()
        else None
    )


def main() -> None:
    print("| Model | Variables | CP-SAT, 10 s | SCIP, 10 s | Ours, 1 s |\n|---|--:|--:|--:|--:|")
    with ProcessPoolExecutor(2) as pool:
        by_scip = list(pool.map(scip, MODELS))
    for (name, make), theirs in zip(MODELS.items(), by_scip, strict=True):
        cqm = make()
        best = warpsearch.Sampler().sample_cqm(cqm, time_limit=OUR_SECONDS, threads=2, seed=1).first
        values = cp_sat(cqm), theirs, best.energy if best.is_feasible else None
        print(
            f"| {name} | {len(cqm.variables)} |",
            " | ".join("–" if value is None else f"{value:.0f}" for value in values),
            "|",
            flush=True,
        )


if __name__ == "__main__":
    main()
