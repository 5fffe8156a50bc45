"""Graph matching against SciPy's FAQ, on one core. A value is a share of the planted match's."""

import argparse
import os
import time

# Before NumPy loads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np  # noqa: E402
from numpy.typing import NDArray  # noqa: E402
from scipy.optimize import quadratic_assignment  # noqa: E402

import warpsearch  # noqa: E402

# The mean degree or None for dense weights, the share of edges drawn afresh, and the share of seeds.
KINDS: dict[str, tuple[float | None, float, float]] = {
    "weighted copy": (None, 0, 0),
    "weighted, correlated": (None, 0.2, 0),
    "sparse copy": (10, 0, 0),
    "dense, correlated, seeded": (50, 0.2, 0.1),
}


def graph(size: int, degree: float | None, rng: np.random.Generator) -> NDArray[np.float64]:
    weights = rng.random((size, size))
    return np.triu(weights if degree is None else 1.0 * (weights < degree / size), 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[100, 300, 1000])
    print(
        "| Graphs | n | SciPy | Its seconds | Ours by default | Our seconds to its value |\n|---|--:|--:|--:|--:|--:|"
    )
    for size in parser.parse_args().sizes:
        for name, (degree, noise, seeded) in KINDS.items():
            rng = np.random.default_rng(size)
            A, match = graph(size, degree, rng), rng.permutation(size)
            B = np.where(rng.random((size, size)) < noise, graph(size, degree, rng), A)
            A, B, back = A + A.T, B + B.T, np.argsort(match)
            planted, B = (A * B).sum(), B[back][:, back]
            options = {
                "maximize": True,
                "partial_match": np.c_[range(size), match][: int(seeded * size)],
                "rng": rng,
            }
            began = time.perf_counter()
            theirs = quadratic_assignment(A, B, options=options).fun
            seconds = time.perf_counter() - began
            ours = warpsearch.quadratic_assignment(A, B, options={**options, "threads": 1}).fun
            began = time.perf_counter()
            rules = {"threads": 1, "target": theirs * (1 - 1e-9), "time_limit": 1 + 5 * seconds}
            reached = (
                warpsearch.quadratic_assignment(A, B, options={**options, **rules}).fun
                >= rules["target"]
            )
            to_value = f"{time.perf_counter() - began:.3f}" if reached else "not reached"
            print(
                f"| {name} | {size} | {theirs / planted:.4f} | {seconds:.3f} | {ours / planted:.4f} | {to_value} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
