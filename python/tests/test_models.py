import itertools
import pickle

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint, OptimizeResult, OptimizeWarning

import warpsearch

BQM = dimod.generators.gnp_random_bqm(8, 0.6, "SPIN", random_state=1)


def test_labelled_models_give_labelled_answers():
    frame = pd.DataFrame([[-5, 9], [0, -3]], index=["a", "b"], columns=["a", "b"])
    terms = {("a", "a"): -5, ("a", "b"): 9, ("b", "b"): -3}
    for Q in frame[["b", "a"]], terms, dimod.BQM.from_qubo(terms).spin:
        assert warpsearch.solve_qubo(Q).labelled == {"a": 1, "b": 0}
    assert warpsearch.solve_ising({"s": 1}, {("s", "t"): 2}).labelled == {"s": -1, "t": 1}
    assert warpsearch.solve_maxcut(nx.petersen_graph()).objective == 12
    rooms = pd.DataFrame([[0, 1, 5], [1, 0, 2], [5, 2, 0]], index=list("xyz"), columns=list("xyz"))
    result = warpsearch.solve_qap(
        nx.Graph([("k", "b")]), rooms, fixed={"k": "z"}, forbidden=[("b", "y")]
    )
    assert (result.objective, result.labelled) == (10, {"k": "z", "b": "x"})


def test_a_flow_shop_takes_its_dates_by_label():
    jobs = pd.DataFrame({"saw": [2, 4], "paint": [3, 1], "by": [6, 5]}, index=["a", "b"])
    setups = [[[0, 0], [1, 0]], [[0, 4], [0, 0]]]
    result = warpsearch.solve_flowshop(
        jobs,
        objective="tardiness",
        due="by",
        weights=pd.Series({"b": 2, "a": 5}),
        release=[1, 0],
        setups=setups,
        keep=2,
    )
    assert (result.labelled, [value for value, _ in result.solutions]) == (["a", "b"], [12, 20])
    assert "b is late by 6" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)).labelled == ["a", "b"]


def test_a_flow_shop_may_have_no_buffers_and_an_initial_state():
    def makespans(**rule):
        result = warpsearch.solve_flowshop([[1, 6], [1, 1], [5, 1]], keep=6, **rule)
        return {tuple(order): value for value, order in result.solutions}

    assert makespans()[0, 1, 2] == 9
    assert makespans(blocking=True)[0, 1, 2] == makespans(no_wait=True)[0, 1, 2] == 13
    assert makespans(initial_setups=[[10, 0, 0], [0, 0, 0]])[0, 1, 2] == 19
    with pytest.raises(ValueError, match="wait"):
        makespans(blocking=True, no_wait=True)


def test_linear_constraints_agree_with_brute_force():
    rng = np.random.default_rng(1)
    Q, A = rng.integers(-9, 9, (10, 10)), rng.integers(0, 5, (2, 10))
    rows = [LinearConstraint(A, -np.inf, 9), LinearConstraint(np.ones(10), 3, 3)]
    points = np.array(list(itertools.product([0, 1], repeat=10)))
    values = [x @ Q @ x for x in points if (A @ x <= 9).all() and x.sum() == 3]
    assert warpsearch.solve_qubo(Q, constraints=rows, seed=1).objective == min(values)
    impossible = warpsearch.solve_qubo(Q, constraints=LinearConstraint(np.ones(10), 11, 12))
    assert (impossible.feasible, impossible.violated) == (False, ["row 0"])


def test_a_cqm_agrees_with_the_exact_solver():
    x, s, n = dimod.Binary("x"), dimod.Spin("s"), dimod.Integer("n", lower_bound=-2, upper_bound=6)
    cqm = dimod.CQM()
    cqm.set_objective(n * n - 7 * n + 3 * x * s - 2 * s * n + 1)
    cqm.add_constraint(n + 2 * s + x <= 4, label="room")
    exact = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible)
    ours = warpsearch.Sampler().sample_cqm(cqm, time_limit=600, iterations=200, seed=1, keep=3)
    assert list(ours.record.energy) == sorted(exact.record.energy)[:3]
    assert ours.record.is_feasible.all()


def test_a_cqm_may_have_quadratic_rows_soft_rows_and_variables_without_bounds():
    x, y, z = dimod.Binaries("xyz")
    s, n, load = dimod.Spin("s"), dimod.Integer("n"), dimod.Real("load")
    cqm = dimod.CQM()
    cqm.set_objective(2 * load - 3 * n + x * s - 4 * y - 2 * z)
    cqm.add_constraint(n * n + x * n <= 20, label="curve")
    cqm.add_constraint(0.5 * n + y - load <= 0)
    cqm.add_constraint(1.25 * z + s - load <= 0)
    cqm.add_constraint(x + y + z == 1, weight=0.75, penalty="quadratic")
    cqm.add_constraint(n + s <= 2, weight=1.5)

    def energy(x, y, z, s, n):
        load = max(0.5 * n + y, 1.25 * z + s)
        soft = 0.75 * (x + y + z - 1) ** 2 + 1.5 * max(n + s - 2, 0)
        return 2 * load - 3 * n + x * s - 4 * y - 2 * z + soft if n * n + x * n <= 20 else np.inf

    points = itertools.product((0, 1), (0, 1), (0, 1), (-1, 1), range(9))
    best = warpsearch.Sampler().sample_cqm(cqm, iterations=200, seed=1).first
    assert best.is_feasible and best.energy == pytest.approx(min(energy(*each) for each in points))


