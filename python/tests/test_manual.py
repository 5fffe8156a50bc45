"""The examples of docs/python.md, and those of its statements that no other file tests."""

import inspect
import pickle
import re
import runpy
import subprocess
import warnings
from pathlib import Path

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import polars
import pulp
import pyomo.environ as pyomo
import pytest
import scipy.sparse
from test_modelling_tools import in_pulp, in_pyomo

import warpsearch

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
ORDERS = ROOT / "instances" / "orders.csv"
BQM = dimod.generators.gnp_random_bqm(12, 0.6, "SPIN", random_state=1)
A, B = np.random.default_rng(2).integers(0, 50, (2, 20, 20))


def small_cqm():
    cqm, (x, y) = dimod.CQM(), dimod.Binaries("xy")
    cqm.set_objective(x - y)
    cqm.add_constraint(x + y == 2)
    return cqm


@pytest.mark.parametrize(
    "page",
    ["docs/python.md", "docs/embedding.md", "docs/plants.md", "docs/polynomials.md", "README.md"],
)
def test_the_examples_run_and_print_what_they_say(page, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {"bqm": BQM, "cqm": small_cqm(), "problem": in_pulp(), "model": in_pyomo(False)}
    names |= {"SolverFactory": pyomo.SolverFactory, "numpy": np, "A": A, "B": B}
    code = "".join(re.findall(r"```python\n(.*?)```", Path(page).read_text("utf-8"), re.S))
    exec(code, names)
    stated = re.findall(r"^print\(.*  # (.*)", code, re.M)
    assert stated and capsys.readouterr().out.splitlines() == stated


def test_the_whole_program_runs(capsys):
    runpy.run_path(ROOT / "examples" / "solve.py")
    assert "of 980 edges" in capsys.readouterr().out


def test_the_table_of_functions_names_real_parameters():
    rows = re.findall(r"^\| `(solve_\w+)\((.*?)\)`", PAGE, re.M)
    assert len(rows) == 6
    for name, listed in rows:
        own = inspect.signature(getattr(warpsearch, name)).parameters
        assert {word.rstrip("=") for word in listed.split(", ")} <= own.keys()


def test_every_flag_of_the_command_has_its_keyword(program, tmp_path):
    help_text = subprocess.run([program, "run", "--help"], capture_output=True, text=True).stdout
    flags = {
        flag.replace("-", "_") for flag in re.findall(r"^ +(?:-., )?--([a-z-]+)", help_text, re.M)
    }
    flags -= {"json", "output", "report", "quiet", "verbose", "help"}
    assert {"stall", "sheet"} < flags
    for name in flags - warpsearch.Options.__annotations__.keys():
        with pytest.raises((ValueError, TypeError)) as refusal:
            warpsearch.read(tmp_path / "missing", **{name: "x"})
        assert "unknown field" not in str(refusal.value), name


def test_a_square_matrix_may_have_any_form_in_any_function():
    dense = np.array([[0, 2, 5], [2, 0, 1], [5, 1, 0]])
    keyed = {(i, j): dense[i, j] for i in range(3) for j in range(3) if i != j}
    graph = nx.from_numpy_array(dense, create_using=nx.DiGraph)
    for matrix in dense.tolist(), scipy.sparse.csr_array(dense), pd.DataFrame(dense), graph, keyed:
        assert warpsearch.solve_qap(matrix, matrix).objective == 28
        assert warpsearch.solve_qubo(matrix, maximize=True).objective == 16
        assert warpsearch.solve_ising([0, 0, 0], matrix).objective == -12
    assert warpsearch.solve_maxcut(dense + 1e-9 * np.triu(dense)).objective == pytest.approx(7)
    assert warpsearch.solve_ising(BQM).objective == pytest.approx(
        dimod.ExactSolver().sample(BQM).first.energy
    )
    rent = [[0, 0, 0], [0, 0, 0], [100, 0, 0]]
    assert warpsearch.solve_qap(dense, dense, linear=rent, maximize=True).solution[2] == 0
    assert warpsearch.solve_flowshop({"a": [5, 1], "b": [1, 5]}).labelled == ["b", "a"]


def test_the_readers_options_change_a_frames_roles():
    jobs = pd.read_csv(ORDERS, index_col=0)
    assert warpsearch.solve_flowshop(jobs, drop=["paint"]).objective == jobs.saw.sum()
    assert warpsearch.solve_flowshop(jobs.T, rows="machines").objective == 140
    with pytest.warns(RuntimeWarning, match="the row `due` .* rows='machines'"):
        warpsearch.solve_flowshop(jobs.T)
    late = warpsearch.solve_flowshop(jobs.assign(wait=7), release="wait", weights="weight")
    assert late.objective == 147
    assert warpsearch.read(jobs, columns=[3]).solve().objective == jobs.paint.sum()
    assert warpsearch.read("qap5", fix={1: 5}).solve().solution[0] == 4


def test_other_libraries_tables_are_read_alike():
    table = polars.read_csv(ORDERS)
    for jobs in table, table.to_arrow(), table.to_dicts(), table.drop("job"):
        assert warpsearch.solve_flowshop(jobs).objective == 140
        assert warpsearch.read(jobs, objective="tardiness").solve().objective == 10


def test_a_missing_gpu_is_a_runtime_error():
    with pytest.raises(RuntimeError, match="GPU|driver"):
        warpsearch.solve_qap(A, B, backend="cuda", device=999)


def test_a_pickled_result_draws_nothing():
    result = warpsearch.solve_qubo([[-1]])
    assert result._repr_html_() and pickle.loads(pickle.dumps(result))._repr_html_() is None


def test_the_samplers_rules_and_options():
    sampler = warpsearch.Sampler()
    assert {
        *("beta_range", "num_reads", "num_sweeps", "num_sweeps_per_beta", "beta_schedule_type"),
        *("seed", "interrupt_function", "beta_schedule", "initial_states"),
        *("initial_states_generator", "randomize_order", "proposal_acceptance_criteria"),
    } <= sampler.parameters.keys()
    scaled = [sampler.sample(factor * BQM, seed=1).info["beta_range"][1] for factor in (1, 8)]
    assert scaled[0] == pytest.approx(8 * scaled[1], rel=0.5)
    best = sampler.sample(BQM, alg="auto", num_reads=5, time_limit=300).record.energy
    assert best == pytest.approx(sorted(dimod.ExactSolver().sample(BQM).record.energy)[:5])


def test_the_modelling_tools_call_an_unproved_answer_feasible():
    quick = {"alg": "sa-qubo", "iterations": 2000, "seed": 1}
    solver = warpsearch.pulp.Solver(**quick)
    assert in_pulp().solve(solver) == pulp.LpStatusOptimal and not solver.result.optimal
    results = warpsearch.pyomo.Solver(**quick).solve(in_pyomo(False))
    assert results.solver.termination_condition == pyomo.TerminationCondition.feasible


def test_scipys_methods_are_one_and_its_rounds_are_counted():
    def solve(method="faq", **options):
        with warnings.catch_warnings(action="error"):
            options["rng"] = np.random.default_rng(1)
            return warpsearch.quadratic_assignment(A, B, method, options)

    plain = solve()
    for other in solve("2opt"), solve(tol=0.5, shuffle_input=True), solve(maxiter=30):
        assert (list(other.col_ind), other.nit) == (list(plain.col_ind), 30)
    assert solve(maxiter=2).nit == 2
    assert solve(maxiter=1, time_limit=300, callback=lambda now: now.seconds > 0.3).nit > 1
