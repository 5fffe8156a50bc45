"""Seeded instances as applications make them: dense couplings, nested distances, and shops with sums.

Run it with a folder and a seed to write them out.
"""

import itertools
import math
import random
import sys
from collections.abc import Callable
from pathlib import Path

from families import (
    Edges,
    Table,
    Text,
    Texts,
    geometric,
    lattice,
    rows,
    shop_text,
    triples,
    write_all,
)
from instances import Instance


def chimera(side: int, shore: int, extra: bool) -> Edges:
    """D-Wave's cells. The `extra` couplers are those that its later graphs add."""

    def qubit(row: int, column: int, across: int, k: int) -> int:
        return ((row * side + column) * 2 + across) * shore + k

    edges = []
    for row, column, k in itertools.product(range(side), range(side), range(shore)):
        down, right = qubit(row, column, 0, k), qubit(row, column, 1, k)
        edges += [(down, qubit(row, column, 1, other)) for other in range(shore)]
        edges += [(down, qubit(row + 1, column, 0, k))] if row + 1 < side else []
        edges += [(right, qubit(row, column + 1, 1, k))] if column + 1 < side else []
        if extra and k % 2 == 0:
            edges += [(down, down + 1), (right, right + 1)]
        if extra and max(row, column) + 1 < side:
            edges += [(down, qubit(row + 1, column + 1, 1, other)) for other in range(shore)]
            edges += [(right, qubit(row + 1, column, 0, other)) for other in range(shore)]
    return edges


def binary(rng: random.Random) -> Texts:
    def complete(size: int, weight: Callable[[int, int], float], problem: str = "maxcut") -> Text:
        pairs = itertools.combinations_with_replacement(range(size), 2)
        entries = [(i, j, round(weight(i, j))) for i, j in pairs if i != j or problem == "qubo"]
        return problem, triples([entry for entry in entries if entry[2]])

    def signed(edges: Edges) -> Text:
        return "maxcut", triples([(i, j, rng.choice([-1, 1])) for i, j in edges])

    points = [(rng.uniform(0, 30), rng.uniform(0, 30)) for _ in range(1000)]
    friends = set(geometric(rng, 600, 8)) | {(i, rng.randrange(i + 1, 600)) for i in range(599)}
    degrees = [sum(at in edge for edge in friends) for at in range(600)]
    factors = [[rng.gauss(0, 3) for _ in range(20)] for _ in range(800)]
    return {
        "complete-signed": complete(1000, lambda i, j: rng.choice([-1, 1])),
        "complete-normal": complete(600, lambda i, j: rng.gauss(0, 1000)),
        "complete-positive": complete(800, lambda i, j: rng.randint(1, 100)),
        "complete-qubo": complete(1200, lambda i, j: rng.randint(-100, 100), "qubo"),
        "fading-on-a-ring": complete(
            800, lambda i, j: rng.gauss(0, 1000) / min(j - i, 800 - j + i) ** 0.75
        ),
        "fading-in-a-plane": complete(
            1000, lambda i, j: rng.gauss(0, 1000) / (1 + math.dist(points[i], points[j])) ** 2
        ),
        "modularity": complete(
            600, lambda i, j: degrees[i] * degrees[j] - 2 * len(friends) * ((i, j) in friends)
        ),
        "correlations": complete(
            800, lambda i, j: sum(map(float.__mul__, factors[i], factors[j])) + rng.gauss(0, 20)
        ),
        "chimera": signed(chimera(16, 4, False)),
        "chimera-with-more-couplers": signed(chimera(14, 4, True)),
    }


