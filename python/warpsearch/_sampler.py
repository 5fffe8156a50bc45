"""A dimod sampler that stands in for dwave-samplers' simulated annealer."""

import inspect
import itertools
import secrets
from collections.abc import Callable, Sequence
from time import perf_counter_ns
from typing import Any

import dimod
import numpy as np
from numpy.typing import NDArray

from . import _arrays, _constraints, _foreign, _labels, _polynomials, _schedules
from ._naming import Naming
from ._native import Problem
from ._run import Options, run, run_with_samples

_PASSED_ON = Options.__annotations__.keys() - {"starts", "init"}
_HARDWARE = {"backend", "threads", "simd", "device", "parallel", "memory"}
# These have one result for all their searches.
_WITHOUT_SAMPLES = {"auto", "mms-qubo"}
# Reads that a stop rule has left undone are made up with anneals this short.
_FILLING_SWEEPS = 32
# Between two batches of reads, `interrupt_function` is asked. They grow to this size.
_LARGEST_BATCH = 256
_LARGEST_BETA = np.finfo(np.float64).max


class _Reads:
    """Makes the reads of one model."""

    def __init__(self, bqm: Any, options: dict[str, Any], sampling: dict[str, Any]) -> None:
        model = _labels.bqm_terms(bqm)
        kind = "ising" if bqm.vartype is dimod.SPIN else "qubo"
        self.problem = Problem.quadratic(kind, model.size, model.terms, float(bqm.offset), False)
        self.size, self.options, self.sampling = model.size, options, sampling
        self.seconds = 0.0
        self.beta_range: list[float] | None = None

    def _run(self, options: dict[str, Any], sampling: dict[str, Any] | None) -> NDArray[np.int32]:
        alg = options["alg"]
        extra = {"keep_samples": alg not in _WITHOUT_SAMPLES, "sampling": sampling}
        result, samples, temperatures = run_with_samples(
            self.problem, options, Naming("qubo"), extra
        )
        self.seconds += result.seconds
        if temperatures is not None:
            self.beta_range = [1 / temperature for temperature in temperatures]
        if samples.size:
            return samples.reshape(-1, self.size)
        found = [solution for _, solution in result.solutions] or [result.solution]
        return np.array(found, dtype=np.int32)

    def default_range(self) -> list[float]:
        self._run(
            {"alg": "sa-qubo", "iterations": 0, "starts": 1, "backend": "cpu"},
            {**self.sampling, "betas": None, "gibbs": True},
        )
        return self.beta_range or [1.0, 1.0]

    def make(self, count: int, seed: int, states: NDArray[np.int8] | None) -> NDArray[np.int32]:
        alg = self.options["alg"]
        wanted = {"keep": min(count, 100_000)} if alg in _WITHOUT_SAMPLES else {"starts": count}
        options = {**self.options, **wanted, "seed": seed, "init": states if self.size else None}
        reads = self._run(options, self.sampling if alg == "sa-qubo" else None)[:count]
        if len(reads) < count:
            filling = {name: value for name, value in self.options.items() if name in _HARDWARE}
            filling |= {
                "alg": "sa-qubo",
                "starts": count - len(reads),
                "seed": seed + 1,
                "iterations": _FILLING_SWEEPS * self.size,
            }
            more = self._run(filling, {**self.sampling, "betas": None})
            reads = np.concatenate([reads, np.resize(more, (count - len(reads), self.size))])
        return reads

    def until(
        self,
        interrupted: Callable[[], object],
        count: int,
        seed: int,
        states: NDArray[np.int8] | None,
    ) -> NDArray[np.int32]:
        """The reads up to the one after which `interrupted` returns true, or raises."""
        reads: list[NDArray[np.int32]] = []
        for batch in itertools.count():
            done = len(reads)
            size = min(max(done, 1), _LARGEST_BATCH, count - done)
            for read in self.make(
                size, seed + (batch << 33), None if states is None else states[done : done + size]
            ):
                reads.append(read)
                try:
                    stop = interrupted()
                except Exception:
                    stop = True
                if stop or len(reads) == count:
                    return np.array(reads)
        raise AssertionError("the batches end with the reads")


