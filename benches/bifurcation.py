"""The work that `sb-qubo` and `auto` need to reach the best-known values of dense models.

Each gets two threads. The searches of `sb-qubo` start again with twice the steps until one arrives.
"""

import random
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from instances import Instance, named

NAMES = "p3000.1 p3000.2 p4000.1 p5000.1 p6000.1 p7000.1"
SEARCHES = 64
FIRST_STEPS = 250
SECONDS = 20
SPINS = 2000


def complete(folder: Path, seed: int) -> Instance:
    """A complete graph with weights of ±1. Its target is what `auto` finds in the time."""
    draws, path = random.Random(seed), folder / f"complete-{seed}"
    edges = [f"{i + 1} {j + 1} {draws.choice([-1, 1])}" for i in range(SPINS) for j in range(i)]
    path.write_text("\n".join([f"{SPINS} {len(edges)}", *edges, ""]))
    instance = Instance(path.name, "maxcut", path, 1, True, 0)
    best = instance.solve(f"--threads 2 --seed 9 --time-limit {SECONDS}")["objective"]
    return replace(instance, best=best)


def row(instance: Instance) -> str:
    aim = f"--threads 2 --target {instance.best}"
    usual = instance.solve(f"{aim} --seed 1 --time-limit {SECONDS}")
    steps, products, seconds, gap = FIRST_STEPS // 2, 0, 0.0, 100.0
    while gap > 0 and seconds < SECONDS / 2:
        steps *= 2
        limits = f"--starts {SEARCHES} --iterations {steps} --seed {steps}"
        run = instance.solve(f"{aim} --alg sb-qubo {limits}")
        products += run["iterations"] * len(run["solution"]) ** 2
        seconds, gap = seconds + run["seconds"], min(gap, instance.gap(run["objective"]))
    cells = [f"{gap:.3f}%", f"{steps:,}", f"{products / 1e12:.1f}", f"{seconds:.1f}"]
    cells += [f"{instance.gap(usual['objective']):.3f}%", f"{usual['iterations'] / 1e6:.2f}"]
    return f"| {instance.name} | {' | '.join(cells)} | {usual['seconds']:.1f} |"


if __name__ == "__main__":
    print("| Instance | Gap | Steps | 10¹² products | Seconds | `auto` | 10⁶ steps | Seconds |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for each in named(" ".join(sys.argv[1:]) or NAMES):
        print(row(each), flush=True)
    with tempfile.TemporaryDirectory() as name:
        for seed in [] if sys.argv[1:] else [1, 2]:
            print(row(complete(Path(name), seed)), flush=True)
