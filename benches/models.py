"""Models with constraints, from files: `auto` against SCIP, Local-MIP and LS-IQCQP, on one thread.

The folder's `values.csv` has each `file` with its `family`, `sense` and `best_known` value, and a
`peer_value` that other solvers reached elsewhere. A dash is no feasible answer.
"""

import argparse
import csv
import gzip
import json
import lzma
import os
import re
import shutil
import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

import pyscipopt

from instances import WARPSEARCH

# A peer that overruns its limit by this many seconds gives nothing.
GRACE = 20
CLOSE_PERCENT = 0.5


class Standing(NamedTuple):
    """The costs on one model. Lower is better, and infinity is no feasible answer."""

    row: str
    is_quadratic: bool
    best: float
    peer: float
    ours: float


def ours(path: Path, seconds: float, seed: int) -> float | None:
    options = f"--quiet --json --backend cpu --threads 1 --time-limit {seconds} --seed {seed}"
    done = subprocess.run([WARPSEARCH, "run", path, *options.split()], stdout=subprocess.PIPE)
    result = json.loads(done.stdout)
    return float(result["objective"]) if result["feasible"] else None


def scip(path: Path, seconds: float) -> tuple[float | None, bool]:
    """Its value, and whether the model is quadratic."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    is_quadratic = any(row.getConshdlrName() != "linear" for row in model.getConss())
    model.setParam("limits/time", seconds)
    model.optimize()
    return float(model.getObjVal()) if model.getNSols() else None, is_quadratic


def printed(command: list[str], pattern: str, seconds: float) -> float | None:
    """The value that a program on the PATH prints last."""
    if not shutil.which(command[0]):
        raise SystemExit(f"{command[0]} is not on the PATH; see docs/benchmarks.md")
    try:
        text = subprocess.run(command, capture_output=True, text=True, timeout=seconds + GRACE)
    except subprocess.TimeoutExpired:
        return None
    values = [float(value) for value in re.findall(pattern + r"\s*(-?[\d.e+]+)", text.stdout)]
    return values[-1] if values and abs(values[-1]) < 1e18 and values[-1] != 2**31 - 1 else None


def race(listed: dict[str, str], folder: Path, seconds: float, seeds: int) -> Standing:
    packed, sign = folder / listed["file"], -1 if listed["sense"] == "max" else 1
    with tempfile.TemporaryDirectory() as scratch:
        unpack = {".gz": gzip.decompress, ".xz": lzma.decompress}.get(packed.suffix)
        path = Path(scratch) / (packed.stem if unpack else packed.name)
        path.write_bytes((unpack or bytes)(packed.read_bytes()))
        by_scip, is_quadratic = scip(path, seconds)
        if is_quadratic:
            local = printed(["LS-IQCQP", str(seconds), "1", str(path)], "best obj m..=", seconds)
        else:
            command = ["Local-MIP", "-i", str(path), "-t", str(seconds)]
            local = printed(command, "best objective:", seconds)
        runs = [ours(path, seconds, seed) for seed in range(1, seeds + 1)]
    given = float(listed["peer_value"]) if listed["peer_value"] else None

    def cost(value: float | None) -> float:
        return float("inf") if value is None else sign * value

    best, peers = (
        cost(float(listed["best_known"])),
        [cost(each) for each in (given, by_scip, local)],
    )
    own = median_low(map(cost, runs))
    cells = [
        "–" if each == float("inf") else f"{sign * each + 0:.7g}" for each in (best, *peers, own)
    ]
    row = f"| {path.stem} | {listed['family']} | {' | '.join(cells)} |"
    return Standing(row, is_quadratic, best, min(peers), own)


def is_within(cost: float, reference: float, percent: float = 1e-6) -> bool:
    return cost <= reference + abs(reference) * percent / 100


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(os.environ.get("WARPSEARCH_HARD", ".")) / "models"
    parser.add_argument("folder", nargs="?", type=Path, default=default)
    parser.add_argument("--seconds", type=float, default=4)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    models = list(csv.DictReader((arguments.folder / "values.csv").read_text().splitlines()))
    print("| Model | Family | Best known | Listed peer | SCIP | Local search | Ours |")
    print("|---|---|--:|--:|--:|--:|--:|")
    with ProcessPoolExecutor(2) as pool:
        standings = list(pool.map(partial(race, **vars(arguments)), models))
    print(*(each.row for each in standings), sep="\n")
    for kind, is_quadratic in ("quadratic", True), ("linear", False):
        own = [each for each in standings if each.is_quadratic == is_quadratic]
        print(
            f"{len(own)} {kind} models: feasible on {sum(each.ours < float('inf') for each in own)},",
            f"best known on {sum(is_within(each.ours, each.best) for each in own)},",
            f"behind a peer on {sum(not is_within(each.ours, each.peer) for each in own)}, and by more",
            f"than {CLOSE_PERCENT}% on {sum(not is_within(each.ours, each.peer, CLOSE_PERCENT) for each in own)}",
        )


if __name__ == "__main__":
    main()
