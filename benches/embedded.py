"""Calls in an inner loop, on one thread: default stops, small budgets, batches and the reusable solver."""

import argparse
import ctypes
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

# Before NumPy loads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np  # noqa: E402
from numpy.typing import NDArray  # noqa: E402

import warpsearch  # noqa: E402

Floats = NDArray[np.float64]
ONE: dict[str, Any] = {"threads": 1, "seed": 1, "backend": "cpu"}
rng = np.random.default_rng(1)


def fastest(*works: Callable[[], object], rounds: int = 7) -> list[float]:
    """They take turns, so that a busy spell hits all."""
    seconds = np.empty((rounds, len(works)))
    for at in np.ndindex(seconds.shape):
        began = time.perf_counter()
        works[at[1]]()
        seconds[at] = time.perf_counter() - began
    return list(seconds.min(axis=0))


def from_spins(couplings: NDArray[Any], fields: Any = 0.0) -> Floats:
    both = couplings + couplings.transpose(0, 2, 1)
    diagonal = 2 * (fields - both.sum(2))[:, :, None] * np.eye(both.shape[1])
    return np.asarray(4 * couplings + diagonal, np.float64)


def qubos(count: int, n: int) -> dict[str, Floats]:
    channel = rng.normal(size=(count, n, n))
    heard = channel @ rng.choice([-1, 1], (count, n, 1)) + rng.normal(size=(count, n, 1))
    back = channel.transpose(0, 2, 1)
    return {
        "Gaussian": rng.normal(size=(count, n, n)),
        "Integers": rng.integers(-100, 101, (count, n, n)).astype(float),
        "Spin glass": from_spins(np.triu(rng.normal(size=(count, n, n)), 1)),
        "Sparse Max-Cut": from_spins(np.triu(rng.random((count, n, n)) < 6 / n, 1) * 1.0),
        "Signal detection": from_spins(back @ channel, -2 * (back @ heard)[:, :, 0]),
        "Choose a quarter": rng.normal(size=(count, n, n)) + 10 - 5 * n * np.eye(n),
    }


def batches(count: int = 3000, n: int = 40) -> None:
    with tempfile.TemporaryDirectory() as folder:
        build = ["cc", "-O3", "-march=native", "-shared", "-fPIC", "-o", f"{folder}/tabu.so"]
        subprocess.run([*build, Path(__file__).with_name("tabu.c")], check=True)
        tabu = ctypes.CDLL(f"{folder}/tabu.so").tabu
    print("| QUBOs | C's time over ours | As good | Better |\n|---|--:|--:|--:|")
    for name, Q in qubos(count, n).items():
        theirs, x = np.empty(count), np.empty((count, n), np.int8)
        ours = partial(warpsearch.solve_qubo_batch, Q, **ONE)
        own, rival = fastest(ours, partial(tabu, count, n, Q.ctypes, 500, theirs.ctypes, x.ctypes))
        gain = theirs - ours().objectives
        print(
            f"| {name} | {rival / own:.1f} | {np.mean(gain > -1e-6):.1%} | {np.mean(gain > 1e-6):.1%} |"
        )


def matching(n: int, noise: float) -> tuple[Floats, Floats]:
    """A weighted graph, and a shuffled copy in which a share of the weights is drawn afresh."""
    A, fresh = np.triu(rng.random((2, n, n)), 1)
    B, order = np.where(rng.random((n, n)) < noise, fresh, A), rng.permutation(n)
    return A + A.T, (B + B.T)[order][:, order]


def stops(count: int = 20) -> None:
    rows: dict[str, list[Callable[..., warpsearch.Result]]] = {
        f"{name}, 40": [partial(warpsearch.solve_qubo, Q) for Q in stack]
        for name, stack in qubos(count, 40).items()
    }
    for n in 20, 35, 50:
        pairs = [matching(n, noise) for noise in np.linspace(0, 0.4, count)]
        rows[f"Matching, {n}"] = [partial(warpsearch.solve_qap, *it, maximize=True) for it in pairs]
    print(
        "| Problem | The run over the time to its answer | As good as a run of 0.5 s |\n|---|--:|--:|"
    )
    for name, solves in rows.items():
        results = [solve(**ONE) for solve in solves]
        ratio = np.median([result.seconds / result.seconds_to_best for result in results])
        long = [solve(time_limit=0.5, **ONE).objective for solve in solves]
        sign = -1 if results[0].sense == "max" else 1
        equal = np.sum(sign * np.subtract([result.objective for result in results], long) < 1e-9)
        print(f"| {name} | {ratio:.0f} | {equal} of {count} |", flush=True)


def budgets() -> None:
    sizes = 16, 20, 24, 28, 30, 31, 40
    solve = partial(warpsearch.solve_qubo, iterations=100, **ONE)
    seconds = fastest(*(partial(solve, rng.normal(size=(n, n))) for n in sizes), rounds=30)
    ratios = (f"{n}: {each / seconds[-1]:.2f}" for n, each in zip(sizes, seconds, strict=True))
    print("100 iterations, by size, over the time at 40:", ", ".join(ratios))


def again(n: int = 2000) -> None:
    for name, Q in (
        ("Gaussian", rng.normal(size=(n, n))),
        ("Integers", 1.0 * rng.integers(-99, 99, (n, n))),
    ):
        solver, x = warpsearch.QuboSolver(Q, iterations=200, **ONE), 1.0 * rng.integers(0, 2, n)
        own, product = fastest(
            lambda: solver.solve(linear=Q[rng.integers(n)]),  # noqa: B023
            lambda: x @ Q @ x,  # noqa: B023
            rounds=30,
        )
        print(f"{name}: new linear terms and 200 moves take {own / product:.1f} times x @ Q @ x")


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        "stops": stops,
        "budgets": budgets,
        "batches": batches,
        "again": again,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(parts), default=list(parts))
    for name in parser.parse_args().parts:
        parts[name]()


if __name__ == "__main__":
    main()
