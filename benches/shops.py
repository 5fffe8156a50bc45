"""Flow shops with dates, weights, set-ups or no buffers: gaps to the best-known values.

The folder's `values.csv` has each `file` with its `variant` and, where there is one, its `best_known` value.
"""

import argparse
import csv
import lzma
import os
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from instances import Instance

OPTIONS = {
    "tardiness": "--objective tardiness",
    "weighted-tardiness": "--objective tardiness",
    "setup-tardiness": "--objective tardiness",
    "weighted-flowtime": "--objective flowtime",
    "no-wait": "--no-wait",
    "blocking": "--blocking",
}
GAP_SECONDS = 10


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(os.environ.get("WARPSEARCH_HARD", ".")) / "shops"
    parser.add_argument("folder", nargs="?", type=Path, default=default)
    with tempfile.TemporaryDirectory() as scratch:
        shops = unpack(parser.parse_args().folder, Path(scratch))
        print_gaps([shop for shop in shops if shop.instance.best])


if __name__ == "__main__":
    main()
