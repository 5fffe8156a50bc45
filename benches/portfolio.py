"""What the portfolio costs: its time to the value of its best single method, over that method's own.

Each run has one core, and each figure is a median over the seeds.
"""

import argparse
import math
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median, median_low
from typing import Any

import applied
from instances import Instance, named

# Each instance, and the methods that may be its best.
FIELD = {
    "tai100b": "annealing memetic",
    "solver-on-a-cluster": "sparse-annealing memetic",
    "p5000.1": "annealing memetic",
    "G55": "annealing memetic",
    "ta081": "beam iterated-greedy",
    "late-150x10": "annealing iterated-greedy",
}
METHODS = {"beam", "relaxation", *" ".join(FIELD.values()).split()}
# `auto` gets this many times the limit to catch up.
PATIENCE = 2


def runs(instance: Instance, options: str, seeds: int) -> list[dict[str, Any]]:
    flags = [f"{options} --threads 1 --seed {seed}" for seed in range(1, seeds + 1)]
    return list(map(instance.solve, flags))


def cell(instance: Instance, limit: float, seeds: int) -> str:
    def time_to(value: float, run: dict[str, Any]) -> float:
        reached = (at for at in run["history"] if instance.cost(at["objective"]) <= value)
        return float(next(reached, {"seconds": math.inf})["seconds"])

    def alone(method: str) -> tuple[float, float, str]:
        others = ",".join(METHODS - {method})
        own = runs(instance, f"--time-limit {limit} --without {others}", seeds)
        value = median_low(instance.cost(run["objective"]) for run in own)
        return value, median(time_to(value, run) for run in own), method

    value, seconds, method = min(map(alone, FIELD[instance.name].split()))
    whole = runs(
        instance, f"--time-limit {PATIENCE * limit} --target {instance.cost(value)}", seeds
    )
    ratio = median(time_to(value, run) for run in whole) / seconds
    shown = f"{ratio:.1f}" if ratio < math.inf else f"over {PATIENCE * limit / seconds:.0f}"
    return f"{shown}, `{method}`"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("limits", nargs="*", type=float, default=[0.1, 1, 10])
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        generated = {each.name: each for each in applied.write(Path(folder), 2)}
        field = [generated.get(name) or named(name)[0] for name in FIELD]
        columns = [
            pool.map(partial(cell, limit=it, seeds=arguments.seeds), field)
            for it in arguments.limits
        ]
        print("| Instance |", *(f"{limit} s |" for limit in arguments.limits))
        for row in zip(FIELD, *columns, strict=True):
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