class Sampler(dimod.Sampler, dimod.PolySampler, dimod.Initialized):  # type: ignore[misc]
    """Simulated annealing for BQMs, and the default search for CQMs, DQMs and polynomials."""

    # Plain attributes, so that a subclass may set them.
    parameters: dict[str, list[str]] = {}
    properties: dict[str, Any] = {"beta_schedule_options": ("linear", "geometric", "custom")}

    def __init__(self) -> None:
        self.parameters, self.properties = dict(self.parameters), dict(self.properties)

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        beta_range: Sequence[float] | None = None,
        num_reads: int | None = None,
        num_sweeps: int | None = None,
        num_sweeps_per_beta: int = 1,
        beta_schedule_type: str = "geometric",
        seed: int | None = None,
        interrupt_function: Callable[[], object] | None = None,
        beta_schedule: Sequence[float] | None = None,
        initial_states: Any = None,
        initial_states_generator: str = "random",
        randomize_order: bool = False,
        proposal_acceptance_criteria: str = "Metropolis",
        **kwargs: Any,
    ) -> dimod.SampleSet:
        """Anneal `num_reads` times, for `num_sweeps` sweeps each (default 1000).

        With a `beta_range` or a schedule, a read is the last state. By default it is a local
        minimum. Any of `Options` may be given too, and a `time_limit` then replaces the sweeps.
        """
        _foreign.refuse(bqm)
        began = perf_counter_ns()
        options = {"alg": "sa-qubo", **self.remove_unknown_kwargs(**kwargs)}
        options = {name: value for name, value in options.items() if name in _PASSED_ON}
        seed = secrets.randbits(31) if seed is None else _schedules.count(seed, "seed", 0)
        if seed >= 2**64:
            raise ValueError("seed must be below 2**64")
        if interrupt_function is not None and not callable(interrupt_function):
            raise TypeError("interrupt_function must be callable")
        rule = proposal_acceptance_criteria.lower()
        if rule not in ("metropolis", "gibbs"):
            raise ValueError("proposal_acceptance_criteria must be 'Metropolis' or 'Gibbs'")
        labels, states = list(bqm.variables), None
        num_reads = None if num_reads is None else _schedules.count(num_reads, "num_reads", 1)
        if initial_states is not None or initial_states_generator != "random":
            parsed = self.parse_initial_states(
                bqm, initial_states, initial_states_generator, num_reads, seed % 2**32
            )
            given, num_reads = parsed.initial_states, parsed.num_reads
            states = given.record.sample[:, [given.variables.index(label) for label in labels]]
        reads = _Reads(
            bqm,
            options,
            {"betas": None, "gibbs": rule == "gibbs", "random_order": bool(randomize_order)},
        )
        beta_range = _plan(
            reads, beta_schedule_type, beta_range, beta_schedule, num_sweeps, num_sweeps_per_beta
        )

        prepared = perf_counter_ns()
        if interrupt_function is None:
            array = reads.make(num_reads or 1, seed, states)
        else:
            array = reads.until(interrupt_function, num_reads or 1, seed % 2**32, states)
        sampled = perf_counter_ns()
        info = {"seed": seed, "seconds": reads.seconds, "beta_schedule_type": beta_schedule_type}
        info["beta_range"] = (
            beta_range if beta_range is not None else reads.beta_range or reads.default_range()
        )
        samples = dimod.SampleSet.from_samples_bqm((array.astype(np.int8), labels), bqm, info=info)
        samples.info["timing"] = {
            "preprocessing_ns": prepared - began,
            "sampling_ns": sampled - prepared,
            "postprocessing_ns": perf_counter_ns() - sampled,
        }
        return samples

    def sample_cqm(
        self,
        cqm: dimod.ConstrainedQuadraticModel,
        time_limit: float | None = None,
        *,
        label: str | None = None,
        **options: Any,
    ) -> dimod.SampleSet:
        """Search for the best feasible sample. With `keep=K` there are up to K rows.

        The sample set has `is_feasible` and `is_satisfied`. `label` only goes into its `info`.
        """
        _foreign.refuse(cqm, but="cqm")
        if not isinstance(cqm, dimod.ConstrainedQuadraticModel):
            raise TypeError("sample_cqm takes a ConstrainedQuadraticModel; give a BQM to sample")
        problem, labels = _constraints.from_cqm(cqm), list(cqm.variables)
        result = run(problem, {**options, "time_limit": time_limit}, Naming("constrained"))
        solutions = [solution for _, solution in result.solutions] or [result.solution]
        array = np.array([problem.values(each.tolist())[: len(labels)] for each in solutions])
        if all(cqm.vartype(variable) is not dimod.REAL for variable in labels):
            array = array.astype(np.int64)
        spins = np.array([cqm.vartype(variable) is dimod.SPIN for variable in labels], dtype=bool)
        samples = dimod.SampleSet.from_samples_cqm(
            (np.where(spins, 2 * array - 1, array), labels), cqm
        )
        samples.info.update(
            seed=result.seed, run_time=int(1e6 * result.seconds), problem_label=label
        )
        return samples

    def _best(
        self, problem: Problem, naming: Naming, options: dict[str, Any]
    ) -> tuple[NDArray[np.int64], dict[str, Any]]:
        """The best distinct solutions, and the sample set's `info`."""
        options = self.remove_unknown_kwargs(**options)
        own = {name: value for name, value in options.items() if name in _PASSED_ON}
        for theirs, ours in ("num_reads", "keep"), ("num_sweeps", "iterations"):
            if options.get(theirs) is not None:
                own[ours] = _schedules.count(options[theirs], theirs, 1)
        result = run(problem, own, naming)
        solutions = [solution for _, solution in result.solutions] or [result.solution]
        return np.array(solutions), {"seed": result.seed, "seconds": result.seconds}

    def sample_poly(self, polynomial: dimod.BinaryPolynomial, **options: Any) -> dimod.SampleSet:
        """Search a polynomial as it is. With `num_reads=K` the rows are the K best distinct samples.

        `sample_hubo` and `sample_hising` come here too. Any of `Options` may be given.
        """
        has_spins = _polynomials.has_spins(polynomial)
        problem, naming = _polynomials.build(polynomial.items(), has_spins, False)
        array, info = self._best(problem, naming, options)
        samples = array.astype(np.int8), naming.items
        return dimod.SampleSet.from_samples(
            samples, polynomial.vartype, polynomial.energies(samples), info=info
        )

    def sample_dqm(
        self,
        dqm: dimod.DiscreteQuadraticModel,
        time_limit: float | None = None,
        *,
        label: str | None = None,
        **options: Any,
    ) -> dimod.SampleSet:
        """Search for the best case of each variable. The options are those of `sample_poly`."""
        if not isinstance(dqm, dimod.DiscreteQuadraticModel):
            raise TypeError("sample_dqm takes a DiscreteQuadraticModel")
        starts, linear, pairs, labels, offset = dqm.to_numpy_vectors(return_offset=True)
        domains = np.diff([*starts.tolist(), len(linear)]).tolist()
        problem = Problem.network(domains, linear, _arrays.terms(*pairs), float(offset))
        options = {**options, "time_limit": time_limit}
        array, info = self._best(problem, Naming("network", list(labels)), options)
        samples = array.astype(np.int32), list(labels)
        return dimod.SampleSet.from_samples(
            samples, "DISCRETE", dqm.energies(samples), info={**info, "problem_label": label}
        )


