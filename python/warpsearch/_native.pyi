from collections.abc import Callable, Sequence
from os import PathLike
from typing import final

import numpy as np
from numpy.typing import NDArray

__version__: str

_Floats = NDArray[np.float64]
_Terms = tuple[NDArray[np.uint32], NDArray[np.uint32], _Floats]
_Bounded = tuple[list[str], _Floats, _Floats]

@final
class Problem:
    @staticmethod
    def qap(
        flow: _Floats,
        distance: _Floats,
        maximize: bool,
        fixed: list[tuple[int, int]],
        linear: _Floats | None,
    ) -> Problem: ...
    @staticmethod
    def quadratic(
        kind: str, size: int, terms: _Terms, offset: float, maximize: bool
    ) -> Problem: ...
    @staticmethod
    def constrained(
        variables: tuple[_Bounded, list[bool]],
        objective: tuple[_Floats, _Terms, float],
        rows: _Bounded,
        entries: _Terms,
        products: tuple[list[int], _Terms],
        maximize: bool,
    ) -> Problem: ...
    @staticmethod
    def flowshop(
        machines: int,
        times: _Floats,
        objective: str,
        extras: Sequence[_Floats | None],
        blocking: bool,
        no_wait: bool,
    ) -> Problem: ...
    @staticmethod
    def read(
        path: str | PathLike[str], distance: str | PathLike[str] | None, settings: str
    ) -> Problem: ...
    def values(self, solution: list[int]) -> list[float]: ...
    def describe(self) -> str: ...
    def report(self, outcome: str, item_names: list[str], place_names: list[str]) -> str: ...
    def solve(
        self,
        settings: str,
        initial: list[list[int]],
        callback: Callable[[float, float, float | None], object] | None,
    ) -> tuple[str, NDArray[np.int32], tuple[float, float] | None]: ...
