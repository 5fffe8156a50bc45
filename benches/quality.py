"""How close the searches come to the best-known values. Each run ends early if it gets there."""

import argparse
import itertools
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import mean, median

from instances import FIELD, Instance, hard, load, named, under


def suite(
    title: str, instances: list[Instance], options: str, seeds: int = 1, threads: int = 2
) -> None:
    """Per instance the median over the seeds, and over the instances the mean."""
    gaps, seconds = {}, []
    for index, instance in enumerate(instances):
        flags = f"{options} --threads {threads} --target {instance.best}"
        runs = [instance.solve(f"{flags} --seed {seed}") for seed in range(1, seeds + 1)]
        gaps[instance.name, index] = median(instance.gap(run["objective"]) for run in runs)
        seconds.append(median(run["seconds"] for run in runs))
    missed = [f"{name} {gap:.4f}%" for (name, _), gap in gaps.items() if gap != 0]
    reached = sum(gap <= 0 for gap in gaps.values())
    print(f"{title}: best known on {reached} of {len(gaps)}, mean gap {mean(gaps.values()):.4f}%,")
    print(f"  mean {mean(seconds):.2f} s, longest {max(seconds):.2f} s;", *missed, flush=True)


def defaults(title: str, instances: list[Instance]) -> None:
    """Runs with no stop rule. One that ends by agreement above the best known is run again for 10 s."""
    seconds, early, losses = [], 0, []
    for instance in instances:
        run = instance.solve("--threads 2 --seed 1")
        gap = instance.gap(run["objective"])
        seconds.append(run["seconds"])
        early += run["stop_reason"] == "agreement"
        if run["stop_reason"] == "agreement" and gap > 0:
            long = instance.solve(f"--threads 2 --seed 1 --time-limit 10 --target {instance.best}")
            losses.append(f"{instance.name} {gap:.4f}% for {instance.gap(long['objective']):.4f}%")
    print(f"{title}: {early} of {len(instances)} end by agreement, median {median(seconds):.3f} s;")
    print(f"  {len(losses)} of those above the best known", *losses, flush=True)


def palubeckis(*sizes: str) -> list[Instance]:
    return [each for each in load() if each.path is None and each.name[1] in sizes]


def taillard() -> None:
    instances = under("taillard")
    for first in range(0, 120, 10):
        group = instances[first : first + 10]
        suite(f"{group[0].name} to {group[-1].name}", group, "--time-limit 10")
    suite("VRF", named("VFR800_60_1"), "--time-limit 10")


def paul() -> None:
    four = named("tai50a tai100a sko100a tai100b")
    suite("sa-qap", four, "--alg sa-qap --time-limit 10", seeds=5)


def lewis() -> None:
    for title, group in ("bqp2500", under("bqp2500")), ("p5000 up", palubeckis("5", "6", "7")):
        suite(f"mms-qubo, {title}", group, "--alg mms-qubo --iterations 8", seeds=5)


def shi() -> None:
    suite("pebts-qubo, bqp2500", under("bqp2500"), "--alg pebts-qubo --time-limit 3", seeds=5)
    suite("pebts-qubo, p3000", palubeckis("3")[:4], "--alg pebts-qubo --time-limit 30", seeds=5)


def torus() -> None:
    """Table II of Shi et al., in moves per process: its 60 s become a million moves."""
    for extra in (0, 6, 12, 18, 24):
        for method in ("pebts", "pits"):
            flags = f"--alg {method}-qubo --starts 16 --elite-tenure {extra} --iterations 1e6"
            runs = [
                each.solve(f"{flags} --target {each.best} --seed {seed}")
                for each in under("bqp2500")
                for seed in range(1, 6)
            ]
            moves = [run["iterations"] / 16 for run in runs]
            reached = sum(run["stop_reason"] == "target" for run in runs)
            figures = f"mean {mean(moves):.0f}, median {median(moves):.0f} moves"
            print(f"c' = {extra}, {method}: {reached} of {len(runs)}, {figures}", flush=True)


def relabelled() -> None:
    with tempfile.TemporaryDirectory() as folder:
        copies = [each.relabelled(Path(folder) / each.name) for each in named(FIELD)]
        for title, group in ("as published", named(FIELD)), ("relabelled", copies):
            suite(title, group, "--time-limit 1", seeds=5)


def shuffled(title: str, instances: list[Instance], seconds: float = 10) -> None:
    """On relabelled copies."""
    with tempfile.TemporaryDirectory() as folder:
        copies = [each.relabelled(Path(folder) / each.name) for each in instances]
        suite(title, copies, f"--time-limit {seconds}")


def independent_sets() -> None:
    """The targets are what ABS2 reaches on GPUs, as QOBLIB reports."""
    sizes = {
        "C500-9": 57,
        "keller6": 59,
        "frb59-26-2": 56,
        "frb100-40": 93,
        "R_1000_005_1": 115,
        "sorrell7": 189,
    }
    shuffled(
        "independent sets",
        [replace(hard(f"qoblib/{name}")[0], best=-size) for name, size in sizes.items()],
    )


def vrf() -> None:
    for jobs, machines in itertools.product((100, 200, 300, 400), (40, 60)):
        shuffled(f"VRF {jobs} × {machines}", hard(f"vrf/VFR{jobs}_{machines}_2$"))


def widths() -> None:
    """`auto` at equal steps per search, as a GPU would give them."""
    steps = {"tai50a": 3000, "sko64": 2000, "bqp1000-1": 3000, "G14": 300, "ta051": 100}
    for instance, width in itertools.product(named(" ".join(steps)), (2, 64, 1024)):
        options = f"--starts {width} --iterations {steps[instance.name]}"
        suite(f"{instance.name}, width {width}", [instance], options, seeds=3)


SUITES: dict[str, Callable[[], None]] = {
    "qaplib": lambda: suite("QAPLIB", under("qaplib"), "--time-limit 10"),
    "defaults": lambda: defaults("QAPLIB and the G-set", under("qaplib") + under("gset")),
    "qap-extra": lambda: suite("dre and taiXXe", under("extra"), "--time-limit 10"),
    "qubo": lambda: suite(
        "QUBO", [each for each in under("ubqp/*") if each.problem == "qubo"], "--time-limit 10"
    ),
    "gset": lambda: suite("G-set", under("gset"), "--time-limit 10"),
    "p3000": lambda: suite("p3000, p4000", palubeckis("3", "4"), "--time-limit 30"),
    "p5000": lambda: suite("p5000 to p7000", palubeckis("5", "6", "7"), "--time-limit 30"),
    "taillard": taillard,
    "relabelled": relabelled,
    "qplib": lambda: shuffled("QPLIB", hard("qplib/"), 1),
    "independent-sets": independent_sets,
    "portfolio": lambda: shuffled("portfolios", hard("qoblib/uqo")),
    "market-split": lambda: shuffled("market split", hard("qoblib/ms_0[45]")),
    "large-gset": lambda: shuffled("large G-set", hard("gset/")),
    "planted": lambda: shuffled("planted QAP", hard("qap/(dre|Inst)")),
    "vrf": vrf,
    "setups": lambda: suite("set-ups", hard("setup/"), "--time-limit 10"),
    "widths": widths,
    "paul": paul,
    "lewis": lewis,
    "shi": shi,
    "torus": torus,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=list(SUITES), help=", ".join(SUITES))
    for name in parser.parse_args().suites:
        SUITES[name]()
