"""Fast heuristics for quadratic assignment, QUBO, Max-Cut, Ising and flow and job shops."""

import importlib
from typing import TYPE_CHECKING, Any

from ._native import __version__

if TYPE_CHECKING:
    from ._batch import BatchResult, solve_qap_batch, solve_qubo_batch
    from ._files import Instance, read
    from ._flowshop import solve_flowshop
    from ._jobshop import solve_jobshop
    from ._problems import solve_ising, solve_maxcut, solve_qap, solve_qubo
    from ._result import Result
    from ._run import Options, Progress
    from ._sampler import Sampler as Sampler
    from ._scipy import quadratic_assignment
    from ._solver import QuboSolver

# Sampler is left out, so that `import *` works without dimod.
__all__ = [
    "BatchResult",
    "Instance",
    "Options",
    "Progress",
    "QuboSolver",
    "Result",
    "__version__",
    "quadratic_assignment",
    "read",
    "solve_flowshop",
    "solve_ising",
    "solve_jobshop",
    "solve_maxcut",
    "solve_qap",
    "solve_qap_batch",
    "solve_qubo",
    "solve_qubo_batch",
]

# Each is imported on first use, so that the command starts without NumPy and SciPy.
_MODULES = {
    "_batch": ("BatchResult", "solve_qap_batch", "solve_qubo_batch"),
    "_files": ("Instance", "read"),
    "_flowshop": ("solve_flowshop",),
    "_jobshop": ("solve_jobshop",),
    "_problems": ("solve_ising", "solve_maxcut", "solve_qap", "solve_qubo"),
    "_result": ("Result",),
    "_run": ("Options", "Progress"),
    "_sampler": ("Sampler",),
    "_scipy": ("quadratic_assignment",),
    "_solver": ("QuboSolver",),
}


def __getattr__(name: str) -> Any:
    if name in ("pulp", "pyomo"):
        return importlib.import_module(f".{name}", __name__)
    home = next((module for module, names in _MODULES.items() if name in names), None)
    if home is None:
        raise AttributeError(f"module 'warpsearch' has no attribute {name!r}")
    try:
        globals()[name] = getattr(importlib.import_module(f".{home}", __name__), name)
    except ModuleNotFoundError as error:
        if name != "Sampler":
            raise
        raise ImportError("warpsearch.Sampler needs dimod: pip install dimod") from error
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
