"""Other libraries' models, and where each belongs."""

from typing import Any

_BY_FILE = "write it as an LP or MPS file with {}, and open that with warpsearch.read"
# By the package and the class: a short name, what it is, and what to do with it.
_MODELS = {
    ("pulp", "LpProblem"): ("pulp", "a PuLP", "call problem.solve(warpsearch.pulp.Solver())"),
    ("pyomo", "BlockData"): (
        "pyomo",
        "a Pyomo",
        'import warpsearch.pyomo, and call SolverFactory("warpsearch").solve(model)',
    ),
    ("dimod", "ConstrainedQuadraticModel"): (
        "cqm",
        "a constrained dimod",
        "give it to warpsearch.Sampler().sample_cqm",
    ),
    ("dimod", "DiscreteQuadraticModel"): (
        "dqm",
        "a discrete dimod",
        "give it to warpsearch.Sampler().sample_dqm",
    ),
    ("docplex", "Model"): ("docplex", "a DOcplex", _BY_FILE.format("export_as_lp")),
    ("cplex", "Cplex"): ("cplex", "a CPLEX", _BY_FILE.format("write")),
    ("gurobipy", "Model"): ("gurobi", "a Gurobi", _BY_FILE.format("write")),
    ("highspy", "Highs"): ("highs", "a HiGHS", _BY_FILE.format("writeModel")),
    ("pyscipopt", "Model"): ("scip", "a SCIP", _BY_FILE.format("writeProblem")),
    ("mip", "Model"): ("mip", "a Python-MIP", _BY_FILE.format("write")),
    ("ortools", "Solver"): ("ortools", "an OR-Tools", _BY_FILE.format("ExportModelAsLpFormat")),
}


def refuse(model: Any, but: str = "") -> None:
    """Raises a TypeError that names the right function, unless the model is of the kind `but`."""
    for kind in type(model).__mro__:
        known = _MODELS.get((kind.__module__.partition(".")[0], kind.__name__))
        if known and known[0] != but:
            raise TypeError(f"this is {known[1]} model; {known[2]}")
