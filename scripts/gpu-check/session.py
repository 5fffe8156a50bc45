"""One step's commands: their time limits, their log, and what they found."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TextIO

PACK = Path(__file__).resolve().parent
HOST = str(PACK / "host")
#: One command that hangs must leave time for the others.
COMMAND_SECONDS = 45.0
#: Between the request to stop and the kill.
GRACE_SECONDS = 2.0
#: A sanitizer may print an error for each thread.
MOST_LOGGED = 200_000


class Skipped(Exception):
    """The step cannot be done on this machine."""


class Ended(NamedTuple):
    output: str
    messages: str
    seconds: float
    #: Why it failed, or nothing.
    trouble: str


def tool(name: str) -> str | None:
    """NVIDIA's tools are often installed off the path."""
    home = os.environ.get("CUDA_HOME", "/usr/local/cuda")
    return shutil.which(name) or shutil.which(name, path=f"{home}/bin")


@dataclass
class Session:
    log: TextIO
    out: Path
    #: The commands run here, and it is removed afterwards.
    work: Path
    is_quick: bool
    seconds: float
    began: float = field(default_factory=time.monotonic)
    failures: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)

    def fail(self, why: str) -> None:
        self.failures.append(why)

    def note(self, finding: str) -> None:
        self.findings.append(finding)

    def attempt(self, words: list[str], seconds: float = COMMAND_SECONDS, **settings: str) -> Ended:
        """Runs a command, with `settings` in its environment."""
        began = time.monotonic()
        seconds = min(seconds, self.began + self.seconds - began)
        if seconds <= 0:
            raise TimeoutError(f"the step's time limit of {self.seconds:g} s was reached")
        self.log.write(f"$ {shlex.join([*map('='.join, settings.items()), *words])}\n")
        # Files, since a pipe would have to be waited for if a killed command's child held it.
        own = Path(tempfile.mkdtemp(dir=self.work))
        output, messages = own / "output", own / "messages"
        with output.open("w") as to_output, messages.open("w") as to_messages:
            process = subprocess.Popen(
                words,
                cwd=self.work,
                env={**os.environ, **settings},
                stdin=subprocess.DEVNULL,
                stdout=to_output,
                stderr=to_messages,
                start_new_session=True,
            )
        try:
            status = process.wait(seconds)
            trouble = f"exit status {status}" if status else ""
        except subprocess.TimeoutExpired:
            trouble = f"no end within its time limit of {seconds:.0f} s"
        finally:
            took = time.monotonic() - began
            for number in (signal.SIGTERM, signal.SIGKILL):
                with suppress(ProcessLookupError, subprocess.TimeoutExpired):
                    os.killpg(process.pid, number)
                    process.wait(GRACE_SECONDS)
        out, err = (path.read_text(errors="replace") for path in (output, messages))
        self.log.write(f"{out[:MOST_LOGGED]}{err[:MOST_LOGGED]}[{took:.2f} s] {trouble}\n\n")
        last_words = (err.strip() or out.strip()).rpartition("\n")[2][:300]
        return Ended(out, err, took, trouble and f"{trouble}: {last_words}".removesuffix(": "))

    def run(self, words: list[str], seconds: float = COMMAND_SECONDS, **settings: str) -> Ended:
        """The same, and its failure is the step's."""
        ended = self.attempt(words, seconds, **settings)
        if ended.trouble:
            self.fail(f"{shlex.join([Path(words[0]).name, *words[1:]])}: {ended.trouble}")
        return ended

    def solve(self, words: str, **settings: str) -> dict[str, Any] | None:
        """The result of `host run`, with the process's time as `wall`. None if it failed."""
        ended = self.run([HOST, "run", *words.split(), "--json"], COMMAND_SECONDS, **settings)
        if ended.trouble:
            return None
        result = {**json.loads(ended.output), "wall": ended.seconds}
        for note in result.get("notes", []):
            if note.startswith("running on the CPU"):
                self.fail(f"{words}: {note}")
        return result

    def gpu(self) -> str:
        """Its line in `devices`. Without one the step ends."""
        lines = self.run([HOST, "devices"]).output.splitlines()
        line = next((line for line in lines if line.startswith("cuda")), "cuda: no answer")
        if not line.startswith("cuda 0"):
            raise RuntimeError(f"there is no GPU to check: {' '.join(line.split())}")
        return line.removeprefix("cuda 0").strip()
