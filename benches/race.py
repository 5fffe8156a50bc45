"""Races `auto` against the open solvers, one core each, and prints a table and a chart.

Every peer runs once. The best of them run on all seeds, and the best median value is our target.
"""

import argparse
import math
import os
import tempfile
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median, median_low

# Before NumPy loads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import applied  # noqa: E402
import families  # noqa: E402
import peers  # noqa: E402
from instances import FIELD, WARPSEARCH, Instance, named  # noqa: E402

CLASSIC_SECONDS = 10
UNUSUAL_SECONDS = 2
TARDINESS_SECONDS = 5
KINDS = {"maxcut": "graphs", "qubo": "graphs", "qap": "QAPs", "flowshop": "makespans"}


def race(instance: Instance, arguments: argparse.Namespace) -> tuple[str, list[float]]:
    """A row of the table, and the ratio of the times for this build and for each one beside it."""
    seeds, finalists = arguments.seeds, arguments.finalists
    generated = TARDINESS_SECONDS if "tardiness" in instance.problem else UNUSUAL_SECONDS
    seconds = arguments.seconds or (CLASSIC_SECONDS if instance.best else generated)

    def rank(finish: peers.Finish) -> peers.Finish:
        return instance.cost(finish[0]), finish[1]

    field = peers.available(instance.problem)
    heats = {name: end for name, peer in field.items() if (end := peer(instance, seconds, 1))}
    if not heats:
        return f"| {instance.name} | no peer gave a solution | | | | |", []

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
    # Some peers print whole milliseconds.
    theirs = max(theirs, 0.001)
    options = f"--threads 1 --time-limit {seconds} --target {target}"

    def time_to_target(program: str) -> float:
        own_seeds = range(1, arguments.own_seeds + 1)
        runs = [instance.solve(f"{options} --seed {seed}", program) for seed in own_seeds]
        return median(
            run["seconds"] if run["stop_reason"] == "target" else math.inf for run in runs
        )

    ours = [time_to_target(program) for program in [WARPSEARCH, *arguments.beside]]
    ratios = [theirs / time for time in ours]
    cells = [f"{instance.gap(target):.3f}%" if instance.best else f"{target:.0f}"]
    cells += [f"{theirs:.3f}", f"{ours[0]:.4f}"]
    cells += [f"{ratio:.1f}" for ratio in ratios]
    return f"| {instance.name} | {name} | {' | '.join(cells)} |", ratios


def choose(names: list[str], folder: Path, draw: int) -> list[Instance]:
    suites = {"classic": FIELD.split()}
    generated: dict[str, Instance] = {}
    for suite, write in ("unusual", families.write), ("applied", applied.write):
        (folder / suite).mkdir()
        own = {each.name: each for each in write(folder / suite, draw)}
        suites[suite], generated = list(own), generated | own
    names = [each for name in names for each in suites.get(name, [name])]
    return [generated.get(name) or named(name)[0] for name in names]


def summarise(field: list[Instance], ratios: list[list[float]]) -> None:
    """The medians by suite and kind, with one for each build."""
    groups: dict[str, list[list[float]]] = defaultdict(list)
    for instance, each in zip(field, ratios, strict=True):
        kind = KINDS.get(instance.problem, instance.problem.removeprefix("setup-"))
        suite = instance.path.parent.name if instance.path and not instance.best else "classic"
        for group in [suite] if instance.best else [suite, f"{suite} {kind}"]:
            groups[group] += [each] if each else []
    for group, rows in groups.items():
        medians = ", ".join(f"{median(column):.1f}" for column in zip(*rows, strict=True))
        behind = sum(row[0] < 1 for row in rows)
        print(f"{group}: median {medians}; behind on {behind} of {len(rows)}")
    print(f"\n{'':30}1{'10':>16}{'100':>16}{'1000':>16}  times sooner")
    for instance, each in zip(field, ratios, strict=True):
        ratio = next(iter(each), 0)
        print(f"{instance.name:30}{'█' * round(16 * math.log10(ratio)) if ratio > 1 else ''}")


def main(folder: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", default=["classic", "unusual", "applied"], help="or suites"
    )
    parser.add_argument("--draw", type=int, default=1, help="the seed of the generated instances")
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument(
        "--own-seeds", type=int, default=9, help="our runs are short, and vary more"
    )
    parser.add_argument("--beside", action="append", default=[], help="another build to time")
    parser.add_argument("--finalists", type=int, default=2, help="peers that run on all seeds")
    parser.add_argument("--jobs", type=int, default=2, help="instances raced at once")
    arguments = parser.parse_args()
    field = choose(arguments.names, folder, arguments.draw)
    others = "".join(f" {program} |" for program in arguments.beside)
    print(
        f"| Instance | Best peer | Its gap or value | Its seconds | Our seconds | Ratio |{others}"
    )
    print("|---|---|--:|--:|--:|--:|" + "--:|" * len(arguments.beside))
    with ProcessPoolExecutor(arguments.jobs) as pool:
        races = [pool.submit(race, each, arguments) for each in field]
        for each in races:
            print(each.result()[0], flush=True)
    print()
    summarise(field, [each.result()[1] for each in races])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
