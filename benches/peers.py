"""The open solvers in the race. Each gets one core, and its time excludes reading."""

import itertools
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from instances import Instance

# A value, and the seconds that the peer took to first reach it.
Finish = tuple[float, float]
Peer = Callable[[Instance, float, int], Finish | None]


# The iterated greedy that Pagnozzi and Stützle's tuning found for the makespan. The others are our
# choices among EMILI's parts, whose quicker neighbourhoods each compute one objective only.
MAKESPAN = (
    "PFSP_MS ils first csfrb5 msorlocmin 77 cstainsert true rsls 1 best random "
    "locmin cstainsert pmetro 4.6512 0.9837 0.0234 321"
)
FLOWTIME = "PFSP_TCT ils vnd first bsch 15 locmin ntctinsert exchange true igper 6 metropolis 30"
INSERTIONS = "{} ils first nehedd locmin {} true igper 4 metropolis 30"
EXCHANGES = "{} ils vnd first nehedd locmin {} true igper 6 metropolis 300"


def _best(instance: Instance, finishes: list[Finish]) -> Finish | None:
    return min(finishes, key=lambda finish: (instance.cost(finish[0]), finish[1]), default=None)


def _output(command: list[str], text: str) -> str:
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(text)
        file.flush()
        return subprocess.check_output([*command, file.name], text=True)


def _restarts(instance: Instance, seconds: float, attempt: Callable[[], float]) -> Finish | None:
    start, finishes = time.perf_counter(), []
    while time.perf_counter() - start < seconds * 0.9:
        finishes.append((attempt(), time.perf_counter() - start))
    return _best(instance, finishes)


def taillard(program: str, instance: Instance, seconds: float, seed: int) -> Finish | None:
    """It takes a number of iterations, so a short run measures how many fill the time."""

    def run(iterations: float) -> str:
        options = ["-s", str(seed), "-v", "1", "-m", str(int(iterations))]
        return _output([program, *options], instance.text())

    trial = 3e6 if program == "sa-qap" else 3e3
    taken = float(re.findall(r"Time: ([\d.]+)", run(trial))[-1])
    lines = re.findall(r"cost: +(\d+).*time: +([\d.]+)", run(trial * seconds / taken))
    return _best(instance, [(int(cost), float(at)) for cost, at in lines])


def faq(instance: Instance, seconds: float, seed: int) -> Finish | None:
    from scipy.optimize import quadratic_assignment

    numbers = np.array(instance.text().split(), dtype=float)
    size = int(numbers[0])
    flow, distance = numbers[-2 * size * size :].reshape(2, size, size)
    options = {"P0": "randomized", "rng": np.random.default_rng(seed)}
    return _restarts(
        instance, seconds, lambda: quadratic_assignment(flow, distance, options=options).fun
    )


def benlic(program: str, instance: Instance, seconds: float, seed: int) -> Finish | None:
    """Breakout search or the ants, built to take their limit and seed from the environment."""
    size, *numbers = instance.text().split()
    with tempfile.NamedTemporaryFile("w") as file:
        np.savetxt(
            file.name,
            np.reshape(numbers[-2 * int(size) ** 2 :], (-1, int(size))),
            "%s",
            header=f"{size}\n",
            comments="",
        )
        # Breakout search rounds its clock up, and so stops a second early.
        limit = seconds + (program == "bls-qap")
        settings = {**os.environ, "SEED": str(seed), "SECONDS_LIMIT": str(limit)}
        log = subprocess.check_output([program, file.name, "-trials", "1"], text=True, env=settings)
    return _best(
        instance,
        [(float(cost), float(at)) for cost, at in re.findall(r"Trial0,(\d+),\d+,([\d.]+)s", log)],
    )


def logged(instance: Instance, command: list[str], text: str) -> Finish | None:
    """For a program that takes a file first, and prints each new best with its seconds."""
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(text)
        file.flush()
        log = subprocess.check_output(
            [command[0], file.name, *command[1:]], text=True, stderr=subprocess.DEVNULL
        )
    lines = re.findall(r"^(?:BEST )?(-?\d+) ([\d.]+)$", log, re.MULTILINE)
    return _best(instance, [(int(value), float(at)) for value, at in lines])


def isakov(anneals: int, instance: Instance, seconds: float, seed: int) -> Finish | None:
    """So many anneals fill the time. From 1,000 on, the number is each anneal's sweeps instead."""
    return logged(
        instance, ["isakov-anneal", str(seconds), str(seed), str(anneals)], instance.text()
    )


