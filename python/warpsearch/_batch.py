"""Many problems in one call, from arrays to arrays."""

import json
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _messages, _native
from ._progress import Observer
from ._run import Options, conclude, settings_of

# These are read where they lie.
_NATIVE_TYPES = tuple(map(np.dtype, (np.float64, np.float32, np.int64, np.int32)))


@dataclass(frozen=True, kw_only=True, eq=False)
class BatchResult:
    """An entry per instance in each array. It unpacks to `objectives, solutions`.

    `objectives` holds integers if all of them are. `solutions` has a row per instance, or is a list
    of arrays if the sizes differ.
    """

    objectives: NDArray[Any]
    solutions: Any
    feasible: NDArray[np.bool_]
    optimal: NDArray[np.bool_]
    iterations: NDArray[np.uint64]
    seed: int
    backend: str
    seconds: float
    notes: list[str]

    def __iter__(self) -> Iterator[Any]:
        return iter((self.objectives, self.solutions))

    def summary(self) -> str:
        """The verdict in one line."""
        return f"{len(self.objectives)} instances in {self.seconds:.3f} s"


class _Matrices(NamedTuple):
    stacks: list[NDArray[Any]]
    # Each matrix's rows and columns.
    shapes: NDArray[np.int64]
    # It is one matrix, and no stack or list.
    is_shared: bool = False


class _Call(NamedTuple):
    settings: str
    initial: list[list[int]]
    targets: list[float]
    observer: Observer


def _array(given: Any, name: str) -> NDArray[Any]:
    given = _arrays.from_tensor(given)
    if isinstance(given, np.ndarray) and given.dtype in _NATIVE_TYPES:
        return np.require(given, requirements=["C", "A", "E"])
    return _arrays.floats(given, name)


def _matrix(given: Any, name: str, index: int) -> NDArray[Any]:
    try:
        # Their labels would be lost.
        if hasattr(given, "columns") or isinstance(given, Mapping):
            raise TypeError(f"{name} must be an array, since a batch has no labels")
        matrix = _array(given, name)
        if matrix.ndim != 2:
            raise ValueError(f"{name} must be a matrix, but its shape is {matrix.shape}")
    except (TypeError, ValueError) as error:
        error.args = (f"instance {index}: {error}",)
        raise
    return matrix


def _matrices(given: Any, name: str, is_square: bool = True) -> _Matrices:
    if isinstance(given, Iterator) or (isinstance(given, np.ndarray) and given.dtype == object):
        given = list(given)
    first = _arrays.from_tensor(given[0]) if isinstance(given, list | tuple) and given else None
    has_rows = first is not None and not hasattr(first, "columns") and np.ndim(first) == 1
    if isinstance(given, list | tuple) and not has_rows:
        stacks = [_matrix(each, name, index) for index, each in enumerate(given)]
        shapes = np.array([each.shape for each in stacks], dtype=np.int64).reshape(-1, 2)
        matrices = _Matrices(stacks, shapes)
    else:
        stack = _matrix(given, name, 0) if hasattr(given, "columns") else _array(given, name)
        if stack.ndim not in (2, 3):
            raise ValueError(f"{name} must be a stack of matrices, but its shape is {stack.shape}")
        shapes = np.tile(stack.shape[-2:], (len(stack) if stack.ndim == 3 else 1, 1))
        matrices = _Matrices([stack], shapes, is_shared=stack.ndim == 2)
    if is_square:
        _check_shapes(matrices.shapes, matrices.shapes[:, [0, 0]], name)
    return matrices


def _check_shapes(shapes: NDArray[np.int64], wanted: NDArray[np.int64], name: str) -> None:
    shapes = np.broadcast_to(shapes, wanted.shape)
    for index in np.flatnonzero((shapes != wanted).any(axis=1)):
        right, wrong = (tuple(each[index].tolist()) for each in (wanted, shapes))
        raise ValueError(f"instance {index}: {name} must have the shape {right}, not {wrong}")


