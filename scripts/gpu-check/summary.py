"""Runs the steps that were asked for, and keeps summary.txt current."""

import argparse
import signal
import sys
import tempfile
import traceback
from pathlib import Path

from session import PACK, Session, Skipped
from steps import STEPS

ABOUT = """Checks and measures the GPU. OUT gets summary.txt, a log per step, and gpu-report.txt.
The exit status is 1 if a step failed."""
#: In a step's log, what follows this line goes into the summary.
VERDICT = "\n==== verdict\n"


def write_summary(out: Path) -> None:
    """From the logs, so that steps which were run one by one add up."""
    parts = [f"warpsearch {(PACK / 'version.txt').read_text().strip()}\n"]
    for name in STEPS:
        log = out / f"{name}.log"
        verdict = "skipped: it has not been run\n"
        if log.exists():
            _, ended, verdict = log.read_text().rpartition(VERDICT)
            verdict = verdict if ended else "failed: it was cut off\n"
        parts.append(f"{name}: {verdict}")
    (out / "summary.txt").write_text("\n".join(parts))


def run_step(name: str, out: Path, is_quick: bool, seconds: float | None) -> bool:
    """True unless it failed."""
    step, usual_seconds = STEPS[name]
    with (out / f"{name}.log").open("w", buffering=1) as log, tempfile.TemporaryDirectory() as work:
        write_summary(out)
        session = Session(log, out, Path(work), is_quick, seconds or usual_seconds)
        verdict = "passed"
        try:
            step(session)
        except Skipped as reason:
            verdict = f"skipped: {reason}"
        except Exception as error:
            log.write(traceback.format_exc())
            session.fail(str(error))
        if session.failures:
            verdict = f"failed: {session.failures[0]}"
        lines = [*(f"also failed: {more}" for more in session.failures[1:]), *session.findings]
        log.write(VERDICT + "\n    ".join([verdict, *lines]) + "\n")
    write_summary(out)
    print(f"{name}: {verdict}", flush=True)
    return not session.failures


def main() -> int:
    parser = argparse.ArgumentParser(prog="run", description=ABOUT)
    parser.add_argument("--quick", action="store_true", help="far less work, as for the simulator")
    parser.add_argument("--step-seconds", type=float, help="the time limit of each step")
    parser.add_argument("out", type=Path, metavar="OUT")
    parser.add_argument(
        "steps", nargs="*", metavar="STEP", help=f"{', '.join(STEPS)} (default: all)"
    )
    arguments = parser.parse_intermixed_args()
    for name in set(arguments.steps) - set(STEPS):
        parser.error(f"there is no step {name}; choose from {', '.join(STEPS)}")
    # As an exception, it ends the commands that are running too.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    out = arguments.out.resolve()
    out.mkdir(parents=True, exist_ok=True)
    waiting, has_failed = list(arguments.steps or STEPS), False
    while waiting:
        name = waiting.pop(0)
        if not run_step(name, out, arguments.quick, arguments.step_seconds):
            has_failed = True
            # The sanitizer is the likeliest to tell why.
            waiting.sort(key=lambda step: step != "races")
    print(f"see {out / 'summary.txt'}")
    return int(has_failed)
