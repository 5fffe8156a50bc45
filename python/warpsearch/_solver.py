"""A QUBO that is prepared once, and solved many times."""

from functools import partial
from typing import Any, Unpack

import numpy as np

from . import _arrays, _labels
from ._naming import Naming
from ._native import Problem, Solver
from ._problems import binary_model
from ._result import Result
from ._run import Options, run_with_samples, settings_of


class QuboSolver:
    """Solves x @ Q @ x + linear @ x + offset for one `linear` after another.

    It prepares Q once, and keeps its buffers, its threads and a GPU's memory. Q is what
    `solve_qubo` takes, or a tensor. The options are the defaults of each `solve`. One thread at a
    time may use a solver.
    """

    def __init__(
        self, Q: Any, *, maximize: bool = False, offset: float = 0.0, **options: Unpack[Options]
    ) -> None:
        settings_of(options)
        model, offset = binary_model(_arrays.from_tensor(Q), offset)
        self._problem = Problem.quadratic("qubo", model.size, model.terms, offset, bool(maximize))
        self._solver, self._options, self._size = Solver(self._problem), options, model.size
        self._naming = Naming("qubo", model.labels, notes=model.notes)
        self._positions = _labels.positions(model.labels or range(model.size))

    def solve(self, *, linear: Any = None, fixed: Any = None, **options: Unpack[Options]) -> Result:
        """`linear` is a vector, or a mapping by label. `fixed` maps variables to 0 or 1.

        Both hold for this call alone. `init` gets the fixed values.
        """
        terms = np.empty(0)
        if linear is not None:
            linear = _arrays.from_tensor(linear)
            terms = _labels.vector(linear, self._naming.items, self._size, "linear", missing=0.0)
        given: dict[str, Any] = {**self._options, **options}
        given["init"] = _arrays.from_tensor(given.get("init"))
        solve = partial(self._solver.solve, (terms, self._pairs({} if fixed is None else fixed)))
        return run_with_samples(self._problem, given, self._naming, {}, solve).result

    def _pairs(self, fixed: Any) -> list[tuple[int, int]]:
        pairs = []
        for pair in fixed.items() if hasattr(fixed, "items") else fixed:
            if not hasattr(pair, "__len__") or len(pair) != 2:
                raise ValueError("fixed must map variables to their values, or list such pairs")
            variable, value = pair
            if variable not in self._positions:
                raise ValueError(f"fixed names the variable {variable!r}, which the model lacks")
            if value not in (0, 1):
                raise ValueError(f"the variable {variable!r} is fixed at {value!r}, not 0 or 1")
            pairs.append((self._positions[variable], int(value)))
        return pairs
