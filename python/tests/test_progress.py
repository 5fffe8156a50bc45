"""Following a run, and stopping it."""

import io
import itertools
import logging
import signal
import sys

import nbclient
import nbformat
import numpy as np
import pytest

import warpsearch

FLOW, DISTANCE = np.random.default_rng(1).integers(0, 100, (2, 40, 40))
# Only a failing test reaches it.
PATIENCE = 300


def cost(places):
    return (FLOW * DISTANCE[places][:, places]).sum()


def test_a_callback_sees_each_best_with_its_solution_and_at_most_twenty_times_a_second():
    seen = []
    result = warpsearch.solve_qap(FLOW, DISTANCE, time_limit=0.4, callback=seen.append)
    assert all(cost(each.solution) == each.objective for each in seen if each.objective)
    _, fraction, objective = seen[-1]
    assert objective == result.objective and 0 <= fraction <= 1
    # The first and the last best are told at once.
    assert len(seen) <= 20 * result.seconds + 2


def test_ctrl_c_keeps_the_best_so_far():
    def interrupt(progress):
        if progress.solution is not None:
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt) as caught:
        warpsearch.solve_qap(FLOW, DISTANCE, time_limit=PATIENCE, callback=interrupt)
    signal.signal(signal.SIGINT, previous)
    result = caught.value.result
    assert (result.stop_reason, result.objective) == ("interrupted", cost(result.solution))


def test_a_stall_stops_a_run():
    result = warpsearch.solve_qap(FLOW[:15, :15], DISTANCE[:15, :15], stall=0.05)
    assert result.stop_reason == "stall"


@pytest.mark.parametrize(
    ("is_terminal", "progress", "is_shown"),
    [(True, None, True), (False, None, False), (True, False, False), (False, True, True)],
)
def test_a_long_run_shows_its_progress_in_a_terminal(is_terminal, progress, is_shown, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    warpsearch.solve_qap(
        FLOW,
        DISTANCE,
        time_limit=PATIENCE,
        progress=progress,
        callback=lambda now: now.seconds > 1 and now.objective is not None,
    )
    assert ("best" in stream.getvalue()) == is_shown
    assert not stream.getvalue().rstrip("\r").rpartition("\r")[2].strip()


def test_a_notebook_shows_the_progress_and_then_the_report():
    cell = """import warpsearch
warpsearch.read("qap30").solve(time_limit=300, callback=lambda now: now.seconds > 1.5)"""
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell)])
    lines = []

    class Client(nbclient.NotebookClient):
        def process_message(self, message, *others):
            lines.append(message["content"].get("data", {}).get("text/plain", ""))
            return super().process_message(message, *others)

    Client(book).execute()
    progress, report = book.cells[0].outputs
    assert any(line.startswith("warpsearch") for line in lines)
    assert progress.data["text/plain"] == "" and "The objective is" in report.data["text/html"]


def test_messages_reach_logging_at_their_levels(caplog):
    def messages(level):
        caplog.clear()
        with caplog.at_level(level, "warpsearch"):
            warpsearch.read("ta001").solve(alg="beam-fsp", backend="cuda", iterations=9)
            warpsearch.read("ta001").solve(iterations=99)
        return {
            name: [each.message for each in group]
            for name, group in itertools.groupby(
                sorted(caplog.records, key=lambda each: each.levelno), lambda each: each.levelname
            )
        }

    assert messages(logging.WARNING) == {
        "WARNING": ["running on the CPU: beam-fsp has found no GPU"]
    }
    verbose = messages(logging.DEBUG)
    assert "20 jobs on 5 machines" in verbose["INFO"][0] and verbose["DEBUG"]
