import unittest

import dimod
import dimod.testing
import numpy as np
import pytest
import scipy.optimize

import warpsearch


@dimod.testing.load_sampler_bqm_tests(warpsearch.Sampler)
class TestDimodsOwnSuite(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(warpsearch.Sampler())


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_the_sampler_finds_the_ground_state_under_any_labels(vartype):
    labels = ["a", ("b", 1), 7, frozenset([2]), *"cdefgh"]
    bqm = dimod.generators.gnp_random_bqm(labels, 0.6, vartype, random_state=1)
    samples = warpsearch.Sampler().sample(bqm, num_reads=40, seed=3)
    assert len(samples) == 40
    assert samples.first.energy == pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)
    again = warpsearch.Sampler().sample(bqm, num_reads=40, seed=3, threads=1)
    assert np.array_equal(samples.record, again.record)


def test_each_read_starts_from_its_initial_state():
    states = [{"y": 1, "x": -1}, {"y": 1, "x": 1}, {"y": -1, "x": 1}]
    samples = warpsearch.Sampler().sample_ising(
        {"x": 1}, {("x", "y"): -1}, initial_states=states, num_sweeps=0
    )
    assert [dict(sample) for sample in samples.samples(sorted_by=None)] == states


def test_a_parameter_that_is_not_honoured_gives_a_warning():
    with pytest.warns(UserWarning, match="chain_strength"):
        warpsearch.Sampler().sample_qubo({(0, 1): 1}, chain_strength=2)


@pytest.mark.parametrize("maximize", [False, True])
def test_quadratic_assignment_has_scipys_objective_and_does_no_worse(maximize):
    A, B = np.random.default_rng(0).random((2, 12, 12))
    options = {"maximize": maximize, "partial_match": [[0, 3], [5, 1]]}
    theirs = scipy.optimize.quadratic_assignment(A, B, options=options)
    ours = warpsearch.quadratic_assignment(
        A, B, options={**options, "rng": np.random.default_rng(1), "iterations": 9000}
    )
    everything = {"partial_match": list(enumerate(ours.col_ind))}
    assert ours.fun == pytest.approx(
        scipy.optimize.quadratic_assignment(A, B, options=everything).fun
    )
    assert (theirs.fun - ours["fun"]) * (-1 if maximize else 1) >= -1e-9
    assert (ours.col_ind[0], ours.col_ind[5]) == (3, 1) and ours.nit > 0
