"""The claims that two forms of the problem are one and the same."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import permutations, product

import numpy as np
from scipy.optimize import linprog

from v2vmatch.bench.paper.records import Claim
from v2vmatch.bench.paper.rulings import holds
from v2vmatch.bench.paper.small_cases import Case
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.derivation.exact_algebra import totally_unimodular
from v2vmatch.formulations.derivation.matrix_form import matrix_forms
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.reduced import recover, reduce
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.baselines import exhaustive
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options, Status

_FAMILIES = ("independent", "effects", "ties", "machol-wien", "uniform")
_BINARY_SIZES = ((2, 1), (3, 1), (4, 1), (2, 2), (2, 3), (2, 4))


def equivalences(cases: Sequence[Case], seed: int) -> list[Claim]:
    instances = [Instance(case.weights) for case in cases] + list(_generated(seed, (2, 3, 7)))
    return [
        reduction(instances),
        _one_subchannel(list(_generated(seed, (1,)))),
        _dummy_vehicles(cases),
        _matrix_form("equation-2", one_subchannel=True),
        _matrix_form("equation-7", one_subchannel=False),
        _unimodular(cases),
        _relaxation(instances),
    ]


def reduction(instances: Sequence[Instance]) -> Claim:
    """Both problems are enumerated, so the verdict rests on no assignment solver."""
    passed = 0
    for instance in instances:
        d, rows = reduce(instance.weights, instance.sense), np.arange(instance.vehicles)
        orders = map(np.array, permutations(range(instance.subframes)))
        y = max(orders, key=lambda order: instance.sign * exact_sum(d[rows, order]))
        x = recover(instance, y)
        optimum = _optimum(instance, "exhaustive")
        passed += exact_sum(d[rows, y]) == exact_sum(x.pick(instance.weights)) == optimum
    return Claim(
        "reduction",
        holds(passed == len(instances)),
        f"On {passed} of {len(instances)} instances, enumerating (3) and enumerating (6) give "
        "exactly the same optimum, and the allocation recovered from (6) attains it.",
    )


def _generated(seed: int, subchannels: Sequence[int]) -> Iterator[Instance]:
    for family, n, k in product(_FAMILIES, (3, 4, 5), subchannels):
        yield generate(Recipe(family, n, k, seed))


def _optimum(instance: Instance, solver: str) -> Fraction | None:
    allocation = pipeline.run(instance, solver, Options()).allocation
    return None if allocation is None else exact_sum(allocation.pick(instance.weights))


def _one_subchannel(instances: Sequence[Instance]) -> Claim:
    passed = 0
    for instance in instances:
        forms = matrix_forms(instance.vehicles, 1)
        same_matrix = np.array_equal(forms.constraints.toarray(), forms.assignment.toarray())
        optima = {_optimum(instance, name) for name in ("exhaustive", "unconstrained", "hungarian")}
        passed += same_matrix and len(optima) == 1 and None not in optima
    return Claim(
        "one-subchannel",
        holds(passed == len(instances)),
        f"On {passed} of {len(instances)} instances the matrix of (7b) is that of (2b), and "
        "problems (1), (3) and (6) have exactly the same optimum.",
    )


def _dummy_vehicles(cases: Sequence[Case]) -> Claim:
    padded = overloaded = 0
    for case in cases:
        with_dummy = np.concatenate([case.weights[1:], np.zeros((1, case.n, case.k))])
        optimum = _optimum(Instance(case.weights[1:]), "exhaustive")
        padded += optimum is not None and optimum == _optimum(Instance(with_dummy), "exhaustive")
        # Run directly, because the dispatcher would answer by counting vehicles.
        crowded = exhaustive.run(Instance(case.weights[:, 1:]), Options())
        overloaded += crowded.status is Status.INFEASIBLE
    return Claim(
        "dummy-vehicles",
        holds(padded == overloaded == len(cases)),
        f"One subframe short, enumeration finds no allocation on {overloaded} of {len(cases)} "
        f"instances. One vehicle short, a dummy with zero weights keeps the optimum on {padded}.",
    )


def _matrix_form(name: str, one_subchannel: bool) -> Claim:
    tried = differing = 0
    for n, k in (size for size in _BINARY_SIZES if (size[1] == 1) == one_subchannel):
        forms = matrix_forms(n, k)
        matrix = (forms.assignment if one_subchannel else forms.constraints).toarray()
        vectors = np.arange(2 ** (n * n * k))[:, None] >> np.arange(n * n * k) & 1
        x = vectors.reshape(-1, n, n, k)
        by_sums = ((x.sum(axis=(2, 3)) == 1) & (x.sum(axis=(1, 3)) == 1)).all(axis=1)
        differing += int(((vectors @ matrix.T == 1).all(axis=1) != by_sums).sum())
        tried += len(vectors)
    evidence = (
        f"The matrix and the sums agree on the feasibility of {tried - differing:,} of the "
        f"{tried:,} binary vectors of three small sizes."
    )
    return Claim(name, holds(not differing), evidence)


def _unimodular(cases: Sequence[Case]) -> Claim:
    matrices = [m for case in cases for m in (case.forms.assignment, case.forms.constraints)]
    matrices += [case.forms.aggregation for case in cases if case.n <= 3]  # it has N² rows
    passed = sum(totally_unimodular(matrix.toarray()) for matrix in matrices)
    return Claim(
        "total-unimodularity",
        holds(passed == len(matrices)),
        f"{passed} of {len(matrices)} matrices, those of (7b) among them, meet Ghouila-Houri's "
        "condition on every set of rows.",
    )


def _relaxation(instances: Sequence[Instance]) -> Claim:
    passed = 0
    for instance in instances:
        matrix = matrix_forms(instance.vehicles, instance.subchannels).constraints
        costs, ones = -instance.gains().ravel(), np.ones(matrix.shape[0])
        x = linprog(costs, A_eq=matrix.toarray(), b_eq=ones, method="highs-ds").x
        if x is not None and np.abs(x - np.rint(x)).max() < 1e-9:
            reached = exact_sum(instance.weights.ravel()[x > 0.5])
            passed += reached == _optimum(instance, "exhaustive")
    return Claim(
        "lp-relaxation",
        holds(passed == len(instances)),
        f"On {passed} of {len(instances)} instances the simplex method ends on a binary point "
        "whose exact sum is the optimum found by enumeration.",
    )
