"""The public instances, their best-known values, and warpsearch runs on them."""

import csv
import gzip
import json
import lzma
import os
import random
import re
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

WARPSEARCH = os.environ.get("WARPSEARCH", "warpsearch")
# The instances of the race.
FIELD = (
    "tai50a tai100a sko100a tai100b tai150b dre56 Inst80 bqp2500-2 p3000.1 G22 G35 G55 G70 "
    "QPLIB_5721 frb59-26-2 ta051 ta081 ta111 VFR100_60_2 VFR200_40_2 VFR400_60_2 VFR800_60_1"
)
_UNPACK: dict[str, Callable[[bytes], bytes]] = {".gz": gzip.decompress, ".xz": lzma.decompress}


@dataclass(frozen=True)
class Instance:
    name: str
    problem: str
    path: Path | None
    index: int
    maximize: bool
    best: float
    options: str = ""

    def gap(self, value: float) -> float:
        """How far a value falls short of the best known, in percent."""
        return 100 * (self.cost(value) - self.cost(self.best)) / max(abs(self.best), 1)

    def cost(self, value: float) -> float:
        return -value if self.maximize else value

    def text(self) -> str:
        """The file, or for a built-in instance what `generate` writes."""
        if self.path is None or self.name.startswith("ta") and self.problem == "flowshop":
            return subprocess.check_output([WARPSEARCH, "generate", self.name], text=True)
        text = _UNPACK.get(self.path.suffix, bytes)(self.path.read_bytes()).decode()
        return _as_triples(text) if {".qs", ".qubo"} & set(self.path.suffixes) else text

    def offset(self) -> float:
        """The constant that a `.qs` file states, and `text` leaves out."""
        if self.path is None or ".qs" not in self.path.suffixes:
            return 0
        stated = re.search(rb"ObjectiveOffset (\S+)", lzma.decompress(self.path.read_bytes()))
        return float(stated[1]) if stated else 0

    def relabelled(self, path: Path) -> "Instance":
        """Writes a copy with its facilities and locations, variables or jobs in a random order."""
        header, *lines = [line.split() for line in self.text().splitlines() if line.strip()]
        size, rng = int(header[0]), random.Random(1)
        if self.problem == "qap":
            header = header[:1]
            numbers, lines = [number for line in lines for number in line], []
            for matrix in numbers[: size * size], numbers[size * size :]:
                order = rng.sample(range(size), size)
                lines += [[matrix[i * size + j] for j in order] for i in order]
        elif self.problem == "flowshop":
            rng.shuffle(lines)
        else:
            label = ["", *map(str, rng.sample(range(1, size + 1), size))]
            lines = [[*sorted((label[int(i)], label[int(j)]), key=int), q] for i, j, q in lines]
        if self.problem == "qubo" and not self.maximize:
            header = [f"# ObjectiveOffset {self.offset()}\n", *header]
        path.write_text("\n".join(map(" ".join, [header, *lines])))
        return replace(self, path=path, index=1)

    def solve(self, options: str, program: str = WARPSEARCH) -> dict[str, Any]:
        source = [str(self.path), "--index", str(self.index)] if self.path else [self.name]
        if self.problem.endswith(("flowtime", "tardiness")):
            source += ["--objective", self.problem.removeprefix("setup-")]
        sense = "--maximize" if self.maximize else "--minimize"
        return run([*source, sense, *self.options.split(), *options.split()], program)


def _as_triples(text: str) -> str:
    """From `.qs` or from qbsolv's format: indices from 1, and an entry off the diagonal counts twice."""
    header, *lines = [line.split() for line in text.splitlines() if line and line[0] not in "#c"]
    if header[0] == "p":
        lines = [
            [str(int(i) + 1), str(int(j) + 1), repr(float(q) / (1 if i == j else 2))]
            for i, j, q in lines
        ]
        header = [header[3], str(len(lines))]
    return "\n".join(map(" ".join, [header, *lines])) + "\n"


def run(arguments: list[str], program: str = WARPSEARCH) -> dict[str, Any]:
    command = [program, "run", "--quiet", "--json", "--backend", "cpu", *arguments]
    result: dict[str, Any] = json.loads(subprocess.check_output(command))
    return result


def listed(variable: str) -> list[Instance]:
    """Those of the folder that this environment variable names."""
    if variable not in os.environ:
        sys.exit(f"set {variable} to the folder described in docs/benchmarks.md")
    folder = Path(os.environ[variable])
    return [
        Instance(
            row["name"],
            row["problem"],
            folder / row["file"] if row["file"] else None,
            int(row["index"]),
            row["sense"] == "max",
            int(row["value"]),
        )
        for row in csv.DictReader((folder / "best-known.csv").read_text().splitlines())
    ]


def hard(pattern: str = "") -> list[Instance]:
    """The harder instances whose folder and name, as `vrf/VFR100_20_1`, start with the pattern."""
    return [
        each
        for each in listed("WARPSEARCH_HARD")
        if re.match(pattern, f"{each.path.parent.name if each.path else each.problem}/{each.name}")
    ]


def load() -> list[Instance]:
    """Those of the benchmark folder, and Palubeckis' generated ones."""
    instances = listed("WARPSEARCH_BENCHMARKS")
    built_in = (Path(__file__).parent.parent / "instances/best-known.csv").read_text()
    for row in csv.DictReader(built_in.splitlines()):
        if row["name"].startswith("p"):
            instances.append(Instance(row["name"], "qubo", None, 1, True, int(row["value"])))
    return instances


def named(names: str) -> list[Instance]:
    known = {instance.name: instance for instance in reversed(load())}
    if not known.keys() >= set(names.split()):
        known = {each.name: each for each in hard()} | known
    return [known[name] for name in names.split()]


def under(folder: str) -> list[Instance]:
    return [each for each in load() if each.path and each.path.parent.match(folder)]
