"""The four steps. docs/gpu.md says what each is for."""

import importlib.util
import json
import random
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import mean
from typing import NamedTuple

import graphs
from session import HOST, PACK, Ended, Session, Skipped, tool


class Fixed(NamedTuple):
    """A run whose answer is the same on any hardware."""

    words: str
    starts: int
    iterations: int
    #: The fewest starts that get the same kernel.
    few_starts: int = 4
    #: What a sanitizer gets instead, where it would take minutes.
    smaller: str = ""

    def whole(self) -> str:
        return f"{self.words} --seed 1 --starts {self.starts} --iterations {self.iterations}"

    def sanitized(self) -> str:
        words, iterations = self.smaller or self.words, max(self.iterations // SANITIZED_PART, 1)
        return f"{words} --seed 1 --starts {self.few_starts} --iterations {iterations}"


#: The starts fill an H100.
FIXED = [
    Fixed("tai50a --alg sa-qap", 2112, 100_000),
    Fixed("tai100a --alg ts-qap", 1056, 500),
    Fixed("tai100a --alg sa-qap", 1056, 100_000),
    Fixed("tai100a", 528, 300),
    Fixed("qap230 --alg ts-qap", 264, 100),
    Fixed("qap1000 --alg ts-qap", 1, 300, 1, "qap70 --alg ts-qap --parallel grid"),
    Fixed("p3000.1 --alg pits-qubo", 1056, 2000),
    Fixed("G22 --alg sa-qubo", 16896, 100_000, 64),
    Fixed("G81 --alg sa-qubo", 4224, 400_000, 64),
    Fixed("ta081 --alg ig-fsp", 1056, 3),
    Fixed("ta051 --alg beam-fsp", 1, 4_000_000, 1),
    Fixed("ta081 --without iterated-greedy", 1, 10_000, 1, "ta021 --without iterated-greedy"),
    Fixed("ta051 --alg beam-fsp --objective flowtime", 1, 400_000, 1),
    Fixed("board.dat --without relaxation,annealing,memetic", 33792, 256, 40),
    Fixed("p3000.1 --alg sb-qubo", 4224, 100, 40),
    Fixed("shop.fjs", 1056, 300),
    Fixed("G22 --colours 4", 1056, 300),
    Fixed("spins.poly", 2112, 2000),
    Fixed("shop.fjs --objective flowtime", 4224, 300, 40),
    Fixed("ta021 --machines 2=2,5=3 --without tabu,memetic", 4224, 300, 40),
]
QUICK = [
    Fixed("tai50a --alg sa-qap", 4, 2000),
    Fixed("G22 --alg sa-qubo", 40, 3000, 40),
    Fixed("board.dat --without relaxation,annealing,memetic", 4, 20),
]
#: A sanitizer makes a kernel about a hundred times slower.
SANITIZED_PART = 20
#: Most of such a run's time is the host's, which patches the kernel.
SANITIZED_AT_ONCE = 5
#: The time limits at which a run may end while the driver starts, or compiles.
EARLY_ENDS = [1.15, 1.3, 1.5, 1.75, 2.0, 2.5, 3.0]
MOST_OVERRUN_SECONDS = 1.0
#: What a tool says where it cannot reach the GPU.
REFUSALS = [
    "Device not supported",
    "before first instrumented API call",
    "ERR_NVGPUCTRPERM",
    "Failed to initialize the profiler",
]


def begin(session: Session) -> bool:
    """True if the GPU is simulated."""
    gpu = session.gpu()
    session.note(gpu)
    graphs.lay_out(session)
    return gpu.startswith("Simulated")


def right(session: Session) -> None:
    begin(session)
    cache = str(session.work / "cache")
    for state in ("cold", "warm"):
        if result := session.solve("tai50a --iterations 1 --backend cuda", CUDA_CACHE_PATH=cache):
            session.note(f"start-up, {state}: {result['startup_seconds']:.3f} s")
    for fixed in QUICK if session.is_quick else FIXED:
        words = fixed.whole()
        runs = [session.solve(f"{words} --backend {name}") for name in ("cpu", "cuda", "cuda")]
        results = [result for result in runs if result]
        answers = [[one[key] for key in ("objective", "solution", "iterations")] for one in results]
        if any(answer != answers[0] for answer in answers):
            session.fail(f"{words}: the answers differ: {[answer[0] for answer in answers]}")
        elif len(results) == len(runs):
            times = ", ".join(f"{one['backend']} {one['seconds']:.3f} s" for one in results)
            session.note(f"{words}: {answers[0][0]} on all: {times}")
    batch(session)
    report = [HOST, "gpu-report", "--output", str(session.out / "gpu-report.txt")]
    lines = session.run(
        report + ["--quick"] * session.is_quick, session.seconds
    ).output.splitlines()
    session.findings.extend(line for line in lines if "runs equal the CPU's" in line)


def batch(session: Session) -> None:
    """A stack of small QUBOs, with the default stop rule."""
    count, size, draw = 8 if session.is_quick else 5000, 40, random.Random(1)
    header = f"{{'descr': '|i1', 'fortran_order': False, 'shape': ({count}, {size}, {size})}}\n"
    start = b"\x93NUMPY\1\0" + len(header).to_bytes(2, "little") + header.encode()
    stack = session.work / "stack.npy"
    stack.write_bytes(start + draw.randbytes(count * size * size))
    answers, times = [], []
    for name in ("cpu", "cuda"):
        ended = session.run([HOST, "run", str(stack), "--seed", "1", "--backend", name, "--quiet"])
        results = [json.loads(line) for line in ended.output.splitlines()]
        answers.append([(one["solution"], one["iterations"]) for one in results])
        times.append(f"{name} {sum(one['seconds'] for one in results):.3f} s")
    if answers[0] != answers[1] or len(answers[0]) != count:
        session.fail(f"a batch of {count} QUBOs: the answers differ")
    else:
        session.note(f"a batch of {count} QUBOs: the same on both; summed: {', '.join(times)}")


def gain(session: Session) -> None:
    begin(session)
    for seconds in EARLY_ENDS[:1] if session.is_quick else EARLY_ENDS:
        if result := session.solve(f"tai100a --time-limit {seconds}", CUDA_CACHE_DISABLE="1"):
            line = f"limit {seconds} s, no cache: {result['wall']:.2f} s on {result['backend']}"
            is_late = result["wall"] > seconds + MOST_OVERRUN_SECONDS and not session.is_quick
            (session.fail if is_late else session.note)(line)
    beside_pytorch(session)
    names, seconds, seeds = (
        ["tai100a", "p7000.3", "G55", "G81", "ta081", "board.dat"],
        6.0,
        [1, 2, 3],
    )
    if session.is_quick:
        names, seconds, seeds = ["tai50a", "ta051"], 0.3, [1]
    for name in names:
        means = []
        for backend in ("cpu", "auto", "cuda"):
            words = f"{name} --backend {backend} --time-limit {seconds}"
            runs = [session.solve(f"{words} --seed {seed}") for seed in seeds]
            if results := [result for result in runs if result]:
                used = "/".join(sorted({result["backend"] for result in results}))
                objective = mean(result["objective"] for result in results)
                means.append(f"{backend} {objective:.1f} (on {used})")
        session.note(
            f"{name}, {runs[0]['sense'] if runs[0] else ''}, {seconds} s: {', '.join(means)}"
        )


def beside_pytorch(session: Session) -> None:
    for part in ("fork_after_a_solve", "fork_after_pytorch", "products", "capture"):
        needed = "numpy" if part == "fork_after_a_solve" else "torch"
        if importlib.util.find_spec(needed) is None:
            session.note(f"{part}: left out, since Python has no {needed}")
            continue
        ended = session.run([sys.executable, "-B", str(PACK / "neighbour.py"), part])
        session.findings.extend(f"{part}: {line}" for line in ended.output.splitlines())


def under_tool(session: Session, words: list[str], run: str) -> Ended:
    """Runs the program under one of NVIDIA's tools, and raises Skipped if that cannot work here."""
    ended = session.attempt([*words, HOST, "run", *run.split(), "--backend", "cuda", "--quiet"])
    for refusal in REFUSALS:
        if refusal in ended.output + ended.messages:
            raise Skipped(f"{words[0]} cannot work here: {refusal}")
    if ended.trouble:
        session.fail(f"{' '.join(words[:3])} on {run}: {ended.trouble}")
    return ended


def races(session: Session) -> None:
    if not (sanitizer := tool("compute-sanitizer")):
        raise Skipped("compute-sanitizer was not found")
    begin(session)
    runs = [fixed.sanitized() for fixed in (QUICK if session.is_quick else FIXED)]
    # Not initcheck, since the kernels read padding on purpose. The slowest comes last.
    for check in ("synccheck", "memcheck", "racecheck"):
        words = [sanitizer, "--tool", check, "--error-exitcode", "9", "--print-limit", "20"]
        with ThreadPoolExecutor(SANITIZED_AT_ONCE) as pool:
            ends = list(pool.map(partial(under_tool, session, words), runs))
        clean = sum(not ended.trouble for ended in ends)
        session.note(f"{check}: {clean} of {len(runs)} runs are clean")


def profile(session: Session) -> None:
    if not tool("ncu") and not tool("nvcc"):
        raise Skipped("neither ncu nor nvcc was found")
    is_simulated, reasons = begin(session), []
    for part in (baselines, counters):
        try:
            part(session, is_simulated)
        except Skipped as reason:
            reasons.append(str(reason))
    if len(reasons) == 2:
        raise Skipped("; ".join(reasons))
    session.findings.extend(f"left out: {reason}" for reason in reasons)


def baselines(session: Session, is_simulated: bool) -> None:
    nvcc, sources = tool("nvcc"), sorted((PACK / "baselines").glob("*.cu"))
    if not nvcc or not sources:
        raise Skipped("the baselines were not packed" if nvcc else "nvcc was not found")
    for source in sources:
        target = "-arch=sm_90" if is_simulated else "-arch=native"
        which = [f"-D{source.stem.upper().replace('-', '_')}", f"-I{source.parent}"]
        build = [nvcc, "-O3", target, *which, str(PACK / "time_baseline.cu"), "-o", source.stem]
        if session.run(build).trouble:
            continue
        timed = "built only" if is_simulated else session.run([f"./{source.stem}"]).output.strip()
        session.note(f"{source.name}: {timed}")
    ours = session.run([HOST, "bench", "gpu", "--quiet"] + ["--quick"] * session.is_quick, 90)
    session.findings.extend(ours.output.strip().splitlines())


def counters(session: Session, is_simulated: bool) -> None:
    if not (ncu := tool("ncu")):
        raise Skipped("ncu was not found")
    # The first launches set the searches up, and are short.
    words = [ncu, "--clock-control", "none", "--set", "full", "--launch-skip", "60"]
    runs = [
        "tai100a --alg ts-qap",
        "p3000.1 --alg pits-qubo",
        "G22 --alg sa-qubo",
        "ta081 --alg ig-fsp",
        "p3000.1 --alg sb-qubo",
    ]
    for run in runs:
        limited = f"{run} --time-limit {0.3 if session.is_quick else 6}"
        lines = under_tool(session, [*words, "--launch-count", "1"], limited).output.splitlines()
        if any("No kernels were profiled" in line for line in lines):
            if is_simulated:
                raise Skipped("ncu sees nothing of the simulator")
            session.fail(f"ncu on {run}: no kernel was profiled")
        shown = ("Duration", "Executed Ipc Active", "Achieved Occupancy", "Registers Per Thread")
        figures = [" ".join(line.split()) for line in lines if line.strip().startswith(shown)]
        session.note(f"{run}: {'; '.join(figures)}")


#: Each with its time limit. All four fit in half an hour, and each in ten minutes.
STEPS: dict[str, tuple[Callable[[Session], None], float]] = {
    "right": (right, 480),
    "gain": (gain, 540),
    "races": (races, 330),
    "profile": (profile, 270),
}
