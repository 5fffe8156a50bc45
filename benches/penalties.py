"""Models with penalties, against dwave-samplers: annealing at equal reads and sweeps, and `auto`
at equal time. All on one core. A lower energy is better."""

import itertools
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

import warpsearch

READS, SWEEPS, SEEDS = 16, 1000, 3


def tour(cities: int, weight: float, rng: np.random.Generator) -> Any:
    points, bqm = rng.integers(0, 100, (cities, 2)), dimod.BQM("BINARY")
    for a, b, step in itertools.product(range(cities), repeat=3):
        if a != b:
            bqm.add_quadratic(
                (a, step), (b, (step + 1) % cities), int(np.hypot(*points[a] - points[b]))
            )
    for k in range(cities):
        bqm.add_linear_equality_constraint([((k, step), 1) for step in range(cities)], weight, -1)
        bqm.add_linear_equality_constraint([((city, k), 1) for city in range(cities)], weight, -1)
    return bqm


def edges(vertices: int, count: int, rng: np.random.Generator) -> list[list[int]]:
    return [rng.choice(vertices, 2, replace=False).tolist() for _ in range(count)]


def colouring(weight: float, rng: np.random.Generator) -> Any:
    bqm = dimod.BQM("BINARY")
    for vertex in range(100):
        bqm.add_linear_equality_constraint(
            [((vertex, colour), 1) for colour in range(4)], weight, -1
        )
    bqm.add_quadratic_from(
        ((u, colour), (v, colour), 1) for u, v in edges(100, 500, rng) for colour in range(4)
    )
    return bqm


def cut(weight: float, row: str, rng: np.random.Generator) -> Any:
    """Max-Cut with a budget, or with a fixed number of vertices on one side."""
    bqm = dimod.BQM(200, "BINARY")
    for u, v in edges(200, 700, rng):
        bqm.add_linear_from([(u, -1), (v, -1)])
        bqm.add_quadratic(u, v, 2)
    if row == "budget":
        prices = rng.integers(1, 1000, 20).tolist()
        bqm.add_linear_inequality_constraint(
            list(enumerate(prices)), weight, "s", ub=sum(prices) // 2
        )
    else:
        bqm.add_linear_equality_constraint([(vertex, 1) for vertex in range(200)], weight, -40)
    return bqm


def packing(weight: float, rng: np.random.Generator) -> Any:
    bqm = dimod.BQM(-rng.integers(1, 20, 300), {}, 0, "BINARY")
    bqm.add_quadratic_from((u, v, weight) for u, v in edges(300, 1500, rng))
    return bqm


def partition(largest: int, rng: np.random.Generator) -> Any:
    numbers, bqm = rng.integers(1, largest, 60).tolist(), dimod.BQM("BINARY")
    bqm.add_linear_equality_constraint(
        [(i, 2 * a) for i, a in enumerate(numbers)], 1, -sum(numbers)
    )
    return bqm


def penalised(generate: Callable[..., Any], rng: np.random.Generator) -> Any:
    return dimod.cqm_to_bqm(generate(seed=int(rng.integers(1000))))[0]


MODELS: dict[str, Callable[[np.random.Generator], Any]] = {
    **{
        f"tour of {n}, weight {w:g}": partial(tour, n, w)
        for n, w in [(12, 150), (20, 150), (12, 1e5)]
    },
    **{f"colouring, weight {w:g}": partial(colouring, w) for w in (1, 10, 1e4)},
    **{f"cut with a budget, weight {w:g}": partial(cut, w, "budget") for w in (1, 100)},
    **{f"cut with a cardinality, weight {w:g}": partial(cut, w, "count") for w in (1, 100, 1e8)},
    **{f"independent set, weight {w:g}": partial(packing, w) for w in (20, 1e3, 1e8)},
    **{
        f"partition of numbers to {largest:g}": partial(partition, largest)
        for largest in (10**3, 10**6)
    },
    "knapsack": partial(penalised, partial(dimod.generators.random_knapsack, 60)),
    "three knapsacks": partial(penalised, partial(dimod.generators.random_multi_knapsack, 30, 3)),
    "bin packing": partial(penalised, partial(dimod.generators.random_bin_packing, 12)),
    "factoring circuit": lambda rng: dimod.generators.multiplication_circuit(6),
    "not-all-equal 3-SAT": lambda rng: dimod.generators.random_nae3sat(200, 430, seed=rng),
}


def main() -> None:
    warnings.simplefilter("ignore")
    print(
        "| Model | Their best | Our annealing | Our `auto` | Their seconds |\n|---|--:|--:|--:|--:|"
    )
    for name, make in MODELS.items():
        bqm, runs = make(np.random.default_rng(1)), []
        for seed in range(SEEDS):
            began = time.perf_counter()
            theirs = SimulatedAnnealingSampler().sample(
                bqm, num_reads=READS, num_sweeps=SWEEPS, seed=seed
            )
            seconds, sample = (
                time.perf_counter() - began,
                partial(warpsearch.Sampler().sample, bqm, seed=seed, threads=1),
            )
            ours = (
                sample(num_reads=READS, num_sweeps=SWEEPS),
                sample(alg="auto", time_limit=seconds),
            )
            runs.append([*(reads.first.energy for reads in (theirs, *ours)), round(seconds, 2)])
        print(
            f"| {name} |",
            " | ".join(f"{value:.10g}" for value in np.median(runs, axis=0)),
            "|",
            flush=True,
        )


if __name__ == "__main__":
    main()
