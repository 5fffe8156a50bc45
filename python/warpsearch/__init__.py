"""Fast heuristics for quadratic assignment, QUBO, Max-Cut, Ising and permutation flow shop."""

import importlib
from typing import TYPE_CHECKING, Any

from ._files import Instance, read
from ._flowshop import solve_flowshop
from ._native import __version__
from ._problems import solve_ising, solve_maxcut, solve_qap, solve_qubo
from ._result import Result
from ._run import Options, Progress
from ._scipy import quadratic_assignment

if TYPE_CHECKING:
    from ._sampler import Sampler as Sampler

# Sampler is left out, so that `import *` works without dimod.
__all__ = [
    "Instance",
    "Options",
    "Progress",
    "Result",
    "__version__",
    "quadratic_assignment",
    "read",
    "solve_flowshop",
    "solve_ising",
    "solve_maxcut",
    "solve_qap",
    "solve_qubo",
]


def __getattr__(name: str) -> Any:
    if name in ("pulp", "pyomo"):
        return importlib.import_module(f".{name}", __name__)
    if name != "Sampler":
        raise AttributeError(f"module 'warpsearch' has no attribute {name!r}")
    try:
        from ._sampler import Sampler
    except ModuleNotFoundError as error:
        raise ImportError("warpsearch.Sampler needs dimod: pip install dimod") from error
    return Sampler
