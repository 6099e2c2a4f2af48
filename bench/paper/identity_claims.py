"""The identities (4) to (12), checked on small instances."""

import math
from collections.abc import Sequence

import numpy as np

from v2vmatch.bench.paper.records import Claim
from v2vmatch.bench.paper.rulings import holds
from v2vmatch.bench.paper.small_cases import Case, on_every_point
from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.derivation import quadratic
from v2vmatch.formulations.derivation.exact_algebra import pseudo_inverse
from v2vmatch.formulations.derivation.matrix_form import times
from v2vmatch.formulations.derivation.soft_maximum import soft_maximum

_BETAS = [10.0**power for power in range(-9, 4)]


def identities(cases: Sequence[Case], rates: Floats) -> list[Claim]:
    """``rates`` are weights in bit/s, for the soft maximum."""
    return [
        on_every_point("equation-4", cases, _equation_4),
        on_every_point("equation-5", cases, _equation_5),
        on_every_point("equation-8", cases, _equation_8),
        on_every_point("equation-9", cases, _equation_9),
        _equation_10(cases),
        _equation_11(cases),
        _equation_12(rates),
    ]


def _equation_4(case: Case, x: Ints) -> bool:
    vanish = quadratic.cross_terms(case.c, x) == 0
    return vanish and quadratic.objective_4(case.c, x) == case.value(x)


def _equation_5(case: Case, x: Ints) -> bool:
    return x.sum(axis=2).max() == 1 and quadratic.objective_5(case.c, x) == case.value(x)


def _equation_8(case: Case, x: Ints) -> bool:
    weighted = (case.c * x).ravel()
    squares = x.ravel() @ weighted
    added = x.ravel() @ times(case.forms.cross_terms, weighted)
    last = quadratic.objective_8(case.forms, case.c, x)
    return bool(case.value(x) == squares == squares + added == last)


def _equation_9(case: Case, x: Ints) -> bool:
    return quadratic.objective_9(case.forms, case.c, x) == case.value(x)


def _equation_10(cases: Sequence[Case]) -> Claim:
    passed = 0
    for case in cases:
        inverse = pseudo_inverse(case.forms.aggregation.toarray())
        product = np.column_stack([times(case.forms.constraints, column) for column in inverse.T])
        passed += np.array_equal(product, case.forms.assignment.toarray())
    return Claim(
        "equation-10",
        holds(passed == len(cases)),
        f"The two sides are equal as matrices of fractions at {passed} of {len(cases)} sizes.",
    )


def _equation_11(cases: Sequence[Case]) -> Claim:
    passed = 0
    for case in cases:
        images = {tuple(times(case.forms.aggregation, x.ravel()).tolist()) for x in case.points}
        feasible = all(
            set(y) <= {0, 1} and (times(case.forms.assignment, np.array(y)) == 1).all()
            for y in images
        )
        passed += feasible and len(images) == math.factorial(case.n)
    return Claim(
        "equation-11",
        holds(passed == len(cases)),
        f"At {passed} of {len(cases)} sizes the N!·K^N points of (7) map onto exactly the N! "
        "binary solutions of Ay = 1.",
    )


def _equation_12(rates: Floats) -> Claim:
    # A macro-vertex of equal rates meets the upper bound, so that one is put to the test too.
    subchannels = rates.shape[-1]
    rows = np.vstack([rates.reshape(-1, subchannels), np.full(subchannels, rates.max())])
    top, passed, overflows = rows.max(axis=1), 0, 0
    for beta in _BETAS:
        soft = soft_maximum(rows, beta)
        ceiling = top + math.log(subchannels) / beta
        passed += bool(((top <= soft) & (soft <= ceiling + 4 * np.spacing(ceiling))).all())
        overflows += beta * top.max() > math.log(np.finfo(np.float64).max)
    return Claim(
        "equation-12",
        holds(passed == len(_BETAS)),
        f"max ≤ (12) ≤ max + ln(K)/β holds, up to float rounding, on {len(rows):,} macro-vertices "
        f"for {passed} of {len(_BETAS)} values of β from {_BETAS[0]:g} to {_BETAS[-1]:g}. Computed "
        f"as printed, with rates in bit/s, it would overflow for {overflows} of those values.",
    )
