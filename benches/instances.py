"""The public instances, their best-known values, and warpsearch runs on them."""

import csv
import gzip
import json
import os
import random
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

WARPSEARCH = os.environ.get("WARPSEARCH", "warpsearch")
# The instances of the race.
FIELD = (
    "tai50a tai100a sko100a tai100b tai150b dre56 bqp2500-2 p3000.1 G22 G35 G55 G70 "
    "ta051 ta081 ta111 VFR800_60_1"
)


@dataclass(frozen=True)
class Instance:
    name: str
    problem: str
    path: Path | None
    index: int
    maximize: bool
    best: int

    def gap(self, value: float) -> float:
        """How far a value falls short of the best known, in percent."""
        return 100 * (self.cost(value) - self.cost(self.best)) / max(abs(self.best), 1)

    def cost(self, value: float) -> float:
        return -value if self.maximize else value

    def text(self) -> str:
        """The file, or for a built-in instance what `generate` writes."""
        if self.path is None or self.name.startswith("ta") and self.problem == "flowshop":
            return subprocess.check_output([WARPSEARCH, "generate", self.name], text=True)
        data = self.path.read_bytes()
        return (gzip.decompress(data) if self.path.suffix == ".gz" else data).decode()

    def relabelled(self, path: Path) -> "Instance":
        """Writes a copy with its facilities and locations, variables or jobs in a random order."""
        header, *lines = [line.split() for line in self.text().splitlines() if line.strip()]
        size, rng = int(header[0]), random.Random(1)
        if self.problem == "qap":
            numbers, lines = [number for line in lines for number in line], []
            for matrix in numbers[: size * size], numbers[size * size :]:
                order = rng.sample(range(size), size)
                lines += [[matrix[i * size + j] for j in order] for i in order]
        elif self.problem == "flowshop":
            rng.shuffle(lines)
        else:
            label = ["", *map(str, rng.sample(range(1, size + 1), size))]
            lines = [[*sorted((label[int(i)], label[int(j)]), key=int), q] for i, j, q in lines]
        path.write_text("\n".join(map(" ".join, [header, *lines])))
        return replace(self, path=path, index=1)

    def solve(self, options: str) -> dict[str, Any]:
        source = [str(self.path), "--index", str(self.index)] if self.path else [self.name]
        return run([*source, "--maximize" if self.maximize else "--minimize", *options.split()])


def run(arguments: list[str]) -> dict[str, Any]:
    command = [WARPSEARCH, "run", "--quiet", "--json", "--backend", "cpu", *arguments]
    result: dict[str, Any] = json.loads(subprocess.check_output(command))
    return result


def load() -> list[Instance]:
    """Those of the benchmark folder, and Palubeckis' generated ones."""
    if "WARPSEARCH_BENCHMARKS" not in os.environ:
        sys.exit("set WARPSEARCH_BENCHMARKS to the folder described in docs/benchmarks.md")
    folder = Path(os.environ["WARPSEARCH_BENCHMARKS"])
    instances = [
        Instance(
            row["name"],
            row["problem"],
            folder / row["file"],
            int(row["index"]),
            row["sense"] == "max",
            int(row["value"]),
        )
        for row in csv.DictReader((folder / "best-known.csv").read_text().splitlines())
    ]
    built_in = (Path(__file__).parent.parent / "instances/best-known.csv").read_text()
    for row in csv.DictReader(built_in.splitlines()):
        if row["name"].startswith("p"):
            instances.append(Instance(row["name"], "qubo", None, 1, True, int(row["value"])))
    return instances


def named(names: str) -> list[Instance]:
    known = {instance.name: instance for instance in reversed(load())}
    return [known[name] for name in names.split()]


def under(folder: str) -> list[Instance]:
    return [each for each in load() if each.path and each.path.parent.match(folder)]
