"""A DataFrame is read as its file is."""

import io
import itertools
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import warpsearch

INSTANCES = Path(__file__).parents[2] / "instances"
LINE = np.abs(np.subtract.outer(range(4), range(4)))
TRIPS = pd.DataFrame({"from": list("aabc"), "to": list("bdcd"), "flow": [5, 9, 2, 4]})
SHOPS = {
    "dates": "job,saw,paint,due,weight\ntable,45,60,150,3\nchair,20,35,60,1\nshelf,15,20,70,2\n",
    "units": "job,cut (min),weld (h),due (h)\na,30,1,2\nb,90,0.5,\nc,10,2,3\n",
    "clocks": "job,cut,weld\na,0:30,1:05\nb,1:30,0:20\n",
    "details": "order no,type,cut,weld,batch size\n71,x,5,2,9\n34,y,1,4,9\n90,x,3,3,2\n",
    "totals": "job,cut,weld\na,5,2\nb,1,4\nc,3,3\nTotal,9,9\n",
    "long": "job,machine,time\na,saw,5\na,drill,2\nb,saw,1\nb,drill,4\n",
    "turned": "machine,J1,J2,J3\nM1,5,1,3\nM2,2,4,3\n",
    "marks": 'job,cut,weld\n#7,5,2\n"a, ""b""",1,4\n%c,3,3\n',
}


def quietly(solve, *arguments, **options):
    with warnings.catch_warnings(action="ignore"):
        return solve(*arguments, **options)


@pytest.mark.parametrize("index", [None, 0])
@pytest.mark.parametrize("table", SHOPS.values(), ids=SHOPS)
def test_a_frame_of_jobs_gives_the_commands_answer(table, index, command, tmp_path):
    (tmp_path / "jobs.csv").write_text(table)
    frame = pd.read_csv(io.StringIO(table), index_col=index)
    for objective in ["makespan", "flowtime"] + ["tardiness"] * ("due" in table):
        expected = command("run", "jobs.csv", "--objective", objective)
        result = quietly(warpsearch.solve_flowshop, frame, objective=objective)
        assert result.objective == expected["objective"]
        names = [expected["item_names"][job] for job in expected["solution"]]
        assert [str(job) for job in result.labelled] == names
        assert (
            quietly(warpsearch.read, frame, objective=objective).solve().labelled == result.labelled
        )


def test_a_sure_role_is_a_note_and_a_doubtful_one_a_warning_too():
    jobs = pd.read_csv(INSTANCES / "orders.csv")
    with warnings.catch_warnings(action="error"):
        result = warpsearch.solve_flowshop(jobs)
    assert result.objective == 140
    assert "due dates: `due`, which count with objective='tardiness'" in result.notes
    with pytest.warns(RuntimeWarning, match=r"`qty` is not .* columns=") as caught:
        result = warpsearch.solve_flowshop(jobs.assign(qty=[3, 9, 4]))
    assert str(caught[0].message) in result.notes and caught[0].filename == __file__
    chosen = warpsearch.solve_flowshop(jobs.assign(qty=0), columns=["saw", "qty"])
    assert chosen.objective == jobs.saw.sum()


def test_dates_may_be_columns_series_or_lists():
    jobs = pd.read_csv(INSTANCES / "orders.csv").rename(columns={"due": "by"})
    bare = jobs.drop(columns="by")
    for frame, due in [
        (jobs, "by"),
        (jobs, jobs.by),
        (bare, jobs.by[::-1]),
        (bare, [150, 60, 70]),
        (bare, {"chair": 60, "shelf": 70, "table": 150}),
        (jobs.assign(by=[np.inf, 60, 70]), "by"),
    ]:
        assert warpsearch.solve_flowshop(frame, objective="tardiness", due=due).objective == 10


def test_numbers_below_no_headings_are_all_times_and_labels_stay_objects():
    counting = pd.DataFrame(np.c_[1:6, 6:11, [2, 9, 4, 1, 7]])
    assert warpsearch.solve_flowshop(counting).end_times.shape == (5, 3)
    times = {"cut": [5, 1, 3], "weld": [2, 4, 3]}
    for labels in [7, 3, 9], [("x", 1), ("y", 2), ("x", 3)], ["due", "a\nb", ""], [2.5, 1.0, 0.5]:
        frame = pd.DataFrame(times, index=labels)
        result = quietly(warpsearch.solve_flowshop, frame, objective="flowtime")
        assert result.labelled == [labels[1], labels[2], labels[0]]
    weekly = pd.DataFrame(times, index=pd.Index([40, 41, 45], name="due"))
    assert "tardiness" not in warpsearch.solve_flowshop(weekly).to_frame()


def test_timestamps_and_timedeltas_give_a_schedule_in_dates():
    jobs = pd.DataFrame(
        {
            "job": ["a", "b"],
            "cut": pd.to_timedelta(["90min", "25h"]),
            "due": pd.to_datetime(["2026-03-04 06:00", "2026-03-03 06:30"]),
        }
    )
    start = pd.Timestamp("2026-03-02 06:00")
    result = warpsearch.solve_flowshop(jobs, objective="tardiness", start=start)
    assert (result.objective, result.labelled) == (30, ["b", "a"])
    assert list(result.to_frame().end - start) == list(pd.to_timedelta(["25h", "26.5h"]))


