"""Seeded instances of ordinary kinds that no benchmark set has, in their natural order.

Run it with a folder and a seed to write them out.
"""

import itertools
import math
import random
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from instances import Instance

Edges = list[tuple[int, int]]
Table = Sequence[Sequence[int]]
# A problem and its file.
Text = tuple[str, str]
Texts = dict[str, Text]


def lattice(*sides: int) -> Edges:
    """With every dimension closed to a ring."""
    cells = {cell: at for at, cell in enumerate(itertools.product(*map(range, sides)))}
    return [
        (at, cells[(*cell[:axis], (cell[axis] + 1) % side, *cell[axis + 1 :])])
        for cell, at in cells.items()
        for axis, side in enumerate(sides)
    ]


def kings(side: int) -> Edges:
    steps = [(0, 1), (1, -1), (1, 0), (1, 1)]
    return [
        (row * side + column, (row + down) * side + column + right)
        for row, column, (down, right) in itertools.product(range(side), range(side), steps)
        if row + down < side and 0 <= column + right < side
    ]


def _simple(edges: Iterable[Sequence[int]]) -> Edges:
    return sorted({(min(edge), max(edge)) for edge in edges if edge[0] != edge[1]})


def regular(rng: random.Random, size: int, degree: int) -> Edges:
    """Ends are paired at random, and the few loops and repeats are dropped."""
    ends = rng.sample([*range(size)] * degree, size * degree)
    return _simple(zip(ends[::2], ends[1::2], strict=True))


def scale_free(rng: random.Random, size: int, links: int) -> Edges:
    """Each new vertex joins some old ones, in proportion to their degrees."""
    ends, edges = [*range(links)], []
    for new in range(links, size):
        chosen = rng.choices(ends, k=links)
        edges += [(old, new) for old in chosen]
        ends += [*chosen, *[new] * links]
    return _simple(edges)


def geometric(rng: random.Random, size: int, degree: float) -> Edges:
    """Random points in a square, joined where they are near."""
    points = [(rng.random(), rng.random()) for _ in range(size)]
    reach = math.sqrt(degree / size / math.pi)
    pairs = itertools.combinations(range(size), 2)
    return [(i, j) for i, j in pairs if math.dist(points[i], points[j]) < reach]


