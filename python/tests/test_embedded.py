"""Batches and the reusable solver."""

import itertools

import numpy as np
import pytest

import warpsearch

rng = np.random.default_rng(1)
STACK = rng.integers(-50, 50, (20, 8, 8))


def least(Q, linear=0, fixed=()):
    x = np.array(list(itertools.product((0, 1), repeat=len(Q))))
    for variable, value in dict(fixed).items():
        x = x[x[:, variable] == value]
    return ((x @ Q + linear) * x).sum(axis=1).min()


class Tensor:
    """It offers nothing but DLPack."""

    def __init__(self, array):
        self.__dlpack__, self.__dlpack_device__ = array.__dlpack__, array.__dlpack_device__


@pytest.mark.parametrize(
    "form",
    [np.asarray, np.float32, np.int8, np.asfortranarray, np.ndarray.tolist, list, iter, Tensor],
)
def test_a_batch_gives_each_optimum_from_any_form(form):
    objectives, x = warpsearch.solve_qubo_batch(form(STACK), seed=1)
    assert list(objectives) == [least(Q) for Q in STACK]
    assert list(np.einsum("ki,kij,kj->k", x, STACK, x)) == list(objectives)


def test_sizes_offsets_and_targets_may_differ():
    mixed = [rng.normal(size=(n, n)) for n in (1, 9, 4, 9)]
    result = warpsearch.solve_qubo_batch(mixed, maximize=True, offset=[0, 1, 2, 3], seed=1)
    assert result.objectives == pytest.approx([k - least(-Q) for k, Q in enumerate(mixed)])
    assert [len(x) for x in result.solutions] == [1, 9, 4, 9]
    optima = [least(Q) for Q in STACK]
    assert list(warpsearch.solve_qubo_batch(STACK, target=optima).objectives) == optima
    assert warpsearch.solve_qubo_batch(np.empty((0, 3, 3))).objectives.shape == (0,)


def test_a_batch_of_qaps_may_share_a_matrix():
    flows, distance, rent = rng.integers(0, 9, (6, 5, 5)), STACK[0, :5, :5], STACK[:6, :5, :5]
    result = warpsearch.solve_qap_batch(flows, distance, linear=rent, seed=1)
    for flow, linear, objective, found in zip(flows, rent, *result, strict=True):
        costs = {
            p: (flow * distance[np.ix_(p, p)]).sum() + linear[range(5), p].sum()
            for p in itertools.permutations(range(5))
        }
        assert objective == costs[tuple(found)] == min(costs.values())


def test_a_bad_instance_is_named_by_its_index():
    spoilt = STACK.astype(float)
    spoilt[7, 1, 2] = np.nan
    for bad in spoilt, [*STACK[:7], np.ones((2, 3))], [*STACK[:7], np.ones(3)]:
        with pytest.raises(ValueError, match="^instance 7: "):
            warpsearch.solve_qubo_batch(bad)
    with pytest.raises(ValueError, match="flow has 20, distance has 3"):
        warpsearch.solve_qap_batch(STACK, STACK[:3])


def test_a_callback_ends_a_batch_with_an_answer_for_each():
    objectives, x = warpsearch.solve_qubo_batch(STACK, iterations=10**12, callback=lambda _: True)
    assert list(np.einsum("ki,kij,kj->k", x, STACK, x)) == list(objectives)


def test_a_solvers_terms_and_fixed_values_hold_for_one_call():
    Q = STACK[0]
    solver = warpsearch.QuboSolver(Q, seed=1, iterations=200)
    for linear, fixed in (Q[1], {}), (rng.normal(size=8) * 30, {0: 1, 5: 0}), (0 * Q[1], {3: 1}):
        result = solver.solve(linear=linear, fixed=fixed)
        assert result.objective == pytest.approx(least(Q, linear, fixed))
    best = solver.solve()
    assert best.objective == solver.solve(init=best, iterations=0).objective == least(Q)


def test_a_solver_speaks_in_labels():
    solver = warpsearch.QuboSolver({("a", "a"): -1, ("a", "b"): 2, ("b", "b"): -3})
    assert solver.solve(linear={"b": 9}).labelled == {"a": 1, "b": 0}
    assert solver.solve(fixed={"a": 1}).labelled == {"a": 1, "b": 1}
    with pytest.raises(ValueError, match="'c', which the model lacks"):
        solver.solve(fixed={"c": 1})
