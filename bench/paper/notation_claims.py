"""Formulas that are tried twice: as the paper prints them, and mended."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from scipy.optimize import linprog

from v2vmatch.bench.paper.records import Claim
from v2vmatch.bench.paper.rulings import holds
from v2vmatch.bench.paper.small_cases import Case, count_points
from v2vmatch.formulations.arrays import Ints
from v2vmatch.formulations.derivation.exact_algebra import pseudo_inverse
from v2vmatch.formulations.derivation.matrix_form import edge_indicator, matrix_forms, times
from v2vmatch.formulations.derivation.quadratic import objective_8, objective_9
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.reduced import recover
from v2vmatch.instances.rates import BANDWIDTH

_TRIALS = 20
_UNBOUNDED = 3  # a status of linprog


def notation(cases: Sequence[Case], seed: int) -> list[Claim]:
    rng = np.random.default_rng(seed)
    aggregated = [case for case in cases if case.k > 1]
    return [
        index_range(aggregated),
        identity_order(aggregated),
        _property_1(rng),
        _property_2(rng),
        recovery(aggregated),
        _resource_grid(),
    ]


def index_range(cases: Sequence[Case]) -> Claim:
    def unbounded(case: Case, last: int) -> bool:
        """With x restricted for j up to ``last``. Integrality cannot stop a ray of free x."""
        resources = case.n * case.k
        bounds = [(0, 1) if j < last else (None, None) for j in range(resources)] * case.n
        matrix, costs = case.forms.constraints.toarray(), -case.weights.ravel()
        ones = np.ones(len(matrix))
        return linprog(costs, A_eq=matrix, b_eq=ones, bounds=bounds).status == _UNBOUNDED

    printed = sum(unbounded(case, case.n) for case in cases)
    mended = sum(unbounded(case, case.n * case.k) for case in cases)
    return Claim(
        "index-range",
        holds(not printed, once_mended=not mended),
        f"That leaves the x of resources N + 1 to K·N free, and {printed} of {len(cases)} "
        f"instances are then unbounded. With j running to K·N, {mended} are.",
    )


def identity_order(cases: Sequence[Case]) -> Claim:
    def conforms(case: Case, order: int) -> bool:
        forms, x = matrix_forms(case.n, case.k, order), case.points[0]
        try:
            return objective_8(forms, case.c, x) == objective_9(forms, case.c, x) == case.value(x)
        except ValueError:
            return False

    printed = sum(conforms(case, case.k * case.n**2) for case in cases)
    mended = sum(conforms(case, case.n**2) for case in cases)
    return Claim(
        "identity-order",
        holds(printed == len(cases), once_mended=mended == len(cases)),
        f"I ⊗ 1 then has K²·N² columns, while x has K·N² entries. The products conform at "
        f"{printed} of {len(cases)} sizes; with the order N², at {mended}.",
    )


def _property_1(rng: np.random.Generator) -> Claim:
    def true_for(*shapes: tuple[int, int]) -> bool:
        x, y, w, z = (rng.integers(-9, 10, shape) for shape in shapes)
        try:
            return np.array_equal(np.kron(x @ y, w @ z), np.kron(x, w) @ np.kron(y, z))
        except ValueError:
            return False

    printed = mended = 0
    for _ in range(_TRIALS):
        m, n, p, r, s, t = rng.permutation(6) + 1
        printed += true_for((m, n), (r, s), (n, p), (s, t))
        mended += true_for((m, n), (n, p), (r, s), (s, t))
    return Claim(
        "property-1",
        holds(printed == _TRIALS, once_mended=mended == _TRIALS),
        f"With six different dimensions it holds in {printed} of {_TRIALS} trials, as XY needs "
        f"n = r. With Y n×p and W r×s it holds exactly in {mended}.",
    )


def _property_2(rng: np.random.Generator) -> Claim:
    passed = 0
    for _ in range(_TRIALS):
        x, y = (rng.integers(-1, 3, rng.integers(1, 4, size=2)) for _ in range(2))
        apart = np.kron(pseudo_inverse(x), pseudo_inverse(y))
        passed += np.array_equal(pseudo_inverse(np.kron(x, y)), apart)
    return Claim(
        "property-2",
        holds(passed == _TRIALS),
        f"Exactly true, in fractions, for {passed} of {_TRIALS} random pairs of integer matrices.",
    )


def recovery(cases: Sequence[Case]) -> Claim:
    inverses = {id(case): pseudo_inverse(case.forms.aggregation.toarray()) for case in cases}

    def spread(case: Case, x: Ints) -> list[Fraction]:
        y = times(case.forms.aggregation, x.ravel())
        return list(inverses[id(case)][:, y == 1].sum(axis=1))

    def by_argmax(case: Case, x: Ints) -> bool:
        subframe = x.sum(axis=2).argmax(axis=1)
        chosen = recover(Instance(case.weights), subframe)
        return case.value(edge_indicator(chosen, case.n, case.k)) >= case.value(x)

    printed, total = count_points(cases, lambda case, x: spread(case, x) == x.ravel().tolist())
    even, _ = count_points(cases, lambda case, x: set(spread(case, x)) == {0, Fraction(1, case.k)})
    mended, _ = count_points(cases, by_argmax)
    return Claim(
        "pseudo-inverse",
        holds(printed == total, once_mended=mended == total),
        f"That returns x for {printed:,} of {total:,} feasible points with K > 1. For {even:,} it "
        "puts y/K on every subchannel, which is not binary. The argmax in each chosen subframe "
        f"gives a binary point at least as good for {mended:,}.",
    )


def _resource_grid() -> Claim:
    blocks, subcarriers, spacing, chunks = 7, 12, 15e3, 7  # Section V and Table I
    width = blocks * subcarriers * spacing
    return Claim(
        "resource-grid",
        holds(width == BANDWIDTH and chunks * width <= 10e6),
        f"{blocks} × {subcarriers} subcarriers of {spacing / 1e3:g} kHz are {width / 1e6:g} MHz, "
        f"and seven take {chunks * width / 1e6:g} MHz. Our rates use B = {BANDWIDTH / 1e6:g} MHz.",
    )
