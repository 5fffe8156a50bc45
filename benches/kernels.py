"""Two kernels against their counterparts from PyPI, and runs at ten times the usual size."""

import csv
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

# Before NumPy loads.
os.environ.update(OMP_NUM_THREADS="2", OPENBLAS_NUM_THREADS="2")

import numpy as np  # noqa: E402
from dwave.samplers import SimulatedAnnealingSampler  # noqa: E402

from instances import WARPSEARCH, named  # noqa: E402


def evaluation(folder: Path) -> None:
    table = folder / "bench.csv"
    subprocess.check_output([WARPSEARCH, "bench", "xqx", "-q", "--csv", table])
    ours = float(list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))[-1]["ours"])
    rng, seconds = np.random.default_rng(1), []
    matrix = rng.integers(-100, 101, (7000, 7000)).astype(np.float32)
    vectors = rng.integers(0, 2, (1000, 7000)).astype(np.float32)
    for _ in range(3):
        start = time.perf_counter()
        np.einsum("vi,vi->v", vectors @ matrix, vectors)
        seconds.append(time.perf_counter() - start)
    print(f"xQx, two threads: {ours * min(seconds) / 1000:.1f} times NumPy's float32 product")


def annealing() -> None:
    (graph,) = named("G22")
    edges = np.array(graph.text().split()[2:], dtype=int).reshape(-1, 3).tolist()
    couplings = {(i, j): weight for i, j, weight in edges}
    theirs = SimulatedAnnealingSampler().sample_ising({}, couplings, num_reads=32, num_sweeps=2000)
    # A flip changes this Ising energy by twice the change in the cut.
    hot, cold = (0.5 / beta for beta in theirs.info["beta_range"])
    per_read = theirs.info["timing"]["sampling_ns"] / 32e9
    for reads in (32, 1):
        flags = f"--alg sa-qubo --threads 1 --iterations 4e6 --temperatures {hot} {cold}"
        ratio = per_read * reads / graph.solve(f"{flags} --starts {reads}")["seconds"]
        print(f"sa-qubo, G22, {reads} starts: {ratio:.1f} times dwave-samplers' sweeps per second")


def measure(label: str, source: Path | str, seconds: float) -> None:
    command = [WARPSEARCH, "run", "-q", "--json", "--seed", "1", "--time-limit", str(seconds)]
    start = time.perf_counter()
    with subprocess.Popen([*command, source], stdout=subprocess.PIPE) as process:
        assert process.stdout
        result = json.load(process.stdout)
        status = os.wait4(process.pid, 0)[2]
    first, reading = result["history"][0], time.perf_counter() - start - result["seconds"]
    by_one = [best["objective"] for best in result["history"] if best["seconds"] <= 1][-1:]
    print(
        f"{label}: read in {reading:.2f} s, {status.ru_maxrss >> 10} MB, first answer at "
        f"{first['seconds']:.2f} s, {by_one} at 1 s, {result['objective']} at "
        f"{result['seconds']:.3f} s, lower bound {result.get('lower_bound')}",
        flush=True,
    )


def large(folder: Path) -> None:
    rng, file = np.random.default_rng(1), folder / "instance"
    measure("QAP, n = 1000", "qap1000", 10)
    for size in (100_000, 1_000_000):
        edges = np.c_[rng.integers(1, size + 1, (3 * size, 2)), rng.choice([-1, 1], 3 * size)]
        edges = edges[edges[:, 0] != edges[:, 1]]
        np.savetxt(file, edges, "%d", header=f"{size} {len(edges)}", comments="")
        measure(f"Max-Cut, {size} vertices", file, 10)
    np.savetxt(file, rng.integers(1, 100, (20, 5000)), "%d", header="5000 20", comments="")
    measure("flow shop, 5000 × 20", file, 10)
    subprocess.run([WARPSEARCH, "generate", "p7000.3", "--output", file], check=True)
    measure("p7000.3 as text", file, 1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        # First, since a child's peak memory starts from its parent's.
        large(Path(name))
        evaluation(Path(name))
        annealing()
