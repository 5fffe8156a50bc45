"""The simulated GPU within a process: forks, exits, other libraries, and faults."""

import subprocess
import sys
from pathlib import Path

import pytest

SIMULATED = Path(__file__).parents[2] / "scripts" / "simulated"
PRELUDE = """
import ctypes, os, signal, threading, time, warnings, numpy, warpsearch

# A small problem would never ask for a GPU. The optimum of this one is all ones.
Q = -numpy.ones((400, 400))
driver = ctypes.CDLL("libcuda.so.1")

def noted(solve, *problem, **options):
    with warnings.catch_warnings(record=True, action="always") as notes:
        result = solve(*problem, **options)
    return result.objective, result.backend, *(note.message for note in notes)

def solve(**options):
    return noted(warpsearch.solve_qubo, Q, iterations=20, starts=1, **options)

def solve_for(seconds, **options):
    flow, distance = numpy.random.default_rng(1).integers(0, 99, (2, 50, 50))
    return noted(warpsearch.solve_qap, flow, distance, time_limit=seconds, **options)

def in_a_fork(work):
    if os.fork() == 0:
        try:
            print(*work(), flush=True)
        except RuntimeError as error:
            print(error, flush=True)
        os._exit(0)
    assert os.wait()[1] == 0
"""


def simulate(code, **settings):
    settings = [f"WARPSEARCH_SIM_{name}={value}" for name, value in settings.items()]
    command = [SIMULATED, "env", *settings, sys.executable, "-c", PRELUDE + code]
    run = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert run.returncode == 0 and "simulator:" not in run.stderr, run.stderr
    return run.stdout.splitlines()


def test_a_fork_runs_on_the_cpu_and_says_why():
    default, asked_for_cuda = simulate("""
assert solve(backend="cuda")[1] == "cuda"
in_a_fork(solve)
in_a_fork(lambda: solve(backend="cuda"))
assert solve(backend="cuda")[1] == "cuda" and solve() == (-160000, "cpu")
""")
    assert default.startswith("-160000 cpu running on the CPU: this process is a fork")
    assert "`spawn`" in asked_for_cuda


def test_a_fork_gets_the_same_advice_after_another_library_has_started_cuda():
    default, asked_for_cuda = simulate("""
assert driver.cuInit(0) == 0
in_a_fork(lambda: solve_for(2))
in_a_fork(lambda: solve(backend="cuda"))
""")
    assert " cpu running on the CPU: " in default and "`spawn`" in default
    assert "`spawn`" in asked_for_cuda


@pytest.mark.parametrize("start", ["solve_for(1.5)", "worker.start(); worker.join()"])
def test_the_process_may_fork_and_exit_while_the_driver_is_starting(start):
    code = f"worker = threading.Thread(target=solve_for, args=[1.5])\n{start}\nin_a_fork(solve)"
    [in_the_fork] = simulate(code, START_MS=2500)
    assert in_the_fork.startswith("-160000 cpu") and "`spawn`" in in_the_fork


def test_a_run_and_the_capture_of_a_graph_in_another_thread_leave_each_other_alone():
    lines = simulate("""
context, stream, memory = (ctypes.c_uint64() for _ in range(3))
driver.cuInit(0), driver.cuDevicePrimaryCtxRetain(ctypes.byref(context), 0)
driver.cuCtxSetCurrent(context), driver.cuStreamCreate(ctypes.byref(stream), 1)

def allocate():
    driver.cuCtxSetCurrent(context)
    print(driver.cuMemAlloc_v2(ctypes.byref(memory), ctypes.c_size_t(8)))

for work in [lambda: print(*solve(backend="cuda")[:2]), allocate]:
    assert driver.cuStreamBeginCapture_v2(stream, 0) == 0
    worker = threading.Thread(target=work)
    worker.start(), worker.join()
    print(driver.cuStreamEndCapture(stream, None))
""")
    # A plain allocation shows that the simulator does mind.
    assert lines == ["-160000 cuda", "0", "900", "901"]


@pytest.mark.parametrize(
    ("fault", "first_cause", "later_cause"),
    [
        ("WRONG_LAUNCH", "wrong result", "wrong result"),
        ("HANG_LAUNCH", "has not ended a kernel", "must be restarted"),
    ],
)
def test_a_faulty_gpu_leaves_the_answer_to_the_cpu(fault, first_cause, later_cause):
    first, later = simulate(
        """
# On a busy machine the GPU may take longer to join.
print(*next(ending for ending in map(solve_for, (3, 12, 48)) if ending[2:]))
try:
    solve(backend="cuda")
except RuntimeError as error:
    print(error)
""",
        **{fault: 1},
    )
    assert " cpu running on the CPU: " in first and first_cause in first
    assert later_cause in later


def test_ctrl_c_ends_the_wait_for_a_kernel():
    code = """
threading.Timer(2, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    solve_for(1000, backend="cuda")
except KeyboardInterrupt:
    print("interrupted")
"""
    assert simulate(code, HANG_LAUNCH=1) == ["interrupted"]
