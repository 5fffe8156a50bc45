"""What each method of `auto` is worth: the gap with it and without it, where it applies.

Each run has one core. The gap is from the best value that any run found, or the best known if that is better.
"""

import argparse
import itertools
import math
import os
import random
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import mean, median
from typing import Any

import families
import fresh
from instances import Instance, hard, named

Edge = tuple[int, int, int]
Source = Callable[[Path], Instance]
Run = dict[str, Any]
# By the method that was left out, and then by instance.
Runs = dict[str, dict[Instance, list[Run]]]
# No instance here is small enough for the exact method, so leaving it out changes nothing.
WHOLE = "exact"


def written(name: str, problem: str, lines: Callable[[random.Random], list[str]]) -> Source:
    def write(folder: Path) -> Instance:
        (folder / name).write_text("\n".join(lines(random.Random(1))) + "\n")
        maximize = problem == "maxcut"
        return Instance(name, problem, folder / name, 1, maximize, -(2**62) if maximize else 2**62)

    return write


def graph(name: str, size: int, edges: Callable[[random.Random], Iterable[Edge]]) -> Source:
    def lines(rng: random.Random) -> list[str]:
        listed = [f"{i + 1} {j + 1} {weight}" for i, j, weight in edges(rng)]
        return [f"{size} {len(listed)}", *listed]

    return written(name, "maxcut", lines)


def torus(name: str, steps: list[tuple[int, int]], kept: float, side: int = 100) -> Source:
    """A spin glass that has this share of a lattice's edges."""

    def edges(rng: random.Random) -> Iterable[Edge]:
        for row, column, (down, right) in itertools.product(range(side), range(side), steps):
            if rng.random() < kept:
                other = (row + down) % side * side + (column + right) % side
                yield row * side + column, other, rng.choice([-1, 1])

    return graph(name, side * side, edges)


def heavy_tails(rng: random.Random) -> Iterable[Edge]:
    pairs = {tuple(sorted(rng.sample(range(3000), 2))) for _ in range(12000)}
    return [(i, j, int(rng.choice([-10, 10]) * rng.paretovariate(1.2))) for i, j in sorted(pairs)]


def matched_graphs(name: str, size: int, density: float, heaviest: int, noise: float) -> Source:
    """A graph against minus a shuffled copy, of whose pairs this share is drawn again."""

    def lines(rng: random.Random) -> list[str]:
        def weight() -> int:
            return rng.randint(1, heaviest) * (rng.random() < density)

        one, other = [[[0] * size for _ in range(size)] for _ in range(2)]
        place = rng.sample(range(size), size)
        for i, j in itertools.combinations(range(size), 2):
            one[i][j] = one[j][i] = weight()
            edge = weight() if rng.random() < noise else one[i][j]
            other[place[i]][place[j]] = other[place[j]][place[i]] = -edge
        return [str(size), *(" ".join(map(str, row)) for row in one + other)]

    return written(name, "qap", lines)


def placement(name: str, side: int, wires_per_part: int) -> Source:
    """Parts with random wires between them, for the places of a square board."""

    def lines(rng: random.Random) -> list[str]:
        size, places = side * side, list(itertools.product(range(side), repeat=2))
        flows = [[0] * size for _ in range(size)]
        for _ in range(wires_per_part * size):
            i, j = rng.sample(range(size), 2)
            flows[i][j] = flows[j][i] = 1
        distances = [[abs(x - u) + abs(y - v) for u, v in places] for x, y in places]
        return [str(size), *(" ".join(map(str, row)) for row in flows + distances)]

    return written(name, "qap", lines)


def drawn(name: str, lines: Callable[..., list[str]], *sizes: int, options: str = "") -> Source:
    """An instance that no method was tuned on."""

    def write(folder: Path) -> Instance:
        (folder / name).write_text("\n".join(lines(random.Random(name), *sizes)) + "\n")
        maximize = name.endswith(".max")
        best = -(2**62) if maximize else 2**62
        return Instance(name, "", folder / name, 1, maximize, best, options)

    return write