def emili(method: str, instance: Instance, seconds: float, seed: int) -> Finish | None:
    command = ["emili", *method.split(), "-it", str(seconds), "rnds", str(seed)]
    return logged(instance, command, instance.text())


def fontan(instance: Instance, seconds: float, seed: int) -> Finish | None:
    """It gets a quarter more time, since a pass that is cut off gives nothing."""
    times = [row for row in _times(instance) if row]
    if min(map(min, times)) == 0:
        return None  # It refuses a time of 0.
    text = "\n".join(" ".join(map(str, row)) for row in [[len(times), len(times[0])], *times])
    return logged(instance, ["shopschedulingsolver-beam", str(1.25 * seconds)], text + "\n")


def _to_maximise(instance: Instance) -> tuple[str, Callable[[float], float]]:
    """Triples for the peers that only maximise, and the way back from their values."""
    if instance.maximize:
        return instance.text(), float
    header, *lines = instance.text().splitlines()
    negated = [f"{i} {j} {-float(q)}" for i, j, q in map(str.split, lines)]
    offset = instance.offset()
    return "\n".join([header, *negated]) + "\n", lambda value: offset - value


def mqlib(method: str, instance: Instance, seconds: float, seed: int) -> Finish | None:
    kind = "-fM" if instance.problem == "maxcut" else "-fQ"
    command = ["MQLib", "-h", method, "-r", str(seconds), "-s", str(seed), kind]
    text, restore = _to_maximise(instance)
    history = _output(command, text).rsplit("[", 1)[1]
    pairs = re.findall(r"([^:;]+):([^;\]]+)", history)
    return _best(instance, [(restore(float(value)), float(at)) for value, at in pairs])


def dwave(
    anneals: int, narrow: bool, instance: Instance, seconds: float, seed: int
) -> Finish | None:
    """With its own range of temperatures, or with the narrow one that we use."""
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    text, restore = _to_maximise(instance)
    numbers = np.array(text.split(), dtype=float)
    size, (rows, columns, values) = int(numbers[0]), numbers[2:].reshape(-1, 3).T
    rows, columns, apart = rows.astype(int) - 1, columns.astype(int) - 1, rows != columns
    linear = np.zeros(size)
    if instance.problem == "maxcut":
        # The cut is (the sum of weights - the Ising energy) / 2.
        couplings, offset, vartype = values / 2, -values.sum() / 2, "SPIN"
    else:
        linear[rows[~apart]] = -values[~apart]
        couplings, offset, vartype = -2 * values, 0, "BINARY"
    quadratic = (rows[apart], columns[apart], couplings[apart])
    model = dimod.BinaryQuadraticModel.from_numpy_vectors(linear, quadratic, offset, vartype)
    freezing = np.sqrt(2 * (values[apart] ** 2).sum() / size) / 2
    seeds = itertools.count(1000 * seed)

    def anneal(sweeps: float) -> dimod.SampleSet:
        betas = (1 / freezing, 12 / freezing) if narrow else None
        return SimulatedAnnealingSampler().sample(
            model, num_sweeps=int(sweeps), beta_range=betas, seed=next(seeds)
        )

    per_sweep = anneal(2000).info["timing"]["sampling_ns"] / 2000e9
    sweeps = 1.05 * seconds / anneals / per_sweep
    return _restarts(instance, seconds * 0.9, lambda: restore(-anneal(sweeps).first.energy))


def _times(instance: Instance) -> list[list[int]]:
    return [[int(t) for t in line.split()[1::2]] for line in instance.text().splitlines()[1:]]


def dogs(guide: str, instance: Instance, seconds: float, seed: int) -> Finish | None:
    """It gets a quarter more time, since a pass that is cut off gives nothing."""
    times = np.array([row for row in _times(instance) if row])
    with tempfile.NamedTemporaryFile("w") as file:
        np.savetxt(file.name, times.T, "%d", header="{} {}".format(*times.shape), comments="")
        search = "f_flowtime" if instance.problem == "flowtime" else "fb_makespan -b bi_min"
        options = ["-t", str(1.25 * seconds), *search.split(), "-g", guide]
        log = subprocess.check_output(["dogs-pfsp", "-i", file.name, *options], text=True)
    # It writes thousands with a dot.
    lines = re.findall(r"^ +([\d.]+) .* (\d+\.\d{3}) +(?:start D=\d+ *)?$", log, re.MULTILINE)
    return _best(instance, [(int(value.replace(".", "")), float(at)) for at, value in lines])