def assignments(rng: random.Random) -> Texts:
    def qap(
        size: int, flow: Callable[[int, int], float], apart: Callable[[int, int], float]
    ) -> str:
        def symmetric(entry: Callable[[int, int], float]) -> Table:
            half = [[round(entry(i, j)) for j in range(i)] + [0] for i in range(size)]
            return [[half[max(i, j)][min(i, j)] for j in range(size)] for i in range(size)]

        return f"{size}\n{rows(symmetric(flow))}{rows(symmetric(apart))}"

    def traffic(edges: Edges, size: int) -> Callable[[int, int], float]:
        label = rng.sample(range(size), size)
        linked = {frozenset((label[i], label[j])) for i, j in edges}
        return lambda i, j: rng.randint(50, 200) * (frozenset((i, j)) in linked)

    def nested(*sizes: int) -> Callable[[int, int], float]:
        return lambda k, m: 10 ** sum(k // size != m // size for size in sizes)

    def scattered(size: int, dimensions: int) -> Callable[[int, int], float]:
        points = [[rng.gauss(0, 4) for _ in range(dimensions)] for _ in range(size)]
        return lambda i, j: math.dist(points[i], points[j]) ** 2

    rooms = [(at // 24, at % 24 // 2, at % 2) for at in range(72)]
    texts = {
        "mesh-on-a-cluster": qap(144, traffic(lattice(4, 6, 6), 144), nested(4, 24)),
        "solver-on-a-cluster": qap(192, traffic(geometric(rng, 192, 7), 192), nested(6, 48)),
        "chatter-on-a-cluster": qap(96, lambda i, j: rng.paretovariate(1.2), nested(4, 16)),
        "codebook": qap(64, scattered(64, 4), lambda k, m: (k ^ m).bit_count() == 1),
        "large-codebook": qap(128, scattered(128, 6), lambda k, m: (k ^ m).bit_count() == 1),
        "wards-on-floors": qap(
            72,
            lambda i, j: rng.lognormvariate(2, 1.5) * (rng.random() < 0.4),
            lambda k, m: (
                abs(rooms[k][1] - rooms[m][1]) + 1
                if rooms[k][0] == rooms[m][0]
                else rooms[k][1] + rooms[m][1] + 8 * abs(rooms[k][0] - rooms[m][0])
            ),
        ),
    }
    return {name: ("qap", text) for name, text in texts.items()}


def table(jobs: int, machines: int, time: Callable[[int, int], float]) -> Table:
    return [[max(1, round(time(j, r))) for r in range(machines)] for j in range(jobs)]


def shops(rng: random.Random) -> Texts:
    sizes = [rng.uniform(10, 90) for _ in range(120)]
    products = table(6, 10, lambda j, r: rng.randint(1, 40))
    lots = [(rng.choice(products), rng.randint(1, 6)) for _ in range(70)]
    tables = {
        "times-by-job": table(120, 10, lambda j, r: rng.gauss(sizes[j], 6)),
        "times-by-machine": table(80, 20, lambda j, r: rng.gauss(sizes[r], 8)),
        "five-products": rng.choices(table(5, 12, lambda j, r: rng.randint(1, 99)), k=90),
        "lots": table(70, 10, lambda j, r: 10 + lots[j][0][r] * lots[j][1]),
    }
    return {
        name + suffix: (problem, shop_text(times))
        for problem, suffix in [("flowshop", ""), ("flowtime", "-flowtime")]
        for name, times in tables.items()
    }


def late_shop(rng: random.Random, jobs: int, machines: int, late: float, setup: int) -> str:
    """In Ruiz's layout. About this share of the jobs is `late`, and a set-up takes up to `setup`."""
    text = shop_text(table(jobs, machines, lambda j, r: rng.randint(1, 99)))
    for machine in range(machines if setup else 0):
        setups = [[rng.randint(1, setup) * (i != j) for j in range(jobs)] for i in range(jobs)]
        text += "SSD\n" * (machine == 0) + f"M{machine}\n{rows(setups)}"
    span = (jobs + machines) * (55 + setup / 2)
    dates = [round(span * (1 - late + rng.uniform(-0.3, 0.3))) for _ in range(jobs)]
    return f"{text}Reldue\n{rows([[-1, date, -1, rng.randint(1, 9)] for date in dates])}"


def late_shops(rng: random.Random) -> Texts:
    shapes = [(40, 10, 0.6, 0), (60, 20, 0.4, 0), (100, 5, 0.5, 0), (150, 10, 0.45, 0)]
    shapes += [(30, 10, 0.5, 99), (50, 5, 0.6, 49), (60, 15, 0.6, 9), (100, 10, 0.5, 124)]
    return {
        f"late-{jobs}x{machines}" + "-setups" * bool(setup): (
            "setup-tardiness" if setup else "tardiness",
            late_shop(rng, jobs, machines, late, setup),
        )
        for jobs, machines, late, setup in shapes
    }


def write(folder: Path, seed: int) -> list[Instance]:
    rng = random.Random(seed)
    return write_all(folder, binary(rng) | assignments(rng) | shops(rng) | late_shops(rng))


if __name__ == "__main__":
    write(Path(sys.argv[1]), int(sys.argv[2]))
