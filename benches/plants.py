"""Job shops, flexible job shops and hybrid flow shops: gaps to the best known, and a race with PyJobShop.

Both get the same time and threads. Our lead is the rival's time over ours to the rival's value.
"""

import argparse
import csv
import json
import lzma
import os
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from statistics import mean, median
from typing import Any

THREADS = 2
#: The mean gaps are for shops of up to so many steps.
MOST_STEPS = 2000
#: By job and step, each machine with its time.
Jobs = list[list[list[tuple[int, int]]]]


def pairs(numbers: Iterator[int], count: int | None = None) -> list[tuple[int, int]]:
    return list(islice(zip(numbers, numbers, strict=False), count))


def jobs_in(path: Path, layout: str) -> Jobs:
    text = (lzma.decompress if path.suffix == ".xz" else bytes)(path.read_bytes()).decode()
    rows = [[int(float(it)) for it in line.split()] for line in text.splitlines() if line.strip()]
    if layout == "jsplib":
        return [[[pair] for pair in pairs(iter(row)) if pair[0] >= 0] for row in rows[1:]]
    if layout == "fjs":
        return [[pairs(row, next(row)) for _ in range(next(row))] for row in map(iter, rows[1:])]
    if layout == "stages":
        stages = [range(sum(rows[2][:at]), sum(rows[2][: at + 1])) for at in range(rows[1][0])]
        return [
            [[(one, time) for one in stage] for stage, time in zip(stages, row, strict=True)]
            for row in rows[3:]
        ]
    steps = ([choice for choice in enumerate(row) if choice[1]] for row in rows[3:])
    return [list(islice(steps, count)) for count in rows[2]]


def rival(jobs: Jobs, seconds: float) -> tuple[float, float]:
    """Its makespan, and the time that it has run."""
    from pyjobshop import Model

    model: Any = Model()
    machines: dict[int, Any] = defaultdict(model.add_machine)
    for steps in jobs:
        job, before = model.add_job(), None
        for choices in steps:
            task = model.add_task(job=job)
            for machine, time in choices:
                model.add_mode(task, machines[machine], time)
            if before is not None:
                model.add_end_before_start(before, task)
            before = task
    result = model.solve(time_limit=seconds, num_workers=THREADS, display=False)
    return float(result.objective), float(result.runtime)


def ours(path: Path, seconds: float) -> Any:
    words = f"--threads {THREADS} --seed 1 --time-limit {seconds} --backend cpu --json --quiet"
    command = [os.environ["WARPSEARCH"], "run", str(path), *words.split()]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(os.environ.get("WARPSEARCH_HARD", ".")) / "plants"
    parser.add_argument("folder", nargs="?", type=Path, default=default)
    parser.add_argument("--seconds", type=float, default=10.0)
    arguments = parser.parse_args()
    gaps: dict[str, list[float]] = defaultdict(list)
    leads = []
    print("| Instance | Ours | Gap | PyJobShop | Our lead | CP-SAT, published |")
    for row in csv.DictReader((arguments.folder / "values.csv").read_text().splitlines()):
        path = arguments.folder / row["file"]
        result = ours(path, arguments.seconds)
        value, seconds = rival(jobs_in(path, row["layout"]), arguments.seconds)
        reached = [step["seconds"] for step in result["history"] if step["objective"] <= value]
        leads.append(seconds / max(reached[0], 1e-4) if reached else 0.0)
        gap = 100 * (result["objective"] / int(row["best_known"]) - 1)
        gaps[row["kind"]] += [gap] * (result["size"] <= MOST_STEPS)
        published = "".join(re.findall(r"CP-SAT (\d+)", row["published_peers"]))
        cells = [row["file"], result["objective"], f"{gap:.2f}%", f"{value:.0f}"]
        print(f"| {' | '.join(map(str, cells))} | {leads[-1]:.0f} | {published} |", flush=True)
    for kind, own in gaps.items():
        print(f"{kind}: a mean gap of {mean(own):.2f}% on {len(own)}")
    print(f"median lead {median(leads):.0f}, behind on {leads.count(0.0)} of {len(leads)}")


if __name__ == "__main__":
    main()