def gaussian_torus(side: int) -> Source:
    def edges(rng: random.Random) -> Iterable[Edge]:
        return [(i, j, round(rng.gauss(0, 1000)) or 1) for i, j in families.lattice(side, side)]

    return graph(f"gaussian{side}", side * side, edges)


def public(names: str) -> list[Source]:
    return [lambda _, name=name: named(name)[0] for name in names.split()]  # type: ignore[misc]


def matching(pattern: str) -> Source:
    return lambda _: hard(pattern)[0]


@cache
def _families(folder: Path) -> dict[str, Instance]:
    return {each.name: each for each in families.write(folder, 1)}


def generated(name: str) -> Source:
    return lambda folder: replace(_families(folder)[name], best=10**9)


def flowtime(name: str) -> Source:
    return lambda _: replace(hard(f"flowtime/{name}")[0], name=name)


def filed(name: str, options: str = "", maximize: bool = False) -> Source:
    """A file among the harder instances."""
    best = -(2**62) if maximize else 2**62
    folder = Path(os.environ.get("WARPSEARCH_HARD", "."))
    return lambda _: Instance(name, "", folder / name, 1, maximize, best, options)


SQUARE, TRIANGULAR = [(0, 1), (1, 0)], [(0, 1), (1, 0), (1, 1)]
# Each group of instances, and the methods that apply to it.
GROUPS: dict[str, tuple[list[Source], str]] = {
    "QAP, dense": (public("tai60a sko100a tai100b tai150b"), "annealing memetic relaxation"),
    "QAP, sparse boards": (
        [placement("small", 12, 2), placement("large", 24, 2)],
        "sparse-annealing",
    ),
    "QAP, sparse and planted": (public("dre56 dre90 dre110"), "sparse-annealing"),
    "QAP, a graph on a line and a tour": (
        [
            generated("cliques-on-a-line"),
            generated("geometric-on-a-line"),
            generated("tour-of-towns"),
        ],
        "segments",
    ),
    "Graph matching, noisy": (
        [matched_graphs("plain", 300, 0.3, 1, 0.03), matched_graphs("weighted", 300, 1, 99, 0.01)],
        "relaxation",
    ),
    "Graph matching, a sparse copy": (
        [matched_graphs("copy", 1000, 0.005, 1, 0)],
        "colour-refinement",
    ),
    "QUBO, dense": (public("bqp2500-2 p3000.3 p4000.5"), "annealing memetic"),
    "Max-Cut, sparse": (public("G22 G35 G55"), "annealing memetic"),
    "Lattices: whole, with holes, triangular": (
        [*public("G67"), torus("holes", SQUARE, 0.97), torus("triangular", TRIANGULAR, 1)],
        "matching",
    ),
    "Mixed scales": (
        [graph("tails", 3000, heavy_tails), *public("QPLIB_5721 QPLIB_5725")],
        "coarsening",
    ),
    "Portfolios as QUBOs": (
        [matching("qoblib/uqo.*l0.001"), matching("qoblib/uqo.*l0.00005")],
        "repair",
    ),
    "Market split": ([matching("qoblib/ms_05_050_001"), matching("qoblib/ms_05_100")], "half-sums"),
    "Flow shop": (
        [*public("ta051 ta081 ta101 VFR200_40_2"), flowtime("ta071")],
        "beam iterated-greedy",
    ),
    "Flow shop, tardiness": (
        [
            filed(f"shops/{name}.txt.xz", "--objective tardiness")
            for name in ("tt_0.6_0.2_250_30_1", "DD_Ta085", "gen_SDST125_ta078")
        ],
        "beam annealing",
    ),
    "Flow shop, blocking": (
        [filed(f"shops/block_{name}.txt.xz", "--blocking") for name in ("ta035", "ta059", "ta087")],
        "beam annealing",
    ),
    "Flow shop, no waiting": (
        [filed(f"shops/nw_{name}.txt.xz", "--no-wait") for name in ("ta083", "ta111")],
        "tours",
    ),
    "Colouring and rosters": (
        [filed("models/queen9_9.lp.xz"), filed("models/nurse4.lp.xz")],
        "jump",
    ),
    "Knapsacks and covers": (
        [filed("models/OR10x500-0.25_1.lp.xz", maximize=True), filed("models/scpc1.lp.xz")],
        "core",
    ),
    "Tight linear models": (
        [filed(f"models/{name}.mps.gz") for name in ("l152lav", "p2756", "gt2")],
        "dives",
    ),
    "Assignments as rows": (
        [filed("models/QPLIB_3413.lp.xz"), filed("models/QPLIB_2957.lp.xz")],
        "assignment",
    ),
    "Fresh: quadratic costs under rows": (
        [
            drawn("knapsack.lp", fresh.quadratic_knapsack, 400),
            drawn("diversity.lp", fresh.diversity, 600),
            drawn("clustering.lp", fresh.clustering, 200, 6),
        ],
        "repair",
    ),
    "Fresh: bisection": ([drawn("bisection.lp", fresh.bisection, 2000)], "coarsening"),
    "Fresh: spin glasses on a torus": (
        [gaussian_torus(120), torus("large", SQUARE, 1, 200)],
        "matching",
    ),
    "Fresh: market split": (
        [drawn(f"split{rows}.max", fresh.market_split, rows, 10 * rows - 10) for rows in (4, 5)],
        "half-sums",
    ),
    "Fresh: large shops": (
        [drawn(f"shop{n}x{m}", fresh.shop, n, m) for n, m in [(100, 20), (200, 40), (500, 60)]],
        "paths",
    ),
}