def cp_sat(instance: Instance, seconds: float, seed: int) -> Finish | None:
    """With one Boolean per pair of jobs. Past 100 jobs that model is too large to load in time."""
    from ortools.sat.python import cp_model

    times, model, finishes = [row for row in _times(instance) if row], cp_model.CpModel(), []
    if len(times) > 100:
        return None
    horizon, machines = sum(map(sum, times)), range(len(times[0]))
    starts = [[model.new_int_var(0, horizon, "") for _ in row] for row in times]
    ends = [[row[r] + t[r] for r in machines] for row, t in zip(starts, times, strict=True)]
    makespan = model.new_int_var(0, horizon, "")
    for start, end in zip(starts, ends, strict=True):
        for later, earlier in zip([*start[1:], makespan], end, strict=True):
            model.add(later >= earlier)
    for i, j in itertools.combinations(range(len(times)), 2):
        before = model.new_bool_var("")
        model.add_hint(before, True)
        for r in machines:
            model.add(starts[j][r] >= ends[i][r]).only_enforce_if(before)
            model.add(starts[i][r] >= ends[j][r]).only_enforce_if(~before)
    model.minimize(makespan)

    class Recorder(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            finishes.append((self.objective_value, self.wall_time))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers, solver.parameters.random_seed = 1, seed
    solver.solve(model, Recorder())
    return _best(instance, finishes)


def available(problem: str) -> dict[str, Peer]:
    """The peers from PyPI, and those whose program is on PATH."""
    annealers: list[tuple[str, str, Peer]] = [
        ("dwave-samplers, one anneal", "", partial(dwave, 1, False)),
        ("dwave-samplers, one narrow anneal", "", partial(dwave, 1, True)),
        ("dwave-samplers, 20 narrow anneals", "", partial(dwave, 20, True)),
    ]

    def late(objective: str, insert: str, exchange: str) -> list[tuple[str, str, Peer]]:
        methods = {
            "insertions": INSERTIONS.format(objective, insert),
            "exchanges": EXCHANGES.format(objective, f"{insert} {exchange}"),
        }
        return [(f"EMILI, {name}", "emili", partial(emili, it)) for name, it in methods.items()]

    peers: dict[str, list[tuple[str, str, Peer]]] = {
        "qap": [
            ("Taillard's annealing", "sa-qap", partial(taillard, "sa-qap")),
            ("Taillard's tabu search", "rots-qap", partial(taillard, "rots-qap")),
            ("Breakout search", "bls-qap", partial(benlic, "bls-qap")),
            ("MAX-MIN ants", "mmas-qap", partial(benlic, "mmas-qap")),
            ("SciPy FAQ, restarted", "", faq),
        ],
        "qubo": [("MQLib GLOVER2010", "MQLib", partial(mqlib, "GLOVER2010")), *annealers],
        "maxcut": [
            ("MQLib BURER2002", "MQLib", partial(mqlib, "BURER2002")),
            ("Isakov, one anneal", "isakov-anneal", partial(isakov, 1)),
            ("Isakov, 10 anneals", "isakov-anneal", partial(isakov, 10)),
            ("Isakov, 3,000 sweeps each", "isakov-anneal", partial(isakov, 3000)),
            ("Isakov, 30,000 sweeps each", "isakov-anneal", partial(isakov, 30_000)),
            *annealers,
        ],
        "flowtime": [
            ("dogs-pfsp alpha", "dogs-pfsp", partial(dogs, "alpha")),
            ("EMILI iterated greedy", "emili", partial(emili, FLOWTIME)),
        ],
        "tardiness": late("PFSP_WT", "atxinsert", "atxexchange"),
        "setup-tardiness": late("SDSTPFS_WT", "insert", "exchange"),
        "flowshop": [
            ("dogs-pfsp walpha", "dogs-pfsp", partial(dogs, "walpha")),
            ("dogs-pfsp gap", "dogs-pfsp", partial(dogs, "gap")),
            ("dogs-pfsp combined", "dogs-pfsp", partial(dogs, "combined")),
            ("EMILI iterated greedy", "emili", partial(emili, MAKESPAN)),
            ("shopschedulingsolver beam", "shopschedulingsolver-beam", fontan),
            ("CP-SAT", "", cp_sat),
        ],
    }
    return {
        name: peer for name, program, peer in peers[problem] if not program or shutil.which(program)
    }