def cliques(rng: random.Random, size: int, members: int) -> Edges:
    """A chain of cliques, with a few links between any two."""
    inside = [(i, j) for j in range(size) for i in range(j - j % members, j)]
    chain = [(first - 1, first) for first in range(members, size, members)]
    return _simple([*inside, *chain, *(rng.sample(range(size), 2) for _ in range(size // 10))])


def tree(rng: random.Random, size: int) -> Edges:
    return [(rng.randrange(child), child) for child in range(1, size)]


def triples(entries: list[tuple[int, int, int]]) -> str:
    size = 1 + max(max(i, j) for i, j, _ in entries)
    return f"{size} {len(entries)}\n" + "".join(f"{i + 1} {j + 1} {q}\n" for i, j, q in entries)


def rows(table: Table) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in table)


def shop_text(times: Table) -> str:
    pairs = [[x for pair in enumerate(row) for x in pair] for row in times]
    return f"{len(times)} {len(times[0])}\n{rows(pairs)}"


def graphs(rng: random.Random) -> Texts:
    weights: dict[str, Callable[[], int]] = {
        "unit": lambda: 1,
        "signed": lambda: rng.choice([-1, 1]),
        "normal": lambda: round(rng.gauss(0, 100)) or 1,
        "heavy": lambda: rng.choice([-1, 1]) * min(round(5 * rng.paretovariate(1.1)), 10**5),
    }
    shapes: dict[str, tuple[Callable[[], Edges], str]] = {
        "square": (lambda: lattice(50, 60), "normal qubo"),
        "kings": (lambda: kings(52), "signed heavy"),
        "cubic": (lambda: lattice(14, 14, 14), "signed normal heavy"),
        "regular": (lambda: regular(rng, 3000, 5), "unit signed heavy qubo"),
        "scale-free": (lambda: scale_free(rng, 3000, 4), "unit signed heavy"),
        "geometric": (lambda: geometric(rng, 2500, 10), "unit signed qubo"),
    }
    found = {}
    for shape, (edges, kinds) in shapes.items():
        for kind in kinds.split():
            weight = weights.get(kind, lambda: rng.randint(-50, 50) or 1)
            entries = [(*sorted(edge), weight()) for edge in edges()]
            if kind == "qubo":
                entries += [(i, i, weight()) for i in range(1 + max(j for _, j, _ in entries))]
            problem = "qubo" if kind == "qubo" else "maxcut"
            found[f"{shape}-{kind}"] = problem, triples([(i, j, q) for i, j, q in entries])
    return found


def assignments(rng: random.Random) -> Texts:
    size, side = 100, 10
    towns = [(rng.uniform(0, 1000), rng.uniform(0, 1000)) for _ in range(size)]
    places: dict[str, Callable[[int, int], int]] = {
        "on-a-line": lambda a, b: abs(a - b),
        "on-a-grid": lambda a, b: abs(a // side - b // side) + abs(a % side - b % side),
        "in-four-parts": lambda a, b: int(4 * a // size != 4 * b // size),
        "of-towns": lambda a, b: round(math.dist(towns[a], towns[b])),
    }
    everywhere = "on-a-line on-a-grid in-four-parts"
    shapes: dict[str, tuple[Callable[[], Edges], str]] = {
        "cliques": (lambda: cliques(rng, size, 5), everywhere),
        "geometric": (lambda: geometric(rng, size, 9), everywhere),
        "regular": (lambda: regular(rng, size, 4), everywhere),
        "tree": (lambda: tree(rng, size), "on-a-line on-a-grid"),
        "tour": (lambda: lattice(size), "of-towns"),
    }
    found = {}
    for shape, (edges, kinds) in shapes.items():
        for kind in kinds.split():
            flow = [[0] * size for _ in range(size)]
            for i, j in edges():
                flow[i][j] = flow[j][i] = 1
            distance = [[places[kind](a, b) for b in range(size)] for a in range(size)]
            found[f"{shape}-{kind}"] = "qap", f"{size}\n{rows(flow)}{rows(distance)}"
    return found


def shops(rng: random.Random) -> Texts:
    jobs, machines = 100, 15

    def table(time: Callable[[int, int], float]) -> Table:
        return [[max(0, round(time(j, r))) for r in range(machines)] for j in range(jobs)]

    lengths = [rng.uniform(10, 90) for _ in range(jobs)]
    speeds = [rng.uniform(10, 90) for _ in range(machines)]
    products = table(lambda j, r: rng.randint(1, 99))[:4]
    tables = {
        "long-and-short-jobs": table(lambda j, r: rng.gauss(lengths[j], 5)),
        "slow-machines": table(lambda j, r: rng.gauss(speeds[r], 7)),
        "sizes-and-speeds": table(lambda j, r: lengths[j] * speeds[r] * rng.uniform(0.01, 0.03)),
        "four-products": rng.choices(products, k=jobs),
        "skipped-machines": table(lambda j, r: rng.randint(1, 99) * (rng.random() < 0.6)),
        "heavy-tails": table(lambda j, r: rng.lognormvariate(3, 1)),
    }
    return {
        name + suffix: (problem, shop_text(times))
        for problem, suffix in [("flowshop", ""), ("flowtime", "-flowtime")]
        for name, times in tables.items()
    }


def write_all(folder: Path, texts: Texts) -> list[Instance]:
    """None of them has a best-known value."""
    instances = []
    for name, (problem, text) in texts.items():
        path = folder / f"{name}.{'dat' if problem == 'qap' else 'txt'}"
        path.write_text(text)
        instances.append(Instance(name, problem, path, 1, problem in ("maxcut", "qubo"), 0))
    return instances


def write(folder: Path, seed: int) -> list[Instance]:
    rng = random.Random(seed)
    return write_all(folder, graphs(rng) | assignments(rng) | shops(rng))


if __name__ == "__main__":
    write(Path(sys.argv[1]), int(sys.argv[2]))
