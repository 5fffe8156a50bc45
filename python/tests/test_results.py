"""What a result gives, and how it starts the next run."""

import dataclasses
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import warpsearch

INSTANCES = Path(__file__).parents[2] / "instances"
NO_SEARCH = {"iterations": 0, "without": "exact"}
SOURCES = {
    "shop": (["orders.csv"], {"objective": "tardiness"}),
    "layout": (["trips.csv", "rooms.csv"], {"metric": "manhattan"}),
    "model": (["picnic.lp"], {}),
}


@pytest.fixture(params=SOURCES)
def solved(request):
    """An instance, its result, and the command's words for the same."""
    names, options = SOURCES[request.param]
    files = [INSTANCES / name for name in names]
    words = files if len(files) == 1 else ["--flow", files[0], "--distance", files[1]]
    instance = warpsearch.read(*files, **options)
    flags = [word for name, value in options.items() for word in (f"--{name}", value)]
    return instance, instance.solve(), [*words, *flags]


def test_saved_files_are_the_commands(solved, command, tmp_path):
    instance, result, words = solved
    for end in "csv", "sln":
        command("run", *words, "--output", f"theirs.{end}")
        result.save(tmp_path / f"ours.{end}")
        assert (tmp_path / f"ours.{end}").read_bytes() == (tmp_path / f"theirs.{end}").read_bytes()
    pd.testing.assert_frame_equal(result.to_frame(), pd.read_csv(tmp_path / "ours.csv"))
    for end in "csv", "sln", "json", "xlsx":
        result.save(str(tmp_path / f"ours.{end}"))
        assert command("eval", *words, f"ours.{end}")["objective"] == result.objective
        again = instance.solve(init=tmp_path / f"ours.{end}", **NO_SEARCH)
        assert again.objective == result.objective
    result.save(tmp_path / "page.html")
    assert "proved optimal" in (tmp_path / "page.html").read_text()


def test_a_result_has_the_fields_of_the_commands_json(solved, command, tmp_path):
    _, result, words = solved
    result.save(tmp_path / "ours.json")
    theirs, ours = command("run", *words), json.loads((tmp_path / "ours.json").read_text())
    assert theirs.keys() == ours.keys() and theirs.get("notes") == ours.get("notes")
    fields = {each.name for each in dataclasses.fields(result)}
    assert theirs.keys() - fields <= {"format_version", "item_names", "place_names"}
    assert (result.problem, result.size, result.statistics) == (
        theirs["problem"],
        theirs["size"],
        {},
    )


def test_a_result_in_any_form_starts_the_next_run(solved):
    instance, result, _ = solved
    copy, labelled = pickle.loads(pickle.dumps(result)), result.labelled
    for init in (
        result,
        copy,
        labelled,
        pd.Series(labelled),
        copy.to_frame(),
        result.solution,
        [copy],
    ):
        assert instance.solve(init=init, **NO_SEARCH).labelled == labelled


def test_a_start_follows_its_labels_into_a_model_in_another_order():
    names = [f"job {number}" for number in range(30)]
    jobs = pd.DataFrame(np.random.default_rng(1).integers(1, 99, (30, 5)), index=names)
    first = warpsearch.solve_flowshop(jobs, iterations=20, seed=1)
    assert (
        warpsearch.solve_flowshop(jobs[::-1], init=first, **NO_SEARCH).objective <= first.objective
    )
    with pytest.raises(ValueError, match="'job 99'"):
        warpsearch.solve_flowshop(jobs, init=["job 99", *names[1:]])
    with pytest.raises(ValueError, match="no value for 'b'"):
        warpsearch.solve_qubo({("a", "b"): 1}, init={"a": 1})


def test_start_and_end_times_follow_the_recurrence():
    times = np.random.default_rng(2).integers(1, 40, (6, 3)) / 4
    result, free = warpsearch.solve_flowshop(times), np.zeros(4)
    for job in result.solution:
        for machine in range(3):
            free[machine + 1] = max(free[machine : machine + 2]) + times[job, machine]
        assert list(result.end_times[job]) == list(free[1:])
    assert np.array_equal(pickle.loads(pickle.dumps(result)).start_times, result.end_times - times)
    assert not hasattr(warpsearch.solve_qubo([[1]]), "start_times")


def test_saving_spares_the_input_and_keeps_names_as_text(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,saw\na,1\n")
    with pytest.raises(ValueError, match="overwrite"):
        warpsearch.read(tmp_path / "jobs.csv").solve().save(tmp_path / "jobs.csv")
    result = warpsearch.solve_qubo({("=1+1", "<b>"): -1})
    result.save(tmp_path / "values.csv")
    result.save(tmp_path / "page.html")
    assert "'=1+1,1" in (tmp_path / "values.csv").read_text()
    assert "&lt;b&gt;" in (tmp_path / "page.html").read_text()
    with pytest.raises(ValueError, match="copy"):
        pickle.loads(pickle.dumps(result)).save(tmp_path / "values.csv")


def test_the_summary_is_one_line_with_the_verdict():
    assert warpsearch.solve_qubo([[-2]]).summary().startswith("objective -2, proved optimal, in ")
