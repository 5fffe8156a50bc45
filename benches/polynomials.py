"""Polynomials, cost tables and colourings: the best-known values, and a race with OpenJij.

In the race we get one thread. Our lead is OpenJij's time over ours to its best read, as a median of five seeds.
"""

import argparse
import csv
import json
import os
import random
import subprocess
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median
from typing import Any

READS, SWEEPS, SEEDS = 30, 3000, 5
#: The degree, the variables, and the terms per variable.
SHAPES = [(3, 150, 4), (3, 500, 2), (3, 60, 30), (4, 100, 4), (4, 300, 2), (5, 80, 6), (5, 200, 2)]


def ours(path: Path, words: str) -> Any:
    command = [os.environ["WARPSEARCH"], "run", str(path), "--backend", "cpu", "--json", "--quiet"]
    return json.loads(
        subprocess.run(command + words.split(), check=True, capture_output=True).stdout
    )


def known(folder: Path, seconds: float) -> None:
    print("| Instance | Best known | Ours | Seconds to it |")
    for row in csv.DictReader((folder / "values.csv").read_text().splitlines()):
        words = f"--threads 2 --seed 1 --time-limit {seconds} --target {row['best_known']}"
        result = ours(folder / row["file"], words)
        found = result["objective"] if result["feasible"] else "none"
        print(
            f"| {row['file']} | {row['best_known']} | {found} | {result['seconds_to_best']:.2f} |",
            flush=True,
        )


def race(draw: int, path: Path) -> None:
    import openjij

    draws, leads = random.Random(draw), []
    print("| Model | OpenJij | Its seconds | Our seconds | Our lead |")
    for kind in ("SPIN", "BINARY"):
        for degree, size, density in SHAPES:
            terms: dict[tuple[int, ...], int] = defaultdict(int)
            for _ in range(density * size):
                weight = draws.choice([-1, 1]) * draws.randint(1, 1 if degree == 3 else 9)
                terms[tuple(sorted(draws.sample(range(1, size + 1), degree)))] += weight
            began = time.perf_counter()
            reads = openjij.SASampler().sample_hubo(
                terms, kind, num_reads=READS, num_sweeps=SWEEPS, num_threads=1, seed=draw
            )
            value, seconds = reads.first.energy, time.perf_counter() - began
            lines = [f"{weight} {' '.join(map(str, key))}" for key, weight in terms.items()]
            path.write_text("\n".join([f"# {kind}", f"{size} {len(lines)}", *lines]))
            words = f"--threads 1 --time-limit {seconds} --target {value} --seed"
            runs = [ours(path, f"{words} {seed}") for seed in range(SEEDS)]
            own = median(
                run["seconds"] if run["objective"] <= value else float("inf") for run in runs
            )
            leads.append(seconds / own)
            model = f"{size} {kind.lower()}, {len(lines)} terms of degree {degree}"
            print(
                f"| {model} | {value:.0f} | {seconds:.2f} | {own:.4f} | {leads[-1]:.0f} |",
                flush=True,
            )
    print(f"median lead {median(leads):.0f}, behind on {leads.count(0.0)} of {len(leads)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=["race", "known"])
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--draw", type=int, default=1)
    arguments = parser.parse_args()
    if "race" in arguments.suites:
        with tempfile.TemporaryDirectory() as folder:
            race(arguments.draw, Path(folder) / "model.poly")
    if "known" in arguments.suites:
        known(Path(os.environ["WARPSEARCH_HARD"]) / "polynomials", arguments.seconds)


if __name__ == "__main__":
    main()
