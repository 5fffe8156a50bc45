"""Seeded instances that no method was tuned on, as the lines of their files."""

import itertools
import random

from families import geometric

Lines = list[str]


def shop(rng: random.Random, jobs: int, machines: int) -> Lines:
    """With uniform times, as Taillard's have."""
    row = range(machines)
    times = (" ".join(f"{at} {rng.randint(1, 99)}" for at in row) for _ in range(jobs))
    return [f"{jobs} {machines}", *times]


def _model(size: int, products: dict[tuple[int, int], int], rows: Lines, linear: str = "") -> Lines:
    """A binary LP file that minimises."""
    terms = " ".join(f"{2 * value:+} x{i} * x{j}" for (i, j), value in products.items())
    cost = f"obj: {linear or '0 x0'}" + (f" + [ {terms} ] / 2" if products else "")
    names = " ".join(f"x{at}" for at in range(size))
    return ["Minimize", cost, "Subject To", *rows, "Binary", names, "End"]


def _sum(factors: dict[int, int]) -> str:
    return " ".join(f"{factor:+} x{at}" for at, factor in factors.items())


def quadratic_knapsack(rng: random.Random, size: int) -> Lines:
    pairs = itertools.combinations(range(size), 2)
    profits = {pair: -rng.randint(1, 100) for pair in pairs if rng.random() < 0.5}
    weights = {at: rng.randint(1, 50) for at in range(size)}
    return _model(size, profits, [f"{_sum(weights)} <= {sum(weights.values()) // 3}"])


def diversity(rng: random.Random, size: int) -> Lines:
    distances = {pair: -rng.randint(0, 1000) for pair in itertools.combinations(range(size), 2)}
    return _model(size, distances, [f"{_sum(dict.fromkeys(range(size), 1))} = {size // 10}"])


def bisection(rng: random.Random, size: int) -> Lines:
    edges, degrees = geometric(rng, size, 10), dict.fromkeys(range(size), 0)
    for end in itertools.chain(*edges):
        degrees[end] += 1
    balance = f"{_sum(dict.fromkeys(range(size), 1))} = {size // 2}"
    return _model(size, dict.fromkeys(edges, -2), [balance], _sum(degrees))


def clustering(rng: random.Random, points: int, parts: int) -> Lines:
    pairs = itertools.combinations(range(points), 2)
    costs = {pair: rng.randint(1, 99) for pair in pairs if rng.random() < 0.3}
    together = itertools.product(costs.items(), range(parts))
    products = {(i * parts + k, j * parts + k): cost for ((i, j), cost), k in together}
    choices = (dict.fromkeys(range(at * parts, (at + 1) * parts), 1) for at in range(points))
    return _model(points * parts, products, [f"{_sum(choice)} = 1" for choice in choices])


def market_split(rng: random.Random, rows: int, size: int) -> Lines:
    """The sum of the squared errors, as a QUBO that is maximised. A solution is planted."""
    planted = [rng.random() < 0.5 for _ in range(size)]
    factors = [[rng.randint(0, 99) for _ in range(size)] for _ in range(rows)]
    sides = [sum(itertools.compress(row, planted)) for row in factors]
    lines = [f"# offset {-sum(side**2 for side in sides) - 1}", f"{size} {size * (size + 1) // 2}"]
    for i, j in itertools.combinations_with_replacement(range(size), 2):
        errors = zip(factors, sides, strict=True)
        entry = sum(row[i] * (row[j] - 2 * side * (i == j)) for row, side in errors)
        lines.append(f"{i + 1} {j + 1} {-entry}")
    return lines
