"""Models with labels: DataFrames, networkx graphs, dicts and dimod's models. None is imported."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _foreign, _frames, _input
from ._frames import is_frame

Labels = list[Hashable] | None


class Sparse(NamedTuple):
    """The non-zeros of a square matrix."""

    size: int
    terms: _arrays.Terms
    labels: Labels
    # What was assumed about a table.
    notes: Sequence[str] = ()


def is_graph(value: Any) -> bool:
    return hasattr(value, "nodes") and hasattr(value, "is_directed")


def is_bqm(value: Any) -> bool:
    return hasattr(value, "to_numpy_vectors")


def _is_keyed(value: Any) -> bool:
    """SciPy's dok matrices are dicts too, but they have a shape."""
    return isinstance(value, Mapping) and not hasattr(value, "tocoo")


def positions(labels: Iterable[Hashable]) -> dict[Hashable, int]:
    return {label: position for position, label in enumerate(dict.fromkeys(labels))}


def numbered(labels: Iterable[Hashable]) -> dict[Hashable, int]:
    """Labels are numbered as they appear, but 0 to n - 1 keep their own numbers."""
    index = positions(labels)
    return positions(range(len(index))) if index.keys() == set(range(len(index))) else index


def from_pairs(
    pairs: Iterable[tuple[Hashable, Hashable, float]], first: Iterable[Hashable] = ()
) -> Sparse:
    listed = list(pairs)
    index = numbered([*first, *(end for u, v, _ in listed for end in (u, v))])
    rows, columns = [index[pair[0]] for pair in listed], [index[pair[1]] for pair in listed]
    values = _arrays.floats([pair[2] for pair in listed], "the coefficients")
    return Sparse(len(index), _arrays.terms(rows, columns, values), list(index))


def bqm_terms(bqm: Any) -> Sparse:
    """The linear biases stand on the diagonal."""
    labels = list(bqm.variables)
    linear, (rows, columns, biases), _ = bqm.to_numpy_vectors(labels)
    own = np.arange(len(labels))
    return Sparse(
        len(labels),
        _arrays.terms(np.r_[own, rows], np.r_[own, columns], np.r_[linear, biases]),
        labels,
    )


def _in_order_of_rows(frame: Any) -> Any:
    # A table read from a file has numbers for its rows and the same as text for its columns.
    by_text = {str(column): position for position, column in enumerate(frame.columns)}
    if len(by_text) < len(frame.columns):
        return frame
    return frame.iloc[:, [by_text[str(row)] for row in frame.index]]


def _read(frame: Any, name: str, first: Iterable[Hashable]) -> Sparse:
    """A table with gaps, or a list of terms."""
    problem, naming, description = _input.load(
        frame, {"problem": "qubo", "minimize": True}, f"the DataFrame `{name}`"
    )
    (rows, columns, values), notes = problem.terms(), description["notes"]
    if naming.items is None:
        return Sparse(description["size"], (rows, columns, values), None, notes)
    index = positions([*naming.items, *first])
    return Sparse(len(index), (rows, columns, values), list(index), notes)


def sparse(matrix: Any, name: str, first: Iterable[Hashable] = ()) -> Sparse:
    """A graph's edge, and a dict's entry, is one term."""
    _foreign.refuse(matrix)
    if is_graph(matrix):
        return from_pairs(matrix.edges(data="weight", default=1), [*first, *matrix.nodes])
    if _is_keyed(matrix) and matrix and all(isinstance(row, Mapping) for row in matrix.values()):
        # As networkx has it, an edge's attributes may stand in place of its weight.
        terms = (
            (u, v, value.get("weight", 1) if isinstance(value, Mapping) else value)
            for u, row in matrix.items()
            for v, value in row.items()
        )
        return from_pairs(terms, [*first, *matrix])
    if _is_keyed(matrix):
        if not all(isinstance(key, tuple) and len(key) == 2 for key in matrix):
            raise ValueError(f"the keys of {name} must be pairs of variables")
        return from_pairs(((u, v, value) for (u, v), value in matrix.items()), first)
    if is_frame(matrix) and not _frames.is_whole_matrix(matrix):
        return _read(matrix, name, first)
    if is_frame(matrix):
        return Sparse(*_arrays.entries(_in_order_of_rows(matrix), name), list(matrix.index))
    return Sparse(*_arrays.entries(matrix, name), None)


def square(matrix: Any, name: str) -> tuple[NDArray[np.float64], Labels]:
    """An undirected graph gives a symmetric matrix. A DataFrame must be a whole matrix."""
    _foreign.refuse(matrix)
    if is_frame(matrix):
        return _arrays.square(_in_order_of_rows(matrix), name), list(matrix.index)
    if not is_graph(matrix) and not _is_keyed(matrix):
        return _arrays.square(matrix, name), None
    size, (rows, columns, values), labels, _ = sparse(matrix, name)
    dense = np.zeros((size, size))
    np.add.at(dense, (rows, columns), values)
    if is_graph(matrix) and not matrix.is_directed():
        dense += dense.T - np.diag(np.diag(dense))
    return dense, labels


def vector(
    values: Any, labels: Labels, size: int, name: str, missing: float | None = None
) -> NDArray[np.float64]:
    """A dict or a Series is taken by its labels, and anything else by position."""
    if _is_keyed(values) or (hasattr(values, "loc") and labels is not None):
        wanted = positions(range(size) if labels is None else labels)
        given = dict(values.items())
        if given.keys() <= wanted.keys() and (missing is not None or len(given) == size):
            values = [given.get(label, missing) for label in wanted]
        elif _is_keyed(values) or list(given) != list(range(size)):
            raise ValueError(f"{name} must have the labels of the model, each once")
    array = _arrays.floats(values, name)
    if array.shape != (size,):
        raise ValueError(f"{name} must have {size} entries, but its shape is {array.shape}")
    return array


def table(
    values: Any, rows: Labels, columns: Labels, shape: tuple[int, int], name: str
) -> NDArray[np.float64]:
    """A DataFrame is taken by its labels where the model has them."""
    if is_frame(values):
        try:
            values = values.loc[
                slice(None) if rows is None else rows, slice(None) if columns is None else columns
            ]
        except KeyError as error:
            raise ValueError(f"{name} lacks labels of the model: {error}") from None
    array = _arrays.floats(values, name)
    if array.shape != shape:
        raise ValueError(f"{name} must have the shape {shape}, but has {array.shape}")
    return array


def pairs(given: Any, rows: Labels, columns: Labels, name: str) -> list[tuple[int, int]]:
    """Pairs of a facility and a location, by their labels or else by positions from 0."""
    listed = list(given.items()) if isinstance(given, Mapping) else given
    if listed is not None and (rows or columns):
        first, second = positions(rows or ()), positions(columns or ())
        listed = [(first.get(row, row), second.get(column, column)) for row, column in listed]
        if any(isinstance(end, str) for pair in listed for end in pair):
            raise ValueError(f"{name} names a facility or a location that the model lacks")
    array = _arrays.whole_numbers([] if listed is None else listed, name)
    if array.size and (array.ndim > 2 or array.shape[-1:] != (2,) or array.min() < 0):
        raise ValueError(f"{name} must hold pairs of a facility and a location, counted from 0")
    return [(row, column) for row, column in array.reshape(-1, 2).tolist()]
