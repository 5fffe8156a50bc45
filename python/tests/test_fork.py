"""A fork cannot use the GPU that its parent has opened."""

import subprocess
import sys
from pathlib import Path

SIMULATED = Path(__file__).parents[2] / "scripts" / "simulated"
PARENT_AND_CHILD = """
import os, warpsearch

def solve(**options):
    return warpsearch.solve_qubo([[-1, 2], [2, -3]], iterations=9, without="exact", **options)

assert solve(backend="cuda").backend == "cuda"
if os.fork() == 0:
    result = solve()
    print(result.objective, result.backend, *result.notes)
    try:
        solve(backend="cuda")
    except RuntimeError as error:
        print(error)
else:
    assert os.wait()[1] == 0
    assert solve(backend="cuda").backend == "cuda" and not solve().notes
"""


def test_a_fork_runs_on_the_cpu_and_says_why():
    command = [SIMULATED, sys.executable, "-c", PARENT_AND_CHILD]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    default, asked_for_cuda = run.stdout.splitlines()
    assert default.startswith("-3 cpu running on the CPU: this process is a fork")
    assert "`spawn`" in asked_for_cuda
