"""The host's time per generation of `auto` at the width of a GPU, against its kernels' on paper.

The kernels run on the CPU, and their time is taken off. What is left is the work that a GPU's host
thread would do too. Two budgets are run, so that what happens only once drops out.
"""

import json
import re
import subprocess
from typing import NamedTuple

from instances import WARPSEARCH, named

MULTIPROCESSORS = 128
CYCLES_PER_SECOND = 2.5e9


class Case(NamedTuple):
    name: str
    without: str
    # The searches that one multiprocessor holds, and its cycles for a step of one of them. Both
    # are from "What a GPU should give" in docs/gpu.md.
    searches: int
    cycles: float
    steps: tuple[int, int]


CASES = [
    Case("G22", "memetic", 128, 31 * 2000 / 32, (512, 8192)),
    Case("G81", "matching", 32, 18.3 * 20_000 / 32, (512, 8192)),
    Case("tai100a", "annealing,relaxation", 4, 1940, (4800, 40_000)),
    Case("p3000.1", "annealing", 4, 760, (48_400, 150_000)),
]


def host_seconds(case: Case, steps: int) -> tuple[float, int]:
    """The seconds outside the kernels, and the steps of all searches."""
    (instance,) = named(case.name)
    flags = f"--starts {MULTIPROCESSORS * case.searches} --iterations {steps} --seed 1"
    flags += f" --without {case.without} --backend cpu --json --verbose"
    command = [WARPSEARCH, "run", str(instance.path or instance.name), *flags.split()]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    (in_kernels,) = re.findall(r"spent ([\d.]+) s in kernels", run.stderr)
    result = json.loads(run.stdout)
    return result["seconds"] - float(in_kernels), result["iterations"]


if __name__ == "__main__":
    print("| Instance | Searches | The host's seconds | The kernels' seconds, on paper | Ratio |")
    print("|---|--:|--:|--:|--:|")
    for case in CASES:
        (before, few), (after, many) = (host_seconds(case, steps) for steps in case.steps)
        host = after - before
        paper = (many - few) * case.cycles / MULTIPROCESSORS / CYCLES_PER_SECOND
        cells = f"{MULTIPROCESSORS * case.searches:,} | {host:.3f} | {paper:.3f}"
        print(f"| {case.name} | {cells} | {host / paper:.2f} |", flush=True)