@pytest.mark.parametrize(
    "rules",
    [
        {},
        {"randomize_order": True},
        {"proposal_acceptance_criteria": "Gibbs"},
        {"beta_schedule_type": "linear", "beta_range": (3, 0.4), "num_sweeps_per_beta": 50},
    ],
)
def test_a_fixed_temperature_gives_boltzmann_samples(rules):
    energies = dimod.ExactSolver().sample(BQM).record.energy
    options = {"beta_range": (0.4, 0.4), "num_reads": 3000, "num_sweeps": 100, "seed": 1, **rules}
    mean = warpsearch.Sampler().sample(BQM, **options).record.energy.mean()
    assert mean == pytest.approx(np.average(energies, weights=np.exp(-0.4 * energies)), abs=0.12)


@pytest.mark.parametrize(
    "options",
    [
        {"num_sweeps": 2},
        {"alg": "auto", "num_sweeps": 50},
        {"target": 0},
        {"alg": "mms-qubo", "num_sweeps": 2},
    ],
)
def test_every_method_and_stop_rule_gives_all_reads(options):
    reads = warpsearch.Sampler().sample(BQM, num_reads=300, seed=1, **options)
    assert len(reads) == 300 and len(reads.aggregate()) > 1


def test_default_reads_are_local_minima_and_can_be_interrupted():
    asked = itertools.count(1)
    reads = warpsearch.Sampler().sample(
        BQM, None, 99, 1, interrupt_function=lambda: next(asked) == 11
    )
    assert len(reads) == 11 and reads.info["beta_range"][0] < reads.info["beta_range"][1]
    for sample, energy in reads.data(["sample", "energy"]):
        assert all(BQM.energy({**sample, v: -sample[v]}) >= energy - 1e-9 for v in sample)


def test_large_numbers_are_rounded_with_a_warning():
    A, B = np.random.default_rng(0).integers(1, 9, (2, 6, 6)) * 1e9
    with pytest.warns(RuntimeWarning, match="rounds"):
        found = warpsearch.solve_qap(A, B, without="exact").objective
    assert found == warpsearch.solve_qap(A, B).objective
    orders = map(list, itertools.permutations(range(6)))
    assert found == pytest.approx(min((A * B[p][:, p]).sum() for p in orders))
    assert warpsearch.solve_qubo([[-0.25]], offset=1e18).solution.tolist() == [1]


def test_quadratic_assignment_keeps_scipys_contract():
    A, B = np.random.default_rng(2).integers(0, 50, (2, 40, 40))
    good = warpsearch.quadratic_assignment(A, B, options={"rng": np.random.default_rng(1)})
    assert isinstance(good, OptimizeResult)
    assert (
        good.fun
        == warpsearch.quadratic_assignment(A, B, options={"rng": np.random.default_rng(1)}).fun
    )
    for start in {"P0": np.eye(40)[good.col_ind]}, {"partial_guess": np.c_[0:40, good.col_ind]}:
        assert (
            warpsearch.quadratic_assignment(A, B, options={"iterations": 1, **start}).fun
            <= good.fun
        )
    with pytest.warns(OptimizeWarning, match="disp"):
        warpsearch.quadratic_assignment(A, B, options={"disp": False, "maxiter": 1})


def test_a_file_is_read_and_a_callback_ends_its_run(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,saw,drill,qty\na,5,2,9\nb,1,4,9\n")
    with pytest.warns(RuntimeWarning, match="qty"):
        instance = warpsearch.read(tmp_path / "jobs.csv")
    assert instance.solve().labelled == ["b", "a"] and "`qty`" in instance.notes[0]
    A, B = np.random.default_rng(2).integers(0, 50, (2, 40, 40))
    result = warpsearch.solve_qap(
        A, B, time_limit=1e6, callback=lambda progress: progress.objective is not None
    )
    assert result.stop_reason == "interrupted"


def test_a_result_says_what_is_proved_and_which_methods_ran():
    ring = {(i, (i + 1) % 10): 1 for i in range(10)}
    proved = warpsearch.solve_maxcut(ring)
    assert (proved.objective, proved.optimal, proved.methods[0].name) == (10, True, "exact")
    matrix = np.random.default_rng(1).integers(-9, 10, (20, 20))
    searched = warpsearch.solve_qubo(matrix, without=["exact", "annealing"], iterations=50)
    name, _, _ = proved.methods[0]
    assert (name, proved.methods[0].backend) == ("exact", "cpu")
    assert not searched.optimal and "annealing" not in [one.name for one in searched.methods]
    with pytest.raises(ValueError, match="no method of auto"):
        warpsearch.solve_qubo(matrix, without="taboo")


def test_the_tolerance_decides_what_is_feasible():
    third = LinearConstraint([[0.3333, 0.3333, 0.3333]], 1, 1)
    assert warpsearch.solve_qubo(np.eye(3), constraints=third).proved_infeasible
    assert warpsearch.solve_qubo(np.eye(3), constraints=third, tolerance=1e-3).objective == 3