def test_set_ups_may_be_a_frame_of_families():
    jobs = pd.DataFrame({"family": list("xyx"), "cut": [1, 2, 3]}, index=list("abc"))
    listed = pd.DataFrame({"from": list("xy"), "to": list("yx"), "time": [10, 20]})
    matrix = pd.DataFrame([[0, 10], [20, 0]], index=list("xy"), columns=list("xy"))
    for setups in listed, matrix:
        assert warpsearch.solve_flowshop(jobs, setups=setups).objective == 16


def test_a_bad_cell_is_named_by_its_row_and_column():
    jobs = pd.DataFrame({"cut": [5, 1], "weld": [2, None]}, index=["a", "b"])
    with pytest.raises(ValueError, match="row `b`: `weld` is empty"):
        warpsearch.solve_flowshop(jobs)


@pytest.mark.parametrize(
    "flows",
    [
        TRIPS,
        TRIPS.groupby(["from", "to"]).sum(),
        TRIPS.pivot(index="from", columns="to", values="flow"),
        TRIPS.pivot_table("flow", "from", "to", "sum", fill_value=0, margins=True),
    ],
)
def test_flows_may_be_a_list_or_a_pivot_table(flows):
    def cost(places):
        return sum(flow * abs(places[i] - places[j]) for i, j, flow in TRIPS.values)

    best = min(cost(dict(zip("abcd", p, strict=True))) for p in itertools.permutations(range(4)))
    half = pd.DataFrame(np.triu(LINE), index=list("wxyz"), columns=list("wxyz"))
    assert cost(quietly(warpsearch.solve_qap, flows, LINE).labelled) == best
    assert quietly(warpsearch.solve_qap, flows, half).objective == best


def test_the_guides_layout_from_frames_and_from_files():
    files = INSTANCES / "trips.csv", INSTANCES / "rooms.csv"
    frames = [pd.read_csv(file) for file in files]
    results = [
        warpsearch.solve_qap(*frames, metric="manhattan", fixed={"Store": "Yard"}),
        warpsearch.read(*frames, metric="manhattan", fix={"Store": "Yard"}).solve(),
        warpsearch.read(
            flow=files[0], distance=files[1], metric="manhattan", fix="Store=Yard"
        ).solve(),
    ]
    for result in results:
        assert (result.objective, result.labelled["Office"]) == (704, "North")
        assert "The layout" in result._repr_html_()


def test_graphs_and_qubos_may_be_lists_too():
    edges = pd.DataFrame({"source": [10, 20, 30], "target": [20, 30, 10], "weight": [1, 2, 4]})
    cut = warpsearch.solve_maxcut(edges)
    assert cut.objective == 6 and cut.labelled[10] == cut.labelled[20] != cut.labelled[30]
    terms = pd.DataFrame({"i": list("aab"), "j": list("abb"), "value": [-5, 9, -3]})
    for Q in terms, terms.pivot(index="i", columns="j", values="value"):
        assert warpsearch.solve_qubo(Q, offset=1).objective == -4
    couplings = pd.DataFrame({"u": ["s"], "v": ["t"], "weight": [2]})
    assert warpsearch.solve_ising({"s": 1, "z": -1}, couplings).labelled == {
        "s": -1,
        "t": 1,
        "z": 1,
    }


def test_read_takes_built_in_names_and_frames_for_files():
    assert warpsearch.read("ta001", objective="flowtime").size == 20
    assert warpsearch.read("tai50a").solve(iterations=1).best_known == 4938796
    flow = TRIPS.iloc[:1]
    rent = pd.DataFrame({"facility": ["a"], "location": [1], "cost": [-7]})
    layout = warpsearch.read(flow, pd.DataFrame(LINE), linear=rent, forbid=[("b", 2)]).solve()
    assert layout.objective == 3
    with pytest.raises(ValueError, match="blocking=True or no_wait=True"):
        warpsearch.read("ta001", blocking=True, no_wait=True)
    with pytest.raises(ValueError, match="unknown field `colour`"):
        warpsearch.read("ta001", colour=1)


def test_dicts_zones_and_labels_that_are_floats_or_long_keep_their_meaning():
    times = {"A": {"cut": 4, "sew": 6}, "B": {"sew": 2, "cut": 3}, "C": {"cut": 5, "sew": 4}}
    assert warpsearch.solve_flowshop(times).objective == 16
    assert warpsearch.solve_qubo({"a": {"a": -1, "b": 2}, "b": {"b": -3}}).objective == -3
    release = pd.to_datetime(["2026-03-29 00:00", "2026-03-29 06:00"]).tz_localize("Europe/Berlin")
    for names in [1.0, 2.5], [2**60, 2**60 + 1]:
        jobs = pd.DataFrame({"job": names, "cut (h)": [1, 1], "release": release})
        result = warpsearch.solve_flowshop(jobs, start="2026-03-29T00:00+01:00")
        assert (result.objective, result.labelled) == (6, names)
