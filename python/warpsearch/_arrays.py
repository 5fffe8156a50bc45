"""From users' arrays and sparse matrices to what the native module takes."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

Terms = tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float64]]
# Two mirrored entries may differ by this share of the largest entry: a few roundings of a float32.
_ROUNDING = 1e-6


def from_tensor(values: Any) -> Any:
    """Another library's array as NumPy's, through DLPack. Anything else stays as it is."""
    if isinstance(values, np.ndarray) or not hasattr(values, "__dlpack__"):
        return values
    # PyTorch exports no tensor that records gradients, and NumPy takes none from a GPU.
    for step in "detach", "cpu":
        values = getattr(values, step)() if hasattr(values, step) else values
    return np.from_dlpack(values)


def floats(values: Any, name: str) -> NDArray[np.float64]:
    if isinstance(values, str | os.PathLike):
        raise TypeError(f"{name} must hold real numbers; open a file with warpsearch.read")
    array = np.asarray(values.toarray() if hasattr(values, "toarray") else values)
    if array.dtype.kind not in "biufO":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return np.asarray(array, dtype=np.float64, order="C")


def whole_numbers(values: Any, name: str) -> NDArray[np.int64]:
    array = floats(values, name)
    if not np.all((np.abs(array) < 2**31) & (array == np.floor(array))):
        raise ValueError(f"{name} must hold whole numbers")
    return array.astype(np.int64)


def order_of(shape: tuple[int, ...], name: str) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"{name} must be a square matrix, but its shape is {shape}")
    return shape[0]


def square(values: Any, name: str) -> NDArray[np.float64]:
    array = floats(values, name)
    order_of(array.shape, name)
    return array


def terms(rows: Any, columns: Any, values: Any) -> Terms:
    return (
        np.ascontiguousarray(rows, dtype=np.uint32),
        np.ascontiguousarray(columns, dtype=np.uint32),
        np.ascontiguousarray(values, dtype=np.float64),
    )


def entries(matrix: Any, name: str) -> tuple[int, Terms]:
    """The order and the non-zeros, row by row. A sparse matrix stays sparse."""
    if hasattr(matrix, "tocoo"):
        size = order_of(matrix.shape, name)
        rows = matrix.tocsr(copy=True)
        rows.sum_duplicates()
        rows.eliminate_zeros()
        sparse = rows.tocoo()
        return size, terms(sparse.row, sparse.col, floats(sparse.data, name))
    dense = square(matrix, name)
    where = np.nonzero(dense)
    return len(dense), terms(where[0], where[1], dense[where])


def edges(matrix: Terms, name: str, may_be_a_list: bool) -> Terms:
    """Each edge once, from a matrix that is triangular, or symmetric up to rounding."""
    rows, columns, weights = matrix
    upper, lower = rows < columns, rows > columns
    if not (upper.any() and lower.any()):
        return matrix
    keys = np.minimum(rows, columns).astype(np.uint64) << np.uint64(32) | np.maximum(rows, columns)
    pairs, where = np.unique(keys, return_inverse=True)
    if may_be_a_list and len(pairs) == len(keys):
        return matrix
    above, below = (np.bincount(where, weights * half, len(pairs)) for half in (upper, lower))
    if np.any(np.abs(above - below) > _ROUNDING * np.abs(weights).max()):
        raise ValueError(f"{name} must be symmetric or triangular")
    return terms(rows[upper], columns[upper], weights[upper])
