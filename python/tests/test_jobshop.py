"""Job shops from lists and from DataFrames. Each value is worked out by hand."""

import pickle

import pandas as pd
import pytest

import warpsearch

JOBS = {"A": [("Saw", 3), {"Mill": 4, "Lathe": 7}], 7: [("Mill", 5), ("Saw", 2)]}


def test_a_plan_keeps_the_users_labels():
    result = warpsearch.solve_jobshop(JOBS)
    assert (result.objective, result.optimal, result.problem) == (9, True, "jobshop")
    rows = [
        ["A", 1, "Saw", 0, 3],
        [7, 1, "Mill", 0, 5],
        ["A", 2, "Mill", 5, 9],
        [7, 2, "Saw", 5, 7],
    ]
    assert result.to_frame().to_numpy().tolist() == rows
    assert result.labelled == [tuple(row[:3]) for row in rows]
    assert pickle.loads(pickle.dumps(result)).end_times.tolist() == [3, 5, 9, 7]
    assert not result.statistics


def test_lists_take_dates_families_and_counts():
    jobs = [[(0, 4)], [(0, 2)], [(0, 3)]]
    late = warpsearch.solve_jobshop(
        jobs, objective="tardiness", due=[4, float("inf"), 5], weights=[5, 1, 2], release=[0, 0, 5]
    )
    assert late.objective == 6
    setups = pd.DataFrame({"from": ["red", "blue"], "to": ["blue", "red"], "time": [1, 10]})
    mixed = warpsearch.solve_jobshop(jobs, families=["red", "blue", "red"], setups=setups)
    assert (mixed.objective, mixed.labelled[-1]) == (10, (1, 1, 0))
    assert warpsearch.solve_jobshop(jobs, machines={0: 2}).objective == 5


def test_frames_are_read_as_files_are():
    orders = pd.DataFrame({"order": [11, 12], "product": ["pin", "pin"], "quantity": [60, 120]})
    routings = pd.DataFrame(
        {"product": "pin", "step": [10, 20], "machine": ["Saw", "Mill"], "time (min/pc)": [1, 2]}
    )
    shifts = pd.DataFrame({"days": ["Mon-Fri"], "from": ["08:00"], "to": ["12:00"]})
    plan = warpsearch.solve_jobshop(
        orders, routings=routings, calendar=shifts, start="2026-03-06 08:00"
    ).to_frame()
    assert plan.iloc[-1].tolist()[:3] == [12, 20, "Mill"]
    assert plan["end"].max() == pd.Timestamp("2026-03-09 11:00")


@pytest.mark.parametrize("form", [lambda result: result, lambda result: result.to_frame()])
def test_begun_work_stays_where_it_is(form):
    yesterday = form(warpsearch.solve_jobshop(JOBS))
    with pytest.warns(RuntimeWarning) as notes:
        result = warpsearch.solve_jobshop({**JOBS, "C": [("Saw", 4)]}, init=yesterday, start=1)
    assert "new steps: 1" in str([str(note.message) for note in notes])
    plan = result.to_frame().set_index(["job", "step"])
    assert plan.loc[[("A", 1), (7, 1), ("C", 1)], "start"].tolist() == [0, 0, 3]


def test_bad_steps_are_refused():
    for jobs in [[[("Saw",)]], [[{}]], [[]], [[("Saw", -1)]], [[(1, 2), ("1", 2)]]]:
        with pytest.raises(ValueError, match="step|negative|one name"):
            warpsearch.solve_jobshop(jobs)
