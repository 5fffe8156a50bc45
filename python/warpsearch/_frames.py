"""A DataFrame as the file that it would be saved as, and the way back to its labels."""

import csv
import io
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from . import _messages
from ._naming import text


class Frame(TypedDict):
    """As the reader takes it."""

    name: str
    csv: str
    has_header: bool
    has_index: bool
    row_labels: list[str]


def is_frame(value: Any) -> bool:
    return hasattr(value, "columns") and hasattr(value, "loc")


def in_pandas(value: Any) -> Any:
    """A table of Polars or Arrow, or a list of records, as a DataFrame. Anything else as it is."""
    is_records = isinstance(value, list) and value and isinstance(value[0], Mapping)
    is_table = hasattr(value, "schema") and hasattr(value, "columns")
    if not is_records and not is_table:
        return value
    try:
        import pandas
    except ModuleNotFoundError:
        _messages.warn(["without pandas, this table's headings are ignored: pip install pandas"])
        return value
    if is_table:
        value = value.to_pydict() if hasattr(value, "to_pydict") else value.to_dict(as_series=False)
    return pandas.DataFrame(value)


def _is_counted(labels: Any) -> bool:
    return labels.names == [None] and list(labels) == list(range(len(labels)))


def _is_numeric(frame: Any) -> bool:
    return all(kind.kind in "biuf" for kind in frame.dtypes)


def has_only_times(frame: Any) -> bool:
    """True for numbers below no headings, in which a reader has nothing to judge."""
    return _is_numeric(frame) and not any(isinstance(label, str) for label in frame.columns)


def is_whole_matrix(frame: Any, may_be_half: bool = False) -> bool:
    """True if a reader would find nothing but a square of numbers, so that none need be written out."""
    if frame.shape[0] != frame.shape[1] or not _is_numeric(frame) or frame.isna().any(axis=None):
        return False
    if _is_counted(frame.index) and _is_counted(frame.columns):
        return True
    rows, columns = ([str(label) for label in labels] for labels in frame.axes)
    if set(rows) != set(columns):
        return False
    values = frame.to_numpy(dtype=np.float64)
    has_totals = len(values) > 1 and np.allclose(values[:-1].sum(axis=0), values[-1])
    is_half = may_be_half and np.triu(values, 1).any() != np.tril(values, -1).any()
    return not has_totals and not is_half


def _writes_index(frame: Any) -> bool:
    """Plain row numbers, such as a filter leaves, say nothing, unless columns are numbered too."""
    if frame.index.names != [None] or frame.index.dtype.kind not in "iu":
        return True
    return not _is_counted(frame.columns) and all(str(each).isdigit() for each in frame.columns)


def _cells(column: Any, is_matrix: bool) -> list[Any]:
    """A blank is None. Python's own numbers are written in their shortest exact form."""
    if column.dtype.kind == "b" and is_matrix:
        column = column.astype("Int8")
    cells = column.tolist() if column.dtype.kind in "iuf" else list(map(text, column.tolist()))
    if column.dtype == np.float32:
        cells = column.to_numpy().astype(str).tolist()
    if not column.hasnans:
        return list(cells)
    return [None if blank else cell for cell, blank in zip(cells, column.isna(), strict=True)]


def _frame(
    name: str,
    headings: list[str] | None,
    index: tuple[str, list[str]] | None,
    rows: Iterable[Sequence[Any]],
    row_labels: list[str],
) -> Frame:
    """`index` is the heading and the cells of a first column of labels."""
    if index is not None:
        headings = None if headings is None else [index[0], *headings]
        rows = ((label, *row) for label, row in zip(index[1], rows, strict=True))
    content = io.StringIO()
    writer = csv.writer(content, lineterminator="\n")
    writer.writerows([] if headings is None else [headings])
    writer.writerows(rows)
    return Frame(
        name=name,
        csv=content.getvalue(),
        has_header=headings is not None,
        has_index=index is not None,
        row_labels=row_labels,
    )


def written(name: str, frame: Any) -> Frame:
    if frame.index.nlevels > 1 and frame.shape[1] == 1:
        # As grouping by two columns leaves a list of pairs or of operations.
        frame = frame.reset_index()
    labels = [text(label) for label in frame.index]
    corner = "" if frame.index.name is None else text(frame.index.name)
    index = (corner, labels) if _writes_index(frame) else None
    is_bare = _is_counted(frame.columns) and not (index and frame.index.dtype.kind in "iu")
    headings = None if is_bare else [text(label) for label in frame.columns]
    is_matrix = all(kind.kind == "b" for kind in frame.dtypes)
    columns = [_cells(column, is_matrix) for _, column in frame.items()]
    return _frame(name, headings, index, zip(*columns, strict=True), labels if columns else [])


def written_matrix(name: str, values: NDArray[np.float64], labels: list[Hashable] | None) -> Frame:
    """For a matrix that goes with a frame."""
    names = [text(label) for label in labels or range(len(values))]
    if labels is None:
        return _frame(name, None, None, values.tolist(), names)
    return _frame(name, names, ("", names), values.tolist(), names)


def labels_in(frame: Any, names: list[str]) -> list[Hashable]:
    """The frame's own objects that the reader knows by these names."""
    found: dict[str, Hashable] = {}
    levels = (frame.index.get_level_values(level) for level in range(frame.index.nlevels))
    for labels in frame.index, frame.columns, *levels, *(each for _, each in frame.items()):
        own = {text(label): label for label in labels.tolist()}
        if all(name in own for name in names):
            return [own[name] for name in names]
        found = own | found
    return [found.get(name, name) for name in names]
