"""warpsearch and PyTorch in one process. The argument names the part to run."""

import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from statistics import median, quantiles
from typing import Any

import numpy as np

import warpsearch

FLOW, DISTANCE = np.random.default_rng(1).integers(0, 99, (2, 40, 40))
SOLVE_SECONDS = 3.0


def solve_briefly() -> warpsearch.Result:
    return warpsearch.solve_qap(FLOW, DISTANCE, alg="ts-qap", iterations=5, backend="cuda")


def repeat_during_a_solve(work: Callable[[], None]) -> None:
    """The solve opens and closes batches as it goes, which allocates and frees memory."""
    has_begun = threading.Event()

    def solve() -> None:
        began = time.monotonic()
        try:
            while time.monotonic() - began < SOLVE_SECONDS:
                solve_briefly()
                has_begun.set()
                warpsearch.solve_qap(FLOW, DISTANCE, time_limit=SOLVE_SECONDS / 3, backend="cuda")
        finally:
            has_begun.set()

    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solve)
        has_begun.wait()
        while not solving.done():
            work()
        solving.result()


def small_matrix() -> Any:
    import torch

    if not torch.cuda.is_available():
        print("left out, since PyTorch sees no GPU")
        sys.exit()
    return torch.ones(256, 256, device="cuda")


def products() -> None:
    matrix = small_matrix()
    times: list[float] = []

    def multiply() -> None:
        began = time.perf_counter()
        assert (matrix @ matrix)[0, 0].item() == len(matrix), "PyTorch's product is wrong"
        times.append(1e3 * (time.perf_counter() - began))

    for _ in range(300):
        multiply()
    print(f"alone, the median is {median(times):.3f} ms")
    times.clear()
    repeat_during_a_solve(multiply)
    slow = quantiles(times, n=100)[-1]
    print(f"during a solve, {median(times):.3f} ms, and one in a hundred takes {slow:.3f} ms")


def capture() -> None:
    import torch

    matrix, stream, count = small_matrix(), torch.cuda.Stream(), 0
    torch.cuda.synchronize()

    def capture_and_replay() -> None:
        nonlocal count
        graph = torch.cuda.CUDAGraph()
        with torch.cuda.stream(stream):
            graph.capture_begin()
            doubled = matrix + matrix
            # The solve's calls must fall within the capture.
            time.sleep(0.1)
            graph.capture_end()
            graph.replay()
            assert doubled[0, 0].item() == 2, "the graph's sum is wrong"
        count += 1

    repeat_during_a_solve(capture_and_replay)
    assert count > 0, "the solve ended before any capture"
    print(f"{count} graphs were captured and replayed during a solve")


def fork() -> None:
    if os.fork() == 0:
        message = "the fork has used the GPU"
        try:
            solve_briefly()
        except RuntimeError as error:
            message = str(error)
        print(message, flush=True)
        os._exit("`spawn`" not in message)
    assert os.wait()[1] == 0, "the fork did not get the advice about spawn"
    assert solve_briefly().backend == "cuda"


def fork_after_a_solve() -> None:
    solve_briefly()
    fork()


def fork_after_pytorch() -> None:
    small_matrix()
    fork()


if __name__ == "__main__":
    parts = (products, capture, fork_after_a_solve, fork_after_pytorch)
    {part.__name__: part for part in parts}[sys.argv[1]]()
