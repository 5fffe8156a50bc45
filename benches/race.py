"""Races `auto` against the open solvers, one core each, and prints a table and a chart.

Every peer runs once. The best of them run on all seeds, and the best median value is our target.
"""

import argparse
import math
import os
from concurrent.futures import ProcessPoolExecutor
from statistics import median, median_low

# Before NumPy loads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import peers  # noqa: E402
from instances import FIELD, Instance, named  # noqa: E402


def race(instance: Instance, seconds: float, seeds: int, finalists: int) -> tuple[str, float]:
    """A row of the table, and the ratio of the times."""

    def rank(finish: peers.Finish) -> peers.Finish:
        return instance.cost(finish[0]), finish[1]

    field = peers.available(instance.problem)
    heats = {name: end for name, peer in field.items() if (end := peer(instance, seconds, 1))}
    if not heats:
        return f"| {instance.name} | no peer gave a solution | | | | |", math.nan

    def final(name: str) -> peers.Finish:
        # The beam searches draw no random numbers.
        others = [] if name.startswith(("dogs", "shop")) else range(2, seeds + 1)
        ends = [heats[name], *filter(None, (field[name](instance, seconds, s) for s in others))]
        value = instance.cost(median_low(instance.cost(value) for value, _ in ends))
        return value, median(at for _, at in ends)

    finals = {
        name: final(name) for name in sorted(heats, key=lambda name: rank(heats[name]))[:finalists]
    }
    name = min(finals, key=lambda name: rank(finals[name]))
    target, theirs = finals[name]
    options = f"--threads 1 --time-limit {seconds} --target {target}"
    runs = [instance.solve(f"{options} --seed {seed}") for seed in range(1, seeds + 1)]
    ours = median(run["seconds"] if run["stop_reason"] == "target" else math.inf for run in runs)
    cells = f"{instance.gap(target):.3f}% | {theirs:.2f} | {ours:.3f} | {theirs / ours:.1f}"
    return f"| {instance.name} | {name} | {cells} |", theirs / ours


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=FIELD.split())
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--finalists", type=int, default=2, help="peers that run on all seeds")
    parser.add_argument("--jobs", type=int, default=2, help="instances raced at once")
    arguments = parser.parse_args()
    field = named(" ".join(arguments.names))
    print("| Instance | Best peer | Its gap | Its seconds | Our seconds | Ratio |")
    print("|---|---|--:|--:|--:|--:|")
    with ProcessPoolExecutor(arguments.jobs) as pool:
        races = [
            pool.submit(race, each, arguments.seconds, arguments.seeds, arguments.finalists)
            for each in field
        ]
        for each in races:
            print(each.result()[0], flush=True)
    ratios = [each.result()[1] for each in races]
    print(f"\nMedian: {median(ratio for ratio in ratios if not math.isnan(ratio)):.0f}")
    print(f"\n{'':12}1{'10':>16}{'100':>16}{'1000':>16}  times sooner")
    for instance, each in zip(field, races, strict=True):
        ratio = each.result()[1]
        print(f"{instance.name:12}{'█' * round(16 * math.log10(ratio)) if ratio > 1 else ''}")


if __name__ == "__main__":
    main()
