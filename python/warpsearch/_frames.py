"""A DataFrame as typed columns for the reader, and the way back to its labels."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _messages
from ._naming import text

# A float holds no larger whole number exactly.
_LARGEST_EXACT = 2**53


class Column(NamedTuple):
    """NaN and empty text are blanks. Spans and dates are in seconds, and have their texts too."""

    kind: Literal["number", "span", "date", "text"]
    values: NDArray[np.float64] = np.empty(0)
    texts: Sequence[str] = ()


class Frame(NamedTuple):
    """As the reader takes it. With an index, that is the first column."""

    name: str
    headings: list[str] | None
    columns: list[Column]
    has_index: bool
    row_labels: list[str]


def of_columns(name: str, columns: Mapping[str, Any], named: Sequence[str]) -> Frame:
    """A table that needs no pandas. The `named` columns hold labels, and the others numbers or dates."""

    def column(heading: str, cells: Any) -> Column:
        if heading in named or np.asarray(cells).dtype.kind in "MUO":
            return Column("text", texts=[text(cell) for cell in cells])
        return Column("number", np.asarray(cells, dtype=np.float64))

    labels = [str(row) for row in range(max(map(len, columns.values())))]
    return Frame(name, list(columns), [column(*each) for each in columns.items()], False, labels)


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


def of_dict(value: Any) -> Any:
    """A dict of dicts, or of columns, as a DataFrame. Anything else as `in_pandas` gives it."""
    if not isinstance(value, Mapping) or not value:
        return in_pandas(value)
    are_dicts = all(isinstance(each, Mapping) for each in value.values())
    lines = [list(each.values() if are_dicts else np.atleast_1d(each)) for each in value.values()]
    has_text_column = any(all(isinstance(cell, str) for cell in line) for line in lines)
    if not are_dicts and not has_text_column:
        return value
    try:
        import pandas
    except ModuleNotFoundError as error:
        raise ImportError("a table in a dict needs pandas: pip install pandas") from error
    return pandas.DataFrame.from_dict(value, orient="columns" if has_text_column else "index")


def _is_counted(labels: Any) -> bool:
    return labels.names == [None] and list(labels) == list(range(len(labels)))


def _is_numeric(frame: Any) -> bool:
    return all(kind.kind in "biuf" for kind in frame.dtypes)


def has_only_times(frame: Any) -> bool:
    """True for numbers below no headings, in which a reader has nothing to judge."""
    return _is_numeric(frame) and not any(isinstance(label, str) for label in frame.columns)


def is_whole_matrix(frame: Any, may_be_half: bool = False) -> bool:
    """True if a reader would find nothing but a square of numbers, so that none is needed."""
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


def _has_telling_index(frame: Any) -> bool:
    """Plain row numbers, such as a filter leaves, say nothing, unless columns are numbered too."""
    if frame.index.names != [None] or frame.index.dtype.kind not in "iu":
        return True
    return not _is_counted(frame.columns) and all(str(each).isdigit() for each in frame.columns)


def _column(series: Any, is_matrix: bool) -> Column:
    kind = series.dtype.kind
    if kind == "f" or (kind == "b" and is_matrix) or (kind in "iu" and _is_exact(series)):
        # A narrow float stands for the decimal that it is shown as.
        is_narrow = series.dtype == np.float32
        values = series.to_numpy().astype(str) if is_narrow else series.astype("Float64")
        return Column("number", _floats(values))
    cells = zip(series.tolist(), series.isna().tolist(), strict=True)
    texts = ["" if is_blank else text(cell) for cell, is_blank in cells]
    # A date with a zone goes as its text, which has the offset.
    if kind not in "mM" or not isinstance(series.dtype, np.dtype):
        return Column("text", texts=texts)
    spans = series.to_numpy() - np.datetime64(0, "s") if kind == "M" else series.to_numpy()
    return Column("date" if kind == "M" else "span", spans / np.timedelta64(1, "s"), texts)


def _is_exact(series: Any) -> bool:
    return bool(series.dropna().between(-_LARGEST_EXACT, _LARGEST_EXACT, "neither").all())


def _floats(values: Any) -> NDArray[np.float64]:
    if isinstance(values, np.ndarray):
        return values.astype(np.float64)
    return np.asarray(values.to_numpy(dtype=np.float64, na_value=np.nan))


def _frame(
    name: str,
    headings: list[str] | None,
    corner: str | None,
    columns: list[Column],
    labels: list[str],
) -> Frame:
    """With a `corner`, the labels are the first column."""
    if corner is not None:
        headings = None if headings is None else [corner, *headings]
        columns = [Column("text", texts=labels), *columns]
    return Frame(name, headings, columns, corner is not None, labels)


def of_frame(name: str, frame: Any) -> Frame:
    if frame.index.nlevels > 1 and frame.shape[1] == 1:
        # As grouping by two columns leaves a list of pairs or of operations.
        frame = frame.reset_index()
    has_index = _has_telling_index(frame)
    corner = "" if frame.index.name is None else text(frame.index.name)
    is_bare = _is_counted(frame.columns) and not (has_index and frame.index.dtype.kind in "iu")
    headings = None if is_bare else [text(label) for label in frame.columns]
    is_matrix = all(kind.kind == "b" for kind in frame.dtypes)
    columns = [_column(series, is_matrix) for _, series in frame.items()]
    labels = [text(label) for label in frame.index] if columns else []
    return _frame(name, headings, corner if has_index else None, columns, labels)


def of_matrix(name: str, values: NDArray[np.float64], labels: list[Hashable] | None) -> Frame:
    """For a matrix that goes with a frame."""
    names = [text(label) for label in labels or range(len(values))]
    columns = [Column("number", column) for column in values.T]
    if labels is None:
        return _frame(name, None, None, columns, names)
    return _frame(name, names, "", columns, names)


def _spellings(label: Hashable) -> list[str]:
    """The reader spells a float without an exponent, and a whole one without a point."""
    if isinstance(label, float):
        return [text(label), np.format_float_positional(label, trim="-")]
    return [text(label)]


def labels_in(frame: Any, names: list[str]) -> list[Hashable]:
    """The frame's own objects that the reader knows by these names."""
    found: dict[str, Hashable] = {}
    levels = (frame.index.get_level_values(level) for level in range(frame.index.nlevels))
    for labels in frame.index, frame.columns, *levels, *(each for _, each in frame.items()):
        own = {name: label for label in labels.tolist() for name in _spellings(label)}
        if all(name in own for name in names):
            return [own[name] for name in names]
        found = own | found
    return [found.get(name, name) for name in names]
