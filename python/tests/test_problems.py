import itertools
import os
import signal
import threading

import numpy as np
import pytest
import scipy.sparse

import warpsearch

QUICK = {"iterations": 3000, "seed": 1}


def matrix(rows, columns=None, seed=0, low=-9):
    return np.random.default_rng(seed).integers(low, 10, (rows, columns or rows))


def vectors(size, values=(0, 1)):
    return np.array(list(itertools.product(values, repeat=size)))


def test_qap_with_spare_locations_and_a_fixed_facility():
    flow, distance = matrix(4), matrix(6, seed=1) / 4
    places = [list(p) for p in itertools.permutations(range(6), 4) if p[2] == 5]
    result = warpsearch.solve_qap(flow, distance, fixed={2: 5}, **QUICK)
    assert result.objective == min((flow * distance[p][:, p]).sum() for p in places)
    assert result.solution[2] == 5


@pytest.mark.parametrize(
    "form", [np.asarray, np.asfortranarray, np.ndarray.tolist, scipy.sparse.csr_array]
)
def test_qubo_in_any_form_and_either_sense(form):
    Q, x = matrix(9), vectors(9)
    values = ((x @ Q) * x).sum(axis=1)
    assert warpsearch.solve_qubo(form(Q), offset=0.5, **QUICK).objective == values.min() + 0.5
    assert warpsearch.solve_qubo(form(Q), maximize=True, **QUICK).objective == values.max()


def test_ising_with_floats():
    rng = np.random.default_rng(0)
    h, J, s = rng.normal(size=8), rng.normal(size=(8, 8)), vectors(8, (-1, 1))
    best = (s @ h + ((s @ J) * s).sum(axis=1)).min()
    assert warpsearch.solve_ising(h, J, **QUICK).objective == pytest.approx(best, rel=1e-12)


def test_maxcut_counts_each_edge_once():
    upper, x = np.triu(matrix(9), 1), vectors(9)
    best = ((x[:, :, None] != x[:, None, :]) * upper).sum(axis=(1, 2)).max()
    for adjacency in (upper, upper.T, upper + upper.T, scipy.sparse.coo_matrix(upper + upper.T)):
        assert warpsearch.solve_maxcut(adjacency, **QUICK).objective == best


def test_flowshop():
    times = matrix(6, 4, low=0)

    def completions(order):
        free = np.zeros(5)
        for job in order:
            for machine in range(4):
                free[machine + 1] = max(free[machine : machine + 2]) + times[job, machine]
            yield free[-1]

    for objective, total in (("makespan", max), ("flowtime", sum)):
        best = min(total(completions(order)) for order in itertools.permutations(range(6)))
        result = warpsearch.solve_flowshop(times, objective=objective, **QUICK)
        assert result.objective == best == total(completions(result.solution))


def test_options_reach_the_search():
    Q = matrix(30)
    result = warpsearch.solve_qubo(Q, alg="mms-qubo", iterations=np.int64(2), starts=5.0, seed=7)
    assert (result.algorithm, result.seed, result.statistics["candidates"]) == ("mms-qubo", 7, 10)
    again = warpsearch.solve_qubo(Q, alg="sa-qubo", iterations=0, init=result.solution)
    assert again.objective == result.objective == result.history[-1][1]


@pytest.mark.parametrize(
    ("error", "cause", "call"),
    [
        (ValueError, "square", lambda: warpsearch.solve_qubo(np.ones((2, 3)))),
        (ValueError, "finite", lambda: warpsearch.solve_qubo([[np.nan]])),
        (ValueError, "at most", lambda: warpsearch.solve_qubo([[1e200]])),
        (TypeError, "real", lambda: warpsearch.solve_qubo([[1j]])),
        (TypeError, "timelimit", lambda: warpsearch.solve_qubo([[1]], timelimit=1)),
        (ValueError, "sa-qubo", lambda: warpsearch.solve_qubo([[1]], alg="sa-qap")),
        (ValueError, "0 or 1", lambda: warpsearch.solve_qubo([[1]], init=[2])),
        (ValueError, "symmetric", lambda: warpsearch.solve_maxcut([[0, 1], [2, 0]])),
        (ValueError, "negative", lambda: warpsearch.solve_flowshop([[1, -1]])),
        (ValueError, "do not fit", lambda: warpsearch.solve_qap(np.ones((2, 2)), [[1]])),
    ],
)
def test_bad_input_raises_an_ordinary_exception(error, cause, call):
    with pytest.raises(error, match=cause):
        call()


def test_another_thread_runs_and_ctrl_c_is_answered():
    # The timer's thread can send the signal only if the search has released the GIL.
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        warpsearch.solve_qubo(matrix(200), iterations=10**15, alg="d2ts-qubo")
    signal.signal(signal.SIGINT, previous)
