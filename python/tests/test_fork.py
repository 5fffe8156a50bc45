"""A fork cannot use the GPU that its parent has opened."""

import subprocess
import sys
from pathlib import Path

SIMULATED = Path(__file__).parents[2] / "scripts" / "simulated"
PARENT_AND_CHILD = """
import os, warnings, numpy, warpsearch

# A small problem would never ask for a GPU. The optimum of this one is all ones.
Q = -numpy.ones((400, 400))

def solve(**options):
    with warnings.catch_warnings(record=True, action="always") as notes:
        result = warpsearch.solve_qubo(Q, iterations=20, starts=1, **options)
    return result.objective, result.backend, *(note.message for note in notes)

assert solve(backend="cuda")[1] == "cuda"
if os.fork() == 0:
    print(*solve())
    try:
        solve(backend="cuda")
    except RuntimeError as error:
        print(error)
else:
    assert os.wait()[1] == 0
    assert solve(backend="cuda")[1] == "cuda" and solve() == (-160000, "cpu")
"""


def test_a_fork_runs_on_the_cpu_and_says_why():
    command = [SIMULATED, sys.executable, "-c", PARENT_AND_CHILD]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    default, asked_for_cuda = run.stdout.splitlines()
    assert default.startswith("-160000 cpu running on the CPU: this process is a fork")
    assert "`spawn`" in asked_for_cuda
