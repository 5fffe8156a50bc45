"""A dimod sampler that stands in for dwave-samplers' simulated annealer."""

import warnings
from collections.abc import Sequence
from typing import Any

import dimod
import numpy as np

from . import _arrays
from ._native import Problem
from ._run import Options, run_with_samples

# That annealer's other parameters, with the values under which ours behaves alike.
_FIXED: dict[str, Any] = {
    "num_sweeps_per_beta": 1,
    "beta_schedule_type": "geometric",
    "beta_schedule": None,
    "interrupt_function": None,
    "randomize_order": False,
    "proposal_acceptance_criteria": "Metropolis",
}
_OWN = ["num_reads", "num_sweeps", "beta_range", "initial_states", "initial_states_generator"]
_PASSED_ON = Options.__annotations__.keys() - {"starts", "init"}


class Sampler(dimod.Sampler, dimod.Initialized):  # type: ignore[misc]
    """Simulated annealing. Each read is the best state that one search saw."""

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in [*_OWN, *_FIXED, *sorted(_PASSED_ON)]}

    @property
    def properties(self) -> dict[str, Any]:
        return {"beta_schedule_options": ("geometric",)}

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_reads: int | None = None,
        num_sweeps: int | None = None,
        beta_range: Sequence[float] | None = None,
        seed: int | None = None,
        initial_states: Any = None,
        initial_states_generator: str = "random",
        **parameters: Any,
    ) -> dimod.SampleSet:
        """Anneal `num_reads` times, for `num_sweeps` sweeps each (default 1000).

        Any of `Options` may be given too. A `time_limit` then takes the place of the sweeps.
        """
        options = self.remove_unknown_kwargs(**parameters)
        for name, supported in _FIXED.items():
            value = options.pop(name, None)
            if value is not None and (supported is None or value != supported):
                warnings.warn(f"warpsearch ignores {name}", stacklevel=2)
        if num_reads is not None and num_reads < 1:
            raise ValueError("num_reads must be a positive integer")
        labels = list(bqm.variables)
        if initial_states is not None:
            parsed = self.parse_initial_states(
                bqm, initial_states, initial_states_generator, num_reads, seed
            )
            states, num_reads = parsed.initial_states, parsed.num_reads
            options["init"] = states.record.sample[:, [states.variables.index(v) for v in labels]]
        if beta_range is not None:
            if len(beta_range) != 2 or min(beta_range) <= 0:
                raise ValueError("beta_range must hold two positive numbers")
            options["temperatures"] = (1 / float(beta_range[0]), 1 / float(beta_range[1]))
        if num_sweeps is not None or not options.keys() & {"time_limit", "iterations"}:
            options["iterations"] = (1000 if num_sweeps is None else num_sweeps) * len(labels)

        linear, (rows, columns, biases), offset = bqm.to_numpy_vectors(labels)
        own = np.arange(len(labels))
        terms = _arrays.terms(np.r_[own, rows], np.r_[own, columns], np.r_[linear, biases])
        kind = "ising" if bqm.vartype is dimod.SPIN else "qubo"
        problem = Problem.quadratic(kind, len(labels), terms, float(offset), False)
        reads = num_reads or 1
        options = {"alg": "sa-qubo", **options, "starts": reads, "seed": seed}
        separate = options["alg"] not in ("auto", "mms-qubo")
        result, samples = run_with_samples(problem, options, keep_samples=separate)
        # Where no search was needed, or the method has just one result, every read is that one.
        array = np.array(samples or [result.solution.tolist()] * reads, dtype=np.int8)
        info = {"seed": result.seed, "seconds": result.seconds, "beta_range": beta_range}
        return dimod.SampleSet.from_samples_bqm((array, labels), bqm, info=info)
