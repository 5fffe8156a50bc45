"""Following a run: the callback, and a line that shows how far it has come."""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _messages

# A shorter run is over before anyone wonders.
_SHOWN_AFTER_SECONDS = 1.0
_REDRAWN_AFTER_SECONDS = 0.25
_BAR_WIDTH = 24


class _State(NamedTuple):
    seconds: float
    fraction: float
    objective: float | None


# The solution is no fourth entry, since programs unpack the three.
class Progress(_State):
    """What a callback is told: the time, the share of the budget that is spent, and the best so far.

    `objective` and `solution` are None until a feasible solution is found.
    """

    solution: NDArray[np.int64] | None = None


def _line(progress: Progress, unknown: str) -> str:
    filled = round(progress.fraction * _BAR_WIDTH)
    bar = f" [{'#' * filled:-<{_BAR_WIDTH}}]" if progress.fraction > 0 else ""
    best = unknown if progress.objective is None else f"best {progress.objective:.15g}"
    return f"warpsearch {progress.seconds:4.0f} s{bar} {best}"


class _Terminal:
    def __init__(self) -> None:
        self._width = 0

    def show(self, line: str) -> None:
        """An empty line wipes the last one away."""
        print(f"\r{line:{self._width}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self._width = len(line)


class _Notebook:
    def __init__(self) -> None:
        self._handle: Any = None

    def show(self, line: str) -> None:
        if self._handle is None:
            display = sys.modules["IPython.display"].display
            self._handle = display({"text/plain": line}, raw=True, display_id=True)
        else:
            self._handle.update({"text/plain": line}, raw=True)


def _display(is_wanted: bool | None) -> _Terminal | _Notebook | None:
    if is_wanted is not None and not is_wanted:
        return None
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    if hasattr(shell, "kernel"):
        return _Notebook()
    is_terminal = hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
    return _Terminal() if is_wanted or is_terminal else None


class Observer:
    """What the native module calls during a run."""

    def __init__(
        self,
        callback: Callable[[Progress], object] | None,
        shows: bool | None,
        unknown: str = "no solution yet",
    ) -> None:
        """`unknown` is shown in place of an objective."""
        self._callback, self._shows, self._unknown = callback, shows, unknown
        self._display: _Terminal | _Notebook | None = None
        self._next_draw = _SHOWN_AFTER_SECONDS
        self._solution: NDArray[np.int64] | None = None

    def __call__(
        self, seconds: float, fraction: float, best: float | None, new: NDArray[np.int32] | None
    ) -> bool:
        _messages.relay()
        if new is not None:
            self._solution = new.astype(np.int64)
        progress = Progress(seconds, fraction, best)
        progress.solution = None if self._solution is None else self._solution.copy()
        if seconds >= self._next_draw:
            self._next_draw = seconds + _REDRAWN_AFTER_SECONDS
            self._display = self._display or _display(self._shows)
            if self._display:
                self._display.show(_line(progress, self._unknown))
        return self._callback is not None and bool(self._callback(progress))

    def close(self) -> None:
        if self._display:
            self._display.show("")
