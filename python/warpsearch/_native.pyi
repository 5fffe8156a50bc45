from typing import final

import numpy as np
from numpy.typing import NDArray

__version__: str

@final
class Problem:
    @staticmethod
    def qap(
        flow: NDArray[np.float64],
        distance: NDArray[np.float64],
        maximize: bool,
        fixed: list[tuple[int, int]],
    ) -> Problem: ...
    @staticmethod
    def quadratic(
        kind: str,
        size: int,
        terms: tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float64]],
        offset: float,
        maximize: bool,
    ) -> Problem: ...
    @staticmethod
    def flowshop(machines: int, times: NDArray[np.float64], objective: str) -> Problem: ...
    def solve(self, settings: str, initial: list[list[int]]) -> tuple[str, list[list[int]]]: ...
