"""The command that the package installs is the program."""

import json
import shutil
import signal
import subprocess
import sys
import sysconfig
import time

import pytest

import warpsearch

INSTALLED = shutil.which("warpsearch", path=sysconfig.get_path("scripts"))


@pytest.mark.parametrize("start", [[INSTALLED], [sys.executable, "-m", "warpsearch"]])
@pytest.mark.parametrize(
    "words", ["check ta001", "run missing.csv", "run --colour", "--version", "completions bash"]
)
def test_it_prints_and_ends_as_the_program_does(start, words, program):
    ours, theirs = (
        subprocess.run([*each, *words.split()], capture_output=True) for each in (start, [program])
    )
    assert (ours.returncode, ours.stdout, ours.stderr) == (
        theirs.returncode,
        theirs.stdout,
        theirs.stderr.replace(b".exe", b""),
    )


def test_it_starts_without_numpy():
    code = "import sys, warpsearch.__main__; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    assert all(getattr(warpsearch, name) and name in dir(warpsearch) for name in warpsearch.__all__)


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C would reach the tests' console too")
def test_ctrl_c_prints_the_best_so_far(tmp_path):
    words = [INSTALLED, *"run qap40 --time-limit 300 --json --output best.sln".split()]
    with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE) as child:
        while child.poll() is None and not (tmp_path / "best.sln").exists():
            time.sleep(0.05)
        child.send_signal(signal.SIGINT)
        assert json.load(child.stdout)["stop_reason"] == "interrupted"
    assert child.returncode == 130
