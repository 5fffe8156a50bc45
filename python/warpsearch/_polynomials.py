"""Polynomials, as mappings from a term's variables to its coefficient."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any

from . import _arrays, _labels
from ._naming import Naming
from ._native import Problem
from ._result import Result
from ._run import run

Terms = Iterable[tuple[Collection[Hashable], Any]]


def is_one(model: Any) -> bool:
    """True if its keys are terms, and not all of them are pairs."""
    return (
        isinstance(model, Mapping)
        and not all(isinstance(key, tuple) and len(key) == 2 for key in model)
        and all(isinstance(key, tuple | frozenset) for key in model)
        and not any(isinstance(value, Mapping) for value in model.values())
    )


def has_spins(model: Any) -> bool:
    """Only dimod's polynomials say so."""
    return getattr(getattr(model, "vartype", None), "name", None) == "SPIN"


def _in_order(term: Collection[Hashable]) -> list[Hashable]:
    """A set's order changes from process to process, and would change a seed's result."""
    return sorted(term, key=repr) if isinstance(term, frozenset) else list(term)


def as_pairs(model: Mapping[Any, Any]) -> tuple[dict[tuple[Hashable, Hashable], float], float]:
    """A binary polynomial of degree two at most as a QUBO, and its constant."""
    pairs: dict[tuple[Hashable, Hashable], float] = {}
    values, constant = _arrays.floats(list(model.values()), "the coefficients").tolist(), 0.0
    for term, value in zip(model, values, strict=True):
        if ends := list(dict.fromkeys(_in_order(term))):
            pairs[ends[0], ends[-1]] = pairs.get((ends[0], ends[-1]), 0.0) + value
        else:
            constant += value
    return pairs, constant


def build(terms: Terms, has_spins: bool, maximize: bool) -> tuple[Problem, Naming]:
    listed = [(_in_order(term), value) for term, value in terms]
    index = _labels.numbered(label for term, _ in listed for label in term)
    values = _arrays.floats([value for _, value in listed], "the coefficients").tolist()
    products = [[index[label] for label in term] for term, _ in listed]
    numbered = list(zip(products, values, strict=True))
    problem = Problem.polynomial(len(index), numbered, has_spins, maximize)
    return problem, Naming("polynomial", list(index))


def solve(terms: Terms, has_spins: bool, maximize: bool, options: Mapping[str, Any]) -> Result:
    problem, naming = build(terms, has_spins, maximize)
    return run(problem, options, naming)