def objective_at(run: Run, seconds: float) -> float:
    """The best by then, or else the first answer. It is NaN if nothing was feasible."""
    history = run["history"]
    if run.get("feasible") is False:
        return math.nan
    value: float = [history[0], *(at for at in history if at["seconds"] <= seconds)][-1][
        "objective"
    ]
    return value


def mean_gap(runs: Runs, left_out: str, seconds: float) -> float:
    """The mean over the instances of the median over the seeds."""

    def median_gap(each: Instance) -> float:
        found = [objective_at(run, math.inf) for variant in runs.values() for run in variant[each]]
        found = [value for value in found if not math.isnan(value)]
        best = replace(each, best=min([each.best, *found], key=each.cost))
        gaps = [best.gap(objective_at(run, seconds)) for run in runs[left_out][each]]
        return median(math.inf if math.isnan(gap) else gap for gap in gaps)

    return mean(map(median_gap, runs[left_out]))


def share_of_time(run: Run, method: str) -> float:
    own = sum(one["seconds"] for one in run["methods"] if one["name"] == method)
    return float(own / run["seconds"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=[""], help="the starts of their names")
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--jobs", type=int, default=2, help="runs at once")
    arguments = parser.parse_args()
    limit, seeds = arguments.seconds, range(1, arguments.seeds + 1)
    columns = f"Gap at {limit / 10} s | Without it | Gap at {limit} s | Without it"
    print(f"| Instances | Method | Its share of the time | {columns} |\n|---|---|{'--:|' * 5}")
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(arguments.jobs) as pool:
        for title, (sources, methods) in GROUPS.items():
            if not title.startswith(tuple(arguments.groups)):
                continue
            instances = [source(Path(folder)) for source in sources]
            cases = list(itertools.product([WHOLE, *methods.split()], instances, seeds))
            flags = f"--threads 1 --time-limit {limit}"
            started = [
                pool.submit(each.solve, f"{flags} --seed {seed} --without {left_out}")
                for left_out, each, seed in cases
            ]
            runs: Runs = defaultdict(lambda: defaultdict(list))
            for (left_out, each, _), run in zip(cases, started, strict=True):
                runs[left_out][each].append(run.result())
            for method in methods.split():
                whole = itertools.chain(*runs[WHOLE].values())
                share = mean(share_of_time(run, method) for run in whole)
                gaps = " | ".join(
                    f"{mean_gap(runs, left_out, seconds):.3f}%"
                    for seconds in (limit / 10, math.inf)
                    for left_out in (WHOLE, method)
                )
                print(f"| {title} | `{method}` | {share:.0%} | {gaps} |", flush=True)


if __name__ == "__main__":
    main()
