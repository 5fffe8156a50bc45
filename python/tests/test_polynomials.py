"""Polynomials and discrete models, against dimod's exact solvers."""

import random

import dimod
import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import warpsearch


def random_terms(seed, labels="abcdefghij"):
    draws = random.Random(seed)
    return {tuple(draws.sample(labels, draws.randint(0, 5))): draws.gauss(0, 1) for _ in range(30)}


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("options", [{}, {"without": "exact", "num_sweeps": 3000, "seed": 1}])
def test_a_polynomial_gets_its_least_energy(vartype, options):
    for seed in range(5):
        polynomial = dimod.BinaryPolynomial(random_terms(seed), vartype)
        exact = np.sort(dimod.ExactPolySolver().sample_poly(polynomial).record.energy)
        samples = warpsearch.Sampler().sample_poly(polynomial, num_reads=3, **options)
        assert samples.vartype is polynomial.vartype
        assert samples.record.energy.tolist() == pytest.approx(exact[:3])


def test_the_short_forms_and_composites_agree():
    terms, sampler = random_terms(7), warpsearch.Sampler()
    least = dimod.ExactPolySolver().sample_hubo(terms).first.energy
    assert sampler.sample_hubo(terms).first.energy == pytest.approx(least)
    result = warpsearch.solve_qubo(terms, offset=2)
    assert result.optimal and result.objective == pytest.approx(least + 2)
    assert dimod.BinaryPolynomial(terms, "BINARY").energy(result.labelled) == pytest.approx(least)

    h, J = {"a": 1.0, "z": -2.0}, {key: value for key, value in terms.items() if len(key) > 1}
    least = dimod.ExactPolySolver().sample_hising(h, J).first.energy
    assert dimod.PolyScaleComposite(sampler).sample_hising(h, J).first.energy == pytest.approx(
        least
    )
    assert warpsearch.solve_ising(h, J).objective == pytest.approx(least)


def test_short_keys_make_a_qubo():
    terms = {(): 5, ("a",): -1, ("b",): -3, ("a", "b", "a"): -2}
    assert warpsearch.solve_qubo(terms, alg="sa-qubo").objective == -1
    one = LinearConstraint([[1, 1]], 1, 1)
    assert warpsearch.solve_qubo(terms, constraints=one).labelled == {"a": 0, "b": 1}
    with pytest.raises(ValueError, match="two variables at most"):
        warpsearch.solve_qubo({("a", "b", "c"): 1}, constraints=one)


@pytest.mark.parametrize("options", [{}, {"without": "exact", "iterations": 3000, "seed": 1}])
def test_a_discrete_model_gets_its_least_energy(options):
    draws, dqm = np.random.default_rng(1), dimod.DiscreteQuadraticModel()
    sizes = {"a": 3, "b": 3, ("c", 1): 5, 7: 1, "e": 4}
    for label, size in sizes.items():
        dqm.set_linear(dqm.add_variable(size, label), draws.normal(size=size))
    dqm.set_quadratic("a", "b", 2 * np.eye(3))
    for u, v in [("e", "a"), ("b", ("c", 1)), (7, "e"), (("c", 1), "e")]:
        dqm.set_quadratic(u, v, draws.normal(size=(sizes[u], sizes[v])))
    dqm.offset = 4
    best = warpsearch.Sampler().sample_dqm(dqm, **options).first
    exact = dimod.ExactDQMSolver().sample_dqm(dqm).first
    assert best.sample == exact.sample and best.energy == pytest.approx(exact.energy)
    with pytest.raises(TypeError, match="sample_dqm"):
        warpsearch.solve_qubo(dqm)
