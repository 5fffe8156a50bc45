import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def program():
    return os.environ.get("WARPSEARCH_PROGRAM", ROOT / "target" / "debug" / "warpsearch")


@pytest.fixture
def command(program, tmp_path):
    """Runs the command in the test's folder, and returns its JSON."""

    def run(*words):
        done = subprocess.run(
            [program, *map(str, words), "--json"], cwd=tmp_path, capture_output=True, check=True
        )
        return json.loads(done.stdout)

    return run