def _plan(
    reads: _Reads, kind: str, beta_range: Any, schedule: Any, sweeps: Any, repeats: Any
) -> Any:
    """Sets the schedule and the effort of the reads. Returns the range of β, unless it is the default."""
    repeats = _schedules.count(repeats, "num_sweeps_per_beta", 1)
    sweeps = None if sweeps is None else _schedules.count(sweeps, "num_sweeps", 0)
    options, betas = reads.options, None
    if kind not in Sampler.properties["beta_schedule_options"]:
        raise ValueError("beta_schedule_type must be 'linear', 'geometric' or 'custom'")
    if kind == "custom":
        betas = _schedules.custom(schedule, beta_range, sweeps, repeats)
        beta_range = [*betas[:1].tolist(), *betas[-1:].tolist()]
    elif schedule is not None:
        raise ValueError("a beta_schedule needs beta_schedule_type='custom'")
    has_budget = any(
        options.get(name) is not None for name in ("time_limit", "iterations", "stall")
    )
    if sweeps is None and not has_budget and options["alg"] != "auto":
        sweeps = _schedules.USUAL_SWEEPS
    if betas is None and sweeps is not None and sweeps % repeats:
        raise ValueError("num_sweeps must be a multiple of num_sweeps_per_beta")
    if options["alg"] != "sa-qubo" or (sweeps is None and betas is None):
        # The clock or another method sets the pace, so only the ends of a range can hold.
        if beta_range is not None:
            first, last = _schedules.between("geometric", beta_range, 2, 1)
            options["temperatures"] = (1 / max(first, 1e-29), 1 / max(last, 1e-29))
        if sweeps is not None:
            options["iterations"] = sweeps
        return beta_range
    if betas is None and (beta_range is not None or kind == "linear" or sweeps == 0):
        beta_range = reads.default_range() if beta_range is None else beta_range
        betas = _schedules.between(kind, beta_range, sweeps, repeats)
    reads.sampling["betas"] = None if betas is None else np.minimum(betas, _LARGEST_BETA).tolist()
    options["iterations"] = (sweeps if betas is None else len(betas)) * reads.size
    return beta_range


Sampler.parameters = {
    name: []
    for name in [*list(inspect.signature(Sampler.sample).parameters)[2:-1], *sorted(_PASSED_ON)]
}
Sampler.parameters["beta_schedule_type"] = ["beta_schedule_options"]