def _for_each(given: Any, count: int, name: str) -> NDArray[np.float64]:
    values = _arrays.floats(_arrays.from_tensor(given), name)
    if values.shape not in ((), (count,)):
        raise ValueError(f"{name} must be one number or {count}, but its shape is {values.shape}")
    return np.full(count, values)


def _starts(given: Any, count: int) -> list[list[int]]:
    given = given.solutions if isinstance(given, BatchResult) else _arrays.from_tensor(given)
    if given is None:
        return []
    rows = given if isinstance(given, list | tuple) else np.atleast_1d(given)
    starts = [_arrays.whole_numbers(_arrays.from_tensor(row), "init") for row in rows]
    if len(starts) != count or any(start.ndim != 1 for start in starts):
        raise ValueError(f"init must have a solution for each of the {count} instances")
    return [start.tolist() for start in starts]


def _run(
    solve: Callable[[_Call], tuple[dict[str, Any], BaseException | None]],
    sizes: NDArray[np.int64],
    options: Mapping[str, Any],
) -> BatchResult:
    began, count, target = time.perf_counter(), len(sizes), options.get("target")
    if options.get("keep") is not None:
        raise ValueError("a batch gives one solution for each instance, and has no `keep`")
    settings = json.dumps(settings_of({**options, "target": None}))
    targets = [] if target is None else _for_each(target, count, "target").tolist()
    observer = Observer(options.get("callback"), options.get("progress"), f"{count} instances")
    with closing(observer), _messages.relayed():
        fields, error = solve(
            _Call(settings, _starts(options.get("init"), count), targets, observer)
        )
    entries = fields.pop("solutions")
    if np.all(sizes == sizes[:1]):
        solutions = entries.reshape(count, sizes.max(initial=0))
    else:
        solutions = np.split(entries, np.cumsum(sizes)[:-1])
    result = BatchResult(solutions=solutions, seconds=time.perf_counter() - began, **fields)
    conclude(result, result.notes, error)
    return result


def solve_qubo_batch(
    Q: Any, *, maximize: bool = False, offset: Any = 0.0, **options: Unpack[Options]
) -> BatchResult:
    """For each matrix of a stack or a list, find the x of zeros and ones with the least x @ Q @ x + offset.

    `offset` and `target` may have an entry per instance. `init` has a solution for each, and
    `time_limit` is for all together.
    """
    stacks, shapes, _ = _matrices(Q, "Q")
    offsets = _for_each(offset, len(shapes), "offset")
    return _run(
        partial(_native.solve_qubos, stacks, offsets, bool(maximize)), shapes[:, 0], options
    )


def solve_qap_batch(
    flow: Any,
    distance: Any,
    *,
    maximize: bool = False,
    linear: Any = None,
    **options: Unpack[Options],
) -> BatchResult:
    """`solve_qap` for stacks or lists of matrices. A single matrix serves every instance.

    The options are as for `solve_qubo_batch`.
    """
    parts = {"flow": _matrices(flow, "flow"), "distance": _matrices(distance, "distance")}
    if linear is not None:
        parts["linear"] = _matrices(linear, "linear", is_square=False)
    counts = {name: len(part.shapes) for name, part in parts.items() if not part.is_shared}
    if len(set(counts.values())) > 1:
        listed = ", ".join(f"{name} has {count}" for name, count in counts.items())
        raise ValueError(f"the numbers of matrices differ: {listed}")
    count = next(iter(counts.values()), 1)
    sizes = [np.broadcast_to(parts[name].shapes[:, 0], count) for name in ("flow", "distance")]
    if linear is not None:
        _check_shapes(parts["linear"].shapes, np.column_stack(sizes), "linear")
    stacks = [
        parts[name].stacks if name in parts else [] for name in ("flow", "distance", "linear")
    ]
    return _run(partial(_native.solve_qaps, count, stacks, bool(maximize)), sizes[0], options)
