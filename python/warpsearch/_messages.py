"""What the library has to say, as warnings and through `logging`."""

import logging
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import FrameType

from . import _native

logger = logging.getLogger("warpsearch")
# Each note is a warning already, and must not be printed again where nobody has set up a log.
logger.addHandler(logging.NullHandler())

_CHOICES = "maxcut|qubo|ising|flowshop|jobshop|stages|tardiness|jobs|machines|csv|sphere|yes|no"
# The user's own text stands in backticks, and is passed over.
_FLAG = re.compile(rf"`[^`]*`|(?<![^\s(])--([a-z][a-z-]*)\b(?![./])(?: ({_CHOICES})\b)?")
_SWITCHES = ("maximize", "minimize", "blocking", "no_wait", "free_order")


def with_keywords(message: str) -> str:
    """The message with Python's keywords in place of the command's flags."""

    def keyword(flag: re.Match[str]) -> str:
        if flag[1] is None:
            return flag[0]
        name = flag[1].replace("-", "_")
        value = {"yes": True, "no": False}.get(flag[2], flag[2])
        value = True if name in _SWITCHES else value
        return f"{name}={'' if value is None else repr(value)}"

    return _FLAG.sub(keyword, message)


def warn(notes: Iterable[str]) -> None:
    """The warnings point at the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(note, RuntimeWarning, stacklevel=level)


def relay() -> None:
    for level, message in _native.take_messages():
        logger.log(level, "%s", with_keywords(message))


@contextmanager
def relayed() -> Iterator[None]:
    """For a call of the native module: its log is passed on, and its refusals name keywords."""
    _native.collect_messages(logger.getEffectiveLevel())
    try:
        yield
    except ValueError as error:
        error.args = (with_keywords(str(error)),)
        raise
    finally:
        relay()
