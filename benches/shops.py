"""Flow shops with dates, weights, set-ups or no buffers: gaps to the best-known values, and a race with EMILI.

The folder's `values.csv` has each `file` with its `variant` and, where there is one, its `best_known` value.
"""

import argparse
import csv
import lzma
import math
import os
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import peers
from instances import Instance

OPTIONS = {
    "tardiness": "--objective tardiness",
    "weighted-tardiness": "--objective tardiness",
    "setup-tardiness": "--objective tardiness",
    "weighted-flowtime": "--objective flowtime",
    "no-wait": "--no-wait",
    "blocking": "--blocking",
}
# Our choices among EMILI's parts. Its quicker neighbourhoods each compute one objective only.
INSERTIONS = "ils first nehedd locmin insert true igper 4 metropolis 30"
EXCHANGES = "ils vnd first nehedd locmin insert exchange true igper 6 metropolis 30"
EMILI = {
    "weighted-tardiness": ("PFSP_WT", [INSERTIONS.replace("insert", "atxinsert"), EXCHANGES]),
    "weighted-flowtime": ("PFSP_WCT", [INSERTIONS, EXCHANGES]),
    "setup-tardiness": ("SDSTPFS_WT", [INSERTIONS, EXCHANGES]),
}
GAP_SECONDS, RACE_SECONDS = 10, 5
OWN_SEEDS = range(1, 6)


class Shop(NamedTuple):
    variant: str
    instance: Instance


def unpack(folder: Path, scratch: Path) -> list[Shop]:
    shops = []
    for row in csv.DictReader((folder / "values.csv").read_text().splitlines()):
        path = scratch / Path(row["file"]).stem
        path.write_bytes(lzma.decompress((folder / row["file"]).read_bytes()))
        best = int(row["best_known"] or 0)
        instance = Instance(path.stem, "flowshop", path, 1, False, best, OPTIONS[row["variant"]])
        shops.append(Shop(row["variant"], instance))
    return shops


def print_gaps(shops: list[Shop]) -> None:
    """A negative gap is better than the best known."""
    gaps: dict[str, dict[str, float]] = defaultdict(dict)
    for shop in shops:
        result = shop.instance.solve(f"--threads 2 --seed 1 --time-limit {GAP_SECONDS}")
        gaps[shop.variant][shop.instance.name] = shop.instance.gap(result["objective"])
    for variant, own in gaps.items():
        each = ", ".join(f"{name} {gap:.3f}%" for name, gap in own.items())
        print(f"| {variant} | {len(own)} | {mean(own.values()):.3f}% | {each} |", flush=True)


def lead(shop: Shop) -> float | None:
    """EMILI's time to its final value, with its better method, over our median time to that."""
    problem, methods = EMILI[shop.variant]
    commands = [f"emili {problem} {method} -it {RACE_SECONDS} rnds 1".split() for method in methods]
    ends = [peers.logged(shop.instance, command, shop.instance.text()) for command in commands]
    if not any(ends):
        print(f"| {shop.instance.name} | EMILI printed no value | | | |")
        return None
    target, theirs = min(filter(None, ends))
    options = f"--threads 1 --time-limit {RACE_SECONDS} --target {target}"
    runs = [shop.instance.solve(f"{options} --seed {seed}") for seed in OWN_SEEDS]
    ours = median(run["seconds"] if run["stop_reason"] == "target" else math.inf for run in runs)
    print(f"| {shop.instance.name} | {target} | {theirs:.3f} | {ours:.4f} | {theirs / ours:.1f} |")
    return float(theirs / ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(os.environ.get("WARPSEARCH_HARD", ".")) / "shops"
    parser.add_argument("folder", nargs="?", type=Path, default=default)
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        shops = unpack(parser.parse_args().folder, Path(scratch))
        print_gaps([shop for shop in shops if shop.instance.best])
        raced = pool.map(lead, [shop for shop in shops if shop.variant in EMILI])
        leads = [each for each in raced if each is not None]
    print(
        f"median lead {median(leads):.1f}; behind on {sum(each < 1 for each in leads)} of {len(leads)}"
    )


if __name__ == "__main__":
    main()
